"""Where an outline puts the centre of a track, which is a disc, a box or a pair of legs.

The middle of an outline moves as more of a thing comes into view. So where a part is hidden, the
centre is reckoned from an edge that is in view, and the size that the track has learnt.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from feas_select_ros.core.compiled import step
from feas_select_ros.obstacles.scans.movers.outlines import Record, Returns, centre_along
from feas_select_ros.obstacles.scans.movers.tracks import correct, move_to

WALKER = 0.25  # [m] the radius of the body above two legs
_LEG = 0.1  # [m] the radius of the thickest
_NOISE = 0.015  # [m] of a centre, were the beams ever so dense
_SWAY = 0.05  # [m] of the middle between two legs, about a steady walk
_SWING = 0.25  # [m] of one leg
_KICK = 0.8  # [m/s] the same for its velocity
_FLAT = 0.1  # [m] a box's outline that is no deeper than this is one face
_GRAZED = 1.5  # [m] for which a box may go on beyond what has been seen of it
_RESIZED = 0.08  # [m] a radius that is this far off is of another thing, or of two
_LEARNING = 0.2  # of the way to the latest size and kind of shape
_SHRINKING = 0.01  # the same for a box that seems smaller, since its far sides are seldom seen


class Fix(NamedTuple):
    """A measured centre."""

    x: float
    y: float
    variance: float


class _Side(NamedTuple):
    """A box along one of its axes."""

    centre: float  # [m] from the track's
    half: float  # [m] of what is in view
    growth: float  # the way in which the centre shifts as the box is found to be larger


@step
def is_slim(radius: float, spacing: float) -> bool:
    return radius < _LEG + spacing / 2


@step
def is_whole(outline: Record) -> bool:
    return not (outline["cut_first"] or outline["cut_last"])


@step
def own_fix(outline: Record) -> Fix:
    return Fix(outline["x"], outline["y"], _NOISE**2 + (0.35 * outline["spacing"]) ** 2)


@step
def _beyond_box(track: Record, x: float, y: float) -> tuple[float, float]:
    """How far a point is beyond the box's ends, and beyond its sides."""
    x, y, cos, sin = (
        x - track["x"],
        y - track["y"],
        math.cos(track["axis"]),
        math.sin(track["axis"]),
    )
    along, across = abs(x * cos + y * sin), abs(y * cos - x * sin)
    return along - track["half_length"], across - track["half_width"]


@step
def holds(track: Record, x: float, y: float, margin: float) -> bool:
    if track["boxy"]:
        return max(_beyond_box(track, x, y)) < margin
    radius = (WALKER if track["has_legs"] else track["radius"]) + margin
    return bool((x - track["x"]) ** 2 + (y - track["y"]) ** 2 < radius**2)


@step
def is_side(outline: Record, track: Record) -> bool:
    """Whether this is one of the few returns from a side of a box that the beams only graze."""
    if not track["boxy"] or outline["settled"] or outline["radius"] > 2 * outline["spacing"]:
        return False
    along, across = _beyond_box(track, outline["x"], outline["y"])
    return bool(
        min(abs(along), abs(across)) < _FLAT + outline["spacing"] and max(along, across) < _GRAZED
    )


@step
def _radius_with(outline: Record, track: Record) -> float:
    """A disc's radius after this outline. A cut one shows only the least that it can be."""
    grown = outline["radius"] - track["radius"]
    measured = is_whole(outline) or (outline["fitted"] and grown < 2 * _RESIZED)
    return float(track["radius"] + (_LEARNING * grown if measured else max(grown, 0.0)))


@step
def _disc_fix(returns: Returns, outline: Record, track: Record) -> Fix:
    """For an outline that is cut. The disc touches the beam at an end that is not."""
    radius, points = _radius_with(outline, track), returns.points
    x, y = track["x"] - returns.x, track["y"] - returns.y
    expected, half = math.atan2(y, x), math.asin(min(radius / math.sqrt(x * x + y * y + 1e-9), 1.0))
    k, j = outline["first"], outline["last"]
    first = _turn(
        math.atan2(points[k, 1] - returns.y, points[k, 0] - returns.x) - expected, math.tau
    )
    last = _turn(
        math.atan2(points[j, 1] - returns.y, points[j, 0] - returns.x) - expected, math.tau
    )
    half *= max(1 - outline["spacing"] / (2 * radius), 0.0)  # the rim lies between two beams
    inward = half * returns.sense
    if outline["fitted"] and outline["cut_first"] and outline["cut_last"]:
        off = _turn(
            math.atan2(outline["y"] - returns.y, outline["x"] - returns.x) - expected, math.tau
        )
    elif not outline["cut_first"]:
        off = first + inward
    elif not outline["cut_last"]:
        off = last - inward
    else:
        off = min(max(0.0, max(first, last) - half), min(first, last) + half)
    x, y = centre_along(returns, outline, expected + off, radius)
    return Fix(x, y, 4 * own_fix(outline).variance)


@step
def _turn(angle: float, period: float) -> float:
    """The angle nearest to 0 that differs from this one by whole periods."""
    return angle - period * math.floor(angle / period + 0.5)


