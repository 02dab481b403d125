"""Which outline is of which track."""

from __future__ import annotations

import math

from feas_select_ros.core.compiled import inlined, kernel, step
from feas_select_ros.core.zones import Array
from feas_select_ros.obstacles.scans.movers.outlines import Record, Returns
from feas_select_ros.obstacles.scans.movers.shapes import (
    WALKER,
    follow,
    follow_legs,
    holds,
    is_side,
    is_slim,
    is_whole,
    locate,
    take_shape,
)
from feas_select_ros.obstacles.scans.movers.tracks import begin, is_under_way, predict
from feas_select_ros.obstacles.scans.sweep import RANGE_NOISE

_SLIP = 0.08  # [m] by which any centre may be off, for all that the filter knows
_GATE = 3.0  # standard deviations
_FARTHEST = 0.9  # [m] from its prediction that a track is looked for
_ROUNDS = 3
_MIDDLES = 0.08, 0.16, 0.3  # [m] from a walker to the middle of its legs: the surest choose first
_STRIDE = 0.8  # [m] the farthest apart that two legs get


@inlined
def _misfit(returns: Returns, outline: Record, track: Record) -> float:
    """Twice the negative log likelihood that the two are of one thing; inf beyond the gate."""
    reach = track["radius"] + outline["radius"] + _FARTHEST
    if (track["x"] - outline["x"]) ** 2 + (track["y"] - outline["y"]) ** 2 > reach**2:
        return math.inf
    fix = locate(returns, outline, track)
    error = (fix.x - track["x"]) ** 2 + (fix.y - track["y"]) ** 2
    variance = track["var_place"] + fix.variance + _SLIP**2
    grown = outline["radius"] - (WALKER if track["has_legs"] else track["radius"])
    if track["boxy"] or track["has_legs"] or not is_whole(outline):
        grown = max(grown, 0.0)
    if error > min(_GATE**2 * variance + grown**2, _FARTHEST**2):
        return math.inf
    if outline["settled"] and not outline["round"] and track["number"] and is_under_way(track):
        return math.inf
    unlike = (grown / (_SLIP + outline["spacing"])) ** 2
    return float(error / variance + 2 * math.log(variance) + min(unlike, _GATE**2))


@step
def _pair(returns: Returns, outlines: Array, tracks: Array, best: Array) -> None:
    """In each round, an outline asks for the free track that fits it best, which takes the best."""
    for _ in range(_ROUNDS):
        for t in range(len(tracks)):
            best[t, 0], best[t, 1] = math.inf, -1
        for o in range(len(outlines)):
            least, chosen = math.inf, -1
            for t in range(len(tracks) if outlines[o]["track"] < 0 else 0):
                if tracks[t]["outline"] < 0 and not tracks[t]["lost"]:
                    misfit = _misfit(returns, outlines[o], tracks[t])
                    if misfit < least:
                        least, chosen = misfit, t
            if chosen >= 0 and least < best[chosen, 0]:
                best[chosen, 0], best[chosen, 1] = least, o
        for t in range(len(tracks)):
            o = int(best[t, 1])
            if o >= 0:
                tracks[t]["outline"], outlines[o]["track"] = o, t


@inlined
def _may_be_a_leg(outline: Record, track: Record) -> bool:
    """Not one that has long stood, unless the walker stands too."""
    if (outline["x"] - track["x"]) ** 2 + (outline["y"] - track["y"]) ** 2 > _STRIDE**2:
        return False
    stands = track["has_legs"] and not is_under_way(track)
    return bool(
        is_slim(outline["radius"], outline["spacing"]) and (stands or not outline["settled"])
    )


@inlined
def _off_centre(one: Record, other: Record, track: Record) -> float:
    """From the track to the middle of two legs; inf if they are more than a stride apart."""
    if (one["x"] - other["x"]) ** 2 + (one["y"] - other["y"]) ** 2 > _STRIDE**2:
        return math.inf
    x, y = (one["x"] + other["x"]) / 2 - track["x"], (one["y"] + other["y"]) / 2 - track["y"]
    return math.sqrt(x * x + y * y)


