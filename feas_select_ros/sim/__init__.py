"""A simulated robot in a simulated world, driven by Pilot."""
