"""Proof that a thing moves.

It is where beams lately passed, beams pass where it was, or it is a disc whose centre has shifted.

A wall that slides into view behind a corner gives none, nor does a smooth corridor. The beams must
pass with room to spare, and the more so the farther the robot has gone and turned meanwhile, so
that drifting odometry gives none either.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from feas_select_ros.core.compiled import inlined, kernel, step
from feas_select_ros.core.zones import Array
from feas_select_ros.obstacles.scans.movers.outlines import Record, Returns
from feas_select_ros.obstacles.scans.movers.shapes import is_whole
from feas_select_ros.obstacles.scans.sweep import (
    FAINT,
    RETURN,
    Beams,
    beams_at,
    bearing,
    has_passed,
    is_in_view,
    meets,
)

_ROOM = 0.07  # [m] to spare, for a robot that stands
_RANGE_ERROR = 0.01  # of the range
_TRAVEL_ERROR = 0.1  # of the way that the sensor has gone
_TURN_ERROR = 0.15  # of the angle that it has turned
_YAW_DRIFT = 0.02  # [rad/s]
_SAMPLES = 8  # returns of one outline that are tried
_WALL_STRIDE = 4  # from one return of a wall that is tried, to the next
_SLIPPED = 0.1  # of those
_DARK = 0.5  # the worth of beams with no echo, where a dark thing gives the same
_THIN = 0.34  # that of each beam which meets a thing, since a thin one may slip between two
_SWEPT = 0.5  # [m/s] at which the error of a turn may shift a place, for it still to be known
_PLAIN = 5  # returns, which show a thing's shape
_MARK_LIFE = 1.5  # [s]
_WITNESS = 1.0  # [s] after it last stood, for which a thing can show that odometry has slipped
_UPSET = 0.3  # of such things


class Sighting(NamedTuple):
    """A sweep, and when it was taken."""

    beams: Beams
    time: float  # [s]
    turned: float  # [rad] by its sensor so far, either way: turning back undoes no slip
    turn_rate: float  # [rad/s] since the sweep before


@step
def _emptiness(
    beams: Beams, x: float, y: float, low: float, high: float, travel: float, slack: float
) -> float:
    """1 if all beams near (x, y) passed it, between these heights; less if some gave no echo."""
    x, y = x - beams.x, y - beams.y
    distance, count = math.sqrt(x * x + y * y) + 1e-9, len(beams.reach)
    room, spacing = _ROOM + _TRAVEL_ERROR * travel, abs(beams.increment)
    nearest, other, _ = beams_at(beams, bearing(x, y))
    if other < 0 or distance < room or not is_in_view(beams, nearest, low, high, distance):
        return 0.0
    spread, worth = int((room / distance + slack) / spacing + 0.5), 1.0
    beyond = distance * (1 + _RANGE_ERROR) + room
    for beside in range(min(nearest - spread, other), max(nearest + spread, other) + 1):
        if abs(beside - nearest) > spread and beside != other:
            continue
        i = beside % count
        if i != beside and (count + 2) * spacing < math.tau:
            return 0.0
        if beams.kind[i] == FAINT and beams.nearest < distance < min(
            beams.farthest, beams.reach[i]
        ):
            worth = _DARK
        elif not has_passed(beams, i, distance) or (
            beams.kind[i] == RETURN and beams.reach[i] < beyond
        ):
            return 0.0
    return worth


@step
def _slack(now: Sighting, turned: float, time: float) -> float:
    """How far a bearing may be off since an earlier sweep [rad]."""
    return _TURN_ERROR * (now.turned - turned) + _YAW_DRIFT * abs(now.time - time)


@step
def _heights(beams: Beams, i: int) -> tuple[float, float]:
    return (
        (beams.vertical[i, 0], beams.vertical[i, 1]) if len(beams.vertical) else (beams.z, beams.z)
    )


@step
def _worth(outline: Record) -> float:
    return float(min(_THIN * (outline["last"] - outline["first"] + 1), 1.0))


@step
def is_plain(outline: Record) -> bool:
    """Whether all of a thing is in view, and its place is not one where things have long been."""
    return bool(
        is_whole(outline)
        and outline["last"] - outline["first"] + 1 >= _PLAIN
        and not outline["settled"]
    )


@step
def _is_still_there(beams: Beams, track: Record) -> bool:
    """Whether the track's mark still gives a return."""
    x, y = track["mark_x"] - beams.x, track["mark_y"] - beams.y
    return meets(beams, beams_at(beams, bearing(x, y))[0], math.hypot(x, y))


@step
def _has_rolled(beams: Beams, outline: Record, track: Record, travel: float, slack: float) -> bool:
    """A disc looks alike from all sides: its centre shifts only if it moves, or odometry errs."""
    x, y = outline["x"] - beams.x, outline["y"] - beams.y
    dx, dy = outline["x"] - track["mark_centre_x"], outline["y"] - track["mark_centre_y"]
    distance, resized = math.hypot(x, y), abs(outline["radius"] - track["mark_radius"])
    error = _ROOM + _TRAVEL_ERROR * travel + _RANGE_ERROR * distance + 2 * resized
    along, across = (dx * x + dy * y) / distance, abs(dy * x - dx * y) / distance
    shift = math.hypot(along, max(across - slack * distance - outline["spacing"], 0.0))
    return shift > error and not _is_still_there(beams, track)


