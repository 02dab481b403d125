"""Finds a masked sector that is filled with the value for "no echo".

In one scan, such a sector looks like open space. The difference shows once the robot moves: the
end of a wall stays in its place, while the edge of a mask keeps its bearing and slides along it.
So does the edge of someone who walks beside the robot, but they do not stay where they were.
"""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.core.zones import Array
from feas_select_ros.obstacles.scans.sweep import (
    RANGE_NOISE,
    RETURN,
    UNSEEN,
    WIDEST_GAP,
    Beams,
    Sweep,
)

_DIRECTIONS = 360  # in the body frame, from straight ahead
_SPACING = math.tau / _DIRECTIONS
_SLID = math.radians(4)  # as seen from the sensor; a wall's end is known to two beams or so
_LEAST_WAY = 0.08  # [m] along the wall, for a mover to have left its place by more than noise
_DRIFT = 0.15  # of that way, by which odometry may have moved the wall
_ASLANT = 1.3  # the tangent of the incidence beyond which a wall may simply stop echoing
_STRAY = 3  # directions at a mask's edges that may echo after all

_Edge = tuple[int, int]  # a direction that has echoed, and the side on which the silence lies
_Anchor = tuple[complex, Beams]  # where an edge first met what it is on now, and in which sweep


class MaskFinder:
    """Of one scanner. Only directions that have never given an echo can be masked."""

    def __init__(self) -> None:
        self._echoed, self._masked = np.zeros(_DIRECTIONS, bool), np.zeros(_DIRECTIONS, bool)
        self._anchors: dict[_Edge, _Anchor] = {}

    def hide(self, sweep: Sweep, beams: Beams) -> bool:
        """Mark the masked beams as unseen. True if this sweep has revealed a mask."""
        if len(sweep.vertical) or sweep.options.sector or self._echoed.all():
            return False
        angles = sweep.first + sweep.increment * np.arange(len(beams.kind))
        direction = np.rint(angles / _SPACING).astype(int) % _DIRECTIONS
        returns = beams.kind == RETURN
        self._echoed[direction[1:][returns[1:] & returns[:-1]]] = True
        self._echoed[direction[:-1][returns[1:] & returns[:-1]]] = True
        if (self._masked & self._echoed).sum() > _STRAY:
            self._masked[:] = False
        known, old, self._anchors = self._masked.sum(), self._anchors, {}
        for run in _silent_runs(~self._echoed[direction], abs(sweep.increment)):
            edges = (run[0] - 1, 1), ((run[-1] + 1) % len(direction), -1)
            # To blind the robot ahead takes more evidence, since it then cannot go and look.
            is_ahead = (np.cos(angles[run]) > math.cos(WIDEST_GAP / 2)).any()
            steepest = _ASLANT if is_ahead else math.inf
            slid = [self._has_slid(beams, i, (direction[i], s), steepest, old) for i, s in edges]
            if all(slid) if is_ahead else any(slid):
                self._masked[direction[run]] = True
        hidden = self._masked[direction] & ~returns
        beams.kind[hidden], beams.reach[hidden] = UNSEEN, 0.0
        return bool(self._masked.sum() > known)

    def _has_slid(
        self, beams: Beams, i: int, edge: _Edge, steepest: float, old: dict[_Edge, _Anchor]
    ) -> bool:
        """Whether the edge at beam i has stayed on a surface, and has moved along it."""
        spacing = abs(beams.increment)
        width = math.ceil(_SLID / spacing)
        inward = (i - edge[1] * np.arange(math.ceil(_SPACING / spacing) + width)) % len(beams.kind)
        met = inward[beams.kind[inward] == RETURN]
        if len(met) < max(len(inward) - math.ceil(_SPACING / spacing), 2):
            return False
        reach, along = beams.reach[met[0]], beams.reach[met[0]] * spacing * len(met)
        if reach > beams.farthest or abs(beams.reach[met[-1]] - reach) > steepest * along:
            return False
        sensor = complex(beams.x, beams.y)
        ray = np.exp(1j * (beams.first + beams.increment * met[0]))
        place = sensor + reach * ray
        anchor, then = self._anchors[edge] = old.get(edge, (place, beams))
        turned, way = abs(np.angle((anchor - sensor) / ray)), abs(place - anchor)
        if turned <= max(_SLID, 3 * spacing) or way < _LEAST_WAY:
            return False
        # A wall is in both sweeps at one of the two places. A mover has taken its edge along.
        if min(_off_surface(beams, anchor), _off_surface(then, place)) < RANGE_NOISE + _DRIFT * way:
            return True
        self._anchors[edge] = place, beams
        return False


def _off_surface(beams: Beams, point: complex) -> float:
    """How far a point is from the sweep's returns, or the lines that join those of next beams."""
    rays = np.exp(1j * (beams.first + beams.increment * np.arange(len(beams.kind))))
    ends, returns = complex(beams.x, beams.y) + beams.reach * rays - point, beams.kind == RETURN
    joined = returns & np.roll(returns, 1)
    start, side = ends[joined], (np.roll(ends, 1) - ends)[joined]
    return float(np.abs(start + side * np.clip((-start / side).real, 0, 1)).min(initial=math.inf))


def _silent_runs(silent: Array, spacing: float) -> list[Array]:
    """The beams of each wide run of `silent`. The last beam counts as next to the first."""
    sounding = np.flatnonzero(~silent)
    following = np.append(sounding[1:], sounding[:1] + len(silent))
    wide = (following - sounding - 1) * spacing > WIDEST_GAP
    ends = zip(sounding[wide], following[wide], strict=True)
    return [np.arange(start + 1, end) % len(silent) for start, end in ends]
