"""Proof that a thing moves.

It is where beams lately passed, beams pass where it was, or all of
it is in view and has shifted.

A wall that slides into view behind a corner gives none, nor does a smooth corridor. The beams must
pass with room to spare, and the more so the farther the robot has gone and turned meanwhile, so
that drifting odometry gives none either.
"""

from __future__ import annotations

import math

from feas_select_ros.core.compiled import kernel, step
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
_PLAIN = 5  # returns, which show a thing's shape
_MARK_LIFE = 1.5  # [s]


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
def _slack(turned: float, elapsed: float) -> float:
    """How far a bearing may be off between two sweeps [rad]."""
    turned = abs(turned - math.tau * math.floor(turned / math.tau + 0.5))
    return _TURN_ERROR * turned + _YAW_DRIFT * abs(elapsed)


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
def _has_rolled(beams: Beams, outline: Record, track: Record, travel: float, slack: float) -> bool:
    """A disc looks alike from all sides: its centre shifts only if it moves, or odometry errs."""
    x, y = outline["x"] - beams.x, outline["y"] - beams.y
    dx, dy = outline["x"] - track["mark_centre_x"], outline["y"] - track["mark_centre_y"]
    distance, resized = math.hypot(x, y), abs(outline["radius"] - track["mark_radius"])
    error = _ROOM + _TRAVEL_ERROR * travel + _RANGE_ERROR * distance + 2 * resized
    along, across = (dx * x + dy * y) / distance, abs(dy * x - dx * y) / distance
    return math.hypot(along, max(across - slack * distance - outline["spacing"], 0.0)) > error


@kernel
def find_arrivals(
    beams: Beams,
    returns: Returns,
    outlines: Array,
    earlier: Beams,
    then: float,
    time: float,
    found: Array,
) -> bool:
    """Raise `found` for each outline that is where the sensor's `earlier` beams passed.

    True if the walls are there too: then odometry has slipped, or the sensor has tilted.
    """
    travel = math.hypot(beams.x - earlier.x, beams.y - earlier.y)
    slack, walls, strayed, o = _slack(beams.first - earlier.first, time - then), 0, 0.0, 0
    total, k = 0.0, 0
    while k < len(returns.beam):
        arrived = 0.0
        on_wall = o == len(outlines) or k < outlines[o]["first"]
        if returns.since[k] > then or (not on_wall and outlines[o]["round"]):
            low, high = _heights(beams, returns.beam[k])
            x, y = returns.points[k, 0], returns.points[k, 1]
            arrived = _emptiness(earlier, x, y, low, high, travel, slack)
        if on_wall:
            walls, strayed, k = walls + 1, strayed + arrived, k + _WALL_STRIDE
            k = min(k, outlines[o]["first"]) if o < len(outlines) else k
        elif k < outlines[o]["last"]:
            stride = 1 + (outlines[o]["last"] - outlines[o]["first"]) // _SAMPLES
            total, k = total + arrived, min(k + stride, outlines[o]["last"])
        else:  # one return may be a stray, as between an edge and what lies behind it
            found[o] = max(found[o], min((total + arrived) / 2, _worth(outlines[o])))
            total, k, o = 0.0, k + 1, o + 1
    return strayed > max(_SLIPPED * walls, 2.0)


@kernel
def find_departures(
    beams: Beams,
    returns: Returns,
    outlines: Array,
    tracks: Array,
    sensor: int,
    time: float,
    found: Array,
) -> None:
    """Raise `found` for each outline whose track has left its mark, and renew the marks.

    A mover with no outline is missed, if the beams pass its centre.
    """
    for track in tracks:
        o, age = track["outline"], time - track["mark_time"]
        if o < 0:
            if track["number"] and track["mark_sensor"] == sensor:
                x, y, low, high = track["x"], track["y"], track["mark_low"], track["mark_high"]
                track["missed"] |= _emptiness(beams, x, y, low, high, 0.0, 0.0) > 0.0
            continue
        track["missed"] = False
        outline, left = outlines[o], 0.0
        k, rolled = (outline["first"] + outline["last"]) // 2, False
        plain = outline["round"] or (is_plain(outline) and not outline["boxy"])
        if age < _MARK_LIFE and track["mark_sensor"] == sensor:
            travel = math.hypot(beams.x - track["mark_from_x"], beams.y - track["mark_from_y"])
            slack = _slack(beams.first - track["mark_heading"], age)
            track["mark_whole"] &= plain
            if track["mark_whole"] and _has_rolled(beams, outline, track, travel, slack):
                left, rolled = 1.0, outline["round"]
            elif returns.since[k] > track["mark_time"] or outline["round"]:
                x, y, low, high = (
                    track["mark_x"],
                    track["mark_y"],
                    track["mark_low"],
                    track["mark_high"],
                )
                left = _emptiness(beams, x, y, low, high, travel, slack)
            found[o] = max(found[o], left * _worth(outline))
        better = plain and not track["mark_whole"] and track["mark_sensor"] == sensor
        if (left and (track["number"] or not rolled)) or better or age >= _MARK_LIFE:
            track["mark_x"], track["mark_y"] = returns.points[k, 0], returns.points[k, 1]
            track["mark_low"], track["mark_high"] = _heights(beams, returns.beam[k])
            track["mark_centre_x"], track["mark_centre_y"] = outline["x"], outline["y"]
            track["mark_radius"] = outline["radius"]
            track["mark_from_x"], track["mark_from_y"] = beams.x, beams.y
            track["mark_heading"], track["mark_time"] = beams.first, time
            track["mark_sensor"], track["mark_whole"] = sensor, plain
