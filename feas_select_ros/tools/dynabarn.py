"""DynaBARN: a hall of moving cylinders to cross by lidar alone.

Nair, Jiang, Hou, Xu, Li, Xiao and Stone, "DynaBARN: Benchmarking Metric Ground Navigation in
Dynamic Environments", 2022. The robot and its lidar are BARN's.
"""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from feas_select_ros.core.textfile import FileError
from feas_select_ros.core.values import Pose
from feas_select_ros.core.zones import Array, make_zones
from feas_select_ros.scenarios.scenario import Scenario
from feas_select_ros.scenarios.tracks import Tracks
from feas_select_ros.sim.loop import Step
from feas_select_ros.tools import barn

FILE = "waypoints.csv"
ROBOT = {**barn.ROBOT, "safety_margin": 0.1}
START, GOAL = Pose(11.0, 0.0, math.pi), (-9.0, 0.0)
CYLINDER_RADIUS = 0.5  # [m]
START_TIME, TIME_LIMIT = 5.0, 60.0  # [s] the first on the cylinders' clock
_WALL = 9.75  # [m] from the middle, on every side but the start's
_SHORTEST_LAP = 0.1  # [s]


class DynaBarnWorld(NamedTuple):
    number: int
    paths: list[Array]  # each cylinder's key frames (k, 3): t, x and y
    time_limit: float = TIME_LIMIT

    def scenario(self, seed: int) -> Scenario:
        walls = make_zones(
            [-_WALL, 0.0, 0.0],
            [0.0, _WALL, -_WALL],
            np.zeros(3),
            hard=np.ones(3, bool),
            vertex_count=[2, 2, 2],
            vertex_x=[0.0, 0.0, -_WALL, _WALL, -_WALL, _WALL],
            vertex_y=[-_WALL, _WALL, 0.0, 0.0, 0.0, 0.0],
        )
        name = f"dynabarn_{self.number}"
        return Scenario(name, START, GOAL, walls, self._tracks(), lidar=barn.lidar(seed))

    def judge(self, steps: list[Step]) -> dict[str, Any]:
        return {"world": self.number, **barn.ending(steps[-1], GOAL)}

    def _tracks(self) -> Tracks:
        """Each cylinder starts again after its last key frame. It waits for its first."""
        rows = []
        for index, path in enumerate(self.paths):
            frames = np.vstack([[0.0, *path[0, 1:]], path]) if path[0, 0] else path
            lap, steps = frames[-1, 0], np.diff(frames, axis=0)
            for began in np.arange(0.0, START_TIME + TIME_LIMIT + 1.0, lap):
                times = frames[:-1, 0] + began, frames[1:, 0] + began
                own = np.full(len(steps), index)
                velocity = steps[:, 1:] / steps[:, :1]
                rows.append(np.column_stack([own, *times, frames[:-1, 1:], velocity]))
        table = np.concatenate(rows)
        names = tuple(f"cylinder {index}" for index in range(len(self.paths)))
        samples = table[:, 0].astype(np.int64), table[:, 1], table[:, 2], table[:, 3:5]
        velocity = table[:, 5:]
        return Tracks(names, *samples, velocity, velocity, CYLINDER_RADIUS, START_TIME, hard=True)


def is_its_folder(folder: Path) -> bool:
    return (folder / FILE).exists() and not (folder / "cylinders.csv").exists()


def read_worlds(folder: Path) -> list[DynaBarnWorld]:
    """From waypoints.csv (world, obstacle, t, x, y), whose rows may come in any order."""
    file = folder / FILE
    table = barn.read_table(file, ("world", "obstacle", "t", "x", "y"))
    if (table[:, 0] % 1).any() or (table[:, 2] < 0).any():
        raise FileError(file, None, "each world must be an integer, and each t 0 or more")
    table = table[np.lexsort(table.T[2::-1])]
    worlds: dict[int, list[Array]] = {}
    for path in np.split(table, 1 + np.flatnonzero(np.diff(table[:, :2], axis=0).any(axis=1))):
        if not np.diff(path[:, 2]).all() or path[-1, 2] < _SHORTEST_LAP:
            which = f"obstacle {path[0, 1]:g} of world {path[0, 0]:g}"
            wanted = f"at different times, with the last at {_SHORTEST_LAP:g} s or later"
            raise FileError(file, None, f"{which} needs key frames {wanted}")
        worlds.setdefault(int(path[0, 0]), []).append(path[:, 2:])
    return [DynaBarnWorld(number, paths) for number, paths in worlds.items()]
