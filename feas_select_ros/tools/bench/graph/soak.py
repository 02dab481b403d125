"""Does the graph keep up with a rate, and does its memory stay flat?"""

from __future__ import annotations

import os
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from feas_select_ros.ros.executor import make_executor
from feas_select_ros.sim.loop import Step
from feas_select_ros.tools.bench.graph.feed import Feed
from feas_select_ros.tools.bench.graph.latency import START_UP, rest, start_graph
from feas_select_ros.tools.observer import Observer
from feas_select_ros.tools.processes import Processes

MARKS = 10  # times at which memory is read, after the start


def soak(
    steps: Sequence[Step], goal: tuple[float, float], parameters: dict[str, Any], duration: float
) -> dict[str, Any]:
    """Send zones and odometry every `parameters["dt"]`, and count the commands."""
    period = parameters["dt"]
    with Processes() as processes, Observer("bench") as observer:
        start_graph(processes, "graph", parameters)
        observer.wait(processes.ready, START_UP, "the nodes to start")
        feed, executor = Feed(observer.node, "graph", steps, goal), make_executor([observer.node])

        def play(ticks: int) -> int:
            start = time.perf_counter()
            for tick in range(ticks):
                feed.send_zones()
                rest(executor, start + (tick + 0.5) * period)
                feed.send_odometry()
                rest(executor, start + (tick + 1) * period)
            processes.check()
            return feed.commands

        observer.wait(lambda: play(100) > 100, START_UP, "commands")
        ticks, before, start = (
            max(1, round(duration / period / MARKS)),
            feed.commands,
            time.perf_counter(),
        )
        memory = [megabytes(processes)]
        for _ in range(MARKS):
            play(ticks)
            memory.append(megabytes(processes))
        elapsed = time.perf_counter() - start
        return {
            "seconds": round(elapsed, 1),
            "ticks": ticks * MARKS,
            "commands": feed.commands - before,
            "rate_hz": round((feed.commands - before) / elapsed, 2),
            "megabytes": memory,
        }


def megabytes(processes: Processes) -> float:
    """The resident memory of all the nodes together."""
    files = (Path(f"/proc/{child.pid}/statm") for child in processes.children.values())
    pages = sum(int(file.read_text().split()[1]) for file in files)
    return round(pages * os.sysconf("SC_PAGE_SIZE") / 1e6, 1)
