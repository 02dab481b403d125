"""Between values and messages, for rclpy and rosbags alike.

A ``*_fields`` function gives a message as nested dicts and arrays; fields left out keep their
defaults. A ``read_*`` function takes any object with the message's attributes, and raises a
ValueError that names what is malformed.
"""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from feas_select_ros.control.errands import Goal
from feas_select_ros.control.scene_builder import Odometry
from feas_select_ros.core.reasons import Cause
from feas_select_ros.core.stamps import read_header, read_time
from feas_select_ros.core.values import (
    ACTIVE,
    STOPPED,
    Command,
    Constraints,
    Pose,
    Scene,
    TickSelection,
    Twist,
)
from feas_select_ros.core.zones import Array, Zones, make_zones
from feas_select_ros.obstacles.sources import ZoneUpdate
from feas_select_ros.planning.plan import Plan

Fields = dict[str, Any]


def time_fields(stamp: int) -> Fields:
    sec, nanosec = divmod(int(stamp), 10**9)
    return {"sec": sec, "nanosec": nanosec}


def header_fields(stamp: int, frame: str) -> Fields:
    return {"stamp": time_fields(stamp), "frame_id": frame}


def pose_fields(x: float, y: float, heading: float = 0.0) -> Fields:
    return {
        "position": {"x": float(x), "y": float(y)},
        "orientation": {"z": math.sin(heading / 2), "w": math.cos(heading / 2)},
    }


def twist_fields(twist: Twist) -> Fields:
    return {"linear": {"x": twist.forward, "y": twist.left}, "angular": {"z": twist.turn}}


def cmd_vel_fields(twist: Twist, stamp: int, stamped: bool) -> Fields:
    """A Twist, or a TwistStamped."""
    fields = twist_fields(twist)
    return {"header": header_fields(stamp, "base_link"), "twist": fields} if stamped else fields


def read_twist(message: Any) -> Twist:
    """From a Twist or a TwistStamped."""
    twist = getattr(message, "twist", message)
    return Twist(twist.linear.x, twist.linear.y, twist.angular.z)


def odometry_fields(odometry: Odometry, twist: Twist) -> Fields:
    return {
        "header": header_fields(odometry.stamp, odometry.frame),
        "child_frame_id": "base_link",
        "pose": {"pose": pose_fields(*odometry.pose)},
        "twist": {"twist": twist_fields(twist)},
    }


def read_odometry(message: Any) -> Odometry:
    position, q = message.pose.pose.position, message.pose.pose.orientation
    # Products only, so a quaternion of any length gives the same heading.
    heading = math.atan2(2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z)
    if not (q.x or q.y or q.z or q.w):  # never filled in, so the heading is unknown
        heading = math.nan
    pose = Pose(position.x, position.y, heading)
    return Odometry(*read_header(message), pose, read_twist(message.twist))


def goal_fields(goal: Goal) -> Fields:
    return {"header": header_fields(goal.stamp, goal.frame), "pose": pose_fields(*goal.position)}


def read_goal(message: Any) -> Goal:
    return Goal(*read_header(message), (message.pose.position.x, message.pose.position.y))


def plan_fields(plan: Plan) -> Fields:
    poses = [
        {"header": header_fields(stamp, plan.frame), "pose": pose_fields(x, y)}
        for stamp, (x, y) in zip(plan.stamps.tolist(), plan.points.tolist(), strict=True)
    ]
    return {"header": header_fields(plan.stamp, plan.frame), "poses": poses}


def read_plan(message: Any) -> Plan:
    stamps = np.array([read_time(pose.header.stamp) for pose in message.poses], np.int64)
    points = [(pose.pose.position.x, pose.pose.position.y) for pose in message.poses]
    return Plan(*read_header(message), stamps, np.array(points, float).reshape(-1, 2))


def zone_update_fields(update: ZoneUpdate) -> Fields:
    """A Zones message. Arrays that hold only defaults stay empty."""
    zones = update.zones
    fields: Fields = {
        "header": header_fields(update.stamp, update.frame),
        "source": update.source,
        "x": zones.center[:, 0],
        "y": zones.center[:, 1],
        "radius": zones.radius,
        "id": zones.id if zones.has_ids else zones.id[:0],
        "name": list(zones.name),
    }
    if zones.has_velocity or zones.velocity.any():
        fields.update(vx=zones.velocity[:, 0], vy=zones.velocity[:, 1])
    if len(zones.vertices):
        fields["vertex_count"] = zones.vertex_count.astype(np.uint32)
        fields.update(vertex_x=zones.vertices[:, 0], vertex_y=zones.vertices[:, 1])
    for key, default in (("hard", False), ("weight", 1.0), ("priority", 0)):
        if (getattr(zones, key) != default).any():
            fields[key] = getattr(zones, key)
    return fields


_OPTIONAL = ("vx", "vy", "id", "name", "hard", "weight", "priority")
_SHAPE = ("vertex_count", "vertex_x", "vertex_y")


def read_zones(message: Any, checked: bool) -> Zones:
    optional = {key: getattr(message, key) for key in _OPTIONAL + _SHAPE}
    return make_zones(message.x, message.y, message.radius, checked=checked, **optional)


def read_pieces(message: Any) -> Zones:
    """From a Zones message that the aggregator made, whose ids may repeat."""
    return read_zones(message, checked=False)


def read_zone_update(message: Any, source: str) -> ZoneUpdate:
    return ZoneUpdate(source, read_zones(message, checked=True), *read_header(message))


