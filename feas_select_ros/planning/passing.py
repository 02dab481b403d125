"""How a robot passes a point of its route: how fast it may come, and that it keeps rolling."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from feas_select_ros.core.motion import Limits
from feas_select_ros.core.values import Scene
from feas_select_ros.core.zones import Array
from feas_select_ros.models.dynamics import BRAKING_SHARE, stopping_distance
from feas_select_ros.planning.scales import STEP

_ROLLING = 0.25  # of the top speed: plainly no stop, yet the turn stays tight


def run_out(scene: Scene, limits: Limits, origin: Sequence[float] | Array) -> float:
    """How far beyond the goal a robot from `origin` may aim its stop: less before a corner [m]."""
    if scene.route is None or not scene.passes:
        return 0.0
    route = scene.route
    along, point = np.append(0.0, np.cumsum(route.lengths)), route.points[route.index]
    reach = _stopping(limits, route.tolerance)
    then = [np.interp(reach, along, axis) for axis in route.points[route.index :].T]
    return max(float((then - point) @ (point - origin)), 0.0) / (math.dist(point, origin) or 1.0)


def rolling_speed(scene: Scene, limits: Limits, robot: Sequence[float] | Array) -> float:
    """The speed to keep in the turn after a point that was passed; elsewhere 0."""
    route = scene.route
    if route is None or not route.has_passed_one:
        return 0.0
    speed, off = _ROLLING * limits.forward, math.dist(robot, route.points[route.index - 1])
    turning = route.tolerance + _stopping(limits, route.tolerance) + speed / limits.turn
    return speed if off <= turning else 0.0


def _stopping(limits: Limits, tolerance: float) -> float:
    """The distance to stop from the highest speed at which no step of a plan skips a point."""
    speed = min(limits.forward, tolerance / STEP)
    return stopping_distance(speed, BRAKING_SHARE * limits.acceleration, STEP)
