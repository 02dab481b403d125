"""Values on a square grid in the plane."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.compiled import inlined
from feas_select_ros.core.zones import Array

BLOCKED = 1e12  # the cost of each second where the body does not fit
OUT_OF_REACH = 2e9  # a cost to go this far above its neighbour's leads through such a place


class Grid(NamedTuple):
    """Node (i, j) lies at (x + i cell, y + j cell)."""

    x: float
    y: float
    cell: float
    values: Array

    def like(self, fill: float) -> Grid:
        return self._replace(values=np.full(self.values.shape, fill))

    def nodes(self, points: Array) -> tuple[Array, Array]:
        """The indices of the node nearest to each of `points` (..., 2)."""
        cells = np.round((np.asarray(points) - (self.x, self.y)) / self.cell)
        cells = np.clip(cells, 0, np.array(self.values.shape) - 1).astype(np.int64)
        return cells[..., 0], cells[..., 1]

    def holds(self, point: Array, border: float = 0.0) -> bool:
        (rows, columns), x, y = self.values.shape, point[0] - self.x, point[1] - self.y
        east, north = self.cell * (rows - 1) - border, self.cell * (columns - 1) - border
        return bool(border <= x <= east and border <= y <= north)

    def coordinates(self) -> tuple[Array, Array]:
        """The nodes' x as a column, and their y as a row."""
        rows, columns = self.values.shape
        x, y = self.x + self.cell * np.arange(rows), self.y + self.cell * np.arange(columns)
        return x[:, None], y


class SpaceTime(NamedTuple):
    """A grid for each step of time. Step k covers what can be reached from (`row`, `column`)."""

    x: float
    y: float
    cell: float
    step: float  # [s]
    row: int
    column: int
    values: Array  # (steps + 1, rows, columns)


NO_GRID = Grid(0.0, 0.0, 1.0, np.zeros((0, 0)))
NO_SPACE_TIME = SpaceTime(0.0, 0.0, 1.0, 1.0, 0, 0, np.zeros((0, 0, 0)))


def cover(low: Array, high: Array, cell: float, most: float, anchor: Array) -> Grid:
    """Zeros over a box, with a node on `anchor`. The cell grows to keep within `most` nodes."""
    cell = max(cell, math.sqrt(float(np.prod(high - low)) / most))
    first = np.floor((low - anchor) / cell)
    rows, columns = (np.ceil((high - anchor) / cell) - first + 1).astype(int).tolist()
    x, y = (anchor + first * cell).tolist()
    return Grid(x, y, cell, np.zeros((max(rows, 3), max(columns, 3))))


@inlined
def span(middle: float, far: float, size: int) -> tuple[int, int]:
    """The range of indices within `far` of `middle`, both in cells."""
    first, last = middle - far + 1.0, middle + far + 1.0
    return int(min(max(first, 0.0), size)), int(min(max(last, 0.0), size))


@inlined
def blend(values: Array, u: float, v: float) -> float:
    """Bilinear interpolation at the fractional index (u, v), without corners that are blocked."""
    i, j = int(u), int(v)
    u, v = u - i, v - j
    top, left, bottom, right = np.uintp(i), np.uintp(j), np.uintp(i + 1), np.uintp(j + 1)
    a, b, c, d = values[top, left], values[top, right], values[bottom, left], values[bottom, right]
    least = min(min(a, b), min(c, d))
    if max(max(a, b), max(c, d)) > least + OUT_OF_REACH:
        most = least
        for corner in (a, b, c, d):
            most = max(most, corner) if corner < least + OUT_OF_REACH else most
        a, b, c, d = min(a, most), min(b, most), min(c, most), min(d, most)
    return (1 - u) * (a + v * (b - a)) + u * (c + v * (d - c))


@inlined
def sample(grid: Grid, x: float, y: float) -> float:
    """The value at a point, or at the nearest one on the grid."""
    (rows, columns), scale = grid.values.shape, 1.0 / grid.cell
    u = min(max((x - grid.x) * scale, 0.0), rows - 1 - 1e-6)
    v = min(max((y - grid.y) * scale, 0.0), columns - 1 - 1e-6)
    return blend(grid.values, u, v)


@inlined
def downhill(grid: Grid, x: float, y: float) -> tuple[float, float]:
    """The unit direction of steepest descent at the nearest node; zero at a minimum."""
    values, (rows, columns) = grid.values, grid.values.shape
    i = int(min(max((x - grid.x) / grid.cell + 0.5, 1.0), rows - 2))
    j = int(min(max((y - grid.y) / grid.cell + 0.5, 1.0), columns - 2))
    here, west, east = values[i, j], values[i - 1, j], values[i + 1, j]
    south, north = values[i, j - 1], values[i, j + 1]
    dx = max(here - east, 0.0) if east < west else -max(here - west, 0.0)
    dy = max(here - north, 0.0) if north < south else -max(here - south, 0.0)
    length = math.sqrt(dx * dx + dy * dy) + 1e-300
    return dx / length, dy / length
