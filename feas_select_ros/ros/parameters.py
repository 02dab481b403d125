"""Settings as ROS parameters."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from feas_select_ros.core.declaration import unknown
from feas_select_ros.core.settings import (
    AGGREGATOR,
    CONTROLLER,
    DECLARATIONS,
    GUIDE,
    SELECTOR,
    Settings,
    make_settings,
    values_for,
)
from feas_select_ros.scenarios.scenario import load_scenario

LIVE_NODES = (AGGREGATOR, SELECTOR, CONTROLLER, GUIDE)  # those that follow changes of settings
_OF_RCLPY = ("use_sim_time", "start_type_description_service", "qos_overrides.")


def declare(node: Node, role: str, options: Mapping[str, Any]) -> tuple[Settings, dict[str, Any]]:
    """Check what `node` was started with, and declare the parameters of its `role`.

    The node must have declared its overrides automatically. `options` are its parameters that
    are not settings, with their defaults. Settings of other nodes are checked and left unused,
    so that one file can serve all. An empty string counts as not given.
    """
    options, given = {"scenario": "", "real_robot": False, **options}, {}
    for name, parameter in node.get_parameters_by_prefix("").items():
        if name.startswith(_OF_RCLPY):
            continue
        if name not in DECLARATIONS and name not in options:
            raise unknown("parameter", name, [*DECLARATIONS, *options, "use_sim_time"])
        node.undeclare_parameter(name)
        if parameter.value not in ("", None):
            given[name] = parameter.value
    for name, default in options.items():
        options[name] = _option(name, given.pop(name, default), default)
        _declare(node, name, options[name], ParameterDescriptor(read_only=True))
    scenario = load_scenario(options["scenario"]).values if options["scenario"] else {}
    settings = make_settings(scenario, given)
    for name, value in values_for(settings, role).items():
        declaration = DECLARATIONS[name]
        live = declaration.live and role in LIVE_NODES
        descriptor = ParameterDescriptor(
            description=declaration.description,
            additional_constraints=f"{declaration.allowed()} {declaration.unit}".strip(),
            read_only=not live,
            dynamic_typing=live,  # so that 1 may be written for 1.0
        )
        _declare(node, name, list(value or [""]) if isinstance(value, tuple) else value, descriptor)
    return settings, options


def why_not_settable(node: Node, name: str) -> str:
    """Why the parameter cannot be set on this node now, or nothing."""
    if name.startswith(_OF_RCLPY):
        return ""
    declared = node.has_parameter(name)
    if name not in DECLARATIONS:
        return "" if declared else str(unknown("parameter", name, DECLARATIONS))
    if not DECLARATIONS[name].live:
        return f"{name} is read only at start-up: set it in the parameter file, and restart"
    if declared and not node.describe_parameter(name).read_only:
        return ""
    owner = f"{node.get_namespace().rstrip('/')}/{DECLARATIONS[name].nodes[0]}"
    return f"set {name} on {owner}: every node that uses it then follows"


def _option(name: str, value: Any, default: Any) -> Any:
    if type(value) is int and type(default) is float:
        return float(value)
    if type(value) is not type(default):
        raise ValueError(f"{name} must be a {type(default).__name__}, not {value!r}")
    return value


def _declare(node: Node, name: str, value: Any, descriptor: ParameterDescriptor) -> None:
    node.declare_parameter(name, value, descriptor, ignore_override=True)
