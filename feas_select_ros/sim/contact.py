"""The clearance between a convex body and zones, by which a simulated run is judged.

A body overlaps a core where their Minkowski difference holds the origin, and the signed distance
from the origin to that difference is their gap, or the depth of their overlap.
"""

from __future__ import annotations

import math

import numpy as np
from numba.extending import register_jitable

from feas_select_ros.core.compiled import allocating_kernel, step
from feas_select_ros.core.geometry import core_distance
from feas_select_ros.core.values import Pose
from feas_select_ros.core.zones import Array, Zones


def placed(outline: Array, pose: Pose) -> Array:
    """A footprint's corners (k, 2) at `pose`; with none, the robot's centre."""
    if not len(outline):
        return np.array([pose[:2]])
    cos, sin = math.cos(pose.heading), math.sin(pose.heading)
    return outline @ np.array([[cos, sin], [-sin, cos]]) + pose[:2]


def clearances(body: Array, radius: float, zones: Zones, exact_below: float = math.inf) -> Array:
    """From all that is within `radius` of the hull of `body` (k, 2), to each convex zone.

    A clearance of `exact_below` or more may be given too low, but not below that.
    """
    body = np.ascontiguousarray(body, float)
    shapes = (zones.center, zones.radius + radius, zones.vertex_count, zones.vertices)
    return _clearances(body, *shapes, float(exact_below))


@allocating_kernel
def _clearances(
    body: Array, center: Array, radius: Array, counts: Array, vertices: Array, exact_below: float
) -> Array:
    gaps, first = np.empty(len(center)), 0
    body_extent = _extent(body, body[0, 0], body[0, 1])
    for i in range(len(center)):
        core = vertices[first : first + counts[i]]
        first += counts[i]
        x, y = body[0, 0] - center[i, 0], body[0, 1] - center[i, 1]
        gaps[i] = math.sqrt(x * x + y * y) - _extent(core, 0.0, 0.0) - body_extent - radius[i]
        if gaps[i] < exact_below and len(body) == 1:
            gaps[i] = core_distance(x, y, core)[0] - radius[i]
        elif gaps[i] < exact_below:
            difference = _hull(_differences(core, center[i, 0], center[i, 1], body))
            gaps[i] = core_distance(0.0, 0.0, difference)[0] - radius[i]
    return gaps


@step
def _extent(points: Array, x: float, y: float) -> float:
    farthest = 0.0
    for k in range(len(points)):
        farthest = max(farthest, (points[k, 0] - x) ** 2 + (points[k, 1] - y) ** 2)
    return math.sqrt(farthest)


@register_jitable
def _differences(core: Array, x: float, y: float, body: Array) -> Array:
    """Each vertex of a core about (x, y), less each vertex of the body."""
    points = np.empty((max(len(core), 1) * len(body), 2))
    for n in range(len(points)):
        i, k = divmod(n, len(body))
        points[n, 0] = x + (core[i, 0] if len(core) else 0.0) - body[k, 0]
        points[n, 1] = y + (core[i, 1] if len(core) else 0.0) - body[k, 1]
    return points


@register_jitable
def _hull(points: Array) -> Array:
    """The convex hull's vertices in order, by gift wrapping from the point farthest out."""
    start = 0
    for k in range(len(points)):
        if _extent(points[k : k + 1], 0.0, 0.0) > _extent(points[start : start + 1], 0.0, 0.0):
            start = k
    hull, count, here = np.empty_like(points), 0, start
    while count < len(points):
        hull[count, 0], hull[count, 1] = points[here, 0], points[here, 1]
        count += 1
        here = _next_on_hull(points, points[here, 0], points[here, 1])
        if _extent(points[here : here + 1], hull[0, 0], hull[0, 1]) < 1e-9:
            break
    return hull[:count]


@step
def _next_on_hull(points: Array, x: float, y: float) -> int:
    """The point that has no other to its right, seen from (x, y); of several, the farthest."""
    best, best_x, best_y = 0, 0.0, 0.0
    for k in range(len(points)):
        dx, dy = points[k, 0] - x, points[k, 1] - y
        length2, best_length2 = dx * dx + dy * dy, best_x * best_x + best_y * best_y
        side, noise = best_x * dy - best_y * dx, 1e-10 * math.sqrt(max(length2, best_length2))
        if side < -noise or (side <= noise and length2 > best_length2):
            best, best_x, best_y = k, dx, dy
    return best
