"""The present goal: where it lies, how much time is left, and whether it is reached.

On a route, the goal is the next point.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from feas_select_ros.control.errands import Goal, Route, goal_problem, route_problem
from feas_select_ros.control.route_run import Place, RouteRun
from feas_select_ros.core.frames import Frames
from feas_select_ros.core.reasons import NO_REASON, Cause, Reason, StopRequired, at_nearest_place
from feas_select_ros.core.route import RouteState
from feas_select_ros.core.settings import HEADING_TOLERANCE, Settings
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import Scene


def stopped_short(scene: Scene, settings: Settings) -> Reason:
    """How far off the goal is, for a robot that has arrived at the nearest place instead."""
    off = scene.goal_distance
    is_short = scene.arrived and settings.nearest_place_within and off > settings.goal_tolerance
    return at_nearest_place(off) if is_short else NO_REASON


class GoalKeeper:
    def __init__(self, settings: Settings, frames: Frames) -> None:
        self._settings, self._frames = settings, frames
        self.arrived = False
        self.start: int | None = None  # the first tick that saw the goal
        self.since = 0  # the first tick of the journey, which outlives a goal that only creeps
        self._last: Scene | None = None
        self.serial = 0  # changes whenever a goal is replaced or cancelled
        self.paused_since: int | None = None
        self._asked: Goal | None = None  # as it was heard
        self._goal: Goal | None = None  # pinned to the ground
        self._problem = ""
        self.route: RouteRun | None = None  # the latest, which keeps its place when it is left
        self.follows_route = False  # the goal is its point
        self._blocked_since: int | None = None

    def configure(self, settings: Settings) -> None:
        self._settings = settings

    def on_errand(self, errand: Goal | Route, now: int) -> None:
        if isinstance(errand, Route):
            self.on_route(errand, now)
        else:
            self.on_goal(errand, now)

    def on_goal(self, goal: Goal, now: int) -> None:
        """Restart the deadline, unless this only repeats the goal that is being pursued."""
        if problem := goal_problem(goal):
            self._problem = f"goal_pose refused: {problem}"
            return
        self._problem = ""
        if not (self.is_goal(goal) and not self.arrived and self._time_left(now) > 0):
            self.cancel()
            self._asked = goal

    def on_route(self, route: Route, now: int) -> None:
        """A route that is sent again goes on from its place, unless it was driven to its end."""
        if problem := route_problem(route):
            self._problem = f"route refused: {problem}"
            return
        self._problem, run = "", self.route
        if run is None or route.first is not None or not run.can_resume(route):
            run = RouteRun(route, self._frames)
        elif self.follows_route and self._time_left(now) > 0:
            return
        self._take_up(run)

    def forget_route(self) -> None:
        """End the route, and keep no place in it. A goal stays."""
        if self.follows_route or self._asked is None:
            self.cancel()
        self.route = None

    def cancel(self) -> None:
        if self.route and self.route.place.state is RouteState.ACTIVE:
            self.route.set_state(RouteState.CANCELLED)
        self.serial += 1
        self._drop()

    def pause(self, now: int) -> None:
        """Stop the robot, in either mode, and the deadline with it. The goal stays."""
        if self.paused_since is None:
            self.paused_since = now

    def resume(self, now: int) -> None:
        if self.paused_since is not None and self.start is not None:
            self.start += max(0, now - max(self.paused_since, self.start))
        self.paused_since = self._blocked_since = None

    def check_paused(self) -> None:
        if self.paused_since is not None:
            raise StopRequired("paused: call the resume service", Cause.PAUSED)

    def restart(self) -> None:
        """Pursue the goal or the route afresh, with its whole deadline."""
        self.start, self.arrived, self._blocked_since = None, False, None
        if self.route and self.follows_route:
            self.route.place = Place(index=self.route.route.first or 0)

    def is_goal(self, goal: Goal) -> bool:
        """Whether `goal` is the present one. One in a frame that moves never is."""
        present = self._goal or self._asked
        return (
            present is not None
            and not self.follows_route
            and (present.position, present.heading) == (goal.position, goal.heading)
            and goal.frame in (present.frame, "")
        )

    def remembered(self) -> Goal | None:
        """The goal, stamped with the start of its deadline, or with 0 before that."""
        goal = self._goal or self._asked
        return replace(goal, stamp=self.start or 0) if goal else None

    def recall(self, goal: Goal, arrived: bool, now: int) -> None:
        """Take up a `remembered` goal again, with what is left of its deadline."""
        self.on_goal(goal, now)
        self.start, self.arrived = min(goal.stamp, now) or None, arrived

    def recall_route(
        self, route: Route, pinned: tuple[Goal, ...], place: Place, start: int, now: int
    ) -> None:
        """Take up a route again at `place`. Its deadline started at `start`, or 0 for not yet."""
        self.route = run = RouteRun(route, self._frames)
        if place.state in (RouteState.ACTIVE, RouteState.ARRIVED):
            self._take_up(run)
            self.start, self.arrived = min(start, now) or None, place.state is RouteState.ARRIVED
        run.goals, run.place = pinned, place

    def add_to(self, scene: Scene) -> None:
        """Put the goal into `scene`, in its frame. The first call starts the deadline."""
        if self._problem:
            raise StopRequired(self._problem)
        last, self._last = self._last, scene
        if self.route is not None:
            self._follow(self.route, scene, last)
        if self._asked is None:
            return
        if self._goal is None:
            fixed = self._frames.is_fixed(self._asked.frame)
            self._goal = self._asked if fixed else self._in(scene.frame, self._asked)
        latest = self._frames.between(scene.frame, self._goal.frame, 0, "goal_pose")
        placed = self._goal.moved(scene.frame, latest) if latest else self._goal
        if self.start is None:
            self.start = scene.stamp
        scene.goal, scene.goal_heading = np.array(placed.position, float), placed.heading
        scene.time_left = self._time_left(scene.stamp)
        if not scene.continues(last):
            self.since = scene.stamp

    def check_arrival(self, scene: Scene, slow: bool, no_nearer: bool = False) -> None:
        """A robot has arrived once it is within the tolerances, and `slow` enough to stop there.

        One that rests where it can get `no_nearer` has too, if the user has asked for that.
        """
        if scene.goal is None or scene.passes:
            return
        settings, heading = self._settings, scene.goal_heading
        off = 0.0 if heading is None else math.remainder(heading - scene.pose.heading, math.tau)
        there = self.arrived or (no_nearer and scene.goal_distance < settings.nearest_place_within)
        there = there or (
            slow
            and scene.goal_distance <= settings.goal_tolerance
            and abs(off) <= (settings.heading_tolerance or HEADING_TOLERANCE)
        )
        if there and (run := self.route) and self.follows_route and not self.arrived:
            if not run.is_last:
                self._go_on(run)
                return
            run.set_state(RouteState.ARRIVED)
            scene.route = run.report(self.serial, scene.frame, settings.waypoint_tolerance)
        self.arrived = scene.arrived = there

    def check_blocked(self, scene: Scene) -> None:
        """A route's point is missed once the robot has been blocked for `abort_timeout`."""
        run, blocked, settings = self.route, scene.advice.blocked, self._settings
        if not (run and self.follows_route and blocked.cause is Cause.BLOCKED):
            self._blocked_since = None
            return
        self._blocked_since = self._blocked_since or scene.stamp
        if 0 < settings.abort_timeout < seconds(scene.stamp - self._blocked_since):
            run.miss(blocked.text)
            skips = not settings.stop_on_failure if run.route.stops else settings.skip_unreachable
            if skips and not run.is_last:
                self._go_on(run)
            else:
                run.set_state(RouteState.UNREACHABLE)
                self._drop()

    def _take_up(self, run: RouteRun) -> None:
        self.cancel()
        run.resume()
        self.route, self.follows_route, self._asked = run, True, run.goal

    def _follow(self, run: RouteRun, scene: Scene, last: Scene | None) -> None:
        """Pass the points that the robot has come near since the `last` scene."""
        given = self.serial, scene.frame, self._settings.waypoint_tolerance
        if self.follows_route:
            run.pin(scene.frame)
            if (progress := run.report(*given)).passes and self.paused_since is None:
                moved = last is not None and last.passes and last.frame == scene.frame
                before = last if last and moved else scene
                index = progress.index_after(np.array([before.pose[:2], scene.pose[:2]]))
                if index != progress.index:
                    run.go_to(index)
                    self._blocked_since = None
            self._asked = self._goal = run.goal
        scene.route = run.report(*given)

    def _go_on(self, run: RouteRun) -> None:
        run.go_to(run.place.index + 1)
        self._blocked_since = None
        if run.route.stops:
            self.start = None

    def _drop(self) -> None:
        self._asked = self._goal = None
        self._problem, self.follows_route = "", False
        self.restart()

    def _time_left(self, stamp: int) -> float:
        own = self._asked.deadline if self._asked else None
        deadline = self._settings.deadline if own is None else own
        until = stamp if self.paused_since is None else self.paused_since
        spent = 0.0 if self.start is None else seconds(until - self.start)
        return deadline - spent if deadline else math.inf

    def _in(self, frame: str, goal: Goal) -> Goal:
        """`goal` in `frame`, by the transform at its stamp."""
        return goal.moved(frame, self._frames.between(frame, goal.frame, goal.stamp, "goal_pose"))
