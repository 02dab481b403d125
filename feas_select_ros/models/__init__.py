"""Robots: kinematics, footprint, limits and delay."""
