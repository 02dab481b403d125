"""Cheapest paths through a grid over time, by dynamic programming.

    value[k][node] = cost[k][node] + min over moves (value[k - 1][node - move] + move's cost)

Values are integers, so that ties and sums are exact. Their five low bits are kept free: while the
minimum is taken they carry the move's number, and one `min` finds the value and the move together.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numba import njit

from feas_select_ros.core.zones import Array

MAX_MOVE = 2  # [cells] the longest move along an axis
SIDE = 2 * MAX_MOVE + 1
MAX_COST = 1e14  # of one node: 300 such steps still fit below _BLOCKED
_MOVE_BITS = 5
_MOVE_MASK = (1 << _MOVE_BITS) - 1
_BLOCKED = 1 << 60

Node = tuple[int, int]
Box = tuple[int, int, int, int]  # rows from, to, columns from, to


@njit(cache=True)
def _relax_row(best: Array, values: Array, fees: Array) -> None:
    """Lower `best` by the five moves that come from one row of `values`."""
    a, b, c, d, e = fees[4], fees[3], fees[2], fees[1], fees[0]
    for j in range(len(best)):
        near = min(min(values[j] + a, values[j + 1] + b), min(values[j + 2] + c, best[j]))
        best[j] = min(near, min(values[j + 3] + d, values[j + 4] + e))


@njit(cache=True)
def _settle_row(best: Array, cost: Array, moves: Array) -> int:
    """Split the moves off `best`, and add each node's own cost. Returns the least value."""
    least = _BLOCKED
    for j in range(len(best)):
        moves[j] = best[j] & _MOVE_MASK
        fee = np.int64(min(cost[j], MAX_COST)) << _MOVE_BITS if cost[j] < np.inf else _BLOCKED
        best[j] = min((best[j] & ~_MOVE_MASK) + fee, _BLOCKED)
        least = min(least, best[j])
    return least


@njit(cache=True)
def _advance(old: Array, new: Array, cost: Array, fees: Array, moves: Array, box: Box) -> int:
    top, bottom, left, right = box
    least = _BLOCKED
    for i in range(top, bottom):
        best = new[i, left:right]
        for j in range(len(best)):
            best[j] = _BLOCKED
        for row in range(SIDE):
            _relax_row(best, old[i + MAX_MOVE - row, left - MAX_MOVE : right + MAX_MOVE], fees[row])
        least = min(least, _settle_row(best, cost[i, left:right], moves[i - top]))
    return least


class Search:
    """The least cost of standing on each node, one step after another.

    `move_costs[MAX_MOVE + i, MAX_MOVE + j]` is the cost of moving by (i, j), or infinite where
    that is not allowed. The outer MAX_MOVE nodes are never used. Only a `traced` search keeps
    what `path` needs, which is a byte for each node and step.
    """

    def __init__(
        self, shape: tuple[int, int], start: Node, move_costs: Array, traced: bool = True
    ) -> None:
        allowed = np.isfinite(move_costs)
        fees = np.where(allowed, move_costs, 0).astype(np.int64) << _MOVE_BITS
        self._fees = np.where(allowed, fees + np.arange(SIDE**2).reshape(SIDE, SIDE), _BLOCKED)
        self._stride = int(np.abs(np.argwhere(allowed) - MAX_MOVE).max())
        self._values = np.full(shape, _BLOCKED, np.int64)
        self._spare = self._values.copy()
        self._values[start] = 0
        self._start, self._traced = start, traced
        self._moves: list[tuple[Box, Array]] = []
        self.steps = 0
        self.nodes = 0  # evaluated so far

    def next_box(self) -> Box:
        """The nodes that the next step can reach. `advance` reads no cost outside them."""
        (i, j), (rows, columns) = self._start, self._values.shape
        far = self._stride * (self.steps + 1)
        return (
            max(i - far, MAX_MOVE),
            min(i + far + 1, rows - MAX_MOVE),
            max(j - far, MAX_MOVE),
            min(j + far + 1, columns - MAX_MOVE),
        )

    def advance(self, cost: Array) -> float:
        """Take a step, and return the least value. If all is blocked, the step is not taken."""
        top, bottom, left, right = box = self.next_box()
        moves = np.empty((bottom - top, right - left), np.uint8)
        least = _advance(self._values, self._spare, cost, self._fees, moves, box)
        self.nodes += moves.size
        if least == _BLOCKED:
            return np.inf
        self._values, self._spare = self._spare, self._values
        self.steps += 1
        if self._traced:
            self._moves.append((box, moves))
        return least >> _MOVE_BITS

    def value(self, node: Node) -> float:
        value = int(self._values[node])
        return value >> _MOVE_BITS if value < _BLOCKED else np.inf

    def values(self, where: Any = ...) -> Array:
        values = self._values[where]
        return np.where(values < _BLOCKED, values >> _MOVE_BITS, np.inf)

    def path(self, end: Node, steps: int) -> Array:
        """The nodes (steps + 1, 2) of the cheapest path that is at `end` after `steps`."""
        nodes = [end]
        for (top, _, left, _), moves in reversed(self._moves[:steps]):
            i, j = nodes[-1]
            row, column = divmod(int(moves[i - top, j - left]), SIDE)
            nodes.append((i + MAX_MOVE - row, j + MAX_MOVE - column))
        return np.array(nodes[::-1])
