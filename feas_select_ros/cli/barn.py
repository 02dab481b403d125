"""``feas-select barn``: the worlds of BARN or DynaBARN, by lidar alone, without ROS."""

from __future__ import annotations

import argparse
import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from feas_select_ros.cli.base_flags import add_base_flags, settings_and_base
from feas_select_ros.cli.options import add_settings_flags
from feas_select_ros.cli.pictures import save_run
from feas_select_ros.core.settings import make_settings
from feas_select_ros.tools import barn, dynabarn, false_movers


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "folder",
        type=Path,
        help="with cylinders.csv (world, x, y) and paths.csv (world, length); "
        "or for DynaBARN, with waypoints.csv (world, obstacle, t, x, y)",
    )
    add("--worlds", type=int, nargs="+", metavar="N", help="only these; default: all")
    add("--seed", type=int, default=0, help="of the lidar's noise")
    add("--pictures", type=Path, metavar="DIR", help="save a picture of each run")
    add("--json", action="store_true", help="print each run as a line of JSON")
    add_settings_flags(parser)
    add_base_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.seed < 0:
        raise ValueError("--seed must be 0 or more")
    given, base = settings_and_base(arguments)
    folder = arguments.folder.expanduser()
    moving = dynabarn.is_its_folder(folder)
    settings, results = make_settings(dynabarn.ROBOT if moving else barn.ROBOT, given), []
    found = dynabarn.read_worlds(folder) if moving else barn.read_worlds(folder)
    worlds = {world.number: world for world in found}
    for number in set(arguments.worlds or ()).difference(worlds):
        raise ValueError(f"{arguments.folder} has no world {number}; it has {list(worlds)}")
    for world in (worlds[number] for number in arguments.worlds or worlds):
        scenario = replace(world.scenario(arguments.seed), base=base)
        steps = list(barn.drive(scenario, settings, world.time_limit))
        results.append(world.judge(steps))
        print(json.dumps(results[-1]) if arguments.json else _describe(results[-1]), flush=True)
        if arguments.pictures:
            save_run(steps, arguments.pictures, scenario.name, settings)
    outcomes = [result["outcome"] for result in results]
    if not arguments.json:
        counts = (f"{outcomes.count(o)} {o}" for o in ("arrived", "collided", "timed out"))
        summary = f"Of {len(results)}: {', '.join(counts)}"
        if not moving:
            print(false_movers.describe(results))
            summary += f". Score {sum(r['score'] for r in results) / len(results):.3f} of 0.5"
        print(summary)
    return 0 if set(outcomes) == {"arrived"} else 1


def _describe(result: dict[str, Any]) -> str:
    score = f"score {result['score']:.3f}, " if "score" in result else ""
    line = (
        f"world {result['world']}: {result['outcome']} after {result['time']:.1f} s, "
        f"{score}least clearance {result['least_clearance']:.3f} m"
    )
    failed = result["outcome"] != "arrived" and result["last_reason"]
    return f"{line}, {result['last_reason']}" if failed else line
