"""The parameters of a simulated base. They may disagree with what the controller is told."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from feas_select_ros.core.declaration import Declaration, setting, unknown
from feas_select_ros.core.settings import Settings

# The settings of "the real base", on which the study's headline figures are measured.
REAL_BASE = {
    "model": "diff_drive",
    "max_speed": 1.0,
    "max_acceleration": 1.0,
    "max_turn_acceleration": 3.0,
    "command_delay": 0.1,
}
AS_THE_CONTROLLER = (
    "max_acceleration",
    "max_turn_acceleration",
    "command_delay",
    "min_speed",
    "min_turn_rate",
)


@dataclass(frozen=True)
class BaseParameters:
    """Make one with `base_parameters`."""

    max_acceleration: float = setting(0.0, "", "Of each linear axis; 0: at once.", unit="m/s²")
    max_turn_acceleration: float = setting(0.0, "", "Of the turn rate; 0: at once.", unit="rad/s²")
    command_delay: float = setting(0.0, "", "Until a command takes effect.", unit="s", high=10.0)
    max_speed: float = setting(0.0, "", "Where each linear axis saturates; 0: never.", unit="m/s")
    max_turn_rate: float = setting(0.0, "", "Where the turn rate saturates.", unit="rad/s")
    min_speed: float = setting(0.0, "", "Less on a linear axis counts as zero.", unit="m/s")
    min_turn_rate: float = setting(0.0, "", "The same for the turn rate.", unit="rad/s")
    pose_noise: float = setting(0.0, "", "Standard deviation of odometry's x and y.", unit="m")
    pose_jump: float = setting(
        0.0, "", "Every 2 s, odometry's pose jumps this far from the truth, or back.", unit="m"
    )
    heading_noise: float = setting(0.0, "", "The same for its heading.", unit="rad")
    velocity_noise: float = setting(0.0, "", "The same for each part of its velocity.")
    velocity: str = setting(
        "measured", "", "What odometry says of velocity.", choices=("measured", "missing", "zero")
    )
    seed: int = setting(0, "", "Of the noise.")


BASE_DECLARATIONS: dict[str, Declaration] = {
    field.name: field.metadata["declaration"] for field in fields(BaseParameters)
}


def check_base_parameter(name: object, value: object) -> Any:
    """`value` in the type of the parameter `name`, or a ValueError."""
    if not isinstance(name, str) or name not in BASE_DECLARATIONS:
        raise unknown("base parameter", name, BASE_DECLARATIONS)
    return BASE_DECLARATIONS[name].accept(f"base.{name}", value)


def base_parameters(settings: Settings, given: Mapping[str, Any]) -> BaseParameters:
    """The accelerations, the delay and the deadband are the controller's, unless `given`."""
    values = {name: getattr(settings, name) for name in AS_THE_CONTROLLER}
    values.update((name, check_base_parameter(name, value)) for name, value in given.items())
    return BaseParameters(**values)
