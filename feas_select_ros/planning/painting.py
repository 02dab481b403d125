"""Standing zones onto grids. The work is capped: what is left out, the rows still guard."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.body import Pieces, pieces_of
from feas_select_ros.core.compiled import inlined, kernel, step
from feas_select_ros.core.geometry import core_distance
from feas_select_ros.core.zones import Array, Zones
from feas_select_ros.planning.grid import Grid, span
from feas_select_ros.planning.scales import ELBOW_ROOM
from feas_select_ros.planning.work import SLICE, Slices

_MOST_VISITS = 60_000_000  # of a node, by a piece and by each of its edges: about a second
_VISIT = 0.06  # the work of one
VISITS_PER_SLICE = round(SLICE / _VISIT)
NEAR = 1e-3  # zone-seconds for each second on a rim: room is worth a short detour, never an entry
_CORNER_SHARE = 0.1  # of a soft zone's price where only some headings touch it: a gap may yet do
_OFF_AXIS = 1e-12  # of a capsule's length: a node on its axis gets the normal of one side
_Box = tuple[int, int, int, int]


class DistanceField(NamedTuple):
    """At each node, the distance to the nearest piece and the direction in which that grows."""

    distance: Grid
    normal: Array  # (rows, columns, 2)


def paint_distances(grid: Grid, zones: Zones, far: float, robot: Array) -> Slices[DistanceField]:
    """Distances are exact up to `far`, and `far` beyond."""
    field = DistanceField(grid.like(far), np.zeros((*grid.values.shape, 2), np.float32))
    away = abs(zones.center[:, 0] - robot[0]) + abs(zones.center[:, 1] - robot[1]) - zones.radius
    order = np.argsort(np.clip(away, 0, 255).astype(np.uint8), kind="stable")  # in linear time
    yield from in_slices(partial(_paint_distances, field, pieces_of(zones), far), order)
    return field


def paint_soft(rate: Grid, zones: Zones, price: Array, inner: float, outer: float) -> Slices[Array]:
    """Add soft zones' prices to `rate`, and return where a disc of radius `inner` is in one.

    A body that may be as wide as `outer` pays a part. Each zone counts once, by its dearest piece.
    """
    shape = rate.values.shape
    marks = np.zeros(shape, bool), np.full(shape, -1), np.zeros(shape)
    given = rate, marks, pieces_of(zones), (zones.id, price), (inner, outer)
    yield from in_slices(partial(_paint_soft, *given), np.argsort(zones.id, kind="stable"))
    return marks[0]


def in_slices(paint: Callable[[Array], tuple[int, int]], order: Array) -> Slices[None]:
    """`paint` takes pieces in order until a slice is full, and counts them and their visits."""
    total = 0
    while len(order) and total <= _MOST_VISITS:
        painted, visits = paint(order)
        order, total = order[painted:], total + visits
        yield _VISIT * visits


@step
def _bounds(pieces: Pieces, n: int) -> tuple[float, float, float, float]:
    """Of a piece's core, from its centre: west, south, east and north."""
    west = south = east = north = 0.0
    for k in range(pieces.ends[n], pieces.ends[n + 1]):
        x, y, is_first = pieces.vertices[k, 0], pieces.vertices[k, 1], k == pieces.ends[n]
        west, south = (x, y) if is_first else (min(west, x), min(south, y))
        east, north = (x, y) if is_first else (max(east, x), max(north, y))
    return west, south, east, north


@step
def nodes_near(grid: Grid, pieces: Pieces, n: int, far: float) -> _Box:
    """The nodes within `far` of a piece's bounding box."""
    (west, south, east, north), far = _bounds(pieces, n), far + pieces.radius[n]
    x, y = pieces.center[n, 0] - grid.x, pieces.center[n, 1] - grid.y
    u, v = (x + (west + east) / 2) / grid.cell, (y + (south + north) / 2) / grid.cell
    top, bottom = span(u, (far + (east - west) / 2) / grid.cell, grid.values.shape[0])
    left, right = span(v, (far + (north - south) / 2) / grid.cell, grid.values.shape[1])
    return top, bottom, left, right


