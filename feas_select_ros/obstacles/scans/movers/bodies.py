"""Which returns are surely of a track's own body, and so may be forgotten once it has moved on.

A track may take in something that stands beside it, or slip from one thing to another. So a return
counts only if it is on the rim of a round track, or at a place where beams had just passed.
"""

from __future__ import annotations

import math

from feas_select_ros.core.compiled import kernel, step
from feas_select_ros.core.zones import Array
from feas_select_ros.obstacles.scans.movers.evidence import Sighting, arrival
from feas_select_ros.obstacles.scans.movers.outlines import Record, Returns

TRACK_KEY, BODY_KEY = range(2)  # a beam's labels
_ON_RIM = 0.04  # [m]
_OVERLAP = 1.5  # radii: two solid things cannot be so close, so two such discs are of one


@step
def keep_body(track: Record, counts: Array) -> None:
    """Give the track a new body, unless its disc is known to be the one that it last had."""
    shift = math.hypot(track["x"] - track["body_x"], track["y"] - track["body_y"])
    same = track["round"] and shift < _OVERLAP * min(track["radius"], track["body_radius"])
    if not track["body"] or (track["body_radius"] and not same):
        counts[0] += 1
        track["body"] = counts[0]
    track["body_x"], track["body_y"] = track["x"], track["y"]
    track["body_radius"] = track["radius"] * track["round"]


@step
def label(returns: Returns, outline: Record, track: Record, labels: Array) -> None:
    """Give the outline's beams the track's key, and those on its rim its body's too."""
    for k in range(outline["first"], outline["last"] + 1):
        x, y = returns.points[k, 0] - track["x"], returns.points[k, 1] - track["y"]
        on_rim = track["round"] and abs(math.sqrt(x * x + y * y) - track["radius"]) < _ON_RIM
        labels[returns.beam[k], TRACK_KEY] = track["key"]
        labels[returns.beam[k], BODY_KEY] = track["body"] * on_rim


@kernel
def label_arrivals(
    now: Sighting,
    returns: Returns,
    outlines: Array,
    tracks: Array,
    earlier: Sighting,
    labels: Array,
) -> None:
    """Give a mover's body to each of its returns that is where the `earlier` beams passed."""
    for outline in outlines:
        track = tracks[outline["track"]]
        for k in range(outline["first"], outline["last"] + 1 if track["number"] else 0):
            if not labels[returns.beam[k], BODY_KEY] and arrival(now, returns, k, earlier):
                labels[returns.beam[k], BODY_KEY] = track["body"]
