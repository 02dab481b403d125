"""``feas-select study``: the paper's simulations, and comparisons of methods and presets."""

from __future__ import annotations

import argparse
import json
import math
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Any

from feas_select_ros.cli.base_flags import add_base_flags, settings_and_base
from feas_select_ros.cli.options import say
from feas_select_ros.cli.outcome import find_scenario
from feas_select_ros.core.settings import DEFAULT_PRESET, PRESETS
from feas_select_ros.scenarios.scenario import Scenario, load_scenario
from feas_select_ros.selection import MAX_ROWS, METHODS
from feas_select_ros.tools.study.contenders import PEERS, line_up
from feas_select_ros.tools.study.design import Study
from feas_select_ros.tools.study.places import KINDS, crowd_crossing, given_places, random_places
from feas_select_ros.tools.study.report import REPORT, summary_rows, write_report
from feas_select_ros.tools.study.results import Results, newest
from feas_select_ros.tools.study.runner import run_all
from feas_select_ros.tools.study.store import open_store, read_store

_QUICK = (range(20, 101, 20), 5)  # sizes, and worlds of each
_FULL = (range(2, 101, 2), 50)


def configure(parser: argparse.ArgumentParser) -> None:
    def several(flags: str, metavar: str, help: str, kind: Any = str, **more: Any) -> None:
        more |= {"nargs": "+", "action": "extend", "default": [], "type": kind}
        parser.add_argument(*flags.split(), metavar=metavar, help=help, **more)

    add = parser.add_argument
    add("--out", type=Path, metavar="DIR", help="default: study, or the folder of --show")
    add("--show", type=Path, metavar="DIR", help="rebuild a stored study's report; run nothing")
    add("--full", action="store_true", help="the paper's sizes, 2:100:2, and its 50 worlds")
    several("--sizes", "N", "numbers of zones, or FIRST:LAST:STEP (default: 20:100:20)", _sizes)
    add("--worlds", type=_whole(1), metavar="N", help="per size, or start times (default: 5)")
    add("--seed", type=_whole(0), default=0, metavar="N", help="of the random worlds (default: 0)")
    several("--kind", "NAME", f"of random worlds: {', '.join(KINDS)}", choices=KINDS)
    several("--scenario", "FILE", "scenario files or bundled names, in place of random worlds")
    several("--crowd", "FILE", "files of tracks to cross, in place of random worlds", Path)
    add("--frame-rate", type=_positive, metavar="HZ", help="of the crowds' frames (default: 25)")
    add("--scale", type=_positive, metavar="M", help="metres for each unit of the crowds' files")
    add("--shift", type=_positive, metavar="S", help="start every crossing this much later")
    several("--preset", "NAME", f"{', '.join(PRESETS)} (default: paper, but not on --real-base)")
    several(
        "--methods --method",
        "NAME",
        f"{', '.join([*METHODS, *PEERS])}, or your own as package.module:name",
    )
    several("--depths", "D", "of lcs, at the largest size (the paper's: 1 5 10)", _whole(1))
    several("--config", "FILE", "YAML or ROS parameter files, with settings for every run", Path)
    several("--set", "NAME=VALUE", "settings for every run")
    add_base_flags(parser)
    add("--best-path", action="store_true", help="also report the least possible zone-seconds")
    workers = parser.add_mutually_exclusive_group().add_argument
    workers("--jobs", type=_whole(1), metavar="N", help="processes (default: one for each core)")
    workers("--scheduler", metavar="ADDRESS", help="send the runs to this Dask cluster")
    add("--redo", action="store_true", help="repeat runs stored with other settings or code")
    add("--json", action="store_true", help="print the summary as JSON, not as Markdown")


def run(arguments: argparse.Namespace) -> int:
    folder = arguments.out or arguments.show or Path("study")
    results, markdown = (_show if arguments.show else _run)(arguments, folder)
    if arguments.json:
        print(json.dumps({"runs": results.runs, "summary": summary_rows(results)}))
    else:
        print(markdown, end="")
    say(f"The report is {folder / REPORT}")
    return 0


