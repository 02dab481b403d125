"""What the commands share: the flags that choose settings, and a private ROS domain."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from feas_select_ros.core.settings import DECLARATIONS, DEFAULT_PRESET, PRESETS
from feas_select_ros.core.textfile import parse_yaml
from feas_select_ros.scenarios.parameter_files import load_settings, written_setting
from feas_select_ros.tools.environment import ensure_messages, loopback_environment


def add_settings_flags(parser: argparse.ArgumentParser, method: bool = True) -> None:
    """Add --preset, --config, --set and, unless the command has its own, --method."""
    parser.add_argument("--preset", choices=PRESETS, help=f"default: {DEFAULT_PRESET}")
    if method:
        parser.add_argument("--method", help="ica, lcs, exact, ... (default: the preset's)")
    add_config_flags(parser)


def add_config_flags(parser: argparse.ArgumentParser) -> None:
    add = partial(parser.add_argument, action="append", default=[])
    add("--config", type=Path, metavar="FILE", help="a YAML or ROS parameter file; repeatable")
    add("--set", metavar="NAME=VALUE", help="one setting, or several with spaces between them")


def overrides(arguments: argparse.Namespace) -> dict[str, Any]:
    """The settings that the flags give, checked one by one."""
    files = arguments.config if isinstance(arguments.config, list) else [arguments.config]
    values = {n: v for file in files if file for n, v in load_settings(file).items()}
    for name in ("preset", "method"):
        if isinstance(getattr(arguments, name, None), str):
            values[name] = getattr(arguments, name)
    values.update(map(parse_assignment, arguments.set))
    return values


def parse_assignment(assignment: str) -> tuple[str, Any]:
    name, equals, text = (part.strip() for part in assignment.partition("="))
    name = name.removesuffix(":")  # as ROS writes it
    if not equals:
        raise ValueError(f"--set takes NAME=VALUE, not {assignment!r}")
    is_text = name in DECLARATIONS and isinstance(DECLARATIONS[name].default, str)
    return name, written_setting(name, text if is_text else parse_yaml(text, Path("--set")))


def assignments(values: Mapping[str, Any]) -> list[str]:
    """Settings as NAME=VALUE, for reading."""
    return [f"{n}={list(v) if isinstance(v, tuple) else v}" for n, v in values.items()]


def enter_private_ros() -> str:
    """Confine this process and its children to a DDS domain on this host, and return its id."""
    ensure_messages()
    environment = loopback_environment()
    os.environ.clear()
    os.environ.update(environment)
    _keep_stdout_for_results()
    return environment["ROS_DOMAIN_ID"]


def _keep_stdout_for_results() -> None:
    """DDS libraries log to descriptor 1, which would spoil --json: point that at stderr."""
    if (stdout := sys.__stdout__) and sys.stdout is stdout:
        stdout.flush()
        sys.stdout = open(os.dup(1), "w", encoding=stdout.encoding)  # noqa: SIM115
        os.dup2(2, 1)


def say(text: str) -> None:
    """Tell of progress, away from the results."""
    print(text, file=sys.stderr, flush=True)
