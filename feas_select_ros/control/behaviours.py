"""The twist that leads toward the goal. The first of `BEHAVIOURS` that applies gives it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from feas_select_ros.control.goal_row import funnel_share, time_needed
from feas_select_ros.core.body import core_gaps, gaps, least_gaps
from feas_select_ros.core.motion import Advice, Behaviour, Motion, Twist, beyond
from feas_select_ros.core.settings import HEADING_TOLERANCE
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import TOUCHING, Scene
from feas_select_ros.core.zones import STANDING
from feas_select_ros.models.dynamics import stopping_distance, turn_toward
from feas_select_ros.models.robot import RobotModel
from feas_select_ros.planning.passing import rolling_speed, run_out
from feas_select_ros.planning.plan import WATCH, Trajectory, sorted_ids

_PULL = 2.0  # [1/s] how quickly the robot is drawn back onto the plan
_NOISE = (0.05, 0.05, 0.02)  # [m, m, rad] of error are left to the next plan: noise must not steer
_LOST = 0.4  # [m] from the plan: what it keeps clear of says nothing of the robot any more


class Situation(NamedTuple):
    model: RobotModel
    scene: Scene
    motion: Motion
    goal: tuple[float, float]
    plan: Trajectory | None  # a fresh one


def leave_zone(now: Situation) -> Advice | None:
    """In a standing hard zone: the shortest way out, slowly."""
    motion, zones = now.motion, now.motion.nearby
    if not len(zones):
        return None
    distance, gradient = core_gaps(motion.body, motion.pose, zones)
    gap = np.where(zones.speeds() <= STANDING, distance - zones.radius - motion.body.radius, np.inf)
    if gap[deepest := int(np.argmin(gap))] >= -TOUCHING:
        return None
    bearing = math.atan2(gradient[deepest, 1], gradient[deepest, 0]) - motion.pose.heading
    twist = now.model.kinematics.leave(math.cos(bearing), math.sin(bearing), motion.period)
    return Advice(twist, Behaviour.LEAVE_ZONE)


def turn_in_place(now: Situation) -> Advice | None:
    """Where braking ends well within the goal's tolerance: stop, then turn to its heading."""
    motion, (x, y, heading) = now.motion, now.motion.pose
    forward, left, _ = now.model.over_ground(motion.twist, motion.pose)
    hold = motion.period / 2 * motion.limits.has_inertia
    ahead, aside = (stopping_distance(v, motion.limits.acceleration, hold) for v in (forward, left))
    cos, sin, speed = math.cos(heading), math.sin(heading), abs(forward) + abs(left)
    rest = x + cos * ahead - sin * aside, y + sin * ahead + cos * aside
    within = (1.0 if speed < STANDING else 0.6) * now.model.settings.goal_tolerance
    if now.scene.passes or math.dist(rest, now.goal) > within:
        return None
    if (angle := _clear_turn(now)) is None:
        return None
    turn = turn_toward(angle, motion.limits, motion.period) if speed <= 0.05 else 0.0
    return Advice(Twist(turn=turn), Behaviour.TURN_IN_PLACE)


def _clear_turn(now: Situation) -> float | None:
    """The short way round, unless only the long way is clear. None leaves it to the plan."""
    motion, zones, wanted = now.motion, now.motion.nearby, now.scene.goal_heading
    angle = 0.0 if wanted is None else math.remainder(wanted - motion.pose.heading, math.tau)
    if not (motion.body.extent and len(zones) and abs(angle) > HEADING_TOLERANCE / 2):
        return angle
    floor = min(motion.margin, gaps(motion.body, motion.pose, zones).min()) - TOUCHING

    def is_clear(turn: float) -> bool:
        poses = motion.pose + np.linspace(0, turn, 64)[:, None] * (0, 0, 1)
        return least_gaps(motion.body, poses, np.zeros(64), zones, motion.margin).min() >= floor

    for turn in (angle, angle - math.copysign(math.tau, angle)):
        if is_clear(turn):
            return turn
    slack = now.model.settings.heading_tolerance or HEADING_TOLERANCE
    return None if now.plan and not is_clear(beyond(angle, 0.9 * slack)) else angle


