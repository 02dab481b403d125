"""The points that scans have seen. Within a sweep's view, its own returns replace them."""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.core.compiled import inlined, kernel
from feas_select_ros.core.geometry import core_distance
from feas_select_ros.core.values import Pose
from feas_select_ros.core.zones import Array
from feas_select_ros.obstacles.scans.returns import BODY_PADDING, POINT_RADIUS
from feas_select_ros.obstacles.scans.sweep import (
    RANGE_NOISE,
    RETURN,
    UNSEEN,
    Beams,
    beams_at,
    bearing,
    has_passed,
    is_in_view,
    meets,
    short_of,
)

MOST_POINTS = 50_000  # beyond this, those farthest from the robot go
# A point's place and heights; the keys of its track and its body, or 0; when, and from how far, it
# was seen; since when it has been missed; and whether the present sweep is blind to it.
_COLUMNS = 10
_X, _Y, _LOW, _HIGH, _TRACK, _BODY, _SEEN, _SEEN_FROM, _MISSED_SINCE, _TOO_NEAR = range(_COLUMNS)
_BEAM_WIDTH = 0.015  # [m] a beam speaks for points this far to its side, or ...
_BEAM_ANGLE = math.radians(1.0)  # ... this far off its direction
_FADING = 3.0  # [s] under beams that may have missed it, until a point is given up
_MOVED = 0.01  # [m] a point this much nearer or farther than it was seen may have left the range
_UNDER_WAY = 0.02  # [m/s]
_DISTANT_AGEING = 0.1  # the pace at which points beyond reach age while the robot is under way
_CLOSE = 0.5  # [m] from the body, within which nothing is forgotten for its age
_LATEST = 0.25  # [s] for which a mover's returns are kept, since another sensor may have given them
_SLOTS = 1 << 16


class PointMemory:
    """Times are in seconds, from any origin."""

    def __init__(self, duration: float, outline: Array, radius: float, outer: float) -> None:
        self._duration, self._body = duration, (outline, radius, outer)
        self._rows, self._count = np.empty((4096, _COLUMNS)), 0
        self._slots = np.empty(_SLOTS, np.int32)
        self._pruned: tuple[Pose, float] | None = None

    @property
    def points(self) -> Array:
        """Rows that begin with x and y."""
        return self._rows[: self._count]

    def shade(self, beams: Beams, time: float) -> None:
        """Cut short the silent beams that may have ended on a point too near to measure."""
        _shade(self.points, beams, time)

    def update(self, beams: Beams, points: Array, time: float) -> None:
        """Clear what the shaded `beams` reach, and mark `points`."""
        needed = self._count + len(points)
        if needed > len(self._rows):
            self._rows = np.concatenate([self.points, np.empty((needed, _COLUMNS))])
        self._count = _update(self._rows, self._count, beams, points, time)

    def forget(self, bodies: Array, time: float) -> None:
        """Drop all but the latest points of the bodies with these rising keys."""
        if len(bodies):
            self._count = _forget(self.points, bodies, time - _LATEST)

    def split(self, tracks: Array) -> tuple[Array, Array]:
        """The places of the points that are not of the tracks with these rising keys, and are."""
        if not len(tracks):
            return self.points, self.points[:0]
        places = np.empty((self._count, 2))
        others = _split(self.points, tracks, places)
        return places[:others], places[others:]

    def prune(self, pose: Pose, time: float, reach: float) -> None:
        """Drop points that are too old, that a newer one repeats, or that the body now covers."""
        self._spare_distant(pose, time, reach)
        self._slots.fill(-1)
        place = float(pose.x), float(pose.y), float(pose.heading)
        oldest = time - self._duration
        self._count = _prune(self.points, self._slots, *place, *self._body, oldest)
        if self._count > MOST_POINTS:
            distance = np.hypot(*(self.points[:, :2] - place[:2]).T)
            nearest = np.sort(np.argpartition(distance, MOST_POINTS)[:MOST_POINTS])
            self._rows[:MOST_POINTS], self._count = self._rows[nearest], MOST_POINTS

    def _spare_distant(self, pose: Pose, time: float, reach: float) -> None:
        """A dead end must be remembered all the way round it, but not by a robot that waits."""
        (before, then), self._pruned = self._pruned or (pose, time), (pose, time)
        if math.dist(before[:2], pose[:2]) > _UNDER_WAY * (time - then):
            x, y, seen = self.points[:, _X], self.points[:, _Y], self.points[:, _SEEN]
            distant = (x - pose.x) ** 2 + (y - pose.y) ** 2 > reach**2
            seen += distant * (1 - _DISTANT_AGEING) * np.clip(time - seen, 0.0, time - then)


@inlined
def _is_among(key: float, keys: Array) -> bool:
    low, high = 0, len(keys) - 1 if key else 0
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return bool(keys[low] == key)


