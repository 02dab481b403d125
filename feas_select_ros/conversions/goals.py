"""Goals and goal events, to and from their messages."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from feas_select_ros.control.errands import Goal
from feas_select_ros.conversions import wire

GOAL, CANCEL, PAUSE, RESUME = range(4)  # the kinds of a GoalEvent


def read_goal(message: Any, with_heading: bool) -> Goal:
    """From a PoseStamped. A quaternion that was never filled in gives no heading."""
    goal, q = wire.read_goal(message), message.pose.orientation
    if not (with_heading and (q.x or q.y or q.z or q.w)):
        return replace(goal, heading=None)
    sine, cosine = 2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z
    return replace(goal, heading=math.atan2(sine, cosine))


def goal_fields(goal: Goal) -> wire.Fields:
    """A PoseStamped that `read_goal` gives back, with its heading or with none."""
    pose = wire.pose_fields(*goal.position, goal.heading or 0.0)
    if goal.heading is None:
        pose["orientation"] = {"w": 0.0}
    return {"header": wire.header_fields(goal.stamp, goal.frame), "pose": pose}


def read_requested_goal(pose: Any, ignore_heading: bool, deadline: float) -> Goal:
    """From the fields of an action's goal, or of a GoalEvent."""
    own = None if deadline == 0 else 0.0 if deadline < 0 else float(deadline)
    return replace(read_goal(pose, not ignore_heading), deadline=own)


def goal_event_fields(goal: Goal) -> wire.Fields:
    deadline = 0.0 if goal.deadline is None else goal.deadline or -1.0
    ignored = goal.heading is None
    return {**goal_fields(goal), "kind": GOAL, "ignore_heading": ignored, "deadline": deadline}
