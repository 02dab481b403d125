"""The points that scans have seen. Within a sweep's view, its own returns replace them."""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.core.compiled import inlined, kernel
from feas_select_ros.core.geometry import core_distance
from feas_select_ros.core.values import Pose
from feas_select_ros.core.zones import Array
from feas_select_ros.obstacles.scans.returns import BODY_PADDING, POINT_RADIUS
from feas_select_ros.obstacles.scans.sweep import FAINT, UNSEEN, Beams, beams_at, bearing

MOST_POINTS = 50_000  # beyond this, those farthest from the robot go
_X, _Y, _LOW, _HIGH, _SEEN, _FAINT_SINCE = range(6)  # the columns
_RANGE_NOISE = 0.03  # [m] a beam that ends this short of a point has seen it again
_BEAM_WIDTH = 0.015  # [m] a beam speaks for points this far to its side, or ...
_BEAM_ANGLE = math.radians(1.0)  # ... this far off its direction
_SAME_HEIGHT = 0.05  # [m]
_VIEW_EDGE = 0.03  # of slope: at the top and bottom of a cloud's view, a thing may be missed
_FADING = 3.0  # [s] under beams with no echo, until a point is given up
_BLIND_RING = 0.1  # [m] beyond range_min, where no echo may mean "too close"
_CLOSE = 0.5  # [m] from the body, within which nothing is forgotten for its age
_SLOTS = 1 << 16


class PointMemory:
    """Times are in seconds, from any origin."""

    def __init__(self, duration: float, outline: Array, radius: float, outer: float) -> None:
        self._duration, self._body = duration, (outline, radius, outer)
        self._rows, self._count = np.empty((4096, 6)), 0
        self._slots = np.empty(_SLOTS, np.int32)

    @property
    def points(self) -> Array:
        """Rows that begin with x and y."""
        return self._rows[: self._count]

    def update(self, beams: Beams, points: Array, time: float) -> None:
        """Clear what `beams` reach, and mark `points`."""
        needed = self._count + len(points)
        if needed > len(self._rows):
            self._rows = np.concatenate([self.points, np.empty((needed, 6))])
        self._count = _update(self._rows, self._count, beams, points, time)

    def prune(self, pose: Pose, time: float) -> None:
        """Drop points that are too old, that a newer one repeats, or that the body now covers."""
        self._slots.fill(-1)
        place = float(pose.x), float(pose.y), float(pose.heading)
        oldest = time - self._duration
        self._count = _prune(self.points, self._slots, *place, *self._body, oldest)
        if self._count > MOST_POINTS:
            distance = np.hypot(*(self.points[:, :2] - place[:2]).T)
            nearest = np.sort(np.argpartition(distance, MOST_POINTS)[:MOST_POINTS])
            self._rows[:MOST_POINTS], self._count = self._rows[nearest], MOST_POINTS


@inlined
def _is_in_view(beams: Beams, i: int, low: float, high: float, distance: float) -> bool:
    """Whether beam i would have met a thing between these heights, at this distance."""
    low, high = low - beams.z, high - beams.z
    if not len(beams.vertical):
        return low - _SAME_HEIGHT <= 0.0 <= high + _SAME_HEIGHT
    bottom, top = beams.vertical[i, 2], beams.vertical[i, 3]
    edge = min(_VIEW_EDGE, (top - bottom) / 2 - _VIEW_EDGE)
    return bool(high >= (bottom + edge) * distance and low <= (top - edge) * distance)


@inlined
def _stays(rows: Array, k: int, beams: Beams, time: float) -> bool:
    x, y = rows[k, _X] - beams.x, rows[k, _Y] - beams.y
    distance = math.sqrt(x * x + y * y)
    i, other, off = beams_at(beams, bearing(x, y))
    if i < 0 or beams.kind[i] == UNSEEN:
        return True
    if beams.kind[i] != FAINT:
        rows[k, _FAINT_SINCE] = math.inf
    if beams.reach[i] < distance - _RANGE_NOISE or distance < beams.range_min - _RANGE_NOISE:
        return True
    width = max(_BEAM_WIDTH, _BEAM_ANGLE * distance)
    if off * distance > width or not _is_in_view(beams, i, rows[k, _LOW], rows[k, _HIGH], distance):
        return True
    if beams.kind[i] == FAINT:
        rows[k, _FAINT_SINCE] = min(rows[k, _FAINT_SINCE], time)
        return bool(
            time - rows[k, _FAINT_SINCE] < _FADING or distance < beams.range_min + _BLIND_RING
        )
    # Between a beam that passes and one that ends short lies an edge, or a wall seen aslant.
    return bool(
        other >= 0
        and off * distance > POINT_RADIUS / 2
        and beams.kind[other] != UNSEEN
        and beams.reach[other] < distance - _RANGE_NOISE
    )


@kernel
def _update(rows: Array, count: int, beams: Beams, points: Array, time: float) -> int:
    kept = 0
    for k in range(count):
        if _stays(rows, k, beams, time):
            for column in range(6):
                rows[kept, column] = rows[k, column]
            kept += 1
    for k in range(len(points)):
        for column in range(4):
            rows[kept + k, column] = points[k, column]
        rows[kept + k, _SEEN], rows[kept + k, _FAINT_SINCE] = time, math.inf
    return kept + len(points)


@inlined
def _repeats(rows: Array, k: int, slots: Array) -> bool:
    """Whether a point that was offered before lies in the same small cell, at the same height."""
    x, y, z = rows[k, _X], rows[k, _Y], rows[k, _LOW]
    cell = int(x / POINT_RADIUS) * 40503 + int(y / POINT_RADIUS) * 9973 + int(z * 10) * 577
    other = slots[cell & (_SLOTS - 1)]
    apart = max(abs(rows[other, _X] - x), abs(rows[other, _Y] - y))
    if other >= 0 and apart < POINT_RADIUS and abs(rows[other, _LOW] - z) < 0.1:
        return True
    slots[cell & (_SLOTS - 1)] = k
    return False


@kernel
def _prune(
    rows: Array,
    slots: Array,
    x: float,
    y: float,
    heading: float,
    outline: Array,
    radius: float,
    outer: float,
    oldest: float,
) -> int:
    cos, sin = math.cos(heading), math.sin(heading)
    for k in range(len(rows) - 1, -1, -1):  # the newest first
        dx, dy = rows[k, _X] - x, rows[k, _Y] - y
        if dx * dx + dy * dy < (outer + _CLOSE) ** 2:
            gap = core_distance(cos * dx + sin * dy, cos * dy - sin * dx, outline)[0] - radius
            gone = gap < -BODY_PADDING
        else:
            gone = rows[k, _SEEN] < oldest
        if gone or _repeats(rows, k, slots):
            rows[k, _SEEN] = math.nan
    kept = 0
    for k in range(len(rows)):
        if not math.isnan(rows[k, _SEEN]):
            for column in range(6):
                rows[kept, column] = rows[k, column]
            kept += 1
    return kept
