"""Which of a sweep's returns are obstacles: not those from the robot itself, nor lone specks."""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.core.compiled import inlined, kernel
from feas_select_ros.core.geometry import core_distance
from feas_select_ros.core.zones import Array
from feas_select_ros.obstacles.scans.sweep import (
    FREE,
    RANGE_NOISE,
    RETURN,
    UNSEEN,
    Beams,
    Sweep,
    beams_at,
    bearing,
)

POINT_RADIUS = 0.01  # [m] each point stands for the returns this near to it
BODY_PADDING = 0.02  # [m] a return this near to the body is the body's own, with its noise
_SAME_SURFACE = 0.04  # [m] between the ranges of successive scans
_STEP = 0.07  # [m] between neighbouring beams: wide enough that an outlier of noise is averaged too
_LONE = 0.1  # [m] a speck is this much nearer than both of its neighbours
_COARSE = 0.05  # [m] where beams are this far apart, a real thing often gives only one return
_AVERAGED = 0.015  # [m] to each side: it blunts a square corner by less than a point's radius
_MOST_AVERAGED = 6  # beams on each side


def drop_own_returns(sweep: Sweep, outline: Array, radius: float, outer: float) -> bool:
    """Mark as unseen the beams that end on the body. False if no beam is left that saw anything.

    The body is all within `radius` of the polygon `outline`, and within `outer` of the origin.
    """
    x, y, _ = sweep.origin
    beams = x, y, sweep.first, sweep.increment, sweep.reach, sweep.kind
    return _drop_own(*beams, outline, radius + BODY_PADDING, outer + BODY_PADDING) > 0


@kernel
def _drop_own(
    x: float,
    y: float,
    first: float,
    increment: float,
    reach: Array,
    kind: Array,
    outline: Array,
    radius: float,
    outer: float,
) -> int:
    farthest, sighted = outer + math.hypot(x, y), 0
    for i in range(len(reach)):
        if kind[i] == RETURN and reach[i] <= farthest:
            angle = first + i * increment
            end_x, end_y = x + reach[i] * math.cos(angle), y + reach[i] * math.sin(angle)
            if core_distance(end_x, end_y, outline)[0] <= radius:
                reach[i], kind[i] = 0.0, UNSEEN
        sighted += kind[i] == RETURN or kind[i] == FREE
    return sighted


def believed_points(beams: Beams, earlier: list[Beams], labels: Array) -> Array:
    """The obstacles in `beams`, as rows of x, y, least and greatest height, and two `labels`.

    A lone return counts once one of the sensor's last two sweeps, `earlier`, had one there too.
    A sensor's first sweep is believed whole.
    """
    points = np.empty((len(beams.reach), 6))
    last, before = (earlier[-1], earlier[0]) if earlier else (beams, beams)
    return points[: _believed(beams, last, before, labels, points)]


@inlined
def _is_lone(beams: Beams, i: int) -> bool:
    if beams.reach[i] * abs(beams.increment) > _COARSE:
        return False
    limit, count = beams.reach[i] + _LONE, len(beams.reach)
    left, right = i - 1 if i else count - 1, i + 1 if i + 1 < count else 0
    return not (
        (beams.kind[left] == RETURN and beams.reach[left] < limit)
        or (beams.kind[right] == RETURN and beams.reach[right] < limit)
    )


@inlined
def _has_return_at(beams: Beams, x: float, y: float) -> bool:
    x, y = x - beams.x, y - beams.y
    distance, nearest = math.sqrt(x * x + y * y), beams_at(beams, bearing(x, y))[0]
    spread = 1 + int(min(_SAME_SURFACE / (distance * abs(beams.increment) + 1e-9), 32))
    if nearest >= 0:
        for k in range(max(nearest - spread, 0), min(nearest + spread + 1, len(beams.reach))):
            if beams.kind[k] == RETURN and abs(beams.reach[k] - distance) <= _SAME_SURFACE:
                return True
    return False


@inlined
def _smoothed(beams: Beams, i: int) -> float:
    """The mean range of the beams that meet the same surface right beside beam i."""
    own = beams.reach[i]
    total, count, apart = own, 1, own * abs(beams.increment)
    for k in range(1, min(_MOST_AVERAGED, i, len(beams.reach) - 1 - i) + 1):
        left, right = beams.reach[i - k], beams.reach[i + k]
        if k * apart > _AVERAGED or beams.kind[i - k] != RETURN or beams.kind[i + k] != RETURN:
            break
        if max(abs(left - own), abs(right - own)) > _STEP:
            break
        total, count = total + left + right, count + 2
    return float(min(total / count, own + RANGE_NOISE))  # a thin thing before a wall is no noise


@kernel
def _believed(beams: Beams, last: Beams, before: Beams, labels: Array, points: Array) -> int:
    turn_cos, turn_sin = math.cos(beams.increment), math.sin(beams.increment)
    cos, sin = math.cos(beams.first), math.sin(beams.first)
    count, kept_x, kept_y = 0, math.inf, math.inf
    for i in range(len(beams.reach)):
        if beams.kind[i] == RETURN:
            distance = _smoothed(beams, i)
            x, y = beams.x + distance * cos, beams.y + distance * sin
            if (x - kept_x) ** 2 + (y - kept_y) ** 2 > POINT_RADIUS**2 and (
                not _is_lone(beams, i) or _has_return_at(last, x, y) or _has_return_at(before, x, y)
            ):
                points[count, 0], points[count, 1] = kept_x, kept_y = x, y
                points[count, 2] = beams.vertical[i, 0] if len(beams.vertical) else beams.z
                points[count, 3] = beams.vertical[i, 1] if len(beams.vertical) else beams.z
                points[count, 4], points[count, 5] = labels[i, 0], labels[i, 1]
                count += 1
        cos, sin = cos * turn_cos - sin * turn_sin, sin * turn_cos + cos * turn_sin
    return count
