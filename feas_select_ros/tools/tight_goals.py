"""Random goals that a body can reach, half of them in tight places, on maps and in random rooms."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from feas_select_ros.core.map_settings import MapOptions
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.values import Pose
from feas_select_ros.models.robot import make_model
from feas_select_ros.obstacles.map_file import read_map_file
from feas_select_ros.obstacles.map_grid import OCCUPIED, Grid
from feas_select_ros.obstacles.maps import grid_map
from feas_select_ros.scenarios.scenario import Scenario
from feas_select_ros.tools.crossings import clearance, position
from feas_select_ros.tools.reachable import reachable_poses

BODIES: dict[str, dict[str, Any]] = {
    "round": {"robot_radius": 0.25},
    "square": {"footprint": [[0.3, 0.3], [-0.3, 0.3], [-0.3, -0.3], [0.3, -0.3]]},
    "long": {"footprint": [[0.9, 0.3], [-0.2, 0.3], [-0.2, -0.3], [0.9, -0.3]]},
}
_SPARE = 0.05  # [m] beyond the margin, that the search for reachable poses keeps all round
_TIGHT = 0.1  # [m] a place has less than this to spare for turning round
_CELL, _WALL = 0.05, 2  # [m], [cells] of the rooms


class Floor:
    """A hard map, and the poses on it that one body can drive between."""

    def __init__(self, name: str, grid: Grid, settings: Settings) -> None:
        body, blocked = make_model(settings).body, grid.cells != 0
        self._map, self._grid = grid_map(name, grid, MapOptions(hard=True)), grid
        gap = body.radius + settings.safety_margin + _SPARE
        self._poses = reachable_poses(
            blocked, body.vertices / grid.resolution, gap / grid.resolution
        )
        room = grid.resolution * clearance(blocked)[(*self._poses[:, :2].astype(int).T,)]
        self._tight = self._poses[room < body.extent + gap + _TIGHT]
        if not len(self._tight):
            raise ValueError(f"{name}: there is no place where the robot fits")

    def journey(self, name: str, rng: np.random.Generator) -> Scenario:
        """Half the ends or more are in tight places, and half the goals have a heading."""
        start, goal = self._pose(rng), self._pose(rng)
        heading = goal.heading if rng.random() < 0.5 else None
        return Scenario(name, start, goal[:2], maps=(self._map,), heading=heading)

    def _pose(self, rng: np.random.Generator) -> Pose:
        pose = rng.choice(self._tight if rng.random() < 0.5 else self._poses)
        heading = math.remainder(pose[2] + self._grid.origin.heading, math.tau)
        x, y = position(self._grid, pose[:2]).tolist()
        return Pose(x, y, heading)


def random_rooms(rng: np.random.Generator, width: float) -> Grid:
    """Six furnished rooms along a corridor, at any angle. Doors are 0.05 to 0.4 m over `width`."""

    def cells(low: float, high: float) -> int:
        return round(rng.uniform(low, high) / _CELL)

    def door(wall: np.ndarray) -> None:
        size = cells(width + 0.05, width + 0.4)
        first = rng.integers(_WALL, max(len(wall) - size, _WALL + 1))
        wall[first : first + size] = False

    ys = np.cumsum([0, cells(2.2, 3.5), cells(width + 0.4, width + 1.0), cells(2.2, 3.5)])
    xs = np.cumsum([0, *(cells(2.2, 3.5) for _ in range(3))])
    blocked = np.ones((ys[-1] + _WALL, xs[-1] + _WALL), bool)
    blocked[ys[1] + _WALL : ys[2], _WALL : xs[-1]] = False
    for (bottom, top), side in ((ys[:2], ys[1]), (ys[2:], ys[2])):
        for left, right in pairwise(xs):
            room = blocked[bottom + _WALL : top, left + _WALL : right]
            room[:] = False
            for _ in range(rng.integers(3)):
                row, column = rng.integers(room.shape)
                room[row : row + cells(0.1, 1.0), column : column + cells(0.1, 1.0)] = True
            door(blocked[side : side + _WALL, left:right].T)
            if left and rng.random() < 0.5:
                door(blocked[bottom:top, left : left + _WALL])
    origin = Pose(0.0, 0.0, rng.uniform(-math.pi, math.pi))
    return Grid(blocked * np.int8(OCCUPIED), _CELL, origin)


class TightGoals:
    """Journeys take turns among the bodies, and among the maps and random rooms."""

    def __init__(self, maps: Sequence[Path], robots: Mapping[str, Settings], seed: int) -> None:
        self._robots, self._seed = robots, seed
        self._maps = [(path.stem, read_map_file(path)) for path in maps]
        self._floors: dict[tuple[int, str], Floor] = {}

    def journey(self, index: int) -> tuple[Scenario, Settings]:
        turn, which = divmod(index, len(self._robots))
        body, settings = list(self._robots.items())[which]
        rng, site = np.random.default_rng([self._seed, index]), turn % (len(self._maps) + 1)
        if site == len(self._maps):
            shape = make_model(settings).body
            width = np.ptp(shape.vertices[:, 1]) + 2 * (
                shape.radius + settings.safety_margin + _SPARE
            )
            name, floor = "rooms", Floor("rooms", random_rooms(rng, width), settings)
        else:
            name, grid = self._maps[site]
            floor = self._floors.get((site, body)) or Floor(name, grid, settings)
            self._floors[site, body] = floor
        return floor.journey(f"{name}-{body}-{self._seed}-{index}", rng), settings
