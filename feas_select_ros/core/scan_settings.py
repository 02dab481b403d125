"""The settings of laser scans and point clouds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ScanSettings:
    """A part of `Settings`."""
