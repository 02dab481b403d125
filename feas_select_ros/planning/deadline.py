"""How fast the robot must close on its goal to arrive in time."""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.core.geometry import distances
from feas_select_ros.core.motion import Motion
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.values import Scene
from feas_select_ros.core.zones import Array
from feas_select_ros.models.dynamics import run_time, travel_time
from feas_select_ros.models.pace import closing_speed, find_pace
from feas_select_ros.models.robot import RobotModel

FUNNEL_GAIN = 2.0  # [1/s] how quickly spare time may be spent
_RESERVE = 0.3  # [s] kept for latency, on top of one tick
_SLACK = -100.0  # times the robot's speed: binds no robot, yet keeps B well scaled
_UNDER_WAY = 0.2  # times the robot's speed: slower advice is to wait, not to go round
_LEEWAY = 0.5  # times the advised speed: room to slide along a rim on a detour
_CONTACT = 1e-3  # [m]
_MAX_STRIDES = 30


def time_allowed(scene: Scene) -> float:
    """The time left for driving, less the reserve."""
    return scene.time_left - _RESERVE - scene.period


def time_needed(scene: Scene, motion: Motion, tolerance: float) -> float:
    """For a straight run to the goal: the delay, turning, speeding up, braking and a last turn."""
    assert scene.goal is not None
    x, y, heading = motion.pose
    dx, dy = float(scene.goal[0]) - x, float(scene.goal[1]) - y
    distance, bearing = math.hypot(dx, dy) - tolerance, math.atan2(dy, dx)
    if distance <= 0:
        return final_turn_time(scene, motion, heading)
    ahead, aside = math.cos(bearing - heading), math.sin(bearing - heading)
    run = travel_time(distance, ahead, aside, *motion.twist[:2], motion.limits)
    last = final_turn_time(scene, motion, heading if motion.limits.side else bearing)
    return motion.delay + run + last


def final_turn_time(scene: Scene, motion: Motion, arriving: float) -> float:
    """To turn from the heading `arriving` to the goal's."""
    if scene.goal_heading is None:
        return 0.0
    angle = abs(math.remainder(scene.goal_heading - arriving, math.tau))
    return run_time(angle, 0.0, motion.limits.turn, motion.limits.turn_acceleration)


def funnel_share(scene: Scene, needed: float) -> float:
    """The share of its speed at which a robot must close on the goal: 1 with no time to spare."""
    spare = time_allowed(scene) - needed
    return max(1.0 - min(FUNNEL_GAIN, 1.0 / scene.period) * spare, _SLACK)


def approach_speed(settings: Settings, model: RobotModel, scene: Scene, distance: float) -> float:
    """The least speed toward the goal, limits aside. It is negative while there is time to spare.

    "rate" is distance / time left. "funnel" is a barrier on the spare time, which is the time
    allowed less the time that a straight run takes: it may shrink only in proportion to itself.
    """
    if settings.deadline_row == "rate":
        return distance / max(scene.time_left, scene.period)
    assert scene.goal is not None
    f, G = model.point_motion(scene.pose)
    pace = find_pace(model, scene.pose.heading, f, G)
    way = scene.goal - scene.pose[:2]
    toward = way / (math.hypot(*way.tolist()) or 1.0)
    speed = pace.speed
    if not pace.turning:
        speed = float(closing_speed(speed, model.speed_along(G, toward) + toward @ f))
    share = funnel_share(scene, pace.turning + distance / speed)
    least = min(share * speed, distance / scene.period)

    # Only the scenes in bags of release 0.1.0 come here with guidance.
    # Where a hard zone bars the straight run, insisting on it would pin a late robot there.
    if scene.guidance is not None:
        advised = math.hypot(*scene.guidance.tolist())
        detour = float(toward @ scene.guidance) - _LEEWAY * advised
        eases = detour < least and advised > _UNDER_WAY * model.sure_speed
        if eases and _must_go_round(scene, model.point(scene.pose), scene.goal, model.reach):
            return detour
    return least


def _must_go_round(scene: Scene, point: Array, goal: Array, reach: float) -> bool:
    """Whether a hard zone lies between `point` and `goal`, and none on the goal."""
    zones = scene.zones
    if not zones.hard.any():
        return False

    def rims(at: Array) -> tuple[Array, Array]:
        distance, normal = distances(zones, at[0], at[1])
        return (distance - zones.radius - reach)[zones.hard], normal[zones.hard]

    left = math.dist(point, goal)
    if left == 0.0 or rims(goal)[0].min() < 0.0:
        return False
    direction = (goal - point) / left
    # A zone is convex, so the way is clear up to the first of their tangents.
    for _ in range(_MAX_STRIDES):
        gaps, normals = rims(goal - left * direction)
        closing = -normals @ direction
        stride = np.min(gaps[closing > 0] / closing[closing > 0], initial=math.inf)
        if stride < _CONTACT or stride > left:
            return bool(stride < _CONTACT)
        # Stop short of it: on a thin wall the normal could point either way.
        left -= stride - _CONTACT / 2
    return True
