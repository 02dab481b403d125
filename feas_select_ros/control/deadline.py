"""How fast the robot must close on its goal to arrive in time."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from feas_select_ros.control.models import RobotModel
from feas_select_ros.control.settings import Settings
from feas_select_ros.control.values import Pose, Scene
from feas_select_ros.control.zones import Array

FUNNEL_GAIN = 2.0  # [1/s] how quickly spare time may be spent
_RESERVE = 0.3  # [s] kept for latency, on top of one tick
_STEERING_SHARE = 2 / math.sqrt(5)  # of its top speed, what a robot that must steer counts on
_DIAGONAL_SHARE = 0.88  # of the straight speed: a zone that deflects the robot costs the rest
_LEAST_SPEED = 1e-3  # [m/s] for a model that is sure of none
_SLACK = -100.0  # in cruising speeds: an approach that binds no robot, yet keeps B well scaled


class Pace(NamedTuple):
    """What a robot can count on over a journey."""

    speed: float  # [m/s] in any direction, once it has turned that way
    turning: float  # [s] that it may lose by turning


def pace(model: RobotModel, pose: Pose) -> Pace:
    f, G = model.point_motion(pose)
    drift = math.hypot(*f.tolist())
    sure = max(model.sure_speed - drift, _LEAST_SPEED)
    if model.offset:  # the body swings in behind the steered point
        ahead = math.copysign(1.0, model.offset) * np.array(
            [math.cos(pose.heading), math.sin(pose.heading)]
        )
        speed = _STEERING_SHARE * model.speed_along(G, ahead) - drift
        if speed > sure:
            sideways = max(model.speed_along(G, ahead[::-1] * (-1, 1)), _LEAST_SPEED)
            return Pace(speed, math.pi / 2 * abs(model.offset) / sideways)
    return Pace(sure, 0.0)


def time_allowed(scene: Scene, turning: float) -> float:
    """The time left for driving, less the reserves."""
    return scene.time_left - _RESERVE - scene.period - turning


def closing_speed(speed: float, straight: Any) -> Any:
    """The speed that the funnel counts on, where the limits allow `straight` toward the goal."""
    return np.maximum(speed, _DIAGONAL_SHARE * straight)


def approach_speed(settings: Settings, model: RobotModel, scene: Scene, distance: float) -> float:
    """The least speed toward the goal, limits aside. It is negative while there is time to spare.

    "rate" is distance / time left. "funnel" is a barrier on the spare time, which is the time
    allowed less the time that a straight run takes: it may shrink only in proportion to itself.
    """
    if settings.deadline_row == "rate":
        return distance / max(scene.time_left, scene.period)
    speed, turning = pace(model, scene.pose)
    if not model.offset:
        f, G = model.point_motion(scene.pose)
        toward = _toward(scene)
        speed = float(closing_speed(speed, model.speed_along(G, toward) + toward @ f))
    spare = time_allowed(scene, turning) - distance / speed
    share = max(1.0 - min(FUNNEL_GAIN, 1.0 / scene.period) * spare, _SLACK)
    return min(share * speed, distance / scene.period)


def _toward(scene: Scene) -> Array:
    assert scene.goal is not None
    way = scene.goal - scene.pose[:2]
    return way / (math.hypot(*way.tolist()) or 1.0)
