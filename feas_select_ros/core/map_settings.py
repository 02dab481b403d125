"""The settings of maps and fences."""

from dataclasses import dataclass


@dataclass(frozen=True)
class MapSettings:
    """A part of `Settings`."""
