"""Knows a round mover again when it comes back into view, so that it needs no new proof."""

from __future__ import annotations

import math

from feas_select_ros.core.compiled import step
from feas_select_ros.core.zones import Array
from feas_select_ros.obstacles.scans.movers.outlines import Record
from feas_select_ros.obstacles.scans.movers.tracks import is_under_way

RECALLED = 4.0  # [s] after its last outline, for which a round mover may be recognised
_SAME_SIZE = 0.05  # [m] of radius
_SAME_PLACE = 0.25  # [m]
_ASTRAY = 0.5  # of the way that it has gone unseen
_WALKING = 0.2  # [m/s] beyond twice the doubt about it


@step
def recognise(track: Record, tracks: Array, proven: bool) -> None:
    """Give a track the number of the nearest lost mover that it may be, whose track ends.

    One that is not `proven`, and does not clearly move, must stand where that one stood.
    """
    speed = math.hypot(track["vx"], track["vy"]) - 2 * math.sqrt(track["var_velocity"])
    nearest, least = -1, math.inf
    for t in range(len(tracks)):
        lost = tracks[t]
        larger = track["radius"] - lost["radius"]  # until it is round, a part may be hidden
        alike = (abs(larger) if track["round"] else larger) < _SAME_SIZE
        if lost["lost"] and lost["key"] and alike:
            off = math.hypot(lost["x"] - track["x"], lost["y"] - track["y"])
            way = (track["seen"] - lost["seen"]) * max(math.hypot(lost["vx"], lost["vy"]), speed)
            if proven or speed > _WALKING:
                fits = off < _SAME_PLACE + _ASTRAY * way
            else:
                fits = off < _SAME_PLACE and not is_under_way(lost)
            if fits and off < least:
                nearest, least = t, off
    if nearest >= 0:
        lost = tracks[nearest]
        track["number"], track["moved"], lost["key"] = lost["number"], lost["moved"], 0
        track["set_off"] = track["seen"]
