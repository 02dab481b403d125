"""The topics that make up a tick, and how each is read."""

from collections.abc import Callable
from typing import Any

from feas_select_ros.conversions import wire
from feas_select_ros.conversions.given_up import read_given_up, read_reasoning
from feas_select_ros.conversions.motion import read_motion
from feas_select_ros.conversions.routes import read_progress
from feas_select_ros.conversions.slow_zones import read_slowdown

TICK_READERS: dict[str, Callable[[Any], Any]] = {
    "scene": wire.read_scene,
    "motion": read_motion,
    "slowdown": read_slowdown,
    "constraints": wire.read_constraints,
    "selection": wire.read_selection,
    "status": wire.read_status,
    "reasoning": read_reasoning,
    "given_up": read_given_up,
    "route_progress": read_progress,
    "plan": wire.read_plan,
}
