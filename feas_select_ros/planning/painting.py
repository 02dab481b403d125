"""Standing zones onto grids. The work is capped: what is left out, the rows still guard."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from feas_select_ros.core.body import Pieces, pieces_of
from feas_select_ros.core.compiled import inlined, kernel
from feas_select_ros.core.geometry import core_distance
from feas_select_ros.core.pieces import boxes
from feas_select_ros.core.zones import Array, Zones
from feas_select_ros.planning.grid import Grid, span
from feas_select_ros.planning.scales import ELBOW_ROOM

MOST_WORK = 60_000_000  # in nodes, and more for each edge: about a second
NEAR = 1e-3  # zone-seconds for each second on a rim: room is worth a short detour, never an entry
_CORNER_SHARE = 0.1  # of a soft zone's price where only some headings touch it: a gap may yet do
Bounds = tuple[Array, Array]


class DistanceField(NamedTuple):
    """At each node, the distance to the nearest piece and the direction in which that grows."""

    distance: Grid
    normal: Array  # (rows, columns, 2)


def paint_distances(grid: Grid, zones: Zones, far: float, robot: Array) -> DistanceField:
    """Distances are exact up to `far`, and `far` beyond."""
    field = DistanceField(grid.like(far), np.zeros((*grid.values.shape, 2), np.float32))
    order = np.argsort(np.hypot(*(zones.center - robot).T) - zones.radius, kind="stable")
    _paint_distances(field, pieces_of(zones), boxes(zones), order, far)
    return field


def paint_soft(rate: Grid, zones: Zones, price: Array, inner: float, outer: float) -> Array:
    """Add soft zones' prices to `rate`, and return where a disc of radius `inner` is in one.

    A body that may be as wide as `outer` pays a part. Each zone counts once, by its dearest piece.
    """
    shape = rate.values.shape
    marks = np.zeros(shape, bool), np.full(shape, -1), np.zeros(shape)
    columns = zones.id, price, np.argsort(zones.id, kind="stable")
    _paint_soft(rate, marks, pieces_of(zones), boxes(zones), columns, (inner, outer))
    return marks[0]


@inlined
def nodes_near(grid: Grid, bounds: Bounds, n: int, far: float) -> tuple[int, int, int, int]:
    """The nodes within `far` of a piece's bounding box."""
    west, south, east, north = bounds[0][n, 0], bounds[0][n, 1], bounds[1][n, 0], bounds[1][n, 1]
    u, v = ((west + east) / 2 - grid.x) / grid.cell, ((south + north) / 2 - grid.y) / grid.cell
    top, bottom = span(u, (far + (east - west) / 2) / grid.cell, grid.values.shape[0])
    left, right = span(v, (far + (north - south) / 2) / grid.cell, grid.values.shape[1])
    return top, bottom, left, right


@kernel
def _paint_distances(
    field: DistanceField, pieces: Pieces, bounds: Bounds, order: Array, far: float
) -> None:
    grid, work = field.distance, 0
    for n in order:
        top, bottom, left, right = nodes_near(grid, bounds, n, far)
        core, radius = pieces.vertices[pieces.ends[n] : pieces.ends[n + 1]], pieces.radius[n]
        cx, cy = pieces.center[n, 0], pieces.center[n, 1]
        west, south = (bounds[0][n, 0] - cx + radius, bounds[0][n, 1] - cy + radius)
        east, north = (bounds[1][n, 0] - cx - radius, bounds[1][n, 1] - cy - radius)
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
        work += (bottom - top) * (right - left) * (1 + len(core))
        if work > MOST_WORK:
            return


@kernel
def _paint_soft(
    rate: Grid,
    marks: tuple[Array, Array, Array],
    pieces: Pieces,
    bounds: Bounds,
    columns: tuple[Array, Array, Array],
    radii: tuple[float, float],
) -> None:
    (inside, owner, paid), (ids, price, order), (inner, outer) = marks, columns, radii
    cell, work = rate.cell, 0
    for n in order:
        top, bottom, left, right = nodes_near(rate, bounds, n, outer + max(ELBOW_ROOM, cell))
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
        work += (bottom - top) * (right - left) * (1 + len(core))
        if work > MOST_WORK:
            return
