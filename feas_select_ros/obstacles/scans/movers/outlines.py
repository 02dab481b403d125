"""A sweep's returns, cut into the near sides of convex things."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from feas_select_ros.core.compiled import inlined, kernel, step
from feas_select_ros.core.zones import Array
from feas_select_ros.obstacles.scans.sweep import FREE, RETURN, UNSEEN, Beams

Record = Any  # one entry of a structured array

OUTLINE = np.dtype(
    [
        *((name, np.int64) for name in ("first", "last")),  # of its returns
        *((name, float) for name in ("x", "y", "radius")),  # of the disc that it would be
        ("spacing", float),  # [m] between beams, where it is
        ("axis", float),  # [rad] along its longest side, if it is boxy
        ("track", np.int64),  # an index, or -1
        ("settled", bool),  # its place has long given returns
        ("fitted", bool),  # its disc is a circle through its returns
        ("round", bool),  # enough of a rim is in view to tell where its centre is
        ("boxy", bool),  # it has flat sides
        *((name, bool) for name in ("cut_first", "cut_last")),  # it may go on, out of view
    ],
    align=True,
)
_LONGEST = 3.0  # [m] a longer thing is a wall
_GAP = 0.15  # [m] between two returns of one thing, beyond twice the beams' spacing
_DROPOUTS = 2  # beams in a row that may fail within one thing
_NOTCH = 0.09  # [m] a deeper hollow lies between two things
_SMALL = 0.4  # [m] across: whatever its shape, it is taken as a disc
_ROUNDEST = 0.65  # [m] the radius of the largest thing that a part of its rim shows to be round
_ROUGHNESS = 0.03  # [m] of a round thing's returns about their circle
_ARC = 0.05  # [m] by which a rim must bulge, for noise not to decide its circle
_CLOSE = math.pi / 6  # [rad] a thing that fills more to each side is sized by its rim instead
_BODY = 0.15  # [m] the least radius of a round thing: any knot of clutter fits a smaller circle


class Returns(NamedTuple):
    """A sweep's returns in the order of its beams, and the sensor's place."""

    x: float
    y: float
    sense: float  # 1 if they go anticlockwise, and else -1
    increment: float  # [rad] from one beam to the next
    points: Array  # (n, 2)
    beam: Array  # (n,) each one's index
    since: Array  # (n,) [s] when its place began to give returns


def find_outlines(beams: Beams, discs: Array) -> tuple[Returns, Array]:
    """`discs` (k, 3) are where round movers are expected: an outline is not of two of them."""
    beam = np.flatnonzero(beams.kind == RETURN)
    sense = math.copysign(1.0, beams.increment)
    returns = Returns(
        beams.x,
        beams.y,
        sense,
        beams.increment,
        np.empty((len(beam), 2)),
        beam,
        np.empty(len(beam)),
    )
    outlines, hull = np.empty(len(beam), OUTLINE), np.empty(len(beam), np.int64)
    return returns, outlines[: _find(beams, returns, discs, hull, outlines)]


@inlined
def _beside(beams: Beams, i: int, way: int) -> int:
    """The next beam after i that has not failed, or else the last one tried; -1 beyond the view."""
    count = len(beams.reach)
    for _ in range(_DROPOUTS + 1):
        i += way
        if not 0 <= i < count:
            if (count + 2) * abs(beams.increment) < math.tau:
                return -1
            i %= count
        if beams.kind[i] == RETURN or beams.kind[i] == FREE:
            break
    return i


@inlined
def _goes_on(beams: Beams, i: int) -> bool:
    """Whether the next return is of the same surface as that of beam i."""
    j, reach = _beside(beams, i, 1), beams.reach[i]
    if j < 0 or beams.kind[j] != RETURN:
        return False
    return bool(abs(beams.reach[j] - reach) < _GAP + 2 * reach * abs(beams.increment))


@inlined
def _is_cut(beams: Beams, i: int, way: int) -> bool:
    j = _beside(beams, i, way)
    return bool(j < 0 or beams.kind[j] == UNSEEN or beams.reach[j] < beams.reach[i] + _NOTCH)


@inlined
def _left_of(points: Array, a: int, b: int, k: int) -> float:
    """How far point k is to the left of the line from a to b, times that line's length."""
    dx, dy = points[b, 0] - points[a, 0], points[b, 1] - points[a, 1]
    return float(dx * (points[k, 1] - points[a, 1]) - dy * (points[k, 0] - points[a, 0]))


