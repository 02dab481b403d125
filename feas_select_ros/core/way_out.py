"""The shortest way out of a zone in pieces.

The nearest edge of the piece that holds a point may be a seam between two pieces. A row built on
it would push the robot into the next piece, whose own row would push it back.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from feas_select_ros.core.geometry import distances
from feas_select_ros.core.pieces import take, with_cores
from feas_select_ros.core.zones import Array, Zones, join

_SEAM = 1e-6  # [m] pieces nearer to each other than this are joined
_FIRST_SEARCH = 0.25  # [m] the search widens from here
_DOUBLINGS = 40  # enough for any length that a zone may have
_BATCH = 64  # edges tried at once


def with_ways_out(
    zones: Zones, x: float, y: float, whole: Zones | None = None, hard: bool | None = None
) -> Zones:
    """`zones` as rows need them for a robot at (x, y). The same object unless it is in a zone.

    A zone of several polygons that holds the point becomes the largest disc about the point that
    fits inside it, and those of its pieces that lie beyond the way out. `whole` has all pieces,
    where `zones` has only the near ones. With `hard`, only the hard or only the soft zones change.
    """
    whole = zones if whole is None else whole
    if not len(zones.vertices):
        return zones
    holding = np.flatnonzero(distances(zones, x, y)[0] <= _SEAM)
    if not len(holding):
        return zones
    holding = holding[zones.vertex_count[holding] > 2]
    holding = holding if hard is None else holding[zones.hard[holding] == hard]
    point, kept, discs = np.array([x, y]), np.ones(len(zones), bool), []
    for zone, i in dict(zip(zones.id[holding].tolist(), holding.tolist(), strict=True)).items():
        own = np.flatnonzero((whole.id == zone) & (whole.vertex_count > 2))
        if len(own) < 2:
            continue
        way = nearest_exit(take(whole, own), point) - point
        depth = math.hypot(*way)
        if depth <= 4 * _SEAM:  # on the true boundary
            continue
        kept &= (zones.id != zone) | (_least_along(zones, point, way / depth) > depth)
        piece = take(zones, np.array([i]))
        # Its centre lies a little behind the point, so that the way out has a direction.
        disc = with_cores(piece, [(point - way / depth * 1e-3)[None]])
        discs.append(replace(disc, radius=piece.radius + depth + 1e-3))
    return join([take(zones, np.flatnonzero(kept)), *discs]) if discs else zones


def nearest_exit(pieces: Zones, point: Array) -> Array:
    """The nearest point to `point` that is in none of these convex polygons."""
    gaps, radius = distances(pieces, *point)[0], _FIRST_SEARCH
    for _ in range(_DOUBLINGS):
        radius = max(radius, -gaps.min())
        found = _nearest_uncovered(take(pieces, np.flatnonzero(gaps <= radius)), point, radius)
        if found is not None:
            return found
        radius *= 2
    return point


def _least_along(zones: Zones, point: Array, direction: Array) -> Array:
    """How far from `point` along `direction` each core begins."""
    least = (zones.center - point) @ direction
    shaped = np.flatnonzero(zones.vertex_count)
    firsts = (np.cumsum(zones.vertex_count) - zones.vertex_count)[shaped]
    least[shaped] += np.minimum.reduceat(zones.vertices @ direction, firsts)
    return np.asarray(least)


def _nearest_uncovered(pieces: Zones, point: Array, radius: float) -> Array | None:
    """The nearest point within `radius` that is just outside an edge and inside no piece."""
    counts = pieces.vertex_count
    firsts = np.cumsum(counts) - counts
    following = np.arange(counts.sum()) + 1
    following[firsts + counts - 1] = firsts
    start = pieces.vertices + np.repeat(pieces.center - point, counts, axis=0)
    edge = start[following] - start
    length = np.maximum(np.hypot(*edge.T), 1e-300)
    area = np.add.reduceat(_cross(start - np.repeat(start[firsts], counts, axis=0), edge), firsts)
    outward = edge[:, ::-1] * [1, -1] * (np.repeat(np.sign(area), counts) / length)[:, None]
    offset = (outward * start).sum(axis=1) + _SEAM / 2  # a piece is where outward . p < offset
    origin = start + _SEAM * outward
    foot = np.clip(-(origin * edge).sum(axis=1) / np.maximum(length**2, 1e-300), 0.0, 1.0)
    nearest = np.hypot(*(origin + foot[:, None] * edge).T)

    best, order = None, np.argsort(nearest, kind="stable")
    for batch in np.split(order, np.arange(_BATCH, len(order), _BATCH)):
        if nearest[batch[0]] > radius:
            break
        low, high = _covered(origin[batch] @ outward.T - offset, edge[batch] @ outward.T, firsts)
        for row, k in enumerate(batch.tolist()):
            for along in _gap_ends(low[row], high[row], foot[k]) if nearest[k] <= radius else ():
                at = origin[k] + along * edge[k]
                if math.hypot(*at) <= radius:
                    best, radius = point + at, math.hypot(*at)
    return best


def _cross(a: Array, b: Array) -> Array:
    return np.asarray(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0])


def _covered(excess: Array, rate: Array, firsts: Array) -> tuple[Array, Array]:
    """For each line and piece, the interval of t in which excess + t * rate < 0 on all sides."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        crossing = -excess / rate
    parallel_outside = (rate == 0) & (excess > 0)
    low = np.where(rate < 0, crossing, np.where(parallel_outside, np.inf, -np.inf))
    high = np.where(rate > 0, crossing, np.inf)
    return np.maximum.reduceat(low, firsts, axis=1), np.minimum.reduceat(high, firsts, axis=1)


def _gap_ends(low: Array, high: Array, foot: float) -> list[float]:
    """The uncovered places from 0 to 1 that are nearest to `foot`, on each side of it."""
    intervals = list(zip(low[low < high].tolist(), high[low < high].tolist(), strict=True))
    up = down = foot
    for begin, end in sorted(intervals):
        up = end if begin < up < end else up
    for begin, end in sorted(intervals, key=lambda interval: -interval[1]):
        down = begin if begin < down < end else down
    return [along for along in {down, up} if 0.0 <= along <= 1.0]
