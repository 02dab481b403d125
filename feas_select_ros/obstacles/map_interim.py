"""The cells near the robot of a large grid that is still being cut. They join the old map."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.frames import Frames
from feas_select_ros.core.geometry import distances
from feas_select_ros.core.map_settings import MapOptions, SpeedOptions
from feas_select_ros.core.motion import NO_ZONES
from feas_select_ros.core.pieces import take
from feas_select_ros.core.values import Scene
from feas_select_ros.core.zones import Zones
from feas_select_ros.obstacles.map_grid import Grid, grid_zones
from feas_select_ros.obstacles.map_placement import Placement, on_map

_SLACK = 1.0  # [m] the robot moves this far before the cells are cut again
_FIRST_ID = 2**31  # beyond those of the old map's zones


class Successor(NamedTuple):
    grid: Grid
    options: MapOptions | SpeedOptions
    frame: str = ""
    stamp: int = 0


class Interim:
    """So a new wall or speed limit counts from the next tick, however long the rest takes."""

    def __init__(self, name: str, new: Successor, frames: Frames) -> None:
        self._name, self._new = name, new
        self._placement = Placement(name, new.frame, new.stamp, frames)
        self._around, self._at, self._radius = NO_ZONES, (0.0, 0.0), -math.inf

    def near(self, scene: Scene, distance: float) -> Zones:
        transform = self._placement.transform(scene.frame)
        at = on_map(scene.pose, transform)
        if math.dist(at, self._at) + distance > self._radius:
            self._at, self._radius = at, distance + _SLACK
            grid = self._new.grid.about(at, self._radius)
            cut = grid_zones(grid, self._new.options, self._name) if grid else NO_ZONES
            self._around = replace(cut, id=cut.id + _FIRST_ID)
        near = take(self._around, np.flatnonzero(distances(self._around, *at)[0] <= distance))
        return near.transformed(*transform) if transform else near