@inlined
def arrival(now: Sighting, returns: Returns, k: int, earlier: Sighting) -> float:
    """How well the `earlier` beams show that the place of return k was empty, from 0 to 1."""
    if returns.since[k] <= earlier.time:
        return 0.0
    travel = math.sqrt((returns.x - earlier.beams.x) ** 2 + (returns.y - earlier.beams.y) ** 2)
    slack = _slack(now, earlier.turned, earlier.time)
    low, high = _heights(now.beams, returns.beam[k])
    x, y = returns.points[k, 0], returns.points[k, 1]
    return _emptiness(earlier.beams, x, y, low, high, travel, slack)


@kernel
def find_arrivals(
    now: Sighting, returns: Returns, outlines: Array, earlier: Sighting, found: Array
) -> bool:
    """Raise `found` for each outline that is where the sensor's `earlier` beams passed.

    True if the walls are there too: then odometry has slipped, or the sensor has tilted.
    """
    walls, strayed, total, k, o = 0, 0.0, 0.0, 0, 0
    while k < len(returns.beam):
        arrived = arrival(now, returns, k, earlier)
        if o == len(outlines) or k < outlines[o]["first"]:
            walls, strayed, k = walls + 1, strayed + arrived, k + _WALL_STRIDE
            k = min(k, outlines[o]["first"]) if o < len(outlines) else k
        elif k < outlines[o]["last"]:
            stride = 1 + (outlines[o]["last"] - outlines[o]["first"]) // _SAMPLES
            total, k = total + arrived, min(k + stride, outlines[o]["last"])
        else:  # one return may be a stray, as between an edge and what lies behind it
            _add(found, o, min((total + arrived) / 2, _worth(outlines[o])), outlines[o])
            total, k, o = 0.0, k + 1, o + 1
    return strayed > max(_SLIPPED * walls, 2.0)


@step
def _add(found: Array, o: int, more: float, outline: Record) -> None:
    """A thin thing seldom slips between the beams of two sweeps, so then it counts twice."""
    found[o] = max(found[o], more, min(found[o] + more, 2 * _THIN * (more == _worth(outline))))


@kernel
def find_departures(
    now: Sighting, returns: Returns, outlines: Array, tracks: Array, sensor: int, found: Array
) -> bool:
    """Raise `found` for each outline whose track has left its mark, and renew the marks.

    A track with no outline is missed, if the beams pass its centre. True if much of what had
    long stood gives evidence at once: the same fault as when walls do, where there are none.
    """
    beams, standing, strayed = now.beams, 0, 0
    for track in tracks:
        o = track["outline"]
        stood = now.time - track["stood"] < _WITNESS
        if o >= 0:
            track["missed"] = False
            _follow_mark(now, returns, outlines, track, sensor, found)
            distance = math.hypot(track["x"] - beams.x, track["y"] - beams.y)
            if _worth(outlines[o]) < 1.0:  # thin: only its place tells it from one that flickers
                found[o] *= _TURN_ERROR * now.turn_rate * distance < _SWEPT
            elif outlines[o]["settled"]:
                track["stood"] = now.time
        elif (track["number"] or stood) and track["mark_sensor"] == sensor:
            x, y, low, high = track["x"], track["y"], track["mark_low"], track["mark_high"]
            track["missed"] |= _emptiness(beams, x, y, low, high, 0.0, 0.0) > 0.0
        if stood and not (track["number"] or track["round"]):
            standing += 1
            strayed += found[o] == 1.0 if o >= 0 else track["missed"]
    return strayed > max(_UPSET * standing, 2.0)


@step
def _follow_mark(
    now: Sighting, returns: Returns, outlines: Array, track: Record, sensor: int, found: Array
) -> None:
    beams, outline, age = now.beams, outlines[track["outline"]], now.time - track["mark_time"]
    k, left, rolled = (outline["first"] + outline["last"]) // 2, 0.0, False
    plain = outline["round"] or (is_plain(outline) and not outline["boxy"])
    if age < _MARK_LIFE and track["mark_sensor"] == sensor:
        travel = math.hypot(beams.x - track["mark_from_x"], beams.y - track["mark_from_y"])
        slack = _slack(now, track["mark_turned"], track["mark_time"])
        track["mark_whole"] &= plain
        if track["mark_whole"] and _has_rolled(beams, outline, track, travel, slack):
            left, rolled = 1.0, outline["round"]
        elif returns.since[k] > track["mark_time"]:
            x, y = track["mark_x"], track["mark_y"]
            left = _emptiness(beams, x, y, track["mark_low"], track["mark_high"], travel, slack)
        _add(found, track["outline"], left * _worth(outline), outline)
    better = plain and not track["mark_whole"] and track["mark_sensor"] == sensor
    # Until it is a mover, a round thing keeps its mark: each step farther from it is more evidence.
    if (left and (track["number"] or not rolled)) or better or age >= _MARK_LIFE:
        track["mark_x"], track["mark_y"] = returns.points[k, 0], returns.points[k, 1]
        track["mark_low"], track["mark_high"] = _heights(beams, returns.beam[k])
        track["mark_centre_x"], track["mark_centre_y"] = outline["x"], outline["y"]
        track["mark_from_x"], track["mark_from_y"] = beams.x, beams.y
        track["mark_turned"], track["mark_time"] = now.turned, now.time
        track["mark_radius"], track["mark_whole"] = outline["radius"], plain
        track["mark_sensor"] = sensor
