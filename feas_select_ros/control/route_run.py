"""One drive along a route: which point is next, and which were missed."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from feas_select_ros.control.errands import Goal, Route
from feas_select_ros.core.frames import Frames
from feas_select_ros.core.route import RouteProgress, RouteState
from feas_select_ros.planning.scales import TREMBLE


@dataclass(frozen=True)
class Place:
    state: RouteState = RouteState.ACTIVE
    index: int = 0  # of the point that the robot is, or was last, bound for
    loop: int = 0
    missed: tuple[int, ...] = ()
    reason: str = ""  # why the last of those was missed


class RouteRun:
    def __init__(self, route: Route, frames: Frames) -> None:
        self.route, self._frames = route, frames
        self.goals = route.goals  # `pin` replaces those in frames that move
        self._is_pinned = False
        self.place = Place(index=route.first or 0)
        self.progress: RouteProgress | None = None  # the same object for as long as it holds
        self._frame: str | None = None  # that of `progress`
        self._reported = self.place

    @property
    def goal(self) -> Goal:
        """The present point. A heading counts only where the robot stops."""
        goal = self.goals[self.place.index]
        return goal if self.route.stops or self.is_last else replace(goal, heading=None)

    @property
    def is_last(self) -> bool:
        return (self.place.index + 1, self.place.loop) == (len(self.goals), self.route.loops)

    def can_resume(self, route: Route) -> bool:
        """Whether `route` is this one, and has points left. One in a frame that moves never is."""
        state = self.place.state
        is_over = self.is_last and state in (RouteState.ARRIVED, RouteState.UNREACHABLE)
        frames = (goal.frame for goal in self.goals)
        stays = all(asked.frame in ("", frame) for asked, frame in zip(route.goals, frames))
        return route.has_points_of(self.route) and stays and not is_over

    def pin(self, frame: str) -> None:
        """Fix to the ground, in `frame`, the points that were given in a frame that moves."""
        if not self._is_pinned:
            loose = {(g.frame, g.stamp) for g in self.goals if not self._frames.is_fixed(g.frame)}
            found = {key: self._frames.between(frame, *key, "route") for key in loose}
            self.goals = tuple(
                g.moved(frame, found[g.frame, g.stamp]) if (g.frame, g.stamp) in found else g
                for g in self.goals
            )
            self._is_pinned = True

    def go_to(self, index: int) -> None:
        """One beyond the last point is the first of the next loop."""
        loops, index = divmod(index, len(self.goals))
        self.place = replace(self.place, index=index, loop=self.place.loop + loops)

    def miss(self, why: str) -> None:
        index, missed = self.place.index, self.place.missed
        reason = f"point {index} of the route cannot be reached: {why}"
        self.place = replace(self.place, missed=(*missed, index), reason=reason)

    def resume(self) -> None:
        """A point at which the route had ended is tried again, and so is not missed yet."""
        place = self.place
        if place.state is RouteState.UNREACHABLE:
            place = replace(place, missed=place.missed[:-1], reason="")
        self.place = replace(place, state=RouteState.ACTIVE)

    def set_state(self, state: RouteState) -> None:
        self.place = replace(self.place, state=state)

    def report(self, serial: int, frame: str, tolerance: float) -> RouteProgress:
        """Bring `progress` up to date. A route that is over needs no transform any more."""
        place, last = self.place, self.progress
        if last is None or (place.state is RouteState.ACTIVE and self._has_moved(last, frame)):
            goals = self._placed(self.goals, frame) if place.state is RouteState.ACTIVE else []
            points = np.array([goal.position for goal in goals]).reshape(-1, 2)
            heading, passing = goals[-1].heading if goals else None, not self.route.stops
            last = RouteProgress(serial, place.state, 0, points, heading, tolerance * passing)
        if last is not self.progress or place is not self._reported or serial != last.serial:
            state, index, missed, reason = place.state, place.index, place.missed, place.reason
            self.progress = replace(
                last, serial=serial, state=state, index=index, missed=missed, reason=reason
            )
        self._frame, self._reported = frame, place
        assert self.progress is not None
        return self.progress

    def _has_moved(self, progress: RouteProgress, frame: str) -> bool:
        if frame != self._frame or not len(progress.points):
            return True
        (goal,) = self._placed((self.goal,), frame)
        return math.dist(goal.position, progress.points[self.place.index]) > TREMBLE

    def _placed(self, goals: tuple[Goal, ...], frame: str) -> list[Goal]:
        sources = {goal.frame for goal in goals}
        latest = {source: self._frames.between(frame, source, 0, "route") for source in sources}
        return [goal.moved(frame, latest[goal.frame]) for goal in goals]
