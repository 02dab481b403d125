"""Points as few capsules that cover them all.

The points of each tile are fitted with one capsule, and cut in two until that is thin and spans
no gap. So a straight wall costs a piece for each tile, and a door stays as wide as it is.
"""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.core.compiled import kernel, step
from feas_select_ros.core.zones import Array, Zones

NAME = "scan"
_TILE = 0.5  # [m]
_TILES = 32  # along each axis, after which they repeat: a gap then parts the points again
_THIN = 0.014  # [m] the widest scatter of points about a capsule's axis
_GAP_BIN = 0.025  # [m] three empty bins in a row are a gap, so that 0.1 m always is
_LONGEST = 60 * _GAP_BIN  # the bins are the bits of an integer
_DEEPEST = 64
_WIDENINGS = 0.0, 0.02, 0.08, 0.32  # of a capsule's scatter, for each metre from the robot
_ROUGH = 0.06  # [m] a capsule that may scatter more may also span wider gaps


def cover(
    points: Array, radius: float, most: int, center: tuple[float, float], distance: float
) -> Zones:
    """One hard zone that holds a disc of `radius` about each point within `distance` of `center`.

    Where that would need more than `most` pieces, they are made thicker, the farther the more.
    """
    xy, starts = np.empty((len(points), 2)), np.zeros(_TILES**2 + 1, np.int64)
    count = _sort_into_tiles(points, center[0], center[1], distance, starts, xy)
    middle, radii = np.empty((count, 2)), np.empty(count)
    vertex_count, vertices = np.empty(count, np.int64), np.empty((2 * count, 2))
    stack = np.empty(_DEEPEST, np.int64)
    pieces = middle, radii, vertex_count, vertices
    for widening in _WIDENINGS:
        n, used = _fit(xy, starts, stack, center[0], center[1], widening, radius, *pieces)
        if n <= most:
            break
    return Zones(
        id=np.zeros(n, np.int64),
        center=middle[:n].copy(),
        radius=radii[:n].copy(),
        velocity=np.zeros((n, 2)),
        hard=np.ones(n, bool),
        weight=np.ones(n),
        priority=np.zeros(n, np.int32),
        vertex_count=vertex_count[:n].copy(),
        vertices=vertices[:used].copy(),
        name=(NAME,) * n,
    )


@step
def _tile(x: float, y: float) -> int:
    return (math.floor(x / _TILE) & (_TILES - 1)) * _TILES + (math.floor(y / _TILE) & (_TILES - 1))


@kernel
def _sort_into_tiles(
    points: Array, x: float, y: float, distance: float, starts: Array, xy: Array
) -> int:
    """A counting sort. Tile t gets the rows of `xy` from starts[t] to starts[t + 1]."""
    for k in range(len(points)):
        if (points[k, 0] - x) ** 2 + (points[k, 1] - y) ** 2 <= distance * distance:
            starts[_tile(points[k, 0], points[k, 1])] += 1
    total = 0
    for tile in range(len(starts)):
        total += starts[tile]
        starts[tile] = total
    for k in range(len(points)):
        if (points[k, 0] - x) ** 2 + (points[k, 1] - y) ** 2 <= distance * distance:
            tile = _tile(points[k, 0], points[k, 1])
            starts[tile] -= 1
            xy[starts[tile], 0], xy[starts[tile], 1] = points[k, 0], points[k, 1]
    return total


@step
def _farthest(xy: Array, start: int, end: int, x: float, y: float) -> tuple[float, float, float]:
    best, most = start, 0.0
    for k in range(start, end):
        distance = (xy[k, 0] - x) ** 2 + (xy[k, 1] - y) ** 2
        if distance > most:
            best, most = k, distance
    return xy[best, 0], xy[best, 1], math.sqrt(most)


@step
def _partition(xy: Array, start: int, end: int, ux: float, uy: float, cut: float) -> int:
    """Put first the points that lie before `cut` along (ux, uy), and return where they end."""
    for k in range(start, end):
        x, y = xy[k, 0], xy[k, 1]
        if x * ux + y * uy < cut:
            xy[k, 0], xy[k, 1] = xy[start, 0], xy[start, 1]
            xy[start, 0], xy[start, 1] = x, y
            start += 1
    return start


@step
def _has_gap(bins: int) -> bool:
    """Whether three bits in a row are clear, below the highest that is set."""
    widened = bins | bins >> 1 | bins >> 2
    return widened & (widened + 1) != 0


@kernel
def _fit(
    xy: Array,
    starts: Array,
    ends: Array,
    robot_x: float,
    robot_y: float,
    widening: float,
    radius: float,
    middle: Array,
    radii: Array,
    vertex_count: Array,
    vertices: Array,
) -> tuple[int, int]:
    """Returns the numbers of pieces and of vertices. `ends` is a stack of the groups to fit."""
    count = used = 0
    for tile in range(len(starts) - 1):
        start, ends[0] = starts[tile], starts[tile + 1]
        depth = 0 if ends[0] > start else -1
        while depth >= 0:
            end = ends[depth]
            ax, ay, _ = _farthest(xy, start, end, xy[start, 0], xy[start, 1])
            bx, by, length = _farthest(xy, start, end, ax, ay)
            ux, uy = ((bx - ax) / length, (by - ay) / length) if length > 0.0 else (1.0, 0.0)
            away = math.sqrt((ax - robot_x) ** 2 + (ay - robot_y) ** 2) - length
            thin = max(_THIN, widening * away)
            per_bin = min(_ROUGH / thin, 1.0) / _GAP_BIN
            back = right = left = 0.0
            bins = 0
            for k in range(start, end):
                x, y = xy[k, 0] - ax, xy[k, 1] - ay
                along, across = x * ux + y * uy, y * ux - x * uy
                back, right, left = min(back, along), min(right, across), max(left, across)
                bins |= 1 << int(min(max(along, 0.0), _LONGEST) * per_bin)
            if (left - right > thin or length > _LONGEST or _has_gap(bins)) and depth + 1 < len(
                ends
            ):
                depth += 1
                ends[depth] = _partition(xy, start, end, ux, uy, ax * ux + ay * uy + length / 2)
                continue
            along, across, half = (length + back) / 2, (left + right) / 2, (length - back) / 2
            middle[count, 0] = ax + along * ux - across * uy
            middle[count, 1] = ay + along * uy + across * ux
            radii[count], vertex_count[count] = radius + (left - right) / 2, 2 * (length > 0.0)
            if length > 0.0:
                vertices[used, 0], vertices[used, 1] = -half * ux, -half * uy
                vertices[used + 1, 0], vertices[used + 1, 1] = half * ux, half * uy
                used += 2
            count, start, depth = count + 1, end, depth - 1
    return count, used
