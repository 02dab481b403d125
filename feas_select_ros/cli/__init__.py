"""The ``feas-select`` command."""
