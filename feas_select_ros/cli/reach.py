"""``feas-select reach``: random goals that a body can reach, many of them in tight places."""

from __future__ import annotations

import argparse
from pathlib import Path

from feas_select_ros.cli.base_flags import settings_and_base
from feas_select_ros.cli.cross import ROBOT, add_journey_flags, drive_all
from feas_select_ros.core.settings import make_settings
from feas_select_ros.tools.crossings import Crossing
from feas_select_ros.tools.tight_goals import BODIES, TightGoals


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("maps", type=Path, nargs="*", metavar="MAP", help="Nav2 maps, beside the random rooms")
    add("--only", type=int, nargs="+", metavar="N", help="drive only the journeys of these numbers")
    add_journey_flags(parser, runs=200)


def run(arguments: argparse.Namespace) -> int:
    if arguments.runs < 1 or min(arguments.seed, *arguments.only or [0]) < 0:
        raise ValueError("--runs must be 1 or more, and --seed and --only 0 or more")
    given, base = settings_and_base(arguments)
    bodies = {"own": {}} if given.keys() & {"robot_radius", "footprint"} else BODIES
    robots = {name: make_settings(ROBOT, body, given) for name, body in bodies.items()}
    goals = TightGoals(arguments.maps, robots, arguments.seed)
    journeys = map(goals.journey, arguments.only or range(arguments.runs))
    return drive_all(
        ((Crossing(scenario), settings) for scenario, settings in journeys), base, arguments
    )
