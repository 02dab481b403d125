"""A row for each zone: the body may close on it only as fast as the barrier allows.

With h the barrier, and the gap's gradient in the pose written as n,

    -h' n.(f + g u - v)  <=  gain h        for a zone that moves at v

A base with inertia may also close no faster than it could brake from within the gap.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from feas_select_ros.control.stop_check import LEAST_MARGIN
from feas_select_ros.core.body import core_gaps, gaps
from feas_select_ros.core.compiled import kernel
from feas_select_ros.core.geometry import distances
from feas_select_ros.core.lane import across_lane
from feas_select_ros.core.motion import INSTANT
from feas_select_ros.core.values import ROW_STRIDE, TOUCHING, Scene
from feas_select_ros.core.zones import STANDING, Array, Zones
from feas_select_ros.models.dynamics import stopping_speed
from feas_select_ros.models.robot import RobotModel

_ESCAPE_SHARE = 0.5  # of the robot's speed: the rest is left for the other rows
_CREEP_SHARE = 0.1  # of that: the slowest way out of a hard zone
_BRAKING_SHARE = 0.8  # of the limit: the rest keeps the row within reach at the next tick
_THINNEST = 1e-4  # [m] half a wall's least thickness: on a bare line, both sides look alike
_ROUNDING = 1e-9
_DIRECTIONS = 8  # a hard zone of many pieces has a row for the nearest piece in each


class ZoneRows(NamedTuple):
    A: Array
    B: Array
    barrier: Array  # B, before the bounds for a robot within the zone or its margin
    id: Array
    piece: Array | slice  # which of the scene's zones each row is for
    clearance: Array
    hard: Array
    speed: Array
    standing: Array  # the zone stands, and the row does not ask to leave it


def zone_rows(model: RobotModel, scene: Scene, way_out: Array) -> ZoneRows:
    """`way_out` is the direction in which to leave a disc from its very centre."""
    settings, zones, motion = model.settings, scene.zones, scene.motion
    if motion is None:
        point = model.point(scene.pose)
        f, g = model.point_motion(scene.pose)
        distance, gradient = distances(zones, point[0], point[1], (way_out[0], way_out[1]))
        radius = zones.radius + model.reach
        touching = radius
        clearance = gaps(model.body, scene.pose, zones)
    else:
        body, pose = model.guarded_body, motion.pose
        f, g = model.drift(pose), model.input_matrix(pose)
        distance, gradient = core_gaps(body, pose, zones.after(motion.delay))
        if settings.mode == "filter":
            gradient = across_lane(motion, zones, gradient)
        touching = zones.radius + body.radius
        radius = touching + np.maximum(motion.margin, LEAST_MARGIN * zones.hard)
        same = body is model.body and not motion.delay
        clearance = distance - touching if same else gaps(model.body, scene.pose, zones)
    if len(zones.vertices):
        radius = np.maximum(radius, _THINNEST * (zones.vertex_count == 2))
        touching = radius if motion is None else touching
    h, slope = model.barrier(distance, radius)
    # Should odometry come slower than dt, the gain falls so that the barrier still holds.
    allowed = min(settings.gain, 1.0 / scene.period) * h
    inward = gradient * -slope[:, None]
    A = inward @ g
    if motion is not None:  # along a wall, rounding must not read as closing on it
        A[np.abs(A) < _ROUNDING] = 0.0
    standing = (speed := zones.speeds()) <= STANDING
    if motion is not None and motion.limits.acceleration < INSTANT:
        along = model.kinematics.braking_share(motion.pose.heading, gradient[:, :2])
        braking = _BRAKING_SHARE * motion.limits.acceleration * np.where(standing, along, 1.0)
        closing = stopping_speed(distance - radius, braking, motion.period)
        allowed = np.minimum(allowed, slope * closing)
    inside, barrier = distance < touching - TOUCHING, allowed
    top = min(model.sure_speed, scene.slowdown.speed)
    allowed = _leaving(model, top, allowed, slope, zones.hard & inside)
    if motion is not None:  # within the margin, it is enough to get no closer
        standing &= ~inside | (settings.mode == "filter")
        allowed = np.where(standing, np.maximum(allowed, 0.0), allowed)
    closing = (zones.velocity - f[:2]) * inward[:, :2]
    B = allowed + closing[:, 0] + closing[:, 1]
    if len(f) > 2 and f[2]:
        B -= f[2] * inward[:, 2]
    barrier, ids = B - (allowed - barrier), zones.id
    piece: Array | slice = slice(None)
    if not (ids[1:] > ids[:-1]).all():
        piece, ids, clearance = _one_for_each_zone(zones, distance - touching, gradient, clearance)
    kinds = zones.hard[piece], speed[piece], standing[piece]
    return ZoneRows(A[piece], B[piece], barrier[piece], ids, piece, clearance, *kinds)


def _leaving(model: RobotModel, top: float, allowed: Array, slope: Array, trapped: Array) -> Array:
    """Bounds on the speed at which a robot is asked to leave a zone that it is in."""
    # Deep inside a zone, gain * h would ask for more speed than the robot has.
    fastest = slope * (-_ESCAPE_SHARE * top)
    if model.settings.escape:
        allowed = np.maximum(allowed, fastest)
    # Near its rim, gain * h alone would never quite get the robot out.
    if trapped.any():
        allowed = np.where(trapped, np.clip(allowed, fastest, _CREEP_SHARE * fastest), allowed)
    return allowed


def _one_for_each_zone(
    zones: Zones, gap: Array, gradient: Array, clearance: Array
) -> tuple[Array, Array, Array]:
    """The pieces that get a row, in the scene's order, with the rows' ids and clearances."""
    ids, least = np.full(len(zones), -1), clearance.copy()
    order = np.argsort(zones.id, kind="stable")
    gradient = np.ascontiguousarray(gradient[:, :2])
    _choose(order, zones.id, zones.hard, gap, gradient, np.empty(_DIRECTIONS, np.int64), ids, least)
    piece = np.flatnonzero(ids >= 0)
    return piece, ids[piece], least[piece]


@kernel
def _choose(
    order: Array,
    zone: Array,
    hard: Array,
    gap: Array,
    normal: Array,
    best: Array,
    ids: Array,
    clearance: Array,
) -> None:
    start = 0
    while start < len(order):
        nearest, end, least = order[start], start, np.inf
        best[:] = -1
        while end < len(order) and zone[order[end]] == zone[nearest]:
            i = order[end]
            x, y = normal[i, 0], normal[i, 1]
            octant = 4 * (x < 0.0) + 2 * (y < 0.0) + (abs(x) < abs(y))
            if best[octant] < 0 or gap[i] < gap[best[octant]]:
                best[octant] = i
            if gap[i] < gap[nearest]:
                nearest = i
            least, end = min(least, clearance[i]), end + 1
        for octant in range(_DIRECTIONS if hard[nearest] else 0):
            if best[octant] >= 0:
                ids[best[octant]] = zone[nearest] + (octant + 1) * ROW_STRIDE
        ids[nearest], clearance[nearest], start = zone[nearest], least, end
