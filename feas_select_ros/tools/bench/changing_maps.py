"""The benchmark's lines for a map that changes: how much CPU time it adds to the worst tick."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from feas_select_ros.control.pilot import Pilot
from feas_select_ros.core.settings import make_settings
from feas_select_ros.core.values import Pose
from feas_select_ros.core.zones import Array
from feas_select_ros.models.robot import make_model
from feas_select_ros.obstacles.map_file import read_map_file
from feas_select_ros.tools.bench.comparison import Comparison
from feas_select_ros.tools.bench.maps import write_building

ROBOT = {"model": "diff_drive", "robot_radius": 0.2, "deadline": 0, "dt": 0.1}
START, GOAL = Pose(1.5, 1.5), (8.5, 18.5)  # in the next room
RESOLUTION, TICKS_A_SECOND = 0.05, 10
_RAGGED = 2000  # cells of the walls that come or go in each second


def changing_map_comparisons(quick: bool) -> list[Comparison]:
    lines = []
    for building, seconds in buildings(quick):
        changing, still = (_pilot_steps(building, seconds, resend) for resend in (True, False))
        name = f"added to Pilot's step by a SLAM map of {building.size:,} cells"
        lines.append(delay(name, changing[1:], still[1:]))  # the first step has the first plan
    return lines


def buildings(quick: bool) -> Iterator[tuple[Array, int]]:
    """Each with the seconds for which it is sent."""
    for cells, seconds in [(10**5, 2)] if quick else [(4 * 10**6, 10), (16 * 10**6, 10)]:
        with tempfile.TemporaryDirectory() as folder:
            yield read_map_file(write_building(Path(folder), cells)).cells, seconds


def delay(name: str, changing: list[float], still: list[float]) -> Comparison:
    """From the CPU times of ticks with and without changes, which are paired in their order."""
    added = np.maximum(np.subtract(changing, still), 0.0).tolist()
    return Comparison(name, "dt", added, [1 / TICKS_A_SECOND], 1.0, judged_at="max")


def versions(building: Array) -> Iterator[Array]:
    """As SLAM sends it: the walls' edges flicker all over, and the map grows."""
    rng, walls = np.random.default_rng(0), np.flatnonzero(building)
    while True:
        building = np.pad(building, ((0, 1), (0, 0)), constant_values=-1)
        building.flat[rng.choice(walls, _RAGGED)] ^= 100
        yield building


def _pilot_steps(building: Array, seconds: int, resend: bool) -> list[float]:
    """The CPU time of each step, with that of the `set_map` before it."""
    pilot, model = Pilot(**ROBOT), make_model(make_settings(ROBOT))
    pilot.set_map(building, hard=True, resolution=RESOLUTION)
    pilot.set_goal(*GOAL)
    pose, maps, times = START, versions(building), []
    for tick in range(seconds * TICKS_A_SECOND):
        new = next(maps) if resend and tick % TICKS_A_SECOND == 1 else None
        started = time.process_time()
        if new is not None:
            pilot.set_map(new, hard=True, resolution=RESOLUTION)
        twist = pilot.step(tick / TICKS_A_SECOND, pose).twist
        times.append(time.process_time() - started)
        pose = model.advance(pose, twist, 1 / TICKS_A_SECOND)
    return times
