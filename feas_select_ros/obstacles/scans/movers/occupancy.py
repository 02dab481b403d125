"""Since when each place has given returns.

Clutter flickers: a chair's leg is met by one sweep and missed by the next, and so is a dark or a
shiny surface. But it flickers in its place, whereas a mover comes to places that were empty.
"""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.core.compiled import inlined, kernel
from feas_select_ros.core.zones import Array
from feas_select_ros.obstacles.scans.movers.outlines import Returns

_CELL = 0.08  # [m]
_CELLS = 256  # along each axis, after which a cell gives way to the one that shares its slot
_FORGETTING = 6.0  # [s] without a return, after which a place is empty again
_WIDEST = 3  # cells to each side that count as the same place, where beams are far apart
_SETTLED = 1.5  # [s] for which a place has given returns, for what is there to be standing
_PASSING = 0.5  # [s] what gave returns for no longer than this went by, and is soon forgotten
_MOSTLY = 0.8  # of an outline's returns
_PLACE, _SINCE, _LAST = range(3)


def empty_cells() -> Array:
    return np.full((_CELLS, _CELLS, 3), -np.inf)


@inlined
def _is_taken(cells: Array, i: int, j: int, time: float) -> bool:
    a, b = i & (_CELLS - 1), j & (_CELLS - 1)
    return bool(cells[a, b, _LAST] > time - _FORGETTING and cells[a, b, _PLACE] == i * 1e6 + j)


@kernel
def look_up(cells: Array, returns: Returns, outlines: Array, time: float) -> None:
    """Fill in `returns.since`, and which outlines are settled."""
    for k in range(len(returns.since)):
        x, y = returns.points[k, 0], returns.points[k, 1]
        apart = math.sqrt((x - returns.x) ** 2 + (y - returns.y) ** 2) * abs(returns.increment)
        i, j, near = (
            math.floor(x / _CELL),
            math.floor(y / _CELL),
            min(1 + int(apart / _CELL), _WIDEST),
        )
        since = time
        for a in range(i - near, i + near + 1):
            for b in range(j - near, j + near + 1):
                if _is_taken(cells, a, b, time):
                    first = cells[a & (_CELLS - 1), b & (_CELLS - 1), _SINCE]
                    last = cells[a & (_CELLS - 1), b & (_CELLS - 1), _LAST]
                    if last - first > _PASSING or time - last < _SETTLED - _PASSING:
                        since = min(since, first)
        returns.since[k] = since
    for outline in outlines:
        count, old = outline["last"] - outline["first"] + 1, 0
        for k in range(outline["first"], outline["last"] + 1):
            old += returns.since[k] < time - _SETTLED
        outline["settled"] = old >= _MOSTLY * count


@kernel
def mark(cells: Array, returns: Returns, passing: Array, time: float) -> None:
    """Record the returns, but for those that are `passing`, as the next mover may come that way."""
    for k in range(len(passing)):
        if not passing[k]:
            i, j = (
                math.floor(returns.points[k, 0] / _CELL),
                math.floor(returns.points[k, 1] / _CELL),
            )
            a, b = i & (_CELLS - 1), j & (_CELLS - 1)
            if not _is_taken(cells, i, j, time):
                cells[a, b, _PLACE], cells[a, b, _SINCE] = i * 1e6 + j, time
            cells[a, b, _LAST] = time