@kernel
def _forget(rows: Array, bodies: Array, before: float) -> int:
    kept = 0
    for k in range(len(rows)):
        # A point in the blind range counts as just seen, though it is none of the latest returns.
        old = rows[k, _SEEN] < before or rows[k, _TOO_NEAR]
        if not (old and _is_among(rows[k, _BODY], bodies)):
            for column in range(_COLUMNS):
                rows[kept, column] = rows[k, column]
            kept += 1
    return kept


@kernel
def _split(rows: Array, tracks: Array, places: Array) -> int:
    others, end = 0, len(rows)
    for k in range(len(rows)):
        among = _is_among(rows[k, _TRACK], tracks)
        row = end - 1 if among else others
        places[row, 0], places[row, 1] = rows[k, _X], rows[k, _Y]
        others, end = others + (not among), end - among
    return others


@kernel
def _shade(rows: Array, beams: Beams, time: float) -> None:
    count, spacing = len(beams.reach), abs(beams.increment)
    is_circle = count * spacing > math.tau - 2 * spacing
    for k in range(len(rows)):
        rows[k, _TOO_NEAR] = 0.0
        x, y = rows[k, _X] - beams.x, rows[k, _Y] - beams.y
        distance = math.sqrt(x * x + y * y)
        approached = distance < min(beams.nearest, rows[k, _SEEN_FROM] - _MOVED)
        if not (approached or distance < beams.blind):
            continue
        i = beams_at(beams, bearing(x, y))[0]
        if i < 0 or not is_in_view(beams, i, rows[k, _LOW], rows[k, _HIGH], distance):
            continue
        # The thing may be anywhere within the noise of its point, so the beams beside it count too.
        spread = int(math.atan2(RANGE_NOISE, distance) / spacing)
        for beside in range(i - spread, i + spread + 1):
            j = beside % count
            if (is_circle or j == beside) and beams.kind[j] != RETURN:
                beams.reach[j] = min(beams.reach[j], distance)
                rows[k, _TOO_NEAR], rows[k, _SEEN] = 1.0, time


@inlined
def _is_in_range(beams: Beams, i: int, distance: float, seen_from: float) -> bool:
    """Whether beam i got as far as a point, and could have measured it."""
    if distance < beams.range_min - RANGE_NOISE:
        return False
    if beams.kind[i] == RETURN:  # one at range_min stands for anything nearer
        at_limit = beams.reach[i] <= beams.range_min + POINT_RADIUS
        return bool(beams.reach[i] >= distance - RANGE_NOISE and not at_limit)
    receded = distance > max(beams.farthest, seen_from + _MOVED)
    return bool(distance <= short_of(beams.reach[i]) and not receded)


@inlined
def _stays(rows: Array, k: int, beams: Beams, time: float) -> bool:
    x, y = rows[k, _X] - beams.x, rows[k, _Y] - beams.y
    distance = math.sqrt(x * x + y * y)
    i, other, off = beams_at(beams, bearing(x, y))
    if i < 0 or beams.kind[i] == UNSEEN:
        return True
    if beams.kind[i] == RETURN:
        rows[k, _MISSED_SINCE] = math.inf
    if rows[k, _TOO_NEAR] and not (meets(beams, i, distance) and meets(beams, other, distance)):
        return True
    if not _is_in_range(beams, i, distance, rows[k, _SEEN_FROM]):
        return True
    width = max(_BEAM_WIDTH, _BEAM_ANGLE * distance)
    if off * distance > width or not is_in_view(beams, i, rows[k, _LOW], rows[k, _HIGH], distance):
        return True
    if beams.kind[i] != RETURN and not has_passed(beams, i, distance):
        rows[k, _MISSED_SINCE] = min(rows[k, _MISSED_SINCE], time)
        return bool(time - rows[k, _MISSED_SINCE] < _FADING)
    # Between a beam that passes and one that ends short lies an edge, or a wall seen aslant.
    return bool(
        other >= 0
        and off * distance > POINT_RADIUS / 2
        and beams.kind[other] != UNSEEN
        and beams.reach[other] < distance - RANGE_NOISE
    )


@kernel
def _update(rows: Array, count: int, beams: Beams, points: Array, time: float) -> int:
    kept = 0
    for k in range(count):
        if _stays(rows, k, beams, time):
            for column in range(_COLUMNS):
                rows[kept, column] = rows[k, column]
            kept += 1
    for k in range(len(points)):
        for column in range(_BODY + 1):
            rows[kept + k, column] = points[k, column]
        x, y = points[k, _X] - beams.x, points[k, _Y] - beams.y
        rows[kept + k, _SEEN], rows[kept + k, _SEEN_FROM] = time, math.sqrt(x * x + y * y)
        rows[kept + k, _MISSED_SINCE], rows[kept + k, _TOO_NEAR] = math.inf, 0.0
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
            for column in range(_COLUMNS):
                rows[kept, column] = rows[k, column]
            kept += 1
    return kept