@inlined
def _apart(points: Array, a: int, b: int) -> float:
    return math.sqrt((points[b, 0] - points[a, 0]) ** 2 + (points[b, 1] - points[a, 1]) ** 2)


@step
def _farthest(points: Array, a: int, b: int, side: float) -> tuple[int, float]:
    """The point from a to b that is farthest to one side of their line, and how far that is."""
    best, most = a, 0.0
    for k in range(a + 1, b):
        off = side * _left_of(points, a, b, k)
        if off > most:
            best, most = k, off
    return best, most / (_apart(points, a, b) + 1e-9)


@step
def _circle(points: Array, first: int, last: int) -> tuple[float, float, float, float]:
    """The least-squares circle: its centre and radius, and the points' scatter about it.

    Kåsa's fit shrinks a short arc, so it is made again with the scatter taken out, as in Taubin's.
    """
    count, mean_x, mean_y = last - first + 1, 0.0, 0.0
    for k in range(first, last + 1):
        mean_x, mean_y = mean_x + points[k, 0] / count, mean_y + points[k, 1] / count
    xx = xy = yy = xs = ys = ss = 0.0
    for k in range(first, last + 1):
        x, y = points[k, 0] - mean_x, points[k, 1] - mean_y
        s = x * x + y * y
        xx, xy, yy, xs, ys, ss = (
            xx + x * x,
            xy + x * y,
            yy + y * y,
            xs + x * s,
            ys + y * s,
            ss + s * s,
        )
    noise = radius = 0.0  # the first is the sum of the squared distances from the circle
    for _ in range(2):
        twice = 2 * ((xx - noise) * (yy - noise) - xy * xy) + 1e-18
        x, y = (xs * (yy - noise) - ys * xy) / twice, (ys * (xx - noise) - xs * xy) / twice
        radius = math.sqrt(x * x + y * y + (xx + yy) / count)
        explained = 4 * (x * (xs - x * xx - y * xy) + y * (ys - y * yy - x * xy))
        noise = max(ss - (xx + yy) ** 2 / count - explained, 0.0) / (2 * radius) ** 2
    return mean_x + x, mean_y + y, radius, math.sqrt(noise / count)


@step
def centre_along(
    returns: Returns, outline: Record, direction: float, radius: float
) -> tuple[float, float]:
    """The centre of the disc in this direction from the sensor, whose near rim is the outline."""
    cos, sin, total = math.cos(direction), math.sin(direction), 0.0
    for k in range(outline["first"], outline["last"] + 1):
        x, y = returns.points[k, 0] - returns.x, returns.points[k, 1] - returns.y
        total += x * cos + y * sin + math.sqrt(max(radius**2 - (y * cos - x * sin) ** 2, 0.0))
    distance = total / (outline["last"] - outline["first"] + 1)
    return returns.x + distance * cos, returns.y + distance * sin


