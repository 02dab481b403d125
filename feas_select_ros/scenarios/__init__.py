"""Scenario, parameter and track files."""
