"""The action types that carry a goal or a route: how each is read, and how each is answered."""

from __future__ import annotations

import importlib
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from feas_select_ros.control.errands import Goal, Route
from feas_select_ros.control.route_run import RouteRun
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.goals import goal_fields, read_goal, read_requested_goal
from feas_select_ros.conversions.routes import read_poses
from feas_select_ros.core.route import RouteState
from feas_select_ros.core.stamps import nanoseconds
from feas_select_ros.core.values import Command, Scene
from feas_select_ros.ros.messages import fill

# Nav2's error codes: of each server for a failure with no code of its own, and of its planner.
_UNKNOWN, _UNKNOWN_THROUGH, _UNKNOWN_FOLLOWING = 9000, 9100, 600
_STOP_ON_MISSED_WAYPOINT, _NO_VALID_PATH = 603, 208
_PENDING, _COMPLETED, _SKIPPED, _FAILED = range(4)  # of its WaypointStatus


class Progress(NamedTuple):
    scene: Scene
    command: Command
    distance: float  # [m]
    elapsed: int  # [ns]
    max_speed: float
    run: RouteRun | None

    def pose_fields(self) -> wire.Fields:
        scene = self.scene
        header = wire.header_fields(scene.stamp, scene.frame)
        return {"header": header, "pose": wire.pose_fields(*scene.pose)}

    def navigator_fields(self, distance: float) -> wire.Fields:
        """The feedback that Nav2's two navigators share, with `distance` to go."""
        remaining = nanoseconds(min(distance / self.max_speed, 1e9))
        return {
            "current_pose": self.pose_fields(),
            "navigation_time": wire.time_fields(self.elapsed),
            "estimated_time_remaining": wire.time_fields(remaining),
            "distance_remaining": distance,
        }


class Outcome(NamedTuple):
    reason: str  # empty on success
    aborted: bool
    late: bool
    run: RouteRun | None  # that of a route which was taken up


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

    def result(self, outcome: Outcome) -> Any:
        return self.kind.Result(reason=outcome.reason, late=outcome.late)


class NavigateToPose:
    """Nav2's. Making one raises an ImportError where nav2_msgs is not installed."""

    name = "navigate_to_pose"

    def __init__(self) -> None:
        self.kind: Any = importlib.import_module("nav2_msgs.action").NavigateToPose

    def goal(self, request: Any) -> Goal:
        return read_requested_goal(request.pose, ignore_heading=False, deadline=0.0)

    def feedback(self, progress: Progress) -> Any:
        return fill(self.kind.Feedback(), progress.navigator_fields(progress.distance))

    def result(self, outcome: Outcome) -> Any:
        return _answer(self.kind.Result(), _error_fields(outcome, _UNKNOWN))


class NavigateThroughPoses:
    """Nav2's: a route."""

    name = "navigate_through_poses"

    def __init__(self) -> None:
        self.kind: Any = importlib.import_module("nav2_msgs.action").NavigateThroughPoses

    def goal(self, request: Any) -> Route:
        """From Kilted on, the poses are a nav_msgs/Goals."""
        poses = request.poses
        if hasattr(poses, "goals"):
            return Route(read_poses(poses, poses.goals, with_heading=True), first=0)
        return Route(tuple(read_goal(pose, with_heading=True) for pose in poses), first=0)

    def feedback(self, progress: Progress) -> Any:
        route = progress.scene.route
        assert route is not None
        fields = progress.navigator_fields(progress.distance + float(route.lengths.sum()))
        fields["number_of_poses_remaining"] = min(len(route.points) - route.index, 2**15 - 1)
        return self._with_statuses(fill(self.kind.Feedback(), fields), progress.run)

    def result(self, outcome: Outcome) -> Any:
        result = _answer(self.kind.Result(), _error_fields(outcome, _UNKNOWN_THROUGH))
        return self._with_statuses(result, outcome.run)

    def _with_statuses(self, message: Any, run: RouteRun | None) -> Any:
        if run is None or not hasattr(message, "waypoint_statuses"):  # it came with Kilted
            return message
        place = run.place
        done = place.index + (place.state is RouteState.ARRIVED)
        statuses = [_COMPLETED] * done + [_PENDING] * (len(run.goals) - done)
        for index in place.missed:
            statuses[index] = _SKIPPED if index < done else _FAILED
        listed = [_waypoint_status(run, index, status) for index, status in enumerate(statuses)]
        return fill(message, {"waypoint_statuses": listed})


class FollowWaypoints:
    """Nav2's: a goal after a goal. Humble's has neither loops nor a first index."""

    name = "follow_waypoints"

    def __init__(self) -> None:
        self.kind: Any = importlib.import_module("nav2_msgs.action").FollowWaypoints

    def goal(self, request: Any) -> Route:
        """As in Nav2, the stamps do not count: the latest transforms do."""
        goals = tuple(replace(read_goal(pose, True), stamp=0) for pose in request.poses)
        first, loops = (getattr(request, name, 0) for name in ("goal_index", "number_of_loops"))
        return Route(goals, first, stops=True, loops=loops)

    def feedback(self, progress: Progress) -> Any:
        assert progress.run is not None
        return self.kind.Feedback(current_waypoint=progress.run.place.index)

    def result(self, outcome: Outcome) -> Any:
        result, run = self.kind.Result(), outcome.run
        at_missed = run is not None and run.place.state is RouteState.UNREACHABLE
        fields = _error_fields(
            outcome, _STOP_ON_MISSED_WAYPOINT if at_missed else _UNKNOWN_FOLLOWING
        )
        if run is not None:
            listing = result.get_fields_and_field_types()["missed_waypoints"]
            fields["missed_waypoints"] = [_missed(listing, run, i) for i in run.place.missed]
        return _answer(result, fields)


def _missed(listing: str, run: RouteRun, index: int) -> int | wire.Fields:
    """An entry of a list of this type, as Kilted, Jazzy or Humble has it."""
    if "WaypointStatus" in listing:
        return _waypoint_status(run, index, _FAILED)
    pose = goal_fields(run.route.goals[index])
    missed = {"index": index, "goal": pose, "error_code": _NO_VALID_PATH}
    return missed if "MissedWaypoint" in listing else index


def _waypoint_status(run: RouteRun, index: int, status: int) -> wire.Fields:
    return {
        "waypoint_status": status,
        "waypoint_index": index,
        "waypoint_pose": goal_fields(run.route.goals[index]),
        "error_code": _NO_VALID_PATH if status in (_SKIPPED, _FAILED) else 0,
    }


def _error_fields(outcome: Outcome, code: int) -> wire.Fields:
    return {"error_code": code if outcome.aborted else 0, "error_msg": outcome.reason}


def _answer(result: Any, fields: wire.Fields) -> Any:
    """Humble's results have neither of the error's fields, and early Jazzy's only the code."""
    return fill(result, {key: value for key, value in fields.items() if hasattr(result, key)})


ActionType = DriveToPose | NavigateToPose | NavigateThroughPoses | FollowWaypoints
NAV2_ACTIONS = (NavigateToPose, NavigateThroughPoses, FollowWaypoints)
