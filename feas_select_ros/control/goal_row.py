"""The deadline's row, and the reference that points at the goal."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.motion import Motion
from feas_select_ros.core.values import Scene
from feas_select_ros.core.zones import Array
from feas_select_ros.models.robot import RobotModel
from feas_select_ros.planning.deadline import approach_speed, funnel_share, time_needed


class GoalRow(NamedTuple):
    direction: Array  # (2,) unit, toward the goal
    u_ref: Array
    A: Array | None = None  # (m,), while a deadline runs
    B: float = 0.0
    late: bool = False
    needed: float = 0.0  # [s] for a straight run


def goal_row(model: RobotModel, scene: Scene, driving: bool) -> GoalRow:
    motion = scene.motion
    if driving and motion is not None and motion.advice is not None:
        return _for_base(model, scene, motion)
    return _for_steered_point(model, scene, driving)


def _for_base(model: RobotModel, scene: Scene, motion: Motion) -> GoalRow:
    """For a robot that takes time to turn, to speed up and to brake."""
    assert scene.goal is not None
    settings, pose = model.settings, motion.pose
    way = scene.goal - pose[:2]
    distance = math.hypot(*way.tolist())
    row = GoalRow(way / (distance or 1.0), np.zeros(len(model.upper)))
    if scene.time_left == math.inf:
        return row
    needed = time_needed(scene, motion, settings.goal_tolerance)
    if settings.deadline_row == "rate":
        speed = distance / max(scene.time_left, scene.period)
    else:
        speed = funnel_share(scene, needed) * motion.limits.forward
    A = -2.0 * distance * row.direction @ model.input_matrix(pose)[:2]
    B = -2.0 * distance * (speed - float(row.direction @ model.drift(pose)[:2]))
    return row._replace(A=A, B=B, late=needed > scene.time_left + scene.period, needed=needed)


def _for_steered_point(model: RobotModel, scene: Scene, driving: bool) -> GoalRow:
    """For a point that changes its velocity at once, as the paper's does."""
    settings = model.settings
    direction, distance = _bearing(model, scene)
    row = GoalRow(direction, np.zeros(len(model.upper)))
    if not driving:
        return row
    f, G = model.point_motion(scene.pose)
    wanted = scene.guidance
    if wanted is None:
        wanted = direction * (distance / max(1.0, scene.period))
    u_ref = np.minimum(np.maximum(model.input_for(G, wanted - f), model.lower), model.upper)
    if scene.time_left == math.inf:
        return row._replace(u_ref=u_ref)
    drift = float(direction @ f)
    top = model.speed_along(G, direction)
    speed = min(approach_speed(settings, model, scene, distance) - drift, top)
    scale = 2.0 * distance  # that of the paper's V = d^2
    left, fastest = distance - settings.goal_tolerance, max(top + drift, settings.max_speed)
    late = left > fastest * scene.time_left + 1e-9
    return GoalRow(direction, u_ref, -scale * direction @ G, -scale * speed, late, left / fastest)


def _bearing(model: RobotModel, scene: Scene) -> tuple[Array, float]:
    """Unit direction and distance from the point to where it brings the robot onto the goal."""
    x, y, heading = scene.pose
    if scene.goal is not None:
        dx, dy = scene.goal[0] - x, scene.goal[1] - y
        beyond = model.offset / (math.hypot(dx, dy) or 1.0)
        way = scene.goal + (beyond * dx, beyond * dy) - model.point(scene.pose)
        if distance := math.hypot(*way.tolist()):
            return way / distance, distance
    return np.array([math.cos(heading), math.sin(heading)]), 0.0
