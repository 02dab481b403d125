"""Other kinds of controller to compare with: MPPI and ORCA. They select nothing."""
