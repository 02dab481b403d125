"""The least cost to go from every node, by Sethian's fast marching method with an untidy queue."""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.core.compiled import kernel
from feas_select_ros.core.zones import Array
from feas_select_ros.planning.buckets import Buckets, Fill, enter, leave, make_buckets
from feas_select_ros.planning.grid import Grid, downhill
from feas_select_ros.planning.work import SLICE, Slices

_UNKNOWN = 1e30
_QUEUED, _DONE = 1, 2
_BUCKETS = 2.0  # in the cost of the cheapest cell: more make the values no truer
_NODE_WORK, _DEAR_WORK, _DEAR = 0.4, 0.8, 100.0  # for each node, and more above that rate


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
    states = np.full(values.shape, _DONE, np.uint8)  # so every other node has four neighbours
    states[1:-1, 1:-1] = values[1:-1, 1:-1] < _UNKNOWN
    begun, duration = np.flatnonzero(states == _QUEUED), rate.cell / speed
    queue, fill = make_buckets(values.size, begun, values.flat[begun] * (_BUCKETS / duration))
    grids = values.ravel(), rate.values.ravel(), states.ravel()
    while any(fill[1:]):
        fill, work = _march(*grids, values.shape[1], duration, queue, fill)
        yield work
    return field


@kernel
def _march(
    values: Array,
    rate: Array,
    states: Array,
    columns: int,
    duration: float,
    queue: Buckets,
    fill: Fill,
) -> tuple[Fill, float]:
    """One slice, and its work. A node keeps the place in the queue that its first value gave it."""
    work, scale = 0.0, _BUCKETS / duration
    while (fill[1] or fill[2]) and work < SLICE:
        node, fill = leave(queue, fill)
        states[np.uintp(node)] = _DONE
        work += _NODE_WORK + _DEAR_WORK * (rate[np.uintp(node)] > _DEAR)
        for other in (node + columns, node - columns, node + 1, node - 1):
            n = np.uintp(other)
            if states[n] == _DONE:
                continue
            a = min(values[np.uintp(other - columns)], values[np.uintp(other + columns)])
            b = min(values[np.uintp(other - 1)], values[np.uintp(other + 1)])
            cost, apart = rate[n] * duration, abs(a - b)
            rise = cost if apart >= cost else (apart + math.sqrt(2 * cost**2 - apart**2)) / 2
            values[n] = min(values[n], min(a, b) + rise)
            if states[n] != _QUEUED:
                states[n], fill = _QUEUED, enter(queue, fill, values[n] * scale, other)
    return fill, work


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
