"""``feas-select bench``: every speed claim, as a ratio to a peer in the same run."""

from __future__ import annotations

import argparse
import itertools
import json
import math
import sys
from pathlib import Path

from feas_select_ros.cli.options import enter_private_ros, say
from feas_select_ros.tools.bench import Comparison, library_comparisons, table
from feas_select_ros.tools.bench.changing_maps import changing_map_comparisons
from feas_select_ros.tools.bench.maps import map_comparisons
from feas_select_ros.tools.bench.movers import mover_comparisons
from feas_select_ros.tools.bench.planning import planning_comparison, step_comparisons
from feas_select_ros.tools.bench.scans import scan_comparisons
from feas_select_ros.tools.environment import RosUnavailableError

_PARTS = ("library", "guide", "maps", "scans", "movers", "graph", "drive")
_STACKS = ("ours", "nav2")
_SOAK, _QUICK_SOAK = 20.0, 1.0  # [s]
_MEMORY = "\n  memory of the nodes, at each tenth [MB]: {megabytes}"
_SOAKED = (
    "1,000 zones at 100 Hz for {seconds:g} s: {commands} commands for {ticks} ticks, {rate_hz:g} Hz"
) + _MEMORY
_DRIVEN = (
    "A drive of {seconds:g} s with a scan, a map and movers: {arrivals} goals reached\n"
    "  of {ticks} ticks, {lost_ticks} lost, {stopped_ticks} stopped, {ticks_with_movers} with a "
    "mover tracked, and {late_ticks} sent late by a busy host"
) + _MEMORY


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--only", nargs="+", choices=_PARTS, help="default: all; the last two need ROS")
    add("--quick", action="store_true", help="few samples: a check that it runs")
    add(
        "--soak",
        type=float,
        metavar="SECONDS",
        help=f"of 1,000 zones at 100 Hz, and of the long drive; default: {_SOAK:g}",
    )
    add("--map", type=Path, help="a Nav2 map for the tick with a scan; default: a generated one")
    add("--json", action="store_true", help="print the results as JSON")
    add = parser.add_argument_group("journeys beside Nav2, in place of those parts").add_argument
    add(
        "--beside-nav2",
        type=Path,
        nargs="+",
        metavar="PLACE",
        help="a folder of BARN's or DynaBARN's worlds, or a Nav2 map",
    )
    add("--runs", type=int, default=10, help="in each place; default: 10")
    add("--stacks", nargs="+", choices=_STACKS, default=_STACKS, help="default: both")
    add("--nav2-params", type=Path, metavar="FILE", help="wins over our parameters for Nav2")


def run(arguments: argparse.Namespace) -> int:
    if arguments.beside_nav2:
        return _beside_nav2(arguments)
    parts, quick = arguments.only or _PARTS, arguments.quick
    duration = (_QUICK_SOAK if quick else _SOAK) if arguments.soak is None else arguments.soak
    if not 0 < duration < math.inf:
        raise ValueError(f"--soak must be a number of seconds above 0, not {duration}")
    lines: list[Comparison] = []
    soak = drive = None
    if "library" in parts:
        say("measuring the library")
        lines += library_comparisons(quick)
    if "guide" in parts:
        say("measuring the guide")
        lines += [planning_comparison(quick), *step_comparisons(quick)]
    if "maps" in parts:
        say("measuring maps")
        lines += map_comparisons(quick) + changing_map_comparisons(quick)
        if sys.platform == "linux" and _has_graph(required=False):
            from feas_select_ros.tools.bench.graph.changing_maps import map_topic_comparisons

            lines += map_topic_comparisons(quick)
    if "scans" in parts:
        say("measuring scans")
        lines += scan_comparisons(quick, arguments.map)
    if "movers" in parts:
        say("measuring the tracking of movers")
        lines += mover_comparisons(quick)
    has_ros = {"graph", "drive"} & {*parts} and _has_graph(required=bool(arguments.only))
    if "graph" in parts and has_ros:
        from feas_select_ros.tools.bench.graph import comparisons

        say("measuring the graph")
        lines += comparisons.graph_comparisons(quick)
        if sys.platform == "linux":
            lines += comparisons.idle_comparisons(quick)
            soak = comparisons.soak_result(duration)
    if "drive" in parts and has_ros and sys.platform == "linux":
        from feas_select_ros.tools.bench.graph.long_drive import long_drive

        say(f"driving for {duration:g} s")
        drive = long_drive(duration)
    if arguments.json:
        measured = [line.as_dict() for line in lines]
        print(json.dumps({"comparisons": measured, "soak": soak, "drive": drive}))
    else:
        texts = lines and table(lines), soak and _SOAKED.format(**soak)
        print(*filter(None, (*texts, drive and _DRIVEN.format(**drive))), sep="\n\n")
    return 0


def _beside_nav2(arguments: argparse.Namespace) -> int:
    if arguments.runs < 1:
        raise ValueError(f"--runs must be 1 or more, not {arguments.runs}")
    if arguments.nav2_params and not arguments.nav2_params.is_file():
        raise ValueError(f"--nav2-params: {arguments.nav2_params} is not a file")
    enter_private_ros()
    from feas_select_ros.tools.bench.graph import journeys, stacks

    places = [place.expanduser().absolute() for place in arguments.beside_nav2]
    planned = [each for place in places for each in journeys.journeys_in(place, arguments.runs)]
    chosen = [
        stacks.Ours() if name == "ours" else stacks.Nav2(arguments.nav2_params)
        for name in dict.fromkeys(arguments.stacks)
    ]
    results = []
    for journey, stack in itertools.product(planned, chosen):
        results.append(result := journeys.drive(journey, stack))
        print(json.dumps(result) if arguments.json else journeys.describe(result), flush=True)
    if not arguments.json:
        print("", *journeys.summary(results), sep="\n")
    return 0


def _has_graph(required: bool) -> bool:
    try:
        enter_private_ros()
    except RosUnavailableError as error:
        if required:
            raise
        say(f"the graph is not measured: {error}")
        return False
    return True
