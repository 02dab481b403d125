"""Values, zones, geometry, frames and settings: what every later package speaks of."""
