"""The twists that a base can reach within one tick, and that the speed limits allow."""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.core.motion import Motion, Twist
from feas_select_ros.core.zones import Array
from feas_select_ros.models.robot import RobotModel

_SIDES = 16  # of the polygon within a speed limit's circle, which gives up at most 2%
_ANGLES = (np.arange(_SIDES) + 0.5) * math.tau / _SIDES
# Each has the speed limit as its bound, for a base that slides and for one that does not.
_POLYGON = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES), 0 * _ANGLES]) / math.cos(_ANGLES[0])
_LINE = np.array([[1.0, 0.0, 0.0], [-1.0, 0.0, 0.0]])
_SWERVE = 1.02  # of the limit: what a base that slides may reach while it changes direction
_ROOM = 1e-6  # [m/s] so that the hardest braking is more than one point


def box_rows(model: RobotModel) -> Array:
    twist_map = model.twist_axes[1]
    return np.concatenate([twist_map, -twist_map])


class Reach:
    """A box on the axes that are inputs: ``box_rows(model) @ u <= B``. It is never empty.

    Under a limit, also ``speed_rows @ u <= speed``. A base that is too fast must brake for it.
    """

    def __init__(self, model: RobotModel, motion: Motion, speed: float = math.inf) -> None:
        self.kinematics, self.speed = model.kinematics, speed
        self._axes, self._map, self._inverse, least, most = model.twist_axes
        reach, low, high = model.kinematics.reach(motion), [], []
        for axis, slowest, fastest in zip(self._axes, least.tolist(), most.tolist(), strict=True):
            low.append(min(max(reach[axis][0], slowest), fastest))
            high.append(min(max(reach[axis][1], slowest), fastest))
        self._low, self._high = np.array(low), np.array(high)
        if speed < math.inf:
            self._limit_speed(model, motion.twist)
        self.B = np.concatenate([self._high, -self._low])

    def _limit_speed(self, model: RobotModel, now: Twist) -> None:
        self._sides = (_POLYGON if 1 in self._axes else _LINE)[:, self._axes]
        self._linear, self._slowest = self._sides.any(axis=0), self._boxed(0 * self._low)
        self.speed = speed = max(self.speed, float((self._sides @ self._slowest).max()) + _ROOM)
        self.speed_rows = self._sides @ self._map
        # The axes change at their own pace, so one may speed up only once the other has slowed.
        own = np.abs(now)
        rising = np.sqrt(np.maximum((_SWERVE * speed) ** 2 - own[[1, 0, 2]] ** 2, 0.0))
        top = np.clip(np.maximum(own, rising)[self._axes], np.abs(self._slowest), speed)
        top = np.where(self._linear, top, math.inf)
        self._low, self._high = np.maximum(self._low, -top), np.minimum(self._high, top)
        slowed = {n: min(getattr(model.limits, n), speed) for n in ("forward", "reverse", "side")}
        self.kinematics = type(model.kinematics)(model.limits._replace(**slowed))

    def nearest(self, u: Array) -> Array:
        """`u`, moved to within reach."""
        twist = self._map.dot(u)
        return u + self._inverse.dot(self._reachable(twist) - twist)

    def input_of(self, twist: Twist) -> Array:
        return self._inverse.dot(self._reachable(np.array([twist[axis] for axis in self._axes])))

    def least(self, A: Array) -> Array:
        """The least value of each of the rows `A @ u` over the box, and at the speed limit."""
        rates = A @ self._inverse
        parts = np.minimum(rates * self._low, rates * self._high)
        if self.speed == math.inf:
            return parts.sum(axis=1)
        sure = self.speed * math.cos(_ANGLES[0]) if 1 in self._axes else self.speed
        limited = -sure * np.linalg.norm(rates[:, self._linear], axis=1)
        linear = np.maximum(parts[:, self._linear].sum(axis=1), limited)
        return linear + parts[:, ~self._linear].sum(axis=1)

    def _reachable(self, twist: Array) -> Array:
        if self.speed == math.inf:
            return self._boxed(twist)
        return self._slowed(self._boxed(self._slowed(twist, 0 * twist)), self._slowest)

    def _boxed(self, twist: Array) -> Array:
        return np.minimum(np.maximum(twist, self._low), self._high)

    def _slowed(self, twist: Array, toward: Array) -> Array:
        """`twist`, with its velocity moved `toward` a slow one until it is within the limit."""
        values, least = self._sides @ twist, self._sides @ toward
        over = values > self.speed
        share = np.min((self.speed - least[over]) / (values - least)[over], initial=1.0)
        return np.where(self._linear, toward + share * (twist - toward), twist)