@inlined
def _paint_capsule(field: DistanceField, box: _Box, pieces: Pieces, n: int) -> None:
    """Or a disc. These are nearly all that a scan gives, so they have a quicker loop."""
    grid, (top, bottom, left, right), radius = field.distance, box, pieces.radius[n]
    x, y, ex, ey = grid.x - pieces.center[n, 0], grid.y - pieces.center[n, 1], 0.0, 0.0
    if pieces.ends[n + 1] > pieces.ends[n]:
        first, last = pieces.vertices[pieces.ends[n]], pieces.vertices[pieces.ends[n] + 1]
        x, y, ex, ey = x - first[0], y - first[1], last[0] - first[0], last[1] - first[1]
    scale = 1.0 / (ex * ex + ey * ey + 1e-300)
    x, y = x + _OFF_AXIS * ey, y + left * grid.cell - _OFF_AXIS * ex
    for i in range(top, bottom):
        values, normals = grid.values[i, left:right], field.normal[i, left:right]
        for j in range(len(values)):
            dx, dy = x + i * grid.cell, y + j * grid.cell
            along = min(max((dx * ex + dy * ey) * scale, 0.0), 1.0)
            dx, dy = dx - along * ex, dy - along * ey
            if dx * dx + dy * dy < max(values[j] + radius, 0.0) ** 2:
                distance = math.sqrt(dx * dx + dy * dy) + 1e-300
                values[j], inverse = distance - radius, 1.0 / distance
                normals[j, 0], normals[j, 1] = dx * inverse, dy * inverse


@inlined
def _paint_polygon(field: DistanceField, box: _Box, pieces: Pieces, n: int) -> None:
    grid, (top, bottom, left, right), radius = field.distance, box, pieces.radius[n]
    core = pieces.vertices[pieces.ends[n] : pieces.ends[n + 1]]
    cx, cy = pieces.center[n, 0], pieces.center[n, 1]
    west, south, east, north = _bounds(pieces, n)
    for i in range(top, bottom):
        x = grid.x + i * grid.cell - cx
        for j in range(left, right):
            y = grid.y + j * grid.cell - cy
            dx, dy = max(west - x, x - east, 0.0), max(south - y, y - north, 0.0)
            if dx * dx + dy * dy > max(grid.values[i, j] + radius, 0.0) ** 2:
                continue  # even the core's bounding box is farther than what is painted
            distance, nx, ny = core_distance(x, y, core)
            if distance - radius < grid.values[i, j]:
                grid.values[i, j] = distance - radius
                field.normal[i, j, 0], field.normal[i, j, 1] = nx, ny


@kernel
def _paint_distances(
    field: DistanceField, pieces: Pieces, far: float, order: Array
) -> tuple[int, int]:
    grid, painted, visits = field.distance, 0, 0
    while painted < len(order) and visits < VISITS_PER_SLICE:
        n, painted = order[painted], painted + 1
        top, bottom, left, right = nodes_near(grid, pieces, n, far)
        box, corners = (top, bottom, left, right), pieces.ends[n + 1] - pieces.ends[n]
        if corners <= 2:
            _paint_capsule(field, box, pieces, n)
        else:
            _paint_polygon(field, box, pieces, n)
        visits += (bottom - top) * (right - left) * (1 + corners * (corners > 2)) + 1
    return painted, visits


@kernel
def _paint_soft(
    rate: Grid,
    marks: tuple[Array, Array, Array],
    pieces: Pieces,
    columns: tuple[Array, Array],
    radii: tuple[float, float],
    order: Array,
) -> tuple[int, int]:
    (inside, owner, paid), (ids, price), (inner, outer) = marks, columns, radii
    cell, painted, visits = rate.cell, 0, 0
    while painted < len(order) and visits < VISITS_PER_SLICE:
        n, painted = order[painted], painted + 1
        top, bottom, left, right = nodes_near(rate, pieces, n, outer + max(ELBOW_ROOM, cell))
        core = pieces.vertices[pieces.ends[n] : pieces.ends[n + 1]]
        for i in range(top, bottom):
            x = rate.x + i * cell - pieces.center[n, 0]
            for j in range(left, right):
                y = rate.y + j * cell - pieces.center[n, 1]
                distance = core_distance(x, y, core)[0] - pieces.radius[n]
                # Any step across a zone, however thin, has a node within half a cell of it.
                share = min(max(0.5 + (cell - 2 * (distance - inner)) / cell, 0.0), 1.0)
                inside[i, j] |= share >= 0.5
                if distance < outer + cell / 2 and outer > inner:
                    share = max(share, _CORNER_SHARE)
                near = min(max(1.0 - (distance - outer) / ELBOW_ROOM, 0.0), 1.0)
                cost = price[n] * share + NEAR * near * near
                before = paid[i, j] if owner[i, j] == ids[n] else 0.0
                if cost > before:
                    rate.values[i, j] += cost - before
                    owner[i, j], paid[i, j] = ids[n], cost
        visits += (bottom - top) * (right - left) * (4 + len(core))
    return painted, visits
