"""``feas-select identify``: a base's limits and delay from a bag, as a file of settings."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from feas_select_ros.cli.options import say


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("bag", type=Path, metavar="BAG", help="a rosbag2 folder, or a bare .mcap or .db3 file")
    add("--odom", metavar="TOPIC", help="the odometry topic, where the bag has several")
    add("--cmd-vel", metavar="TOPIC", help="the commands that the base got (default: cmd_vel)")
    add("--json", action="store_true", help="print each value and its evidence as JSON")


def run(arguments: argparse.Namespace) -> int:
    from feas_select_ros.bags.reader import Bag
    from feas_select_ros.tools.identify.findings import identify
    from feas_select_ros.tools.identify.signals import read_signals

    bag = Bag(arguments.bag)
    signals = read_signals(bag, arguments.odom, arguments.cmd_vel)
    findings = identify(signals)
    for note in bag.notes:
        say(f"feas-select: warning: {note}")
    if signals.from_poses:
        say("odometry's velocity is always zero, so it was taken from the poses")
    if arguments.json:
        print(json.dumps({name: finding._asdict() for name, finding in findings.items()}))
        return 0
    for name, (value, evidence) in findings.items():
        line = f"# {name}: not shown" if value is None else f"{name}: {value}"
        print(f"{line:34} # {evidence}")
    if any(finding.value is None for finding in findings.values()):
        say("To show a limit, record sudden starts and stops that ask more than the base can do.")
    return 0
