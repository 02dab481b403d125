"""A row for each zone: the body may close on it only as fast as the barrier allows.

With h the barrier, and the gap's gradient in the pose written as n,

    -h' n.(f + g u - v)  <=  gain h        for a zone that moves at v

A base with inertia may also close no faster than it could brake from within the gap.
"""

from __future__ import annotations

import math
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


class _Law(NamedTuple):
    """The numbers that are the same for all rows of a tick."""

    gain: float
    period: float
    braking: float  # [m/s²] that a row may count on; infinite for a base with no inertia
    leaving: float  # [m/s] the most at which a robot is asked to leave a zone
    escape: bool  # that holds for soft zones too
    is_real: bool  # not the paper's robot
    filters: bool


def zone_rows(model: RobotModel, scene: Scene, way_out: Array) -> ZoneRows:
    """`way_out` is the direction in which to leave a disc from its very centre."""
    settings, zones, motion = model.settings, scene.zones, scene.motion
    braking, along = math.inf, zones.radius  # without inertia, `along` is not read
    if motion is None:
        point = model.point(scene.pose)
        f, g = model.point_motion(scene.pose)
        distance, gradient = distances(zones, point[0], point[1], (way_out[0], way_out[1]))
        touching = radius = zones.radius + model.reach
    else:
        body, pose = model.guarded_body, motion.pose
        f, g = model.drift(pose), model.input_matrix(pose)
        distance, gradient = core_gaps(body, pose, zones, motion.delay)
        if settings.mode == "filter":
            gradient = across_lane(motion, zones, gradient)
        touching = zones.radius + body.radius
        least = max(motion.margin, LEAST_MARGIN)
        radius = touching + np.where(zones.hard, least, motion.margin)
        if motion.limits.acceleration < INSTANT:
            braking = _BRAKING_SHARE * motion.limits.acceleration
            along = model.kinematics.braking_share(pose.heading, gradient[:, :2])
    if len(zones.vertices):
        radius = np.maximum(radius, _THINNEST * (zones.vertex_count == 2))
        touching = radius if motion is None else touching
    # Should odometry come slower than dt, the gain falls so that the barrier still holds.
    gain, period = float(min(settings.gain, 1.0 / scene.period)), float(scene.period)
    leaving = _ESCAPE_SHARE * min(model.sure_speed, scene.slowdown.speed)
    flags = bool(settings.escape), motion is not None, settings.mode == "filter"
    law, (n, axes) = _Law(gain, period, braking, leaving, *flags), gradient.shape
    # A user's model gives some of these, and the kernel would not notice a wrong shape.
    table = np.array([distance, touching, radius, *model.barrier(distance, radius), along], float)
    inward, f = gradient * -table[4, :, None], np.array(f, float).reshape(axes)
    A, B, barrier = inward @ g, np.empty(n), np.empty(n)
    speed, standing = np.empty(n), np.empty(n, bool)
    pieces = zones.id, zones.hard, zones.velocity, inward
    in_order = _fill(law, pieces, table, f, (A, B, barrier, speed, standing))
    clearance = gaps(model.body, scene.pose, zones)
    if in_order:
        return ZoneRows(
            A, B, barrier, zones.id, slice(None), clearance, zones.hard, speed, standing
        )
    piece, ids, clearance = _one_for_each_zone(zones, distance - touching, gradient, clearance)
    kinds = zones.hard[piece], speed[piece], standing[piece]
    return ZoneRows(A[piece], B[piece], barrier[piece], ids, piece, clearance, *kinds)


@kernel
def _fill(
    law: _Law,
    pieces: tuple[Array, Array, Array, Array],
    table: Array,
    f: Array,
    rows: tuple[Array, Array, Array, Array, Array],
) -> bool:
    """Finish a row for each piece. It tells whether the ids rise, so that each is a whole zone."""
    (ids, hard, velocity, inward), (A, B, barrier, speed, standing) = pieces, rows
    in_order = True
    for i in range(len(B)):
        in_order &= i == 0 or ids[i] > ids[i - 1]
        distance, touching, radius = table[0, i], table[1, i], table[2, i]
        h, slope, along = table[3, i], table[4, i], table[5, i]
        for column in range(A.shape[1] if law.is_real else 0):
            if abs(A[i, column]) < _ROUNDING:  # along a wall, that must not read as closing on it
                A[i, column] = 0.0
        speed[i] = math.sqrt(velocity[i, 0] ** 2 + velocity[i, 1] ** 2)
        stands, inside = speed[i] <= STANDING, distance < touching - TOUCHING
        allowed = law.gain * h
        if law.braking < math.inf:
            braking = law.braking * (along if stands else 1.0)
            closing = stopping_speed(distance - radius, braking, law.period)
            allowed = min(allowed, slope * closing)
        strict, fastest = allowed, -slope * law.leaving
        if law.escape:  # deep inside a zone, gain * h would ask for more speed than the robot has
            allowed = max(allowed, fastest)
        if hard[i] and inside:  # near its rim, gain * h alone would never quite get the robot out
            allowed = min(max(allowed, fastest), _CREEP_SHARE * fastest)
        standing[i] = stands and (not (law.is_real and inside) or law.filters)
        if law.is_real and standing[i]:  # within the margin, it is enough to get no closer
            allowed = max(allowed, 0.0)
        B[i] = allowed
        for axis in range(len(f)):
            relative = (velocity[i, axis] if axis < 2 else 0.0) - f[axis]
            B[i] += relative * inward[i, axis]
        barrier[i] = B[i] - (allowed - strict)
    return in_order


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
