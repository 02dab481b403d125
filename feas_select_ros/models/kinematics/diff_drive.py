"""A base that drives along its heading, and can turn on the spot."""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.core.compiled import inlined, step
from feas_select_ros.core.motion import Limits, Twist
from feas_select_ros.core.zones import Array
from feas_select_ros.models.dynamics import (
    BRAKING_SHARE,
    Triple,
    nudged,
    run_time,
    stopping_speed,
    turn_toward,
)
from feas_select_ros.models.kinematics.kind import FEEDBACK, Kinematics

_DRIVING_ANGLE = 1.0  # [rad] off its aim, beyond which it turns on the spot
_CRAWL = 0.15  # of its top speed


class DiffDrive(Kinematics):
    name, slides = "diff_drive", False
    in_the_open = (0, 2, 4, 6, 7, 8)  # the others gain less than a wider beam does for their work

    @staticmethod
    @step
    def drive_toward(
        limits: Limits, ahead: float, aside: float, distance: float, slack: float, hold: float
    ) -> Triple:
        angle = math.atan2(aside, ahead)
        speed = limits.forward * max(1.0 - (angle / _DRIVING_ANGLE) ** 2, 0.0)
        circling = distance * limits.turn / max(4 * abs(aside), 1e-9)  # faster, it orbits the goal
        speed = min(speed, stopping_speed(distance, BRAKING_SHARE * limits.acceleration, hold))
        angle = math.copysign(max(abs(angle) - slack, 0.0), angle)
        return min(speed, circling), 0.0, turn_toward(angle, limits, hold)

    @staticmethod
    @step
    def travel_time(
        limits: Limits, ahead: float, aside: float, distance: float, forward: float, left: float
    ) -> tuple[float, float]:
        speed, turning = forward * ahead + left * aside, 0.0
        if ahead < math.cos(_DRIVING_ANGLE / 2):  # it gains ground in the rest of a turn
            angle = max(math.atan2(abs(aside), ahead) - _DRIVING_ANGLE / 2, 0.0)
            turning = run_time(angle, 0.0, limits.turn, limits.turn_acceleration)
        braking = max(-speed, 0.0) / limits.acceleration  # it brakes while it turns
        run = run_time(distance, speed, limits.forward, limits.acceleration)
        return run + max(turning - braking, 0.0), distance / limits.forward

    @staticmethod
    @inlined
    def manoeuvre(limits: Limits, state: Array, number: int, duration: float) -> Triple:
        """Change the speed and the turn, or steer by feedback at this speed or a lower one."""
        change, speed = limits.acceleration * duration, min(state[3], limits.forward)
        if number == 9:
            return max(speed, _CRAWL * limits.forward), 0.0, FEEDBACK
        if number == 10:
            return max(speed - min(change, limits.forward / 2), 0.0), 0.0, FEEDBACK
        forward = nudged(state[3], -limits.reverse, limits.forward, change, number // 3)
        change = min(limits.turn_acceleration * duration, 0.99 * limits.turn)
        return forward, 0.0, nudged(state[5], -limits.turn, limits.turn, change, number % 3)

    def track(self, planned: Twist, error: Triple, turned: float) -> Twist:
        forward = planned.forward + error[0]
        turn = planned.turn + error[2] + error[1] * forward / self.limits.forward
        return Twist(forward, 0.0, turn)

    def leave(self, ahead: float, aside: float, hold: float) -> Twist:
        limits = self.limits
        sign = -1.0 if ahead < 0 and limits.reverse else 1.0
        top = limits.reverse if sign < 0 else limits.forward
        turn = turn_toward(math.atan2(sign * aside, sign * ahead), limits, hold)
        return Twist(sign * top / 2 * max(sign * ahead, 0.0), 0.0, turn)

    def evasions(self) -> list[Twist]:
        forward, reverse, _, turn = self.limits[:4]
        shares = (0.0, 0.3, -0.3, 1.0, -1.0)
        return [Twist(v, 0.0, w * turn) for v in (0.0, forward, -reverse) for w in shares]

    def braking_share(self, heading: float, normals: Array) -> Array:
        return np.maximum(abs(normals.dot((math.cos(heading), math.sin(heading)))), 0.05)
