"""The benchmark's line for the guide."""

from __future__ import annotations

import time

from feas_select_ros.core.settings import make_settings
from feas_select_ros.planning.guide import Guide
from feas_select_ros.sim.loop import simulate
from feas_select_ros.tools.bench.comparison import Comparison
from feas_select_ros.tools.bench.problems import PAPER_ZONES, wide_world

_LIMIT = 0.1  # [s]


def planning_comparison(quick: bool) -> Comparison:
    """Each scene that was planned for in whole runs, planned again against the clock."""
    settings, took = make_settings(), []
    for index in range(1 if quick else 10):
        guide = Guide(settings)
        guide.warm_up()
        for step in simulate(wide_world(PAPER_ZONES, index), settings):
            if step.tick.plan and step.tick.scene:
                start = time.perf_counter()
                guide.plan(step.tick.scene)
                took.append(time.perf_counter() - start)
    return Comparison("one plan, 100 zones", "a limit of 100 ms", took, [_LIMIT], 1.0)
