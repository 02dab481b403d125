"""Signed distances from a point to the cores of zones."""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.core.compiled import kernel, step
from feas_select_ros.core.zones import Array, Zones

_ON_CORE = 1e-12  # [m] nearer than this, the direction to the core is rounding noise


@step
def core_distance(x: float, y: float, vertices: Array) -> tuple[float, float, float]:
    """Signed distance from (x, y) to a core, and the unit direction in which it grows.

    `vertices` is (k, 2), with k = 0 for the origin. The direction is zero on a point core.
    """
    count = len(vertices)
    away_x, away_y, best = x, y, math.inf if count else x * x + y * y
    normal_x = normal_y = area = 0.0
    left = right = False
    for i in range(count):
        ax, ay = vertices[i, 0], vertices[i, 1]
        ex, ey = vertices[(i + 1) % count, 0] - ax, vertices[(i + 1) % count, 1] - ay
        length2 = ex * ex + ey * ey
        along = ((x - ax) * ex + (y - ay) * ey) / length2 if length2 > 0.0 else 0.0
        along = min(1.0, max(0.0, along))
        dx, dy = x - ax - along * ex, y - ay - along * ey
        if dx * dx + dy * dy < best:
            away_x, away_y, best = dx, dy, dx * dx + dy * dy
            if length2 > 0.0:
                normal_x, normal_y = ey / math.sqrt(length2), -ex / math.sqrt(length2)
        side = ex * (y - ay) - ey * (x - ax)
        left, right = left or side > 0.0, right or side < 0.0
        area += ax * ey - ay * ex
    distance = math.sqrt(best)
    if distance < _ON_CORE:  # on an edge: leave along its outward normal
        winding = -1.0 if area < 0.0 else 1.0
        return 0.0, winding * normal_x, winding * normal_y
    if count > 2 and not (left and right):  # on one side of every edge: inside the polygon
        distance = -distance
    return distance, away_x / distance, away_y / distance


@kernel
def _distances(
    x: float,
    y: float,
    out_x: float,
    out_y: float,
    center: Array,
    counts: Array,
    vertices: Array,
    distance: Array,
    normal: Array,
) -> None:
    start = 0
    for i in range(len(center)):
        core = vertices[start : start + counts[i]]
        start += counts[i]
        distance[i], nx, ny = core_distance(x - center[i, 0], y - center[i, 1], core)
        normal[i, 0], normal[i, 1] = (out_x, out_y) if nx == 0.0 and ny == 0.0 else (nx, ny)


def distances(
    zones: Zones, x: float, y: float, way_out: tuple[float, float] = (1.0, 0.0)
) -> tuple[Array, Array]:
    """Signed distances (n,) from (x, y) to each core, and the outward unit normals (n, 2).

    At the very centre of a disc every direction leads out, and the normal is `way_out`.
    """
    distance, normal = np.empty(len(zones)), np.empty((len(zones), 2))
    shapes = zones.center, zones.vertex_count, zones.vertices
    _distances(float(x), float(y), *way_out, *shapes, distance, normal)
    return distance, normal


def outline(core: Array, radius: float, sides: int = 32) -> Array:
    """A zone's rim as (k, 2) points, anticlockwise, for drawing."""
    middle = core - core.mean(axis=0)
    if radius == 0:
        return core[np.argsort(np.arctan2(middle[:, 1], middle[:, 0]))]
    # In each direction the rim lies `radius` beyond the core's farthest vertex.
    edges = np.roll(core, -1, axis=0) - core
    across = np.arctan2(edges[:, 0], -edges[:, 1]) if len(core) > 1 else np.zeros(0)
    corners = (across[:, None] + [-1e-6, 1e-6, math.pi - 1e-6, math.pi + 1e-6]).ravel()
    angles = np.sort(np.append(np.linspace(0, math.tau, sides, False), corners % math.tau))
    directions = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    return core[np.argmax(directions @ middle.T, axis=1)] + radius * directions
