"""The same journeys over ROS with our nodes and with Nav2, judged by the simulator's truth."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import mean
from typing import Any

from feas_select_ros.core.settings import make_settings
from feas_select_ros.tools import barn, dynabarn
from feas_select_ros.tools.bench.graph.stacks import Journey, Stack, bring_up
from feas_select_ros.tools.bench.graph.usage import cpu_time, idle_time, total_pss
from feas_select_ros.tools.crossings import Site
from feas_select_ros.tools.observer import Observer
from feas_select_ros.tools.processes import Processes

Result = dict[str, Any]
# A host is too busy for a fair run beyond these.
_MOST_LATE = 0.01  # of the simulator's ticks
_LEAST_IDLE = 0.25  # of a core


def journeys_in(place: Path, count: int) -> list[Journey]:
    """Across a map, or in worlds spread evenly over a folder of BARN or DynaBARN."""
    if not place.is_dir():
        settings = make_settings(barn.ROBOT)
        crossings = Site(place, [], settings).crossings(count, seed=0)
        scenarios = (replace(crossing.scenario, lidar=barn.lidar(0)) for crossing in crossings)
        return [Journey(place.stem, s, settings, barn.TIME_LIMIT, place) for s in scenarios]
    kind = dynabarn if dynabarn.is_its_folder(place) else barn
    worlds, settings = kind.read_worlds(place), make_settings(kind.ROBOT)
    chosen = (worlds[i] for i in sorted({k * len(worlds) // count for k in range(count)}))
    return [Journey(place.name, world.scenario(0), settings, world.time_limit) for world in chosen]


def drive(journey: Journey, stack: Stack) -> Result:
    """With a stack started afresh, until the body touches something, arrives, or is too late."""
    scenario, goal = journey.scenario, journey.scenario.task()[1]
    with Processes() as processes, Observer("bench") as observer:
        robot = bring_up(stack, processes, observer, journey)
        world, pids = robot.world, [child.pid for child in processes.children.values()]
        cpu_before, idle_before, arrived = cpu_time(pids), idle_time(), False
        robot.send_goal(goal)
        while not (robot.touched or arrived or world.t >= journey.time_limit):
            robot.tick()
            processes.check()
            arrived = math.dist(world.truth.pose[:2], goal) <= barn.GOAL_RADIUS
        return {
            "place": journey.place,
            "journey": scenario.name,
            "stack": stack.name,
            "version": stack.version,
            "outcome": "collided" if robot.touched else "arrived" if arrived else "timed out",
            "time": round(world.t, 2),
            "least_clearance": round(world.truth.least_clearance, 3),
            "cpu_seconds": round(cpu_time(pids) - cpu_before, 3),
            "megabytes": round(total_pss(pids) / 1e6, 1),
            "idle_seconds": round(idle_time() - idle_before, 2),
            "commands": robot.commands,
            "ticks": robot.ticks,
            "late_ticks": robot.late_ticks,
        }


def describe(result: Result) -> str:
    return (
        "{journey}, {stack} {version}: {outcome} after {time:.1f} s, {commands} commands for "
        "{ticks} ticks, {cpu_seconds:.1f} s of CPU, {megabytes:.0f} MB"
    ).format(**result)


def summary(results: Sequence[Result]) -> Iterator[str]:
    """A line for each place and stack. Times are of the journeys in which every stack arrived."""
    failed = {result["journey"] for result in results if result["outcome"] != "arrived"}
    yield "| Place | Stack | Runs | Arrived | Contacts | Mean time | Share of a core | Memory |"
    yield "|---" * 8 + "|"
    for place, stack in dict.fromkeys((r["place"], r["stack"]) for r in results):
        own = [r for r in results if (r["place"], r["stack"]) == (place, stack)]
        outcomes = [r["outcome"] for r in own]
        times = [r["time"] for r in own if r["journey"] not in failed]
        load = sum(r["cpu_seconds"] for r in own) / sum(r["time"] for r in own)
        cells = (
            *(place, f"{stack} {own[0]['version']}", len(own)),
            *(outcomes.count("arrived"), outcomes.count("collided")),
            f"{mean(times):.1f} s" if times else "",
            *(f"{load:.0%}", f"{max(r['megabytes'] for r in own):.0f} MB"),
        )
        yield f"| {' | '.join(map(str, cells))} |"
    if busy := sum(map(_was_disturbed, results)):
        yield f"\nThe host was too busy in {busy} of these runs: repeat them on a quiet one."


def _was_disturbed(result: Result) -> bool:
    late = result["late_ticks"] > _MOST_LATE * result["ticks"]
    return bool(late or result["idle_seconds"] < _LEAST_IDLE * result["time"])
