"""The moving zones as the guide predicts them: at constant velocity, ever less surely."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.body import Pieces, pieces_of
from feas_select_ros.core.compiled import inlined
from feas_select_ros.core.zones import Array, Zones
from feas_select_ros.planning.costs import HARD_MOVER, INSIDE

_MOST_MOVERS = 500  # the nearest
_BERTH, _HARD_BERTH = 0.02, 0.17  # [m] to keep from each, and more from a hard one

# These were fitted by a random search, on a recorded crowd and on movers that turn back.
_BLUR = 0.06  # [m] to each side of a rim, over which its cost sets in
_SPREAD = 0.14  # [m/s] at which that grows
_FRINGE, _TOLL = 0.7, 0.3  # [m] beyond the rim, over which this share of the cost fades
_FADING = 6.0  # [s]
_DISCOUNT = 0.25  # [1/s]
_HASTE, _CROWDING = 0.065, 0.5  # zone-seconds for each second; the second where movers cover all

_FORGETTING = 0.3  # of the way from the drift so far to the latest
_WILDEST = 1.0  # [m/s] a zone that strays faster from its prediction has jumped
_ABOUT_THE_WAY = 4.0  # [m]
_UNSURE = 0.03  # [m/s] of drift: from here on, the distant future is not known
_LEAST_INTERVAL = 0.24  # [s]
_STEADY = 0.01  # [m/s] of drift: below it, predictions hold


class Movers(NamedTuple):
    pieces: Pieces  # grown by the body and the margins
    extent: Array  # from each centre to the grown rim
    cost: Array  # for each second inside
    discount: float  # [1/s] at which a prediction loses its weight
    wandering: float  # from 0 to 1: how much the typical one strays from its prediction


Risk = tuple[float, float, float, float]  # weight, blur [m], fringe [m], and the fringe's share


@inlined
def risk_at(movers: Movers, time: float, blur: float) -> Risk:
    """Wanderers' rims blur with time. Their fringe fades: later plans can still dodge them."""
    toll = _TOLL * movers.wandering / (1.0 + (time / _FADING) ** 4)
    fringe = _FRINGE * movers.wandering if toll > 0.005 else 1e-3
    blur = max(blur, _BLUR + _SPREAD * movers.wandering * min(time, _FADING))
    return 1.0 / (1.0 + movers.discount * time), blur, fringe, toll


@inlined
def exposure(gap: float, risk: Risk) -> float:
    """The share of a mover's cost that is paid at `gap` from its rim."""
    weight, blur, fringe, toll = risk
    inside = min(max(0.5 - gap * (0.5 / blur), 0.0), 1.0)
    near = min(max(1.0 - gap * (1.0 / fringe), 0.0), 1.0)
    return weight * inside * inside * (3.0 - 2.0 * inside) + toll * near * near


def predict(
    zones: Zones, price: Array, dearest: float, size: float, drift: Drift, robot: Array
) -> Movers:
    """`size` is the radius of the body with its margin."""
    if len(zones) > _MOST_MOVERS:
        distance = np.hypot(*(zones.center - robot).T) - zones.radius
        chosen = np.zeros(len(zones), bool)
        chosen[np.argsort(distance, kind="stable")[:_MOST_MOVERS]] = True
        zones, price = zones.take(chosen), price[chosen]
    radius = zones.radius + size + _BERTH + _HARD_BERTH * zones.hard
    extent = radius.copy()
    if len(zones.vertices):
        owner = np.repeat(np.arange(len(zones)), zones.vertex_count)
        np.maximum.at(extent, owner, radius[owner] + np.hypot(*zones.vertices.T))
    cost = INSIDE * np.where(zones.hard, HARD_MOVER * dearest, price)
    pieces = pieces_of(zones)._replace(radius=radius)
    return Movers(pieces, extent, cost, _DISCOUNT * drift.unsure, drift.wandering)


def haste(zones: Zones, drift: Drift, robot: Array, goal: Array) -> float:
    """The cost of each second. Predicted movers leave, so waiting looks free, but others come."""
    if not len(zones):
        return 0.0
    middle, radius = (robot + goal) / 2, math.dist(robot, goal) / 2 + _ABOUT_THE_WAY
    near = np.hypot(*(zones.center - middle).T) < radius
    covered = min(float((zones.radius[near] ** 2).sum()) / radius**2, 1.0)
    return drift.unsure * INSIDE * (_HASTE + _CROWDING * covered**2)


class Drift:
    """Measures how quickly zones stray from their predictions [m/s]."""

    def __init__(self) -> None:
        self.value = self._typical = 0.0  # of the mean, and of the median
        self._last: tuple[Zones, float] | None = None

    @property
    def unsure(self) -> float:
        """From 0, where predictions hold, to 1."""
        return min(self.value / _UNSURE, 1.0)

    @property
    def wandering(self) -> float:
        """The same for the typical zone: a few that jump do not count."""
        return min(self._typical / _UNSURE, 1.0)

    def between(self, sure: float, unsure: float) -> float:
        return sure + self.unsure * (unsure - sure)

    @property
    def is_steady(self) -> bool:
        return self.value < _STEADY

    def update(self, zones: Zones, time: float) -> None:
        """Compare with the last zones, unless those are too recent to tell."""
        if self._last is not None and 0 <= time - self._last[1] < _LEAST_INTERVAL:
            return
        if self._last is not None and time > self._last[1]:
            errors = prediction_errors(self._last[0], zones, time - self._last[1])
            if len(errors):
                rates = np.minimum(errors / (time - self._last[1]), _WILDEST)
                self._typical += _FORGETTING * (float(np.median(rates)) - self._typical)
                self.value += _FORGETTING * (float(rates.mean()) - self.value)
        self._last = zones, time


def prediction_errors(old: Zones, new: Zones, elapsed: float) -> Array:
    """For each zone that is in both, how far it is from where it was expected [m]."""
    if len(old) == len(new) and (old.id == new.id).all():
        return np.hypot(*(old.center + elapsed * old.velocity - new.center).T)
    _, i, j = np.intersect1d(old.id, new.id, return_indices=True)
    return np.hypot(*(old.center[i] + elapsed * old.velocity[i] - new.center[j]).T)
