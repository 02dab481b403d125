"""How quickly a robot can take its steered point along straight lines."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from feas_select_ros.core.zones import Array
from feas_select_ros.models.robot import RobotModel

_STEERING_SHARE = 2 / math.sqrt(5)  # of its top speed: a lattice's straight move over its longest
_DIAGONAL_SHARE = 0.88  # of the straight speed: a zone that deflects the robot costs the rest
_LEAST_SPEED = 1e-3  # [m/s] for a model that is sure of none


class Steering(NamedTuple):
    """A body that trails its steered point, and swings in behind it as a trailer does.

    Over a straight run of length s, the tangent of half the angle between the body and the run
    shrinks by the factor exp(-s / arm).
    """

    heading: float  # [rad] from the robot's origin to the point
    arm: float  # [m]
    forward: float  # [m/s]
    turn_rate: float  # [rad/s]

    def leg_times(self, legs: Array) -> Array:
        """The least time for each of `legs` (k, 2), driven one after another."""
        heading, times = self.heading, []
        for dx, dy in legs.tolist():
            length = math.hypot(dx, dy)
            before = math.remainder(math.atan2(dy, dx) - heading, math.tau)
            after = 2 * math.atan(math.tan(before / 2) * math.exp(-length / self.arm))
            heading += before - after
            along = length * abs(math.cos((before + after) / 2))
            times.append(max(abs(before - after) / self.turn_rate, along / self.forward))
        return np.array(times)


class Pace(NamedTuple):
    """What a robot can count on over a journey."""

    speed: float  # [m/s] in any direction, once it has turned that way
    steering: Steering | None = None  # None for a robot that need not turn

    @property
    def turning(self) -> float:
        """The time [s] that it may lose by turning."""
        return math.pi / 2 / self.steering.turn_rate if self.steering else 0.0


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
    return Pace(_STEERING_SHARE * forward, Steering(heading, arm, forward, sideways / arm))


def closing_speed(speed: float, straight: Any) -> Any:
    """The speed to count on, for a robot whose limits allow `straight` toward its goal."""
    return np.maximum(speed, _DIAGONAL_SHARE * straight)
