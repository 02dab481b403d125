"""Odometry to cmd_vel over DDS, against three empty relays.

All contenders run at once, each in a namespace, and take turns, so they meet the same machine.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import Any

from feas_select_ros.ros.executor import StockExecutor, make_executor
from feas_select_ros.sim.loop import Step
from feas_select_ros.tools.bench.graph.feed import Feed
from feas_select_ros.tools.observer import Observer
from feas_select_ros.tools.processes import STAGES, Processes

START_UP = 180.0  # [s]
_REST = 0.004  # [s] after zones are sent, and again after each answer
_LOST = 0.25  # [s] after which an answer is not waited for
_WARM_ROUNDS = 30


def start_graph(processes: Processes, name: str, parameters: dict[str, Any]) -> None:
    """`name` is "graph" for three processes, or "pipeline" for one, and is their namespace."""
    for node in STAGES if name == "graph" else ("pipeline",):
        processes.start(node, parameters, [f"__ns:=/{name}"])


def _start_relays(processes: Processes, name: str, lean: bool) -> None:
    topics = ("odom", "a", "b", "cmd_vel")
    for i in range(3):
        remaps = [
            f"__ns:=/{name}",
            f"__node:=relay{i}",
            f"in:={topics[i]}",
            f"out:={topics[i + 1]}",
        ]
        processes.start(
            f"{__package__}.relay", {"first": i == 0, "lean": lean}, remaps, f"{name}{i}"
        )


def latencies(
    steps: Sequence[Step], goal: tuple[float, float], parameters: dict[str, Any], rounds: int
) -> dict[str, list[float]]:
    """Seconds from odometry to command for "graph", "pipeline", "relays" and "lean_relays".

    An answer that never comes counts as the whole time that it was waited for.
    """
    with Processes() as processes, Observer("bench") as observer:
        start_graph(processes, "graph", parameters)
        start_graph(processes, "pipeline", parameters)
        _start_relays(processes, "relays", lean=False)
        _start_relays(processes, "lean_relays", lean=True)
        observer.wait(processes.ready, START_UP, "the nodes to start")
        names = ("graph", "pipeline", "relays", "lean_relays")
        feeds = {name: Feed(observer.node, name, steps, goal) for name in names}
        executor = make_executor([observer.node])

        def one_round() -> list[float]:
            processes.check()
            return [_round_trip(feed, executor) for feed in feeds.values()]

        def warm() -> bool:
            one_round()
            return min(feed.commands for feed in feeds.values()) >= _WARM_ROUNDS

        observer.wait(warm, START_UP, "commands from every contender")
        samples = [one_round() for _ in range(rounds)]
        return {name: [sample[i] for sample in samples] for i, name in enumerate(names)}


def _round_trip(feed: Feed, executor: StockExecutor) -> float:
    feed.send_zones()
    rest(executor, time.perf_counter() + _REST)
    sent = feed.send_odometry()
    while feed.answered < sent and time.perf_counter() < sent + _LOST:
        executor.step(_LOST)
    took = feed.answered - sent if feed.answered > sent else _LOST
    rest(executor, time.perf_counter() + _REST)
    return took


def rest(executor: StockExecutor, until: float) -> None:
    while (left := until - time.perf_counter()) > 0:
        executor.step(left)
