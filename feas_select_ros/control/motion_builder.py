"""Adds to each scene what a real base needs: where it will be, what is near it, and what to do."""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.control.behaviours import Situation, advise
from feas_select_ros.control.evasion import HORIZON
from feas_select_ros.control.goals import GoalKeeper
from feas_select_ros.control.leeway import Leeway
from feas_select_ros.control.progress import Progress
from feas_select_ros.control.slowing import Slowing
from feas_select_ros.control.stop_check import SLOW
from feas_select_ros.core.body import gaps
from feas_select_ros.core.motion import NO_ZONES, Advice, Motion, Pose, Twist
from feas_select_ros.core.reasons import Cause
from feas_select_ros.core.settings import UNSET, Settings
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import Scene
from feas_select_ros.core.zones import Zones, join
from feas_select_ros.models.dynamics import stopping_distance
from feas_select_ros.models.estimator import BaseEstimator
from feas_select_ros.models.robot import deadband, make_model
from feas_select_ros.planning.plan import Trajectory


class MotionBuilder:
    """It must be told of every command that is sent, and of every plan."""

    def __init__(self, settings: Settings, goals: GoalKeeper) -> None:
        self._goals, self.slowing = goals, Slowing()
        self._plan: Trajectory | None = None
        self._progress: Progress | None = None
        self._leeway = Leeway()
        limits = make_model(settings).limits
        self._estimator = BaseEstimator(limits, settings.command_delay, deadband(settings))
        self.configure(settings)

    def configure(self, settings: Settings) -> None:
        self._settings, self.model = settings, make_model(settings)
        self._estimator.limits = limits = self.model.limits
        self.needs_commands = limits.has_inertia or settings.command_delay > 0
        self._limited = limits.has_inertia or settings.max_reverse_speed != UNSET
        self._as_published = settings.preset == "paper" and not (
            settings.guide or settings.footprint or self._limited or self.needs_commands
        )

    def on_command(self, stamp: int, twist: Twist) -> None:
        if not self._as_published:
            self._estimator.on_command(stamp, twist)

    def believed(self, stamp: int, pose: Pose) -> Pose:
        return self._estimator.believed(stamp, pose)

    def on_plan(self, plan: Trajectory) -> None:
        if self._settings.guide:
            self._plan = plan

    def reset(self) -> None:
        self._plan = self._progress = None
        self._estimator.reset()

    def add_to(self, scene: Scene, measured: Twist | None) -> None:
        """Also decides whether the robot has arrived."""
        in_sight = min(scene.sight) == math.inf
        if (
            self._as_published
            and scene.goal_heading is None
            and not (scene.layers or scene.slow)
            and in_sight
        ):
            self._goals.check_arrival(scene, slow=True)
            return
        model = self.model
        pose, twist, command = self._estimator.update(scene.stamp, scene.pose, measured)
        if (delay := self._settings.command_delay) and model.drifts(scene.pose):
            pose = Pose(*(pose + delay * np.asarray(model.drift(scene.pose))).tolist())
        nearby = self._nearby(scene, pose, twist)
        scene.motion = motion = model.motion_at(scene, pose, twist, command, nearby)
        scene.slowdown = self.slowing.slowdown(scene, motion, model, self._goals.since)
        advice = Advice()
        if scene.goal is not None:
            goal = scene.goal.tolist()
            there = not delay or math.dist(pose[:2], goal) <= self._settings.goal_tolerance
            plan = self.fresh_plan(scene)
            barred = plan is not None and plan.blocked.cause is Cause.BLOCKED
            slow = (there or barred) and self._is_slow(motion)
            self._goals.check_arrival(scene, there and slow, barred and slow)
            advice = advice if scene.arrived else self._advice(scene, motion, goal, plan)
            if plan and motion.body.extent and not (plan.blocked or model.kinematics.slides):
                margin = self._leeway.margin(motion, stalled=bool(advice.blocked))
                scene.motion = motion._replace(margin=margin)
        turns_beside = advice.twist and advice.twist.turn and not model.turns
        checked = self._limited or len(motion.nearby) or turns_beside or not in_sight
        scene.advice = advice._replace(checked=bool(checked))
        self._goals.check_blocked(scene)
        if advice.twist and advice.planned:
            forward, left, _ = advice.twist
            cos, sin = math.cos(pose.heading), math.sin(pose.heading)
            scene.guidance = np.array([cos * forward - sin * left, sin * forward + cos * left])

    def fresh_plan(self, scene: Scene) -> Trajectory | None:
        plan, since = self._plan, self._goals.since
        if plan is None or plan.stamp < since or plan.frame != scene.frame:
            return None
        age = seconds(scene.stamp - plan.stamp)
        return plan if 0 <= age <= self._settings.plan_timeout else None

    def _advice(
        self, scene: Scene, motion: Motion, goal: tuple[float, float], plan: Trajectory | None
    ) -> Advice:
        if self._progress is None or self._goals.since == scene.stamp:
            self._progress = Progress(scene)
        advice = advise(Situation(self.model, scene, motion, goal, plan))
        stalled = self._progress.blocked(scene, motion, yields=bool(plan and plan.yields))
        return advice._replace(blocked=stalled) if stalled and not advice.blocked else advice

    def _is_slow(self, motion: Motion) -> bool:
        """Whether the base can follow a zero command, or all but holds still against its drift."""
        if not self.model.drifts(motion.pose):
            return max(map(abs, motion.brake)) <= 1e-9
        moving = self.model.over_ground(motion.twist, motion.pose)
        return all(abs(v) <= most for v, most in zip(moving, motion.limits.changes(motion.period)))

    def _nearby(self, scene: Scene, pose: Pose, twist: Twist) -> Zones:
        """The hard zones that a stop could reach; for a filter that steers, the soft ones too."""
        model, zones, acceleration = self.model, scene.zones, self.model.limits.acceleration
        if len(scene.returns):
            zones = join([zones, scene.returns])
        steers = self._settings.mode == "filter" and not model.kinematics.slides
        if not (steers or np.count_nonzero(zones.hard)):
            return NO_ZONES
        present, change = math.hypot(*twist[:2]), math.sqrt(2) * acceleration * scene.period
        speed = max(present, min(present + change, model.top_speed))
        stopping = stopping_distance(speed, acceleration, scene.period)
        room = 1.05 * stopping + self._settings.safety_margin + 2 * model.body.extent + 0.05
        gap = gaps(model.body, pose, zones)
        near = gap < max(room, model.lookout * steers)
        if self._settings.mode == "filter":  # and the movers that it may have to give way to
            speeds = zones.speeds()
            near |= zones.hard & (speeds > SLOW) & (gap < HORIZON * (speeds + model.top_speed))
        return zones.take(near if steers else near & zones.hard)
