"""The twist that leads toward the goal: by the guide's plan while that holds, or straight."""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.control.goals import HEADING_TOLERANCE
from feas_select_ros.core.body import core_gaps, gaps, least_gaps
from feas_select_ros.core.motion import Motion
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import TOUCHING, Scene, Twist
from feas_select_ros.core.zones import STANDING
from feas_select_ros.models.robot import RobotModel
from feas_select_ros.models.steering import drive_toward, turn_toward
from feas_select_ros.planning.deadline import funnel_share, time_needed
from feas_select_ros.planning.plan import Trajectory

_PULL = 2.0  # [1/s] how quickly the robot is drawn back onto the plan
_NOISE = (0.05, 0.02)  # [m], [rad] of error are left to the next plan, so that noise does not steer
_LOST = 0.4  # [m] from the plan: what it keeps clear of says nothing of the robot any more
_GLIMPSE = 0.2  # [m] of seen space: too little to move into
_WATCH = 2.0  # [s] of the plan, at least, are checked against each scene


def advise(model: RobotModel, scene: Scene, motion: Motion, plan: Trajectory | None) -> None:
    """Fill in the advice of `motion`. An ideal holonomic robot with no plan needs none."""
    assert scene.goal is not None
    if (leaving := _way_out(motion)) is not None:
        motion.advice = leaving
    elif (turn := _turn_in_place(model, scene, motion, plan is not None)) is not None:
        motion.advice = Twist(turn=turn)
    elif plan is not None and _follow(model, scene, motion, plan):
        cos, sin = math.cos(motion.pose.heading), math.sin(motion.pose.heading)
        forward, left, _ = motion.expected
        scene.guidance = np.array([cos * forward - sin * left, sin * forward + cos * left])
    elif not _is_ideal_point(motion):
        motion.advice = _straight(model, scene, motion)
    if motion.advice is not None and motion.limits.side and min(motion.sight) < _GLIMPSE:
        motion.advice = _looking_first(motion, motion.advice)


def _is_ideal_point(motion: Motion) -> bool:
    limits = motion.limits
    free = limits.side and limits.reverse and min(motion.sight) == math.inf
    return bool(free) and not (limits.has_inertia or motion.delay)


def _looking_first(motion: Motion, advice: Twist) -> Twist:
    """A holonomic robot that is to move where it cannot see turns to face that way."""
    sight, (forward, left, _) = motion.sight, advice
    blind = (
        (forward < 0 and sight.behind < _GLIMPSE)
        or (left > 0.2 * abs(forward) and sight.left < _GLIMPSE)
        or (left < -0.2 * abs(forward) and sight.right < _GLIMPSE)
    )
    if not blind:
        return advice
    return advice._replace(
        turn=turn_toward(math.atan2(left, forward), motion.limits, motion.period)
    )


def is_slow(model: RobotModel, motion: Motion) -> bool:
    """Whether the base can follow a command of zero, or all but holds still against its drift."""
    if not any(abs(part) > 1e-9 for part in motion.brake):
        return True
    if not np.any(model.drift(motion.pose)):
        return False
    moving, changes = model.over_ground(motion.twist, motion.pose), motion.limits.changes
    return all(abs(v) <= most for v, most in zip(moving, changes(motion.period), strict=True))


def _way_out(motion: Motion) -> Twist | None:
    """For a robot that finds itself in a standing hard zone: the shortest way out, slowly."""
    zones, limits = motion.nearby, motion.limits
    if not len(zones):
        return None
    distance, gradient = core_gaps(motion.body, motion.pose, zones)
    gap = np.where(zones.speeds() <= STANDING, distance - zones.radius - motion.body.radius, np.inf)
    deepest = int(np.argmin(gap))
    if gap[deepest] >= -TOUCHING:
        return None
    bearing = math.atan2(gradient[deepest, 1], gradient[deepest, 0]) - motion.pose.heading
    ahead, aside = math.cos(bearing), math.sin(bearing)
    if limits.side:
        return Twist(limits.side / 2 * ahead, limits.side / 2 * aside)
    sign = -1.0 if ahead < 0 and limits.reverse else 1.0
    speed = (limits.reverse if sign < 0 else limits.forward) / 2 * max(sign * ahead, 0.0)
    turn = turn_toward(math.atan2(sign * aside, sign * ahead), limits, motion.period)
    return Twist(sign * speed, 0.0, turn)


def _is_in_place(model: RobotModel, scene: Scene, motion: Motion) -> bool:
    """Whether braking now ends well within the goal's tolerance."""
    assert scene.goal is not None
    x, y, heading = motion.pose
    forward, left, _ = model.over_ground(motion.twist, motion.pose)
    tolerance = model.settings.goal_tolerance
    coasting = motion.period / 2 * motion.limits.has_inertia
    ahead, aside = (
        v * (abs(v) / (2 * motion.limits.acceleration) + coasting) for v in (forward, left)
    )
    cos, sin = math.cos(heading), math.sin(heading)
    rest = x + cos * ahead - sin * aside, y + sin * ahead + cos * aside
    standing = abs(forward) + abs(left) < 0.02
    return math.dist(rest, scene.goal) <= (1.0 if standing else 0.6) * tolerance