@step
def _box_side(returns: Returns, outline: Record, track: Record, axis: float, half: float) -> _Side:
    cos, sin = math.cos(axis), math.sin(axis)
    origin = track["x"] * cos + track["y"] * sin
    low, high, first, last = math.inf, -math.inf, 0.0, 0.0
    for k in range(outline["first"], outline["last"] + 1):
        last = returns.points[k, 0] * cos + returns.points[k, 1] * sin - origin
        first = last if k == outline["first"] else first
        low, high = min(low, last), max(high, last)
    cut_low = cut_high = False
    for cut, end in ((outline["cut_first"], first), (outline["cut_last"], last)):
        if cut and high - low > _FLAT:
            cut_low, cut_high = cut_low or end < low + _FLAT / 2, cut_high or end > high - _FLAT / 2
    sensor, seen = returns.x * cos + returns.y * sin - origin, (high - low) / 2
    if cut_low and cut_high:
        return _Side(min(max(0.0, high - max(half, seen)), low + max(half, seen)), seen, 0.0)
    if cut_high or (sensor < low and not cut_low):
        return _Side(low + half, seen, 1.0)
    if cut_low or sensor > high:
        return _Side(high - half, seen, -1.0)
    return _Side((low + high) / 2, seen, 0.0)


@step
def _box_view(returns: Returns, outline: Record, track: Record) -> tuple[float, _Side, _Side]:
    """The box's axis, and what is seen along it and across it."""
    axis = track["axis"]
    if outline["boxy"]:
        axis += _turn(outline["axis"] - axis, math.pi / 2)
    along = _box_side(returns, outline, track, axis, track["half_length"])
    return axis, along, _box_side(returns, outline, track, axis + math.pi / 2, track["half_width"])


@step
def _resize_box(returns: Returns, outline: Record, track: Record) -> None:
    """Take on the outline's axis and size, and leave the sides that are in view where they are."""
    axis, along, across = _box_view(returns, outline, track)
    longer, wider = along.half - track["half_length"], across.half - track["half_width"]
    longer, wider = max(longer, _SHRINKING * longer), max(wider, _SHRINKING * wider)
    track["half_length"] += longer
    track["half_width"] += wider
    track["axis"], track["radius"] = axis, math.hypot(track["half_length"], track["half_width"])
    track["x"], track["y"] = _beside(track, axis, along.growth * longer, across.growth * wider)


@step
def _beside(track: Record, axis: float, along: float, across: float) -> tuple[float, float]:
    cos, sin = math.cos(axis), math.sin(axis)
    return track["x"] + cos * along - sin * across, track["y"] + sin * along + cos * across


@step
def locate(returns: Returns, outline: Record, track: Record) -> Fix:
    """Where the track's centre is, if this is its only outline."""
    if track["boxy"]:
        axis, along, across = _box_view(returns, outline, track)
        x, y = _beside(track, axis, along.centre, across.centre)
        return Fix(x, y, 4 * own_fix(outline).variance)
    if track["has_legs"]:
        off = _SWING if is_slim(outline["radius"], 0.0) else 2 * _SWAY
        return Fix(outline["x"], outline["y"], off**2)
    return own_fix(outline) if is_whole(outline) else _disc_fix(returns, outline, track)


@step
def take_shape(returns: Returns, outline: Record, track: Record) -> None:
    """Give the track the shape and the place of this outline."""
    track["boxy"], track["boxiness"] = outline["boxy"], 1.0 * outline["boxy"]
    track["radius"], track["has_legs"], track["mark_whole"] = outline["radius"], False, False
    track["round"] = outline["round"]
    fix = own_fix(outline)
    move_to(track, fix.x, fix.y, fix.variance)
    if outline["boxy"]:
        track["axis"], track["half_length"], track["half_width"] = outline["axis"], 0.0, 0.0
        _resize_box(returns, outline, track)
        fix = locate(returns, outline, track)
        move_to(track, fix.x, fix.y, fix.variance)


@step
def follow(returns: Returns, outline: Record, track: Record, elapsed: float) -> None:
    """Take in the track's only outline."""
    whole, grown = is_whole(outline), outline["radius"] - track["radius"]
    if whole or outline["boxy"] or outline["fitted"]:
        track["boxiness"] += _LEARNING * (outline["boxy"] - track["boxiness"])
    if track["has_legs"]:
        reshaped = whole and outline["radius"] > WALKER + outline["spacing"]
    else:
        resized = whole and not track["boxy"] and abs(grown) > _RESIZED + outline["spacing"]
        reshaped = (resized and not outline["boxy"]) or abs(track["boxiness"] - track["boxy"]) > 0.5
    if reshaped:
        take_shape(returns, outline, track)
        return
    if track["boxy"]:
        _resize_box(returns, outline, track)
    fix = locate(returns, outline, track)
    if not (track["boxy"] or track["has_legs"]):
        if outline["round"] and not track["round"]:  # until now, its size was a guess
            take_shape(returns, outline, track)
            return
        radius = _radius_with(outline, track)
        track["var_place"] += (radius - track["radius"]) ** 2  # a disc that grows shifts its centre
        track["radius"] = radius
    sure = outline["round"] and abs(grown) < 2 * _NOISE
    correct(track, fix.x, fix.y, fix.variance, elapsed, sure)


@step
def follow_legs(one: Record, other: Record, track: Record, elapsed: float) -> None:
    x, y = (one["x"] + other["x"]) / 2, (one["y"] + other["y"]) / 2
    variance = _SWAY**2 + own_fix(one).variance
    if track["has_legs"]:
        correct(track, x, y, variance, elapsed, False)
    else:
        move_to(track, x, y, variance)
        track["round"] = False
        track["has_legs"], track["var_velocity"] = True, track["var_velocity"] + _KICK**2
