"""The benchmark's lines for scans: a tick with a lidar and a map, and ever larger clouds."""

from __future__ import annotations

import math
import tempfile
import time
import tracemalloc
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from feas_select_ros.control.pilot import Pilot
from feas_select_ros.core.settings import make_settings
from feas_select_ros.core.zones import Array
from feas_select_ros.scenarios.base import REAL_BASE
from feas_select_ros.scenarios.lidar import LidarParameters
from feas_select_ros.sim.loop import simulate
from feas_select_ros.tools.bench.comparison import Comparison
from feas_select_ros.tools.bench.maps import write_building
from feas_select_ros.tools.bench.problems import PAPER_ZONES, wide_world
from feas_select_ros.tools.crossings import Site

_ROBOT = {**REAL_BASE, "robot_radius": 0.25, "dt": 0.05, "deadline": 0, "patience": 0}
_LIDAR = LidarParameters(beams=1440, range_max=20.0, noise=0.01)
_GROWTH = 10


def scan_comparisons(quick: bool, map_file: Path | None = None) -> list[Comparison]:
    with tempfile.TemporaryDirectory() as folder:
        tick = _tick_comparison(map_file or write_building(Path(folder), 400**2), quick)
    return [tick, *_cloud_comparisons(10**4 if quick else 10**5, 3 if quick else 21)]


def _tick_comparison(map_file: Path, quick: bool) -> Comparison:
    """One robot drives in both worlds, a tick of each in turn. Ticks that plan are left out."""
    settings, took = make_settings(_ROBOT), []
    crossings = Site(map_file, [], settings).crossings(1 if quick else 5, seed=0)
    for index, crossing in enumerate(crossings):
        worlds = replace(crossing.scenario, lidar=_LIDAR), wide_world(PAPER_ZONES, index)
        ticks = zip(*(simulate(world, settings) for world in worlds), strict=False)
        for pair in islice(ticks, 2, 40 if quick else 600):
            if not any(step.tick.plan for step in pair):
                took.append([step.cpu_time for step in pair])
    ours, theirs = zip(*took, strict=True)
    name = f"a tick with {_LIDAR.beams:,} beams and the map {map_file.stem}"
    return Comparison(name, f"a tick with {PAPER_ZONES} discs", ours, theirs, 3.0)


def _cloud_comparisons(count: int, rounds: int) -> list[Comparison]:
    clouds = [_room(count * _GROWTH), _room(count)]
    pilots = [Pilot(guide=False, robot_radius=0.25) for _ in clouds]

    def tick(which: int, t: float) -> float:
        start = time.process_time()
        pilots[which].set_goal(2.0, 0.0)
        pilots[which].set_cloud(clouds[which])
        pilots[which].step(t, (0.0, 0.0, 0.0))
        return time.process_time() - start

    def peak_memory(which: int) -> float:
        tracemalloc.start()
        try:
            tick(which, rounds + 1.0)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    large, small = zip(*[(tick(0, t), tick(1, t)) for t in range(rounds + 1)][1:], strict=True)
    name, peer = f"a tick with a cloud of {count * _GROWTH:,} points", "a tenth of the points"
    return [
        Comparison(name, peer, large, small, 12.0),
        Comparison(f"peak memory, {name}", peer, [peak_memory(0)], [peak_memory(1)], 12.0, "B"),
    ]


def _room(count: int) -> Array:
    """Points on the walls of a room 6 m square, with 1 cm of noise."""
    rng = np.random.default_rng(0)
    angles = rng.uniform(0, math.tau, count)
    x, y = np.cos(angles), np.sin(angles)
    reach = 3 / np.maximum(np.abs(x), np.abs(y)) + rng.normal(0, 0.01, count)
    return np.stack([reach * x, reach * y, rng.uniform(0, 2.5, count)], axis=1)
