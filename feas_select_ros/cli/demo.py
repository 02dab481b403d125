"""``feas-select demo``: the real nodes and a simulated robot, each a process, over DDS."""

from __future__ import annotations

import argparse
import json
import sys
from contextlib import closing
from pathlib import Path

from tqdm import tqdm

from feas_select_ros.cli.options import add_settings_flags, enter_private_ros, overrides, say
from feas_select_ros.cli.outcome import describe, find_scenario, outcome, title
from feas_select_ros.cli.pictures import draw
from feas_select_ros.control.tick import Tick
from feas_select_ros.control.warm_up import warm_up_stages
from feas_select_ros.planning.guide import Guide
from feas_select_ros.scenarios.scenario import load_scenario
from feas_select_ros.sim.loop import patience
from feas_select_ros.sim.summary import Summary
from feas_select_ros.tools.report import is_report, write_report

_BAR = "{percentage:3.0f}% |{bar:24}| {elapsed}{postfix}"


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scenario", nargs="?", metavar="SCENARIO", help="default: a world of 100 zones")
    add(
        "--out", type=Path, default=Path("out"), metavar="DIR", help="for the picture; default: out"
    )
    add_settings_flags(parser)
    add("--json", action="store_true", help="print the summary as JSON")
    add("--animation", action="store_true", help="also save the run moving, DIR/NAME-demo.gif")
    add("--report", action="store_true", help="also save the report page, DIR/NAME-demo.html")
    add("--bag", type=Path, metavar="PATH", help="record the run as a new rosbag2")


def run(arguments: argparse.Namespace) -> int:
    path = find_scenario(arguments.scenario)
    scenario = load_scenario(path)
    settings = scenario.settings(overrides(arguments))
    limit = patience(scenario, settings)
    if arguments.bag:
        from feas_select_ros.bags.writer import check_new

        check_new(arguments.bag)
    page = arguments.out / f"{scenario.name}-demo.html" if arguments.report else None
    if page and page.exists() and not (page.is_file() and is_report(page)):
        raise ValueError(f"{page} exists and is not a report; choose another --out")
    arguments.out.mkdir(parents=True, exist_ok=True)
    domain = enter_private_ros()
    say(
        f"loading the solvers (the first run compiles them); ROS_DOMAIN_ID={domain}, this host only"
    )
    warm_up_stages(settings)  # once here, rather than in every node at the same time
    if settings.guide:
        Guide(settings).warm_up()

    from feas_select_ros.tools.demo import live_ticks

    summary, ticks = Summary(), list[Tick]()
    journey = max(scenario.length_from(scenario.task()[0]), 1e-9)
    with (
        closing(live_ticks(path, settings, limit, arguments.bag, say)) as stream,
        tqdm(total=1.0, bar_format=_BAR, delay=1e-3, mininterval=_refresh(), miniters=0) as bar,
    ):
        for tick in stream:
            summary.add(tick)
            ticks.append(tick)
            if tick.scene:
                passed = tick.scene.route.index if tick.scene.route else 0
                left = 0.0 if summary.arrived else scenario.length_from(tick.scene.pose, passed)
                dropped = len(tick.command.disregarded)
                bar.set_postfix_str(f"{left:.1f} m to go, {dropped} disregarded", refresh=False)
                bar.update(max(0.0, 1 - left / journey - bar.n))
    name = title(scenario, settings)
    pictures = [
        draw(ticks, arguments.out / f"{scenario.name}-demo.{suffix}", name, settings)
        for suffix in ["png"] + ["gif"] * arguments.animation
    ]
    if page:
        write_report(ticks, page, settings, scenario.name)
    files = [*pictures, *filter(None, [arguments.bag, page])]
    result = outcome(scenario, settings, summary, files)
    print(json.dumps(result) if arguments.json else describe(result))
    return 0 if summary.arrived else 1


def _refresh() -> float:
    return 0.1 if sys.stderr.isatty() else 5.0
