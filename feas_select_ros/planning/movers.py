"""The moving zones as the guide predicts them: at constant velocity, ever less surely."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from feas_select_ros.core.body import Pieces, pieces_of
from feas_select_ros.core.zones import Array, Zones
from feas_select_ros.planning.costs import HARD_MOVER, INSIDE
from feas_select_ros.planning.tune import T

_MOST_MOVERS = 500  # the nearest
_HARD_BERTH = 0.15  # [m] more to keep from a hard one
_FORGETTING = 0.3  # of the way from the drift so far to the latest
_WILDEST = 1.0  # [m/s] a zone that strays faster from its prediction has jumped
STEADY = 0.01  # [m/s] of drift: below it, predictions hold


class Movers(NamedTuple):
    pieces: Pieces  # grown by the body and the margins
    extent: Array  # from each centre to the grown rim
    cost: Array  # for each second inside
    blur: float  # [m] how unsure a rim is now
    spread: float  # [m/s] and how quickly that grows
    fringe: float
    toll: float
    discount: float


def predict(
    zones: Zones,
    price: Array,
    dearest: float,
    size: float,
    drift: float,
    unsure: float,
    robot: Array,
) -> Movers:
    """`size` is the radius of the body with its margin."""
    if len(zones) > _MOST_MOVERS:
        distance = np.hypot(*(zones.center - robot).T) - zones.radius
        chosen = np.zeros(len(zones), bool)
        chosen[np.argsort(distance, kind="stable")[:_MOST_MOVERS]] = True
        zones, price = zones.take(chosen), price[chosen]
    radius = (
        zones.radius + size + T("berth", 0.04) + T("dberth", 0.3) * drift + _HARD_BERTH * zones.hard
    )
    extent = radius.copy()
    if len(zones.vertices):
        owner = np.repeat(np.arange(len(zones)), zones.vertex_count)
        np.maximum.at(extent, owner, radius[owner] + np.hypot(*zones.vertices.T))
    cost = INSIDE * np.where(zones.hard, HARD_MOVER * dearest, price)
    blur = T("blur", 0.06) + T("dblur", 0.5) * drift
    return Movers(
        pieces_of(zones)._replace(radius=radius),
        extent,
        cost,
        blur,
        T("spread", 0.4) * drift,
        1e-3 + T("fringe", 0.4) * min(drift / T("full", 0.05), 1.0),
        T("toll", 0.3),
        T("discount", 0.0) * unsure,
    )


class Drift:
    """Measures how quickly zones stray from their predictions [m/s]."""

    def __init__(self) -> None:
        self.value = self.typical = 0.0
        self._last: tuple[Zones, float] | None = None

    def update(self, zones: Zones, time: float, least: float) -> None:
        """Compare with the last zones, once `least` seconds have passed since those."""
        if self._last is not None and 0 <= time - self._last[1] < least:
            return
        if self._last is not None and time > self._last[1]:
            errors = prediction_errors(self._last[0], zones, time - self._last[1])
            if len(errors):
                rate = np.minimum(errors / (time - self._last[1]), _WILDEST).mean()
                self.typical += _FORGETTING * (
                    min(float(np.median(errors)) / (time - self._last[1]), _WILDEST) - self.typical
                )
                self.value += _FORGETTING * (float(rate) - self.value)
        self._last = zones, time


def prediction_errors(old: Zones, new: Zones, elapsed: float) -> Array:
    """For each zone that is in both, how far it is from where it was expected [m]."""
    if len(old) == len(new) and (old.id == new.id).all():
        return np.hypot(*(old.center + elapsed * old.velocity - new.center).T)
    _, i, j = np.intersect1d(old.id, new.id, return_indices=True)
    return np.hypot(*(old.center[i] + elapsed * old.velocity[i] - new.center[j]).T)
