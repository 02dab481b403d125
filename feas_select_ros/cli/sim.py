"""``feas-select sim``: scenarios through the control law, without ROS."""

from __future__ import annotations

import argparse
import json
from collections import Counter
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from feas_select_ros.cli.base_flags import add_base_flags, settings_and_base
from feas_select_ros.cli.options import add_settings_flags
from feas_select_ros.cli.outcome import describe, find_scenario, outcome, title
from feas_select_ros.cli.pictures import draw
from feas_select_ros.control.tick import Tick
from feas_select_ros.control.warm_up import warm_up_stages
from feas_select_ros.core.settings import PRESETS, Settings
from feas_select_ros.core.textfile import drafted
from feas_select_ros.scenarios.scenario import Scenario, load_scenario
from feas_select_ros.sim.loop import patience, simulate
from feas_select_ros.sim.summary import Summary
from feas_select_ros.tools.spreadsheet import TICK_COLUMNS, check_replaceable, new_table, tick_row


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scenarios", nargs="*", metavar="SCENARIO", help="a YAML file, or a bundled one by name")
    add("--out", type=Path, default=Path("out"), metavar="DIR", help="default: out")
    add_settings_flags(parser)
    add_base_flags(parser)
    add("--json", action="store_true", help="print each summary as a line of JSON")
    add("--picture", action="store_true", help="also save DIR/NAME.png")
    add("--animation", action="store_true", help="also save DIR/NAME.gif")
    add("--compare", action="store_true", help="also save both presets as DIR/NAME-presets.png")
    add("--bag", type=Path, metavar="PATH", help="record the run as a new rosbag2")


def run(arguments: argparse.Namespace) -> int:
    given, base = settings_and_base(arguments)
    loaded = [load_scenario(find_scenario(name)) for name in arguments.scenarios or [None]]
    scenarios = [replace(each, base={**each.base, **base}) for each in loaded]
    runs = [(scenario, _settings(scenario, given)) for scenario in scenarios]
    _check(scenarios, given, arguments)
    arguments.out.mkdir(parents=True, exist_ok=True)
    arrived = True
    for scenario, settings in runs:
        result = _run(scenario, settings, arguments)
        if arguments.compare:
            result["files"].append(_compare(scenario, given, arguments.out))
        print(json.dumps(result) if arguments.json else describe(result), flush=True)
        arrived &= result["arrived"]
    return 0 if arrived else 1


def _settings(scenario: Scenario, given: dict[str, Any]) -> Settings:
    """Settings that are known to run, or an error that says whose they are."""
    scenario.task()
    try:
        settings = scenario.settings(given)
        patience(scenario, settings)
        warm_up_stages(settings)
    except ValueError as error:
        raise ValueError(f"scenario {scenario.name!r}: {error}") from error
    return settings


def _check(scenarios: list[Scenario], given: dict[str, Any], arguments: argparse.Namespace) -> None:
    """Refuse now what would fail, or destroy a file, halfway."""
    if arguments.bag and len(scenarios) > 1:
        raise ValueError("--bag records one scenario at a time")
    if arguments.bag:
        from feas_select_ros.bags.writer import check_new

        check_new(arguments.bag)
        if arguments.out.resolve().is_relative_to(arguments.bag.resolve()):
            raise ValueError(f"--out {arguments.out} lies in the bag; give --bag its own folder")
    for name, count in Counter(scenario.name for scenario in scenarios).items():
        if count > 1:
            raise ValueError(f"{count} scenarios are called {name!r}, and would share {name}.csv")
    for scenario in scenarios:
        check_replaceable(arguments.out / f"{scenario.name}.csv", TICK_COLUMNS, "run")
        for preset in PRESETS if arguments.compare else ():
            _settings(scenario, {**given, "preset": preset})


def _run(scenario: Scenario, settings: Settings, arguments: argparse.Namespace) -> dict[str, Any]:
    summary, files = Summary(), [arguments.out / f"{scenario.name}.csv"]
    ticks: list[Tick] = []
    with ExitStack() as stack:
        table = stack.enter_context(new_table(files[0], TICK_COLUMNS))
        recording = None
        if arguments.bag:
            from feas_select_ros.bags.recording import SimRecording

            recording = stack.enter_context(SimRecording(arguments.bag, settings))
            files.append(arguments.bag)
        for step in simulate(scenario, settings):
            summary.add(step.tick, step.truth)
            table.writerow(tick_row(step.t, step.truth.pose, step.tick))
            if recording:
                recording.add(step)
            if arguments.picture or arguments.animation:
                ticks.append(step.tick)
    for suffix in ["png"] * arguments.picture + ["gif"] * arguments.animation:
        path = arguments.out / f"{scenario.name}.{suffix}"
        files.append(draw(ticks, path, title(scenario, settings), settings))
    return outcome(scenario, settings, summary, files)


def _compare(scenario: Scenario, given: dict[str, Any], folder: Path) -> str:
    from feas_select_ros.tools.plots import save_comparison

    runs = {}
    for preset in reversed(PRESETS):
        settings = scenario.settings(given, {"preset": preset})
        runs[f"{preset}, {settings.method}"] = [step.tick for step in simulate(scenario, settings)]
    path = folder / f"{scenario.name}-presets.png"
    with drafted(path) as draft:
        save_comparison(runs, draft, settings)
    return str(path)
