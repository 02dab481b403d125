"""``feas-select barn``: the worlds of the BARN benchmark, by lidar alone, without ROS."""

from __future__ import annotations

import argparse
import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from feas_select_ros.cli.base_flags import add_base_flags, settings_and_base
from feas_select_ros.cli.options import add_settings_flags
from feas_select_ros.core.settings import make_settings
from feas_select_ros.core.textfile import drafted
from feas_select_ros.sim.loop import Step
from feas_select_ros.tools.barn import ROBOT, drive, judge, read_worlds


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, help="with cylinders.csv (world, x, y) and paths.csv (world, length)")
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
    settings, results = make_settings(ROBOT, given), []
    worlds = {world.number: world for world in read_worlds(arguments.folder.expanduser())}
    for number in set(arguments.worlds or ()).difference(worlds):
        raise ValueError(f"{arguments.folder} has no world {number}; it has {list(worlds)}")
    for world in (worlds[number] for number in arguments.worlds or worlds):
        scenario = replace(world.scenario(arguments.seed), base=base)
        steps = list(drive(scenario, settings))
        results.append(judge(world, steps))
        print(json.dumps(results[-1]) if arguments.json else _describe(results[-1]), flush=True)
        if arguments.pictures:
            _save_picture(steps, arguments.pictures / f"{scenario.name}.png")
    outcomes = [result["outcome"] for result in results]
    if not arguments.json:
        score = sum(result["score"] for result in results) / len(results)
        counts = (f"{outcomes.count(o)} {o}" for o in ("arrived", "collided", "timed out"))
        print(f"Of {len(results)}: {', '.join(counts)}. Score {score:.3f} of 0.5")
    return 0 if set(outcomes) == {"arrived"} else 1


def _describe(result: dict[str, Any]) -> str:
    line = (
        f"world {result['world']}: {result['outcome']} after {result['time']:.1f} s, "
        f"score {result['score']:.3f}, least clearance {result['least_clearance']:.3f} m"
    )
    failed = result["outcome"] != "arrived" and result["last_reason"]
    return f"{line}, {result['last_reason']}" if failed else line


def _save_picture(steps: list[Step], path: Path) -> None:
    from feas_select_ros.tools.plots import save_picture

    path.parent.mkdir(parents=True, exist_ok=True)
    with drafted(path) as draft:
        save_picture([step.tick for step in steps], draft, path.stem)
