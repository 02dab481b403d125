"""The benchmark's lines for the real graph."""

from __future__ import annotations

from itertools import islice
from typing import Any

from feas_select_ros.core.settings import make_settings
from feas_select_ros.sim.loop import Step, simulate
from feas_select_ros.tools.bench import Comparison, wide_world
from feas_select_ros.tools.bench.graph.idle import idle_usage
from feas_select_ros.tools.bench.graph.latency import latencies
from feas_select_ros.tools.bench.graph.soak import soak

_ROWS = {"preset": "paper", "method": "exact"}
_SLOWEST = 1.4  # times the relays on the same executor
_MAX_MEMORY = 300e6  # [B] in the lightest set-up
_MAX_DEFAULT_MEMORY = 2.0  # times as many empty nodes
_MAX_IDLE_CPU = 2.0  # times as many empty nodes


def graph_comparisons(quick: bool) -> list[Comparison]:
    steps, goal = _conflicting_steps(100)
    took = latencies(steps, goal, _parameters(0.1), rounds=30 if quick else 1000)
    relays = "three empty rclpy relays"
    what = "odom to cmd_vel, 100 zones"
    return [
        Comparison(f"{what}, three processes", relays, took["graph"], took["relays"]),
        Comparison(f"{what}, one process", relays, took["pipeline"], took["relays"]),
        Comparison(
            f"{what}, three processes",
            "the relays on our executor",
            took["graph"],
            took["lean_relays"],
            _SLOWEST,
        ),
    ]


def idle_comparisons(quick: bool) -> list[Comparison]:
    lines, usage = [], idle_usage(windows=1 if quick else 20)
    for name, (ours, empty) in usage.items():
        what, peer = f"robot.launch.xml, {name}", f"{empty.processes} empty rclpy nodes"
        most = _MAX_DEFAULT_MEMORY if name == "default" else None
        lines += [
            Comparison(f"PSS of {what}", peer, [ours.memory], [empty.memory], most, "B"),
            Comparison(f"idle CPU a second of {what}", peer, ours.cpu, empty.cpu, _MAX_IDLE_CPU),
        ]
    lightest = [usage["lightest"][0].memory]
    what = "PSS of robot.launch.xml, lightest"
    return [*lines, Comparison(what, "the limit", lightest, [_MAX_MEMORY], 1.0, "B")]


def soak_result(duration: float) -> dict[str, Any]:
    """1,000 zones and odometry at 100 Hz, for `duration` seconds."""
    return soak(*_conflicting_steps(1000), _parameters(0.01), duration)


def _parameters(dt: float) -> dict[str, Any]:
    # Past its deadline the goal asks for full speed, so these ticks conflict at least as much.
    return {**_ROWS, "dt": dt, "deadline": 1e-3}


def _conflicting_steps(zones: int) -> tuple[list[Step], tuple[float, float]]:
    """Infeasible ticks of one world of the paper's kind, and its goal."""
    world = wide_world(zones)
    run = simulate(world, make_settings(_ROWS))
    conflicting = (s for s in run if len(s.tick.command.disregarded) and any(s.tick.command.twist))
    return list(islice(conflicting, 100)), world.task()[1]