@step
def _describe(beams: Beams, returns: Returns, first: int, last: int, outline: Record) -> bool:
    """Fill in the outline of these returns. False if it is too long to be tracked."""
    points, start, end = returns.points, returns.beam[first], returns.beam[last]
    span = (end - start) % len(beams.reach)
    chord, half = _apart(points, first, last), (span + 1) * abs(beams.increment) / 2
    if chord > _LONGEST or half > math.pi / 2:
        return False
    middle = beams.reach[returns.beam[(first + last) // 2]]
    outline["first"], outline["last"], outline["track"] = first, last, -1
    outline["cut_first"], outline["cut_last"] = _is_cut(beams, start, -1), _is_cut(beams, end, 1)
    outline["spacing"], outline["boxy"] = middle * abs(beams.increment), False
    outline["fitted"] = outline["round"] = False
    # A disc's radius follows from the angle that it fills, if all of it is in view.
    radius = min(middle * math.sin(half) / (1 - math.sin(half)), 0.7 * chord + outline["spacing"])
    x, y = centre_along(
        returns, outline, beams.first + (start + span / 2) * beams.increment, radius
    )
    if chord > _SMALL / 2 and last - first > 3:
        fit = _circle(points, first, last)
        bulge = _left_of(points, first, last, (first + last) // 2) * returns.sense / chord
        circular = bulge > 0.0 and fit[2] < max(_ROUNDEST, 0.6 * chord) and fit[3] < _ROUGHNESS
        arc = min(bulge, chord**2 / (8 * fit[2]))
        outline["round"] = circular and arc > _ARC and fit[2] > _BODY
        if chord > _SMALL and not circular:
            corner, bulge = _farthest(points, first, last, returns.sense)
            a, b = first, last
            if bulge > 2 * _ROUGHNESS:
                longer = _apart(points, first, corner) > _apart(points, corner, last)
                a, b = (first, corner) if longer else (corner, last)
            outline["axis"] = math.atan2(points[b, 1] - points[a, 1], points[b, 0] - points[a, 0])
            outline["boxy"], radius = True, chord / 2
            x, y = (
                (points[first, 0] + points[last, 0]) / 2,
                (points[first, 1] + points[last, 1]) / 2,
            )
        elif outline["cut_first"] or outline["cut_last"] or half > _CLOSE:
            outline["fitted"] = outline["round"] or chord > _SMALL
            if outline["fitted"]:
                x, y, radius = fit[:3]
    outline["x"], outline["y"], outline["radius"] = x, y, radius
    return True


@inlined
def _off_rim(points: Array, k: int, discs: Array, d: int) -> float:
    x, y = points[k, 0] - discs[d, 0], points[k, 1] - discs[d, 1]
    return float(abs(math.sqrt(x * x + y * y) - discs[d, 2]))


@step
def _on_rim(points: Array, k: int, discs: Array) -> int:
    """The disc whose rim is nearest to point k, if one is near; or -1."""
    chosen, least = -1, _NOTCH
    for d in range(len(discs)):
        if abs(points[k, 0] - discs[d, 0]) < discs[d, 2] + least:
            off = _off_rim(points, k, discs, d)
            if off < least:
                chosen, least = d, off
    return chosen


@step
def _between(points: Array, first: int, last: int, discs: Array) -> int:
    """Where two discs touch with no hollow between them, the first one's last return; or `last`."""
    inset = (last - first) // 8  # at its very edge, a rim is hard to tell from the next
    if not inset:
        return last
    one, other = _on_rim(points, first + inset, discs), _on_rim(points, last - inset, discs)
    if one < 0 or other < 0 or one == other:
        return last
    cut, lead, most = last, 0.0, 0.0
    for k in range(first, last):
        lead += _off_rim(points, k, discs, other) - _off_rim(points, k, discs, one)
        if lead > most:
            cut, most = k, lead
    return cut


@step
def _reverse(values: Array, first: int, last: int) -> None:
    for k in range((last - first + 1) // 2):
        values[first + k], values[last - k] = values[last - k], values[first + k]


@kernel
def _find(beams: Beams, returns: Returns, discs: Array, hull: Array, outlines: Array) -> int:
    points, beam, total = returns.points, returns.beam, len(returns.beam)
    seam = total  # the returns from here on are put first: their thing lies across the scan's ends
    while seam and _goes_on(beams, beam[seam - 1]):
        seam -= 1
    _reverse(beam, 0, seam - 1)
    _reverse(beam, seam, total - 1)
    _reverse(beam, 0, total - 1)
    near, first, corners, count = returns.sense, 0, 0, 0
    for k in range(total):
        angle, reach = beams.first + beam[k] * beams.increment, beams.reach[beam[k]]
        points[k, 0], points[k, 1] = (
            beams.x + reach * math.cos(angle),
            beams.y + reach * math.sin(angle),
        )
        while corners > 1 and near * _left_of(points, hull[corners - 2], k, hull[corners - 1]) <= 0:
            corners -= 1
        hull[corners], corners = k, corners + 1
        if k + 1 < total and _goes_on(beams, beam[k]):
            continue
        # The surface ends here. It is cut at each hollow behind the near side of its convex hull.
        for c in range(corners):
            last, depth = k, math.inf
            if c + 1 < corners:
                last, depth = _farthest(points, hull[c], hull[c + 1], -near)
            if depth > _NOTCH:
                cut = _between(points, first, last, discs)
                if cut < last:
                    count += _describe(beams, returns, first, cut, outlines[count])
                    first = cut + 1
                count += _describe(beams, returns, first, last, outlines[count])
                first = last + 1
        corners = 0
    return count