def _turn_in_place(model: RobotModel, scene: Scene, motion: Motion, planned: bool) -> float | None:
    """At the goal: the short way round to its heading, unless only the long way is clear.

    None elsewhere, and where neither way is clear but a plan may line the robot up.
    """
    if not _is_in_place(model, scene, motion):
        return None
    forward, left, _ = model.over_ground(motion.twist, motion.pose)
    if scene.goal_heading is None:
        return 0.0
    angle = math.remainder(scene.goal_heading - motion.pose.heading, math.tau)
    zones = motion.nearby
    if motion.body.extent and len(zones) and abs(angle) > HEADING_TOLERANCE / 2:
        floor = min(motion.margin, gaps(motion.body, motion.pose, zones).min()) - 1e-6

        def is_clear(turn: float) -> bool:
            poses = motion.pose + np.linspace(0, turn, 64)[:, None] * (0, 0, 1)
            return least_gaps(motion.body, poses, np.zeros(64), zones, motion.margin).min() >= floor

        if not is_clear(angle):
            slack = model.settings.heading_tolerance or HEADING_TOLERANCE
            if is_clear(other := angle - math.copysign(math.tau, angle)):
                angle = other
            elif planned and not is_clear(_beyond(angle, 0.9 * slack)):
                return None
    if abs(forward) + abs(left) > 0.05:
        return 0.0
    return turn_toward(angle, motion.limits, motion.period)


def _follow(model: RobotModel, scene: Scene, motion: Motion, plan: Trajectory) -> bool:
    """Take the advice from `plan`, if that still has any."""
    age, limits, period = seconds(scene.stamp - plan.stamp), motion.limits, motion.period
    time = age + motion.delay
    motion.blocked = plan.blocked
    if time >= plan.times[-1] - 1e-6:
        return False
    ahead, aside, turned = plan.error(motion.pose, time)
    forward, left, turn = plan.twist_at(time + period * (0.99 if limits.has_inertia else 0.5))
    if limits.side:  # the plan's twist is in the plan's own body frame
        cos, sin = math.cos(turned), math.sin(turned)
        forward, left = cos * forward - sin * left, sin * forward + cos * left
    pull = min(_PULL, 0.5 / period)
    forward += pull * _beyond(ahead, _NOISE[0])
    if limits.side:
        left += pull * _beyond(aside, _NOISE[0])
    else:
        turn += pull * (
            _beyond(turned, _NOISE[1]) + forward * _beyond(aside, _NOISE[0]) / limits.forward
        )
    motion.advice = Twist(forward, left, turn)
    if math.hypot(ahead, aside) < _LOST:
        watch = max(_WATCH, limits.forward / limits.acceleration + 0.5)
        motion.planned = True
        motion.conflicts = plan.entered(model.guarded_body, scene.zones, age, time + watch)
        if len(motion.conflicts):
            motion.conflicts = np.unique(motion.conflicts)
            motion.given_up = motion.conflicts[
                (motion.conflicts[:, None] == plan.given_up).any(axis=1)
            ]
    return True


def _beyond(error: float, noise: float) -> float:
    return math.copysign(max(abs(error) - noise, 0.0), error)


def _straight(model: RobotModel, scene: Scene, motion: Motion) -> Twist:
    """Toward the goal, sliding along the zones in the way; short of time, along hard ones only."""
    assert scene.goal is not None
    settings, zones, limits = model.settings, scene.zones, motion.limits
    way = scene.goal - motion.pose[:2]
    distance = math.hypot(*way.tolist())
    velocity = way * (limits.forward / (distance or 1.0))
    slack = 0.3 * settings.goal_tolerance / max(distance, 1.0)
    if len(zones):
        core, gradient = core_gaps(motion.body, motion.pose, zones)
        room = core - zones.radius - motion.body.radius - motion.margin
        turning = 0.0 if limits.side else settings.axle_offset
        lead = max(1 / settings.gain, limits.forward / limits.acceleration / 2)
        normal = gradient[:, :2]
        allowed = np.maximum(room - turning, 0.0) / lead - (zones.velocity * normal).sum(axis=1)
        pressed = funnel_share(scene, time_needed(scene, motion, settings.goal_tolerance)) > 0
        allowed[(room > distance) | (~zones.hard & pressed)] = np.inf
        for _ in range(3):
            excess = -normal @ velocity - allowed
            if excess[worst := int(np.argmax(excess))] > 0:
                velocity = velocity + excess[worst] * normal[worst]
    speed = math.hypot(*velocity.tolist())
    if speed < 0.02 * limits.forward:
        return Twist()
    bearing = math.atan2(velocity[1], velocity[0]) - motion.pose.heading
    return Twist(
        *drive_toward(math.cos(bearing), math.sin(bearing), distance, slack, limits, motion.period)
    )