def scene_fields(scene: Scene) -> Fields:
    zones = zone_update_fields(ZoneUpdate("", scene.zones, scene.stamp, scene.frame))
    return {
        "header": header_fields(scene.stamp, scene.frame),
        "tick": scene.tick,
        "period": scene.period,
        "pose": np.array(scene.pose, float),
        "goal": _or_empty(scene.goal),
        "time_left": float(scene.time_left),
        "arrived": scene.arrived,
        "guidance": _or_empty(scene.guidance),
        "zones": {**zones, "id": scene.zones.id},
        "sources": list(scene.sources),
    }


def read_scene(message: Any) -> Scene:
    return Scene(
        *read_header(message),
        int(message.tick),
        message.period,
        Pose(*map(float, message.pose)),
        read_zones(message.zones, checked=False),  # the aggregator has checked them
        tuple(message.sources),
        _or_none(message.goal),
        message.time_left,
        bool(message.arrived),
        _or_none(message.guidance),
    )


def constraints_fields(rows: Constraints) -> Fields:
    return {
        "header": header_fields(rows.stamp, rows.frame),
        "tick": rows.tick,
        "inputs": rows.A.shape[1],
        "a": rows.A.ravel(),
        "b": rows.B,
        "hard": rows.hard,
        "id": rows.id,
        "kind": rows.kind,
        "weight": rows.weight,
        "priority": rows.priority,
        "clearance": rows.clearance,
        "u_ref": rows.u_ref,
        "twist_map": rows.twist_map.ravel(),
        "late": rows.late,
        "state": rows.state,
        "reason": rows.reason,
    }


def read_constraints(message: Any) -> Constraints:
    """Never raises: malformed rows become an order to stop, with the cause."""
    head = (*read_header(message), int(message.tick))
    c, m = len(message.b), int(message.inputs)

    def part(key: str, size: int, dtype: type, default: Any) -> Array:
        values = getattr(message, key)
        if len(values) == size:
            return np.asarray(values, dtype)
        if len(values) == 0 and default is not None:
            return np.full(size, default, dtype)
        raise ValueError(f"{key} has {len(values)} entries, but {c} rows of {m} inputs need {size}")

    try:
        return Constraints(
            *head,
            part("a", c * m, float, None).reshape(c, m),
            np.asarray(message.b, float),
            part("hard", c, bool, False),
            part("id", c, np.int64, None) if len(message.id) else np.arange(c, dtype=np.int64),
            part("kind", c, np.uint8, 0),
            part("weight", c, float, 1.0),
            part("priority", c, np.int32, 0),
            part("clearance", c, float, np.inf),
            part("u_ref", m, float, 0.0),
            part("twist_map", 3 * m, float, None).reshape(3, m)
            if len(message.twist_map)
            else np.eye(3, m),
            bool(message.late),
            message.state or ACTIVE,
            message.reason,
            cause=_cause_of(message),
        )
    except ValueError as error:
        reason = f"constraints refused: {error}"
        return Constraints(*head, state=STOPPED, reason=reason, cause=Cause.BAD_INPUT)


def selection_fields(selection: TickSelection, conflicts: Sequence[Any] = ()) -> Fields:
    """`conflicts` is what `explain` gives."""
    fields = {key: value for key, value in vars(selection).items() if key not in _NOT_COPIED}
    fields.update(header=header_fields(selection.stamp, selection.frame), p=selection.P)
    fields["margin"] = float(selection.margin)
    if conflicts:
        fields.update(
            explained_row=np.array([c.row for c in conflicts], np.uint32),
            conflict_size=np.array([len(c.rows) for c in conflicts], np.uint32),
            conflict_row=np.concatenate([c.rows for c in conflicts]).astype(np.uint32),
            conflict_multiplier=np.concatenate([c.multipliers for c in conflicts]),
        )
    return fields


_NOT_COPIED = ("stamp", "frame", "P", "cause")


def read_selection(message: Any) -> TickSelection:
    return TickSelection(
        *read_header(message),
        int(message.tick),
        message.status,
        message.method,
        int(message.depth),
        int(message.previous_tick),
        np.asarray(message.p, bool),
        np.asarray(message.nu, float),
        np.asarray(message.u, float),
        np.asarray(message.disregarded, np.int64),
        message.reason,
        bool(message.optimal),
        bool(message.goal_gave_way),
        message.margin,
        message.solve_time,
    )


def status_fields(command: Command) -> Fields:
    fields = {key: value for key, value in vars(command).items() if key not in _NOT_COPIED}
    fields.update(
        header=header_fields(command.stamp, command.frame),
        twist=np.array(command.twist, float),
        reference=np.array(command.reference or (), float),
    )
    return fields


def read_status(message: Any) -> Command:
    return Command(
        *read_header(message),
        int(message.tick),
        message.state,
        message.reason,
        Twist(*map(float, message.twist)),
        Twist(*map(float, message.reference)) if len(message.reference) else None,
        np.asarray(message.u_ref, float),
        np.asarray(message.u, float),
        np.asarray(message.disregarded, np.int64),
        np.asarray(message.inside, np.int64),
        bool(message.late),
        bool(message.goal_gave_way),
        _cause_of(message),
    )


def _cause_of(message: Any) -> Cause:
    return Cause.UPSTREAM if message.reason or message.state == STOPPED else Cause.NONE


def settings_fields(node: str, values: Mapping[str, Any], stamp: int) -> Fields:
    return {"header": header_fields(stamp, ""), "node": node, "json": json.dumps(dict(values))}


def _or_empty(values: Array | None) -> Array:
    return np.zeros(0) if values is None else values


def _or_none(values: Any) -> Array | None:
    return np.array(values, float) if len(values) else None
