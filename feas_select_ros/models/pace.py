"""How quickly a robot can take its steered point along straight lines."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from feas_select_ros.core.zones import Array
from feas_select_ros.models.robot import RobotModel

_STEERING_SHARE = 2 / math.sqrt(5)  # of its top speed: the rest is lost in steering
_DIAGONAL_SHARE = 0.88  # of the straight speed: a zone that deflects the robot costs the rest
_LEAST_SPEED = 1e-3  # [m/s] for a model that is sure of none


class Pace(NamedTuple):
    """What a robot can count on over a journey."""

    speed: float  # [m/s] in any direction, once it has turned that way
    turning: float = 0.0  # [s] that it may lose by turning


def find_pace(model: RobotModel, heading: float, f: Array, G: Array) -> Pace:
    """The pace of a robot whose steered point moves at ``f + G @ u``."""
    drift = math.hypot(*f.tolist())
    sure = max(model.sure_speed - drift, _LEAST_SPEED)
    if not model.offset:
        return Pace(sure)
    heading += math.pi if model.offset < 0 else 0.0
    cos, sin, arm = math.cos(heading), math.sin(heading), abs(model.offset)
    forward = max(model.speed_along(G, np.array([cos, sin])) - drift, _LEAST_SPEED)
    sideways = max(model.speed_along(G, np.array([-sin, cos])) - drift, _LEAST_SPEED)
    return Pace(_STEERING_SHARE * forward, math.pi / 2 / (sideways / arm))


def closing_speed(speed: float, straight: Any) -> Any:
    """The speed to count on, for a robot whose limits allow `straight` toward its goal."""
    return np.maximum(speed, _DIAGONAL_SHARE * straight)
