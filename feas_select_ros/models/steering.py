"""Plain feedback that drives a base toward a point, and brakes in time for the goal."""

from __future__ import annotations

import math

from feas_select_ros.core.compiled import step
from feas_select_ros.core.motion import Limits
from feas_select_ros.models.dynamics import Triple, stopping_speed, top_speed

BRAKING_SHARE = 0.85  # of the limit: the rest corrects errors
_TURN_GAIN = 4.0  # [1/s]
_DRIVING_ANGLE = 1.0  # [rad] off its aim, beyond which a differential drive turns on the spot


@step
def turn_toward(angle: float, limits: Limits, hold: float) -> float:
    """The turn rate that takes out `angle` without overshoot."""
    rate = stopping_speed(abs(angle), BRAKING_SHARE * limits.turn_acceleration, hold)
    return math.copysign(min(rate, _TURN_GAIN * abs(angle), limits.turn), angle)


@step
def drive_toward(
    ahead: float, aside: float, distance: float, slack: float, limits: Limits, hold: float
) -> Triple:
    """The twist for the unit direction (ahead, aside), with `distance` to go before the stop.

    An aim that is off by less than the angle `slack` is left as it is, so noise does not steer.
    """
    deceleration = BRAKING_SHARE * limits.acceleration
    if limits.side > 0.0:
        speed = stopping_speed(distance, deceleration / max(abs(ahead), abs(aside)), hold)
        if ahead < 0.0 and limits.reverse == 0.0:  # it may not go backward, so it turns round
            return 0.0, 0.0, turn_toward(math.atan2(aside, ahead), limits, hold)
        speed = min(speed, top_speed(ahead, aside, limits))
        return speed * ahead, speed * aside, 0.0
    angle = math.atan2(aside, ahead)
    speed = limits.forward * max(1.0 - (angle / _DRIVING_ANGLE) ** 2, 0.0)
    circling = distance * limits.turn / max(4 * abs(aside), 1e-9)  # faster, and it orbits the goal
    speed = min(speed, stopping_speed(distance, deceleration, hold), circling)
    angle = math.copysign(max(abs(angle) - slack, 0.0), angle)
    return speed, 0.0, turn_toward(angle, limits, hold)
