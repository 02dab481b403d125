"""The course of a mover: its velocity, without the sway and the noise that will not last.

A walker's velocity swings about its mean, which predicts better. A vehicle's changes for good, so
its latest predicts better. The share of the mean is learnt, by least squares, from what came true.
"""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.zones import Array, Zones

_STRIDE = 1.1  # [s] over which the mean is taken, and a prediction is judged: two steps of a walker
_SWAY = 0.8  # [m/s] from the mean, at most: more is a manoeuvre
_MEMORY = 0.95  # of the sums, from one sighting to the next
_PRIOR = 0.005  # [m²/s²] the weight of a share of a half, with which it begins


class _Sighting(NamedTuple):
    zones: Zones
    time: float
    sway: Array  # (n, 2) each velocity less its mean


class Courses:
    def __init__(self) -> None:
        self._seen: deque[_Sighting] = deque()  # the first is the latest that is a stride old
        self._undone, self._swayed = _PRIOR / 2, _PRIOR

    def learn(self, zones: Zones, time: float) -> None:
        while len(self._seen) > 1 and time - self._seen[1].time >= _STRIDE:
            self._seen.popleft()
        if self._seen and time - self._seen[0].time >= _STRIDE:
            first, (before, _, mean) = self._seen[0], self._means(zones, time)
            undone = np.clip(first.zones.velocity[before] - mean, -_SWAY, _SWAY)
            self._undone = _MEMORY * self._undone + float((undone * first.sway[before]).sum())
            self._swayed = _MEMORY * self._swayed + float((first.sway[before] ** 2).sum())
        self._seen.append(_Sighting(zones, time, self._sway(zones, time)))

    def of(self, zones: Zones, time: float) -> Array:
        """The velocities (n, 2) at which to predict `zones`."""
        share = min(max(self._undone / max(self._swayed, 1e-12), 0.0), 1.0)
        return zones.velocity - share * self._sway(zones, time)

    def _sway(self, zones: Zones, time: float) -> Array:
        sway = np.zeros_like(zones.velocity)
        if self._seen and time > self._seen[0].time:
            _, now, mean = self._means(zones, time)
            sway[now] = zones.velocity[now] - mean
        return sway * (np.hypot(*sway.T) < _SWAY)[:, None]

    def _means(self, zones: Zones, time: float) -> tuple[Array, Array, Array]:
        """Indices of the zones both in the first sighting and now, and their mean velocities."""
        first = self._seen[0]
        _, before, now = np.intersect1d(first.zones.id, zones.id, return_indices=True)
        return before, now, (zones.center[now] - first.zones.center[before]) / (time - first.time)
