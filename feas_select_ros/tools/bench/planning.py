"""The benchmark's lines for the guide."""

from __future__ import annotations

import time
from statistics import fmean

from feas_select_ros.control.warm_up import warm_up_stages
from feas_select_ros.core.settings import make_settings
from feas_select_ros.planning.guide import Guide
from feas_select_ros.scenarios.base import REAL_BASE
from feas_select_ros.sim.loop import simulate
from feas_select_ros.sim.worlds import paper_world
from feas_select_ros.tools.bench.comparison import Comparison
from feas_select_ros.tools.bench.problems import PAPER_ZONES, wide_world
from feas_select_ros.tools.study.peers.drive import drive
from feas_select_ros.tools.study.peers.mppi import Mppi

_LIMIT, _TICK = 0.1, 0.05  # [s] for a plan, and for a step of a loop at 20 Hz
_TIMINGS = 3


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


def step_comparisons(quick: bool) -> list[Comparison]:
    """Whole runs of the real base in one process, with its guide, and MPPI's in turn.

    Runs are repeatable, so each is timed several times, and counts with the least.
    """
    settings, steps, ours, theirs = make_settings(REAL_BASE), list[float](), [], []
    warm_up_stages(settings)
    Guide(settings).warm_up()
    for index in range(1 if quick else 20):
        world = paper_world(PAPER_ZONES, 0, index, feasible=False)
        took, peer = [], []
        for _ in range(1 if quick else _TIMINGS):
            took.append([step.cpu_time for step in simulate(world, settings)])
            peer.append(drive(world, settings, Mppi)["cpu_per_second"] * settings.dt)
        steps += map(min, zip(*took, strict=True))
        ours.append(min(map(fmean, took)))
        theirs.append(min(peer))
    name = "the real base, 100 zones"
    return [
        Comparison(f"a step, {name}", "a tick at 20 Hz", steps, [_TICK], 1.0, judged_at="max"),
        Comparison(f"a run's mean step, {name}", "MPPI", ours, theirs, 1.5),
    ]
