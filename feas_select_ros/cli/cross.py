"""``feas-select cross``: random journeys across a Nav2 map and its keepout masks, without ROS."""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from feas_select_ros.cli.base_flags import add_base_flags, settings_and_base
from feas_select_ros.cli.options import add_settings_flags
from feas_select_ros.cli.pictures import save_run
from feas_select_ros.core.settings import Settings, make_settings
from feas_select_ros.scenarios.base import REAL_BASE
from feas_select_ros.sim.loop import simulate
from feas_select_ros.tools.crossings import Crossing, Site, judge

ROBOT = {**REAL_BASE, "safety_margin": 0.05, "deadline": 0, "patience": 3}
BODY = {"footprint": [[0.3, 0.2], [-0.3, 0.2], [-0.3, -0.2], [0.3, -0.2]]}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("map", type=Path, metavar="MAP", help="a Nav2 map's YAML file: its walls are hard")
    add("masks", type=Path, nargs="*", metavar="MASK", help="keepout masks, which are soft")
    add("--barred", action="store_true", help="lay a keepout with one light stretch across the way")
    add_journey_flags(parser, runs=20)


def add_journey_flags(parser: argparse.ArgumentParser, runs: int) -> None:
    add = parser.add_argument
    add("--runs", type=int, default=runs, help=f"default: {runs}")
    add("--seed", type=int, default=0)
    add("--pictures", type=Path, metavar="DIR", help="save a picture of each journey")
    add("--json", action="store_true", help="print each journey as a line of JSON")
    add_settings_flags(parser)
    add_base_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.runs < 1 or arguments.seed < 0:
        raise ValueError("--runs must be 1 or more, and --seed 0 or more")
    given, base = settings_and_base(arguments)
    settings = make_settings(ROBOT, {} if "robot_radius" in given else BODY, given)
    site = Site(arguments.map, arguments.masks, settings)
    crossings = site.crossings(arguments.runs, arguments.seed, arguments.barred)
    return drive_all(((crossing, settings) for crossing in crossings), base, arguments)


def drive_all(
    journeys: Iterable[tuple[Crossing, Settings]],
    base: dict[str, Any],
    arguments: argparse.Namespace,
) -> int:
    """Print how each went, and give the exit status."""
    passed, allowed = [], ""
    for crossing, settings in journeys:
        steps = list(simulate(replace(crossing.scenario, base=base), settings))
        result = judge(crossing, steps)
        passed.append(result["passed"])
        print(json.dumps(result) if arguments.json else _describe(result), flush=True)
        if arguments.pictures:
            save_run(steps, arguments.pictures, result["crossing"], settings)
        if crossing.barred:
            allowed = " but the barrier, once, at its lightest place"
    if not arguments.json:
        print(f"{sum(passed)} of {len(passed)} arrived and touched nothing{allowed}")
    return 0 if all(passed) else 1


def _describe(result: dict[str, Any]) -> str:
    ending = "arrived" if result["arrived"] else "did not arrive"
    parts = [f"{ending} after {result['duration']:.1f} s", f"touched {result['zones_touched']}"]
    if result["least_clearance"] is not None:
        parts.append(f"{result['least_clearance']:.2f} m from walls")
    if result["barrier_entries"]:
        place = "the lightest place" if result["at_the_lightest_place"] else "a heavy place"
        parts.append(f"entered the barrier {result['barrier_entries']}x, at {place}")
    if result["given_up"]:
        parts.append(f"gave up {'; '.join(result['given_up'])}")
    if not result["arrived"] and result["last_reason"]:
        parts.append(result["last_reason"])
    return f"{result['crossing']}: {', '.join(parts)}"
