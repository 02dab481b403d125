"""Benchmarks of the real graph."""
