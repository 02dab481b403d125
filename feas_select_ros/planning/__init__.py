"""The guide, which plans over space and time."""