@step
def _find_legs(outlines: Array, tracks: Array, t: int, within: float) -> None:
    """Give a walker the two free legs whose middle is nearest to it."""
    track = tracks[t]
    for o in range(len(outlines)):
        if outlines[o]["track"] < 0 and _may_be_a_leg(outlines[o], track):
            for p in range(o):
                if outlines[p]["track"] < 0 and _may_be_a_leg(outlines[p], track):
                    off = _off_centre(outlines[o], outlines[p], track)
                    if off < within:
                        within, track["outline"], track["other_leg"] = off, o, p
    if track["outline"] >= 0:
        outlines[track["outline"]]["track"] = outlines[track["other_leg"]]["track"] = t


@step
def _take(outline: Record, tracks: Array, t: int) -> None:
    """Give the outline to track t. The track that had it ends."""
    if outline["track"] >= 0:
        tracks[outline["track"]]["key"], tracks[outline["track"]]["outline"] = 0, -1
    outline["track"] = t


@step
def _find_other_leg(outlines: Array, tracks: Array, t: int) -> None:
    """For a slim mover: the nearest slim thing that is not one of two legs already."""
    track, least = tracks[t], _STRIDE / 2
    for o in range(len(outlines)):
        other, owner = outlines[o], outlines[o]["track"]
        if owner == t or not _may_be_a_leg(other, track):
            continue
        single = owner < 0 or (
            tracks[owner]["other_leg"] < 0 and is_slim(tracks[owner]["radius"], other["spacing"])
        )
        off = _off_centre(outlines[track["outline"]], other, track)
        if single and off < least:
            least, track["other_leg"] = off, o
    if track["other_leg"] >= 0:
        other = outlines[track["other_leg"]]
        if other["track"] >= 0 and not track["has_legs"]:  # one swings while the other stands
            twin = tracks[other["track"]]
            track["vx"], track["vy"] = (
                (track["vx"] + twin["vx"]) / 2,
                (track["vy"] + twin["vy"]) / 2,
            )
        _take(other, tracks, t)


@inlined
def _is_fragment(track: Record) -> bool:
    """Whether it may be a part of something else: a round body, or two legs, is a mover itself."""
    is_body = not track["boxy"] and not is_slim(track["radius"], 0.0)
    return not (track["number"] and (is_body or track["other_leg"] >= 0))


@step
def _gather(returns: Returns, outlines: Array, tracks: Array, t: int) -> None:
    """Give a mover the other outlines within it, as when a post in front cuts it in two."""
    for outline in outlines:
        k, owner = (outline["first"] + outline["last"]) // 2, outline["track"]
        free = not outline["fitted"] and (owner < 0 or (owner != t and _is_fragment(tracks[owner])))
        x, y = returns.points[k, 0], returns.points[k, 1]
        if free and (holds(tracks[t], x, y, RANGE_NOISE) or is_side(outline, tracks[t])):
            _take(outline, tracks, t)


@kernel
def match(
    returns: Returns,
    outlines: Array,
    tracks: Array,
    count: int,
    elapsed: float,
    time: float,
    best: Array,
) -> int:
    """Bring the first `count` tracks up to this sweep, and begin one for each outline left over.

    `tracks` has room for those, filled with zeros. It returns the new count.
    """
    for track in tracks[:count]:
        predict(track, elapsed)
        track["outline"] = track["other_leg"] = -1
    for within in _MIDDLES:
        for t in range(count):
            if tracks[t]["has_legs"] and tracks[t]["outline"] < 0:
                _find_legs(outlines, tracks, t, within + math.sqrt(tracks[t]["var_place"]))
    _pair(returns, outlines, tracks[:count], best)
    for t in range(count):
        track = tracks[t]
        if track["outline"] < 0:
            continue
        outline = outlines[track["outline"]]
        slim = is_slim(max(track["radius"], outline["radius"]), outline["spacing"])
        if track["number"] and slim and track["other_leg"] < 0:
            _find_other_leg(outlines, tracks, t)
        if track["other_leg"] >= 0:
            follow_legs(outline, outlines[track["other_leg"]], track, time - track["seen"])
        else:
            follow(returns, outline, track, time - track["seen"])
        track["seen"] = max(track["seen"], time)
        if track["number"]:
            _gather(returns, outlines, tracks, t)
    for o in range(len(outlines)):
        if outlines[o]["track"] < 0:
            track, outlines[o]["track"] = tracks[count], count
            begin(track, time)
            take_shape(returns, outlines[o], track)
            track["outline"], track["other_leg"] = o, -1
            count += 1
    return count