def _run(arguments: argparse.Namespace, folder: Path) -> tuple[Results, str]:
    runs = design(arguments).runs()
    with open_store(folder) as store:
        missing = store.missing(runs, arguments.redo)
        if done := len(runs) - len(missing):
            say(f"{done} of {len(runs)} runs are already in {folder}")
        try:
            run_all(missing, store, done, arguments.jobs, arguments.scheduler)
        except KeyboardInterrupt:
            say(f"Finished runs are kept in {folder}: run the same again.")
            raise
        results = Results([record for each in runs if (record := store.find(each))])
        return results, write_report(results, folder, _command(arguments))


def _show(arguments: argparse.Namespace, folder: Path) -> tuple[Results, str]:
    for name, value in vars(arguments).items():
        if value and name not in ("command", "show", "out", "json", "jobs"):
            raise ValueError(f"--show runs nothing, so it takes no --{name.replace('_', '-')}")
    stored = read_store(arguments.show)
    results = Results(newest(stored))
    say(f"{results.runs} runs by feas_select_ros {' and '.join(results.releases)}")
    if repeated := len(stored) - results.runs:
        say(f"{repeated} older runs were repeated with --redo, and are left out")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        return results, write_report(results, folder, _command(arguments))
    except PermissionError as error:
        raise ValueError(f"{error}: give --out a folder for the report") from error


def design(arguments: argparse.Namespace) -> Study:
    """The study that the flags ask for."""
    values, base = settings_and_base(arguments)
    if arguments.real_base and not arguments.preset:
        values.setdefault("preset", DEFAULT_PRESET)
    usual_sizes, usual_worlds = _FULL if arguments.full else _QUICK
    worlds = arguments.worlds or usual_worlds
    methods = [name for word in arguments.methods for name in word.split(",") if name]
    contenders = line_up(arguments.preset, methods, arguments.depths, values)
    given = given_places(_files(arguments), worlds, arguments.shift or 0.0, values)
    sizes = [size for group in arguments.sizes for size in group]
    if not sizes and (arguments.kind or not given):
        sizes = list(usual_sizes)
    places = random_places(sizes, worlds, arguments.seed, arguments.kind or ["feasible"]) + given
    for place in given:
        if [other.name for other in places].count(place.name) > 1:
            raise ValueError(f"two sets of worlds are called {place.name!r}; rename the file")
    return Study(places, contenders, values, arguments.best_path, base)


def _files(arguments: argparse.Namespace) -> dict[Path, Scenario]:
    units = (arguments.frame_rate, arguments.scale)
    if any(units) and not arguments.crowd:
        raise ValueError("--frame-rate and --scale are for --crowd; in a scenario, see tracks")
    files = {path: load_scenario(path) for path in map(find_scenario, arguments.scenario)}
    return files | {path: crowd_crossing(path, *units) for path in arguments.crowd}


def _command(arguments: argparse.Namespace) -> str:
    """The flags that decide the results, as a command line."""
    words = ["feas-select", "study"]
    for name, value in vars(arguments).items():
        flag = f"--{name.replace('_', '-')}"
        if not value or name in ("command", "out", "jobs", "scheduler", "redo", "json"):
            continue
        items = value if isinstance(value, list) else [] if value is True else [value]
        words += (flag, *map(_word, items))
    return shlex.join(words)


def _word(value: object) -> str:
    if isinstance(value, range):
        return f"{value[0]}:{value[-1]}:{value.step}" if len(value) > 1 else str(value[0])
    return str(value)


def _whole(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.strip().isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {least}")
        return int(text)

    return parse


def _positive(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number above 0")


def _sizes(text: str) -> range:
    numbers = [_whole(0)(part) for part in text.split(":")]
    first, last, step = (*numbers, *numbers, 1) if len(numbers) == 1 else (*numbers, 1)[:3]
    if len(numbers) > 3 or not first <= last <= MAX_ROWS or step < 1:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a number up to {MAX_ROWS}, or a rising FIRST:LAST:STEP"
        )
    return range(first, last + 1, step)
