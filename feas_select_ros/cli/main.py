"""The ``feas-select`` entry point.

Each command is a module with ``configure(parser)`` and ``run(arguments) -> exit status``, and
is imported only when it is asked for.
"""

from __future__ import annotations

import argparse
import importlib
import logging
import os
import re
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import FrameType

from feas_select_ros.dependencies import DependencyError, naming_dependencies

BAD_INPUT = 2
INTERRUPTED = 130

COMMANDS = {
    "demo": "run the real nodes and a simulated robot, each a process, over DDS",
    "sim": "run scenarios through the same control law without ROS",
    "study": "reproduce the paper's simulations, and compare methods and presets",
    "cross": "drive across a Nav2 map and its keepout mask, between random places",
    "reach": "drive to random goals in tight places, with a round, a square and a long body",
    "barn": "drive the worlds of BARN or DynaBARN by lidar alone",
    "crowd": "cross a recorded crowd by lidar alone",
    "patrol": "drive a scenario's route, once or for hours, and judge the drive",
    "compile": "compile ahead of time, so that the nodes start at once",
    "bench": "measure speed against peers, in one run",
    "replay": "run a bag's inputs through the control law offline",
    "report": "turn a bag into one self-contained HTML page",
    "identify": "read a base's limits and delay from a bag of cmd_vel and odom",
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="feas-select",
        description="Keep an optimization-based controller running when its constraints conflict.",
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    try:
        with naming_dependencies():
            for name, summary in COMMANDS.items():
                command = commands.add_parser(name, help=summary, description=summary)
                if words[:1] == [name]:
                    module = importlib.import_module(f"feas_select_ros.cli.{name}")
                    module.configure(command)
            arguments = parser.parse_args(_one_setting_to_a_flag(words))
            with _sigterm_as_ctrl_c(), _warnings_on_stderr():
                return int(module.run(arguments))
    except (ValueError, OSError, DependencyError) as error:
        print(f"feas-select: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("feas-select: interrupted", file=sys.stderr)
        return INTERRUPTED


def _one_setting_to_a_flag(words: list[str]) -> list[str]:
    """`--set a=1 b=2` as `--set a=1 --set b=2`. With nargs, it would swallow a bag that follows."""
    spread: list[str] = []
    for word in words:
        if spread[-2:-1] == ["--set"] and re.match(r"\w+:?=", word) and not os.path.exists(word):
            spread.append("--set")
        spread.append(word)
    return spread


@contextmanager
def _warnings_on_stderr() -> Iterator[None]:
    handler, logger = logging.StreamHandler(), logging.getLogger("feas_select_ros")
    handler.setFormatter(logging.Formatter("feas-select: warning: %(message)s"))
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


@contextmanager
def _sigterm_as_ctrl_c() -> Iterator[None]:
    """So that `kill` and `timeout` too leave a whole bag, and no draft."""

    def interrupt(number: int, frame: FrameType | None) -> None:
        handler = signal.getsignal(signal.SIGINT)  # a bag's writer may be putting it off
        (handler if callable(handler) else signal.default_int_handler)(number, frame)

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
