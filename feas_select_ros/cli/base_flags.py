"""The flags that choose the simulated base, for `sim` and `study`."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from feas_select_ros.cli.options import overrides
from feas_select_ros.core.textfile import parse_yaml
from feas_select_ros.scenarios.base import BASE_DECLARATIONS, REAL_BASE, check_base_parameter


def add_base_flags(parser: argparse.ArgumentParser) -> None:
    real = " ".join(f"{name}={value}" for name, value in REAL_BASE.items())
    parser.add_argument("--real-base", action="store_true", help=f"short for --set {real}")
    parser.add_argument(
        "--base",
        nargs="+",
        action="extend",
        default=[],
        metavar="NAME=VALUE",
        help=f"of the simulated base, unknown to the controller: {', '.join(BASE_DECLARATIONS)}",
    )


def settings_and_base(arguments: argparse.Namespace) -> tuple[dict[str, Any], dict[str, Any]]:
    """The controller's settings and the base's own parameters, as far as the flags give them."""
    base = {}
    for assignment in arguments.base:
        name, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals:
            raise ValueError(f"--base takes NAME=VALUE, not {assignment!r}")
        base[name] = check_base_parameter(name, parse_yaml(text, Path("--base")))
    return {**(REAL_BASE if arguments.real_base else {}), **overrides(arguments)}, base
