"""Routes and the robot's place in them, to and from their messages."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from feas_select_ros.control.errands import Goal, Route
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.goals import goal_fields, read_goal
from feas_select_ros.core.stamps import read_header


def read_path(message: Any, with_heading: bool) -> Route:
    """From a Path. A pose that names no frame takes the path's header."""
    stamp, frame = read_header(message)
    goals = (read_goal(pose, with_heading) for pose in message.poses)
    return Route(tuple(g if g.frame else replace(g, stamp=stamp, frame=frame) for g in goals))


def errand_message(errand: Goal | Route) -> tuple[str, wire.Fields]:
    """The topic on which a user would send it, and the message."""
    if isinstance(errand, Goal):
        return "goal_pose", wire.goal_fields(errand)
    poses = [goal_fields(goal) for goal in errand.goals]
    return "route", {"header": poses[0]["header"], "poses": poses}
