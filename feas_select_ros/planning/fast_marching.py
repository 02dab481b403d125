"""The least cost to go from every node, by Sethian's fast marching method."""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.core.compiled import kernel
from feas_select_ros.core.zones import Array
from feas_select_ros.planning.grid import Grid, downhill
from feas_select_ros.planning.heap import pop, push
from feas_select_ros.planning.work import SLICE, Slices

_UNKNOWN = 1e30


def cost_to_go(rate: Grid, goal: Array, speed: float) -> Slices[Grid]:
    """For a point that moves at `speed` and pays `rate` for each second.

    A goal beyond the grid is reached from any node of the border, in a straight line.
    """
    field = rate.like(_UNKNOWN)
    values = field.values
    if rate.holds(goal, rate.cell):
        values[rate.nodes(goal)] = 0.0
    else:
        x, y = np.broadcast_arrays(*rate.coordinates())
        nearest = rate.nodes(goal)
        least = math.hypot(x[nearest] - goal[0], y[nearest] - goal[1])
        for border in (np.s_[[1, -2], 1:-1], np.s_[1:-1, [1, -2]]):
            straight = np.hypot(x[border] - goal[0], y[border] - goal[1]) - least
            values[border] = (straight + rate.cell * rate.values[border]) / speed
    room = 4 * values.size  # a node enters the heap at most once for each neighbour
    heap = np.empty(room), np.empty(room, np.int64)
    done, size = np.zeros(values.shape, bool), -1
    while size:
        size, work = _march(values, rate.values, rate.cell / speed, done, *heap, size)
        yield work
    return field


@kernel
def _march(
    values: Array, rate: Array, duration: float, done: Array, keys: Array, items: Array, size: int
) -> tuple[int, int]:
    """One slice, from a heap of `size`, or -1 to begin. It gives the new size, and its work.

    The outermost nodes stay unknown, so that every other node has four neighbours.
    """
    (rows, columns), work, begins, size = values.shape, 0, size < 0, max(size, 0)
    for i in range(1, rows - 1 if begins else 0):
        for j in range(1, columns - 1):
            if values[i, j] < _UNKNOWN:
                size = push(keys, items, size, values[i, j], i << 32 | j)
    while size and work < SLICE:
        node = items[0]
        size = pop(keys, items, size)
        if done[node >> 32, node & 0xFFFFFFFF]:
            continue
        done[node >> 32, node & 0xFFFFFFFF], work = True, work + 1
        for di, dj in ((1, 0), (-1, 0), (0, 1), (0, -1)):
            i, j = (node >> 32) + di, (node & 0xFFFFFFFF) + dj
            if done[i, j] or not (0 < i < rows - 1 and 0 < j < columns - 1):
                continue
            a, b = min(values[i - 1, j], values[i + 1, j]), min(values[i, j - 1], values[i, j + 1])
            cost, apart = rate[i, j] * duration, abs(a - b)
            value = min(a, b) + (
                cost if apart >= cost else (apart + math.sqrt(2 * cost * cost - apart * apart)) / 2
            )
            if value < values[i, j]:
                values[i, j] = value
                size = push(keys, items, size, value, i << 32 | j)
    return size, work


def descent(field: Grid, start: Array) -> Array:
    """The way (k, 2) down `field` from `start`, a cell at a time."""
    points = np.empty((8 * sum(field.values.shape), 2))
    return points[: _descend(field, float(start[0]), float(start[1]), points)]


@kernel
def _descend(field: Grid, x: float, y: float, points: Array) -> int:
    for k in range(len(points)):
        points[k, 0], points[k, 1] = x, y
        dx, dy = downhill(field, x, y)
        if dx == 0.0 and dy == 0.0:
            return k + 1
        x, y = x + field.cell * dx, y + field.cell * dy
        if k > 4 and math.hypot(x - points[k - 4, 0], y - points[k - 4, 1]) < field.cell:
            return k + 1  # it circles the minimum
    return len(points)
