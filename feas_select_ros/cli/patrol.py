"""``feas-select patrol``: drive a scenario's route, once or for hours, and judge the drive."""

from __future__ import annotations

import argparse
import json
import math
import os
from collections.abc import Generator
from contextlib import closing
from pathlib import Path
from typing import Any

from feas_select_ros.cli.options import add_settings_flags, enter_private_ros, overrides, say
from feas_select_ros.cli.outcome import find_scenario, title
from feas_select_ros.cli.pictures import draw
from feas_select_ros.control.tick import Tick
from feas_select_ros.control.warm_up import warm_up_stages
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import Pose
from feas_select_ros.planning.guide import Guide
from feas_select_ros.scenarios.scenario import Scenario, load_scenario
from feas_select_ros.sim.loop import patience, simulate
from feas_select_ros.tools.bench.graph.usage import total_pss
from feas_select_ros.tools.patrol import STANDSTILL, Patrol, in_laps

_HOUR = 3600.0
_LONGEST_BLOCKED = 60.0  # [s]
_SPEEDING = 0.05  # of a limit, by which the robot may be over it
_GROWTH = 1.02  # of the memory after the first hour, beyond which it is not flat

Drive = Generator[tuple[float, Pose, Tick], None, None]


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scenario", help="a scenario file with a route")
    how = parser.add_mutually_exclusive_group()
    how.add_argument("--hours", type=float, help="drive laps for so long, and repeat the tracks")
    how.add_argument("--live", action="store_true", help="on the real nodes, in real time")
    add("--picture", type=Path, metavar="FILE", help="save a picture of a single lap")
    add("--json", action="store_true", help="print the result as JSON")
    add_settings_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    hours = arguments.hours
    if hours is not None and (arguments.picture or not 0 < hours <= 1000):
        raise ValueError("--hours must be above 0 and at most 1000, and goes without --picture")
    scenario = load_scenario(path := find_scenario(arguments.scenario))
    if not scenario.via:
        raise ValueError(f"{path} has no route of two points or more; add 'route: [[x, y], ...]'")
    settings, duration = scenario.settings(overrides(arguments)), _HOUR * (hours or 0.0)
    scenario = in_laps(scenario, settings, duration) if hours else scenario
    patrol, ticks, memory = Patrol(scenario.with_maps_of(settings), settings), [], list[float]()
    live = arguments.live
    drive = _live(path, scenario, settings) if live else _simulated(scenario, settings, duration)
    with closing(drive):
        for t, pose, tick in drive:
            patrol.add(t, pose, tick)
            if arguments.picture:
                ticks.append(tick)
            if hours and t >= _HOUR * (len(memory) + 1):
                memory.append(round(total_pss([os.getpid()]) / 1e6, 1))
                so_far = f"blocked for at most {patrol.longest_blocked:.1f} s, {memory[-1]} MB"
                say(f"hour {len(memory)}: {patrol.passed} points, {so_far}")
    if arguments.picture:
        draw(ticks, arguments.picture, title(scenario, settings), settings)
    result = {**patrol.as_dict(), "hourly_memory": memory}
    result["faults"] = _faults(result, duration, has_people=scenario.tracks is not None)
    print(json.dumps(result) if arguments.json else _describe(result))
    return 1 if result["faults"] else 0


def _simulated(scenario: Scenario, settings: Settings, duration: float) -> Drive:
    for step in simulate(scenario, settings, duration):
        yield step.t, step.truth.pose, step.tick


def _live(path: Path, scenario: Scenario, settings: Settings) -> Drive:
    """The simulated robot's odometry stands in for the truth."""
    enter_private_ros()
    warm_up_stages(settings)  # once here, rather than in every node at the same time
    Guide(settings).warm_up()
    from feas_select_ros.tools.demo import live_ticks

    with closing(live_ticks(path, settings, patience(scenario, settings), None, say)) as ticks:
        first = None
        for tick in ticks:
            if tick.scene is not None:
                first = first or tick.scene.stamp
                yield seconds(tick.scene.stamp - first), tick.scene.pose, tick


def _faults(result: dict[str, Any], duration: float, has_people: bool) -> list[str]:
    """People who make way for nobody may force a stop, or walk into the robot."""
    memory, least = result["hourly_memory"], result["least_speed"]
    finished = result["duration"] >= duration - 1 if duration else result["arrived"]
    checks = {
        "it did not finish": not finished,
        "it left out a point": not result["in_order"],
        "it stopped between points": not has_people and least is not None and least < STANDSTILL,
        "it broke a speed limit": result["speeding"] > _SPEEDING,
        "it touched a hard zone": result["contacts"],
        f"it was blocked for over {_LONGEST_BLOCKED:g} s": (
            result["longest_blocked"] > _LONGEST_BLOCKED
        ),
        "its memory grew": memory and max(memory) > _GROWTH * memory[0],
    }
    return [fault for fault, found in checks.items() if found]


def _describe(result: dict[str, Any]) -> str:
    least, memory = result["least_speed"], result["hourly_memory"]
    lines = [
        f"{result['points_passed']} points in order, {result['distance']:.1f} m "
        f"in {result['duration']:.1f} s: {'; '.join(result['faults']) or 'no fault'}",
        f"  least speed  {math.nan if least is None else least:.2f} m/s between points",
        f"  speed limits {100 * result['speeding']:.1f}% over, at most",
        f"  soft zones   {result['soft_zones_entered']} entered",
        f"  blocked      at most {result['longest_blocked']:.1f} s, "
        f"and the longest leg took {result['longest_leg']:.1f} s",
        f"  contacts     {result['contacts']}, and {result['people_touched']} with people",
    ]
    if memory:
        lines.append(f"  memory       {', '.join(map(str, memory))} MB, after each hour")
    return "\n".join(lines)
