"""Routes and the robot's place in them, to and from their messages."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from feas_select_ros.control.errands import Goal, Route
from feas_select_ros.control.route_run import Place
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.goals import goal_fields, read_goal
from feas_select_ros.core.route import RouteProgress, RouteReport, RouteState
from feas_select_ros.core.stamps import read_header
from feas_select_ros.core.values import Constraints, Scene
from feas_select_ros.planning.scales import TREMBLE


def read_path(message: Any, with_heading: bool) -> Route:
    return Route(read_poses(message, message.poses, with_heading))


def read_poses(message: Any, poses: Sequence[Any], with_heading: bool) -> tuple[Goal, ...]:
    """One of the `poses` that names no frame takes the header of the `message` that lists them."""
    stamp, frame = read_header(message)
    goals = (read_goal(pose, with_heading) for pose in poses)
    return tuple(goal if goal.frame else replace(goal, stamp=stamp, frame=frame) for goal in goals)


def errand_message(errand: Goal | Route) -> tuple[str, wire.Fields]:
    """The topic on which a user would send it, and the message."""
    if isinstance(errand, Goal):
        return "goal_pose", wire.goal_fields(errand)
    poses = [goal_fields(goal) for goal in errand.goals]
    return "route", {"header": poses[0]["header"], "poses": poses}


def route_fields(route: Route) -> wire.Fields:
    goals = route.goals
    poses = [(*goal.position, math.nan if goal.heading is None else goal.heading) for goal in goals]
    return {
        "poses": np.array(poses, float).ravel(),
        "frames": [goal.frame for goal in goals],
        "stamps": np.array([goal.stamp for goal in goals], np.int64),
        "first": -1 if route.first is None else route.first,
        "stops": route.stops,
        "loops": route.loops,
    }


def read_route(message: Any) -> Route:
    if not len(message.poses) == 3 * len(message.frames) == 3 * len(message.stamps):
        raise ValueError("each point needs three numbers in poses, a frame and a stamp")
    listed = zip(np.reshape(message.poses, (-1, 3)).tolist(), message.frames, message.stamps)
    goals = (
        Goal(int(stamp), frame, (x, y), None if math.isnan(heading) else heading)
        for (x, y, heading), frame, stamp in listed
    )
    first = None if message.first < 0 else int(message.first)
    return Route(tuple(goals), first, bool(message.stops), int(message.loops))


def progress_fields(route: RouteProgress | None, rows: Constraints) -> wire.Fields:
    """`rows` are those of the first tick for which it holds."""
    fields = {"header": wire.header_fields(rows.stamp, rows.frame), "tick": rows.tick}
    if route is None:
        return fields
    return {
        **fields,
        **place_fields(route),
        "serial": route.serial,
        "points": route.points.ravel(),
        "heading": np.array(() if route.heading is None else (route.heading,), float),
        "tolerance": float(route.tolerance),
    }


def place_fields(place: Place | RouteProgress) -> wire.Fields:
    missed = np.array(place.missed, np.uint32)
    return {
        "state": place.state.value,
        "index": place.index,
        "missed": missed,
        "reason": place.reason,
    }


def read_place(message: Any) -> Place:
    """From a RouteProgress or a RouteMemory."""
    missed, loop = tuple(map(int, message.missed)), int(getattr(message, "loop", 0))
    return Place(RouteState(message.state), int(message.index), loop, missed, message.reason)


def read_progress(message: Any) -> RouteReport:
    route = None
    if message.state:
        place, points = read_place(message), np.array(message.points, float).reshape(-1, 2)
        if place.state is RouteState.ACTIVE and place.index >= len(points):
            raise ValueError(f"route_progress refused: it has no point {place.index}")
        heading = float(message.heading[0]) if len(message.heading) else None
        given = place.state, place.index, points, heading, message.tolerance
        route = RouteProgress(int(message.serial), *given, place.missed, place.reason)
    return RouteReport(read_header(message)[0], int(message.tick), route)


class ProgressChanges:
    """Gives the first tick's route_progress, and then each that differs from the last."""

    def __init__(self) -> None:
        self._last: object = self

    def of(self, route: RouteProgress | None, rows: Constraints) -> wire.Fields | None:
        last, self._last = self._last, route
        return None if route is last else progress_fields(route, rows)


class RouteStore:
    """Holds the latest route_progress, which is sent only when it changes, for each scene."""

    def __init__(self) -> None:
        self.route: RouteProgress | None = None

    def on_message(self, message: Any) -> None:
        self.route = read_progress(message).route

    def add_to(self, scene: Scene) -> bool:
        """False if the scene's goal is not the route's point: a message has overtaken another."""
        route = self.route
        if route is not None and route.state is RouteState.ACTIVE:
            if scene.goal is None:
                return True
            if math.dist(scene.goal, route.points[route.index]) > 2 * TREMBLE:
                return False
        scene.route = route
        return True