def follow_plan(now: Situation) -> Advice | None:
    """The plan's twist, with a pull back onto it. A blocked one holds the robot at its end."""
    model, scene, motion, _, plan = now
    if plan is None:
        return None
    age, limits = seconds(scene.stamp - plan.stamp), motion.limits
    if (time := age + motion.delay) >= plan.times[-1] - 1e-6:
        return Advice(Twist(), Behaviour.FOLLOW_PLAN) if plan.blocked else None
    error, pull = plan.error(motion.pose, time), min(_PULL, 0.5 / motion.period)
    planned = Twist(*plan.twist_at(time + motion.period * (0.99 if limits.has_inertia else 0.5)))
    ahead, aside, turn = map(beyond, error, _NOISE)
    twist = model.kinematics.track(planned, (pull * ahead, pull * aside, pull * turn), error[2])
    if math.hypot(error[0], error[1]) >= _LOST:
        return Advice(twist, Behaviour.FOLLOW_PLAN)
    watch = max(WATCH, limits.forward / limits.acceleration + 0.5)
    conflicts = plan.entered(model.guarded_body, scene.zones, age, time + watch)
    given_up = sorted_ids(set(conflicts.tolist()).intersection(plan.given_up.tolist()))
    return Advice(twist, Behaviour.FOLLOW_PLAN, True, conflicts, given_up)


def go_straight(now: Situation) -> Advice:
    """Toward the goal, sliding along the zones in the way; short of time, along hard ones only."""
    model, scene, motion, goal, _ = now
    settings, zones, limits = model.settings, scene.zones, motion.limits
    is_free = limits.reverse and not motion.delay and min(motion.sight) == math.inf
    if model.kinematics.is_agile and is_free and not scene.slow:
        return Advice(None, Behaviour.GO_STRAIGHT)  # the QP alone slides an ideal point along them
    way = np.subtract(goal, motion.pose[:2])
    distance = math.hypot(*way.tolist())
    velocity = way * (limits.forward / (distance or 1.0))
    if len(zones):
        core, gradient = core_gaps(motion.body, motion.pose, zones)
        room, normal = core - zones.radius - motion.body.radius - motion.margin, gradient[:, :2]
        turning = 0.0 if model.kinematics.slides else settings.axle_offset
        lead = max(1 / settings.gain, limits.forward / limits.acceleration / 2)
        allowed = np.maximum(room - turning, 0.0) / lead - (zones.velocity * normal).sum(axis=1)
        pressed = funnel_share(scene, time_needed(model, scene, motion)) > 0
        allowed[(room > distance) | (~zones.hard & pressed)] = np.inf
        for _ in range(3):
            excess = -normal @ velocity - allowed
            if excess[worst := int(np.argmax(excess))] > 0:
                velocity = velocity + excess[worst] * normal[worst]
    if math.hypot(*velocity.tolist()) < 0.02 * limits.forward:
        return Advice(Twist(), Behaviour.GO_STRAIGHT)
    bearing = math.atan2(velocity[1], velocity[0]) - motion.pose.heading
    slack = 0.3 * settings.goal_tolerance / max(distance, 1.0)
    aim = math.cos(bearing), math.sin(bearing)
    to_stop = distance + run_out(scene, limits, motion.pose[:2])
    forward, left, turn = model.kinematics.drive_toward(limits, *aim, to_stop, slack, motion.period)
    if not model.kinematics.slides:
        rolling = min(rolling_speed(scene, limits, motion.pose[:2]), distance * limits.turn / 4)
        forward = max(forward, rolling)
    return Advice(Twist(forward, left, turn), Behaviour.GO_STRAIGHT)


BEHAVIOURS = (leave_zone, turn_in_place, follow_plan, go_straight)


def advise(now: Situation) -> Advice:
    advice = next(filter(None, (behaviour(now) for behaviour in BEHAVIOURS)))
    twist = advice.twist and now.model.kinematics.look_first(advice.twist, now.motion)
    under_way = advice.behaviour in (Behaviour.FOLLOW_PLAN, Behaviour.GO_STRAIGHT)
    blocked = now.plan.blocked if now.plan and under_way else advice.blocked
    return advice._replace(twist=twist, blocked=blocked)
