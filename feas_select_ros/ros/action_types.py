"""The two action types that carry a goal: how each is read, and how each is answered."""

from __future__ import annotations

import importlib
from typing import Any, NamedTuple

import numpy as np

from feas_select_ros.control.errands import Goal
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.goals import read_requested_goal
from feas_select_ros.core.stamps import nanoseconds
from feas_select_ros.core.values import Command, Scene
from feas_select_ros.ros.messages import fill

_NAV2_UNKNOWN = 9000  # its error code for a failure of the navigator with no code of its own


class Progress(NamedTuple):
    scene: Scene
    command: Command
    distance: float  # [m]
    elapsed: int  # [ns]
    max_speed: float

    def pose_fields(self) -> wire.Fields:
        scene = self.scene
        header = wire.header_fields(scene.stamp, scene.frame)
        return {"header": header, "pose": wire.pose_fields(*scene.pose)}


class DriveToPose:
    """Our own."""

    name = "drive_to_pose"

    def __init__(self) -> None:
        self.kind: Any = importlib.import_module("feas_select_ros.action").DriveToPose

    def goal(self, request: Any) -> Goal:
        return read_requested_goal(request.pose, request.ignore_heading, request.deadline)

    def feedback(self, progress: Progress) -> Any:
        scene, command = progress.scene, progress.command
        found = [np.flatnonzero(scene.zones.id == zone) for zone in command.disregarded]
        fields = {
            "current_pose": progress.pose_fields(),
            "distance": progress.distance,
            "time_left": float(scene.time_left),
            "state": command.state,
            "reason": command.reason,
            "disregarded": command.disregarded,
            "disregarded_names": [scene.label(at[0]) if len(at) else "" for at in found],
        }
        return fill(self.kind.Feedback(), fields)

    def result(self, reason: str, aborted: bool, late: bool) -> Any:
        return self.kind.Result(reason=reason, late=late)


class NavigateToPose:
    """Nav2's. Making one raises an ImportError where nav2_msgs is not installed."""

    name = "navigate_to_pose"

    def __init__(self) -> None:
        self.kind: Any = importlib.import_module("nav2_msgs.action").NavigateToPose

    def goal(self, request: Any) -> Goal:
        return read_requested_goal(request.pose, ignore_heading=False, deadline=0.0)

    def feedback(self, progress: Progress) -> Any:
        remaining = nanoseconds(min(progress.distance / progress.max_speed, 1e9))
        fields = {
            "current_pose": progress.pose_fields(),
            "navigation_time": wire.time_fields(progress.elapsed),
            "estimated_time_remaining": wire.time_fields(remaining),
            "distance_remaining": progress.distance,
        }
        return fill(self.kind.Feedback(), fields)

    def result(self, reason: str, aborted: bool, late: bool) -> Any:
        """Humble's result has neither field, and early Jazzy's only the code."""
        result = self.kind.Result()
        fields = {"error_code": _NAV2_UNKNOWN if aborted else 0, "error_msg": reason}
        return fill(result, {key: value for key, value in fields.items() if hasattr(result, key)})


ActionType = DriveToPose | NavigateToPose
NAV2_ACTIONS = (NavigateToPose,)
