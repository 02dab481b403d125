"""The input stage: odometry, zones, goals and plans, as they come, to one Scene per tick."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from feas_select_ros.core.frames import Frames, Lookup
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.stamps import nanoseconds, seconds
from feas_select_ros.core.values import Pose, Scene, StopRequired, Twist
from feas_select_ros.core.zones import MAX_LENGTH, Array
from feas_select_ros.models.robot import make_model
from feas_select_ros.obstacles.sources import Sources, skew_problem
from feas_select_ros.planning.plan import Plan


@dataclass(frozen=True)
class Odometry:
    stamp: int  # 0: when it is heard
    frame: str
    pose: Pose
    velocity: Twist | None = None  # as measured, where it is


@dataclass(frozen=True)
class Goal:
    stamp: int
    frame: str
    position: tuple[float, float]


class SceneBuilder:
    """Remembers the inputs. Each odometry message is a tick, at that message's time.

    Zones go to `sources`. `now` is always the caller's clock, in nanoseconds.
    """

    def __init__(self, settings: Settings, lookup: Lookup | None = None) -> None:
        self._settings = settings
        self._model = make_model(settings)
        self._frames = Frames(settings.fixed_frames, lookup)
        self.sources = Sources(settings, self._frames)
        self.ticks = 0
        self.arrived = False
        self._asked: Goal | None = None  # as it was heard
        self._goal: Goal | None = None  # pinned to the ground
        self._goal_problem = ""
        self._goal_start: int | None = None  # the first tick that saw the goal
        self._plan: Plan | None = None
        self._odom_heard: int | None = None
        self._odom_stamp: int | None = None
        self._now: int | None = None
        self._jumped: int | None = None

    def on_goal(self, goal: Goal, now: int) -> None:
        """Restart the deadline, unless this only repeats the goal that is being pursued."""
        if not all(abs(value) < MAX_LENGTH for value in goal.position):
            self._goal_problem = f"goal_pose refused: {goal.position} is not finite"
            return
        self._goal_problem = ""
        if self.is_goal(goal) and not self.arrived and self._time_left(now) > 0:
            return
        self._asked, self._goal, self._goal_start = goal, None, None
        self.arrived, self._plan = False, None

    def cancel_goal(self) -> None:
        self._asked = self._goal = self._goal_start = self._plan = None
        self._goal_problem, self.arrived = "", False

    def is_goal(self, goal: Goal) -> bool:
        """Whether `goal` is the present one. One in a frame that moves never is."""
        present = self._goal or self._asked
        return (
            present is not None
            and present.position == goal.position
            and goal.frame in (present.frame, "")
        )

    def remembered_goal(self) -> Goal | None:
        """The goal, stamped with the start of its deadline, or with 0 before that."""
        goal = self._goal or self._asked
        return replace(goal, stamp=self._goal_start or 0) if goal else None

    def recall_goal(self, goal: Goal, arrived: bool, now: int) -> None:
        """Take up a `remembered_goal` again, with what is left of its deadline."""
        self.on_goal(goal, now)
        self._goal_start, self.arrived = min(goal.stamp, now) or None, arrived

    def on_plan(self, plan: Plan) -> None:
        if self._settings.guide and self._goal_start is not None and plan.stamp >= self._goal_start:
            self._plan = plan if np.isfinite(plan.points).all() else None

    def see_clock(self, now: int) -> None:
        """Start afresh if the clock has jumped back. Call it before handing over any input."""
        if self._now is not None and now < self._now:
            self.forget_motion()
            self.sources.restart(now)
            self._goal_start, self.arrived, self._jumped = None, False, now
        self._now = now

    def forget_motion(self) -> None:
        self._plan = self._odom_heard = self._odom_stamp = None

    def check(self, now: int, ahead: float = 0.0) -> None:
        """Raise StopRequired if odometry will be overdue `ahead` seconds on. For between ticks."""
        self._check_clock(now)
        timeout = self._settings.odom_timeout
        if self._odom_heard is None:
            raise StopRequired("nothing has come on odom")
        if seconds(now - self._odom_heard) + ahead > timeout:
            raise StopRequired(f"odom is stale: nothing for {timeout:g} s (odom_timeout)")

    def tick(self, odometry: Odometry, now: int) -> Scene:
        """The scene at this odometry's time, or a StopRequired. Either way, `ticks` counts up."""
        self.ticks += 1
        self.see_clock(now)
        stamp, pose, frame = odometry.stamp or now, odometry.pose, odometry.frame
        interval = 0.0 if self._odom_stamp is None else seconds(stamp - self._odom_stamp)
        self._odom_heard, self._odom_stamp = now, stamp
        self._check_clock(now)
        self._check_odometry(pose, seconds(now - stamp))
        zones = self.sources.gather(frame, stamp)
        self.sources.check(now + nanoseconds(self._settings.dt))  # the command lasts until then
        period = max(self._settings.dt, min(interval, self._settings.odom_timeout))
        scene = Scene(stamp, frame, self.ticks, period, pose, zones, self.sources.names)
        if self._settings.mode == "goal":
            self._add_goal(scene)
        return scene

    def _check_clock(self, now: int) -> None:
        self.see_clock(now)
        if self._jumped is not None and now - self._jumped < nanoseconds(_JUMP_HOLD):
            raise StopRequired(
                "the clock jumped back, so the state was reset: "
                "a looping bag or a restarted simulation under use_sim_time?"
            )

    def _check_odometry(self, pose: Pose, age: float) -> None:
        if not all(abs(value) < MAX_LENGTH for value in pose):
            raise StopRequired(f"odom refused: the pose {tuple(pose)} is not finite")
        if abs(age) > self._settings.max_clock_skew:
            raise StopRequired(skew_problem("odom", age))
        if age > self._settings.odom_timeout:
            raise StopRequired(f"odom is stale: it arrives {age:.2f} s old (odom_timeout)")

    def _time_left(self, stamp: int) -> float:
        spent = 0.0 if self._goal_start is None else seconds(stamp - self._goal_start)
        return self._settings.deadline - spent if self._settings.deadline else math.inf

    def _add_goal(self, scene: Scene) -> None:
        if self._goal_problem:
            raise StopRequired(self._goal_problem)
        if self._asked is None:
            return
        if self._goal is None:
            self._goal = self._pinned(self._asked, scene.frame)
        scene.goal = self._place(self._goal, scene.frame, 0)
        if self._goal_start is None:
            self._goal_start = scene.stamp
        if math.dist(scene.goal.tolist(), scene.pose[:2]) <= self._settings.goal_tolerance:
            self.arrived = True
        scene.arrived, scene.time_left = self.arrived, self._time_left(scene.stamp)
        plan = self._plan
        age = seconds(scene.stamp - plan.stamp) if plan else math.inf
        if plan and plan.frame == scene.frame and 0 <= age <= self._settings.plan_timeout:
            scene.guidance = plan.advice(self._model.point(scene.pose), scene.stamp, scene.period)

    def _pinned(self, goal: Goal, frame: str) -> Goal:
        if self._frames.is_fixed(goal.frame):
            return goal
        x, y = self._place(goal, frame, goal.stamp).tolist()
        return Goal(goal.stamp, frame, (x, y))

    def _place(self, goal: Goal, frame: str, stamp: int) -> Array:
        position = np.array(goal.position, float)
        transform = self._frames.between(frame, goal.frame, stamp, "goal_pose")
        return transform.rotation @ position + transform.translation if transform else position


_JUMP_HOLD = 0.3  # [s] of standing still after a jump, so that the cause can be seen
