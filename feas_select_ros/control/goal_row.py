"""The deadline's row: how fast the robot must close on its goal to arrive in time.

"rate" asks for distance / time left. "funnel" is a barrier on the spare time, which is the time
allowed less the time that a straight run takes: it may shrink only in proportion to itself.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.motion import Motion
from feas_select_ros.core.values import Scene
from feas_select_ros.core.zones import Array
from feas_select_ros.models.robot import LEAST_SPEED, RobotModel
from feas_select_ros.planning.deadline import final_turn_time, time_allowed

_FUNNEL_GAIN = 2.0  # [1/s] how quickly spare time may be spent
_SLACK = -100.0  # times the robot's speed: binds no robot, yet keeps B well scaled
_STEERING_SHARE = 2 / math.sqrt(5)  # of a steered point's top speed: the rest is lost in steering
_DIAGONAL_SHARE = 0.88  # of the straight speed: a zone that deflects the robot costs the rest


class GoalRow(NamedTuple):
    direction: Array  # (2,) unit, toward the goal
    u_ref: Array
    A: Array | None = None  # (m,), while a deadline runs
    B: float = 0.0
    late: bool = False
    needed: float = 0.0  # [s] for a straight run


def goal_row(model: RobotModel, scene: Scene, driving: bool) -> GoalRow:
    if driving and scene.motion is not None and scene.advice.twist is not None:
        return _base_row(model, scene, scene.motion)
    direction, distance = bearing(model, scene)
    if not driving:
        return GoalRow(direction, np.zeros(len(model.upper)))
    onward = model.settings.max_speed * scene.passes  # it does not slow down for such a point
    velocity = direction * (distance / max(1.0, scene.period) + onward)
    return point_row(model, scene, velocity, approach_speed(model, scene, distance))


def time_needed(model: RobotModel, scene: Scene, motion: Motion) -> float:
    """For a straight run to the goal: the delay, turning, speeding up, braking and a last turn."""
    assert scene.goal is not None
    (x, y, heading), kinematics = motion.pose, model.kinematics
    dx, dy = float(scene.goal[0]) - x, float(scene.goal[1]) - y
    distance, toward = math.hypot(dx, dy) - model.settings.goal_tolerance, math.atan2(dy, dx)
    distance += scene.beyond
    if distance <= 0:
        return final_turn_time(scene, motion, heading)
    ahead, aside = math.cos(toward - heading), math.sin(toward - heading)
    run, _ = kinematics.travel_time(motion.limits, ahead, aside, distance, *motion.twist[:2])
    arriving = heading if kinematics.slides else toward
    driving = max(motion.delay + run, scene.slowdown.needed)
    return driving + final_turn_time(scene, motion, arriving)


def funnel_share(scene: Scene, needed: float) -> float:
    """The share of its speed at which a robot must close on the goal: 1 with no time to spare."""
    return max(1.0 - min(_FUNNEL_GAIN, 1.0 / scene.period) * (time_allowed(scene) - needed), _SLACK)


def _base_row(model: RobotModel, scene: Scene, motion: Motion) -> GoalRow:
    """For a robot that takes time to turn, to speed up and to brake."""
    assert scene.goal is not None
    (x, y), pose = scene.goal.tolist(), motion.pose
    dx, dy = x - pose.x, y - pose.y
    distance, u_ref = math.hypot(dx, dy), np.zeros(len(model.upper))
    direction = np.array([dx / (distance or 1.0), dy / (distance or 1.0)])
    if scene.time_left == math.inf:
        return GoalRow(direction, u_ref)
    needed = time_needed(model, scene, motion)
    if model.settings.deadline_row == "rate":
        speed = (distance + scene.beyond) / max(scene.time_left, scene.period)
    else:
        speed = funnel_share(scene, needed) * motion.limits.forward
    if model.drifts(pose):
        speed -= float(direction @ model.drift(pose)[:2])
    A, B = np.dot((-2.0 * dx, -2.0 * dy, 0.0), model.input_matrix(pose)), -2.0 * distance * speed
    return GoalRow(direction, u_ref, A, B, needed > scene.time_left + scene.period, needed)


def point_row(model: RobotModel, scene: Scene, velocity: Array, approach: float) -> GoalRow:
    """For a point that changes its velocity at once, as the paper's does. It wants `velocity`."""
    settings, (direction, distance) = model.settings, bearing(model, scene)
    f, G = model.point_motion(scene.pose)
    u_ref = np.minimum(np.maximum(model.input_for(G, velocity - f), model.lower), model.upper)
    if scene.time_left == math.inf:
        return GoalRow(direction, u_ref)
    drift, top = float(direction @ f), model.speed_along(G, direction)
    speed, scale = min(approach - drift, top), 2.0 * distance  # the scale of the paper's V = d^2
    left = distance + scene.beyond - settings.goal_tolerance
    fastest = max(top + drift, settings.max_speed)
    late = left > fastest * scene.time_left + 1e-9
    return GoalRow(direction, u_ref, -scale * direction @ G, -scale * speed, late, left / fastest)


def approach_speed(model: RobotModel, scene: Scene, distance: float) -> float:
    """That point's least speed toward the goal. It is negative while there is time to spare."""
    distance += scene.beyond
    if model.settings.deadline_row == "rate":
        return distance / max(scene.time_left, scene.period)
    assert scene.goal is not None
    f, G = model.point_motion(scene.pose)
    drift, turning = math.hypot(*f.tolist()), 0.0
    if model.offset:  # it may first lose a quarter turn
        heading = scene.pose.heading + (math.pi if model.offset < 0 else 0.0)
        cos, sin = math.cos(heading), math.sin(heading)
        axes = np.array([[cos, sin], [-sin, cos]])
        forward, sideways = (max(model.speed_along(G, a) - drift, LEAST_SPEED) for a in axes)
        speed, turning = _STEERING_SHARE * forward, math.pi / 2 / (sideways / abs(model.offset))
    else:
        way = scene.goal - scene.pose[:2]
        toward = way / (math.hypot(*way.tolist()) or 1.0)
        straight = model.speed_along(G, toward) + float(toward @ f)
        speed = max(model.sure_speed - drift, LEAST_SPEED, _DIAGONAL_SHARE * straight)
    return min(funnel_share(scene, turning + distance / speed) * speed, distance / scene.period)


def bearing(model: RobotModel, scene: Scene) -> tuple[Array, float]:
    """Unit direction and distance from the point to where it brings the robot onto the goal."""
    x, y, heading = scene.pose
    if scene.goal is not None:
        dx, dy = scene.goal[0] - x, scene.goal[1] - y
        beyond = model.offset / (math.hypot(dx, dy) or 1.0)
        way = scene.goal + (beyond * dx, beyond * dy) - model.point(scene.pose)
        if distance := math.hypot(*way.tolist()):
            return way / distance, distance
    return np.array([math.cos(heading), math.sin(heading)]), 0.0
