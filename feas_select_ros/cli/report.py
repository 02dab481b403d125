"""``feas-select report``: a bag as one self-contained HTML page."""

from __future__ import annotations

import argparse
import os
from collections.abc import Iterator
from pathlib import Path

from tqdm import tqdm

from feas_select_ros.bags.filter_effect import FilterEffect
from feas_select_ros.cli.options import add_settings_flags, assignments, overrides
from feas_select_ros.cli.outcome import find_scenario
from feas_select_ros.control.tick import Tick
from feas_select_ros.control.warm_up import warm_up_stages
from feas_select_ros.scenarios.scenario import load_scenario
from feas_select_ros.tools.report import is_report, write_report


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("bag", type=Path, metavar="BAG", help="a rosbag2 folder, or a bare .mcap or .db3 file")
    add("--out", default=".", metavar="FILE", help="an .html file or a folder (default: BAG.html)")
    add_settings_flags(parser)
    add("--scenario", metavar="FILE", help="zones and a goal, where the bag has none")
    add("--odom", metavar="TOPIC", help="the odometry topic, where the bag has several")


def run(arguments: argparse.Namespace) -> int:
    from feas_select_ros.bags.reader import Bag
    from feas_select_ros.bags.replay import Replay

    scenario = load_scenario(find_scenario(arguments.scenario)) if arguments.scenario else None
    bag = Bag(arguments.bag)
    target = _target(arguments.out, bag.name, bag.path)
    replay = Replay(bag, overrides(arguments), scenario, arguments.odom)

    effect = FilterEffect()

    def ticks() -> Iterator[Tick]:
        for tick in replay.ticks():
            effect.add(tick)
            yield tick

    def notes() -> list[str]:
        return [f"the filter {effect}"] * bool(effect.filtered_ticks) + replay.notes

    def what_if() -> list[str]:
        changes = assignments(replay.changed)
        if scenario is not None:
            changes.append(f"the scenario {scenario.name}")
        if replay.law_change:
            changes.append("this release's control law")
        if replay.agreement.as_dict()["p_different_ticks"] and not changes:
            changes.append("a selection that differs from the recorded one")
        if not (changes or replay.agreement.as_dict()["p_compared_ticks"]):
            changes.append("this controller, whose own selection is not in the bag")
        return changes

    warm_up_stages(replay.settings)  # so that no solve time holds a compilation
    target.parent.mkdir(parents=True, exist_ok=True)
    summary = write_report(
        tqdm(ticks(), "report", unit=" ticks", leave=False, disable=None),
        target,
        replay.settings,
        bag.name,
        locate=lambda: replay.pose,
        notes=notes,
        what_if=what_if,
    )
    lines = [f"wrote {target}: {summary['ticks']} ticks, {target.stat().st_size / 1e6:.2f} MB"]
    if changes := what_if():
        lines.append(f"open loop: what would have been chosen with {', '.join(changes)}")
    for line in [*lines, *(f"note: {note}" for note in notes())]:
        print("".join(letter if letter.isprintable() else "?" for letter in line))
    return 0


def _target(out: str, name: str, bag: Path) -> Path:
    """Where the page goes. It replaces only an earlier report, or an .html file named outright."""
    path = Path(out).expanduser()
    folder = path.is_dir() or out.endswith(os.sep) or not path.suffix
    if folder and path.is_file():
        raise ValueError(f"--out {out} is a file, but does not end in .html")
    if not folder and path.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"--out takes a folder or a file that ends in .html, not {out}")
    target = path / f"{name}.html" if folder else path
    if target.exists() and target.samefile(bag):
        raise ValueError(f"{target} is the bag itself; choose another --out")
    if folder and target.exists() and not (target.is_file() and is_report(target)):
        raise ValueError(f"{target} exists and is not a report; choose another --out")
    return target
