"""How far predictions of the movers can be trusted, learnt from how they stray from them.

A mover's doubt is 0 for a forklift on a line, and about 1 for a walker.
"""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from feas_select_ros.core.compiled import kernel
from feas_select_ros.core.zones import Array, Zones
from feas_select_ros.planning.scales import STEP, TREMBLE

_WALKER = 0.12  # [m/s] at which a walker strays. In recorded crowds, errors grow as its root
_FORGETTING = 0.3  # of the way from what was learnt to the latest: it lasts a few seconds
_TURNING = 0.15, 10.0  # [1/s] until movers have shown how often they turn, and its weight [m²/s]
_TURNS_MEMORY = 0.97  # from one step to the next: turns are rare, so a few seconds show too few

_Sighting = tuple[Array, Array, Array]  # ids, centres and velocities


class Doubt:
    def __init__(self) -> None:
        self._strays: dict[int, float] = {}  # [m/s] by id
        self._usual = 0.0  # their mean
        # How much of their velocities movers have lost, and how much they had for how long.
        self._lost, self._had = math.prod(_TURNING), _TURNING[1]
        self._seen: deque[tuple[Zones, float]] = deque(maxlen=4)  # a step apart, or more

    @property
    def unsure(self) -> float:
        """From 0, where all keep to their predictions, to 1, from a doubt of a half on."""
        return min(4 * self._usual / _WALKER, 1.0)

    @property
    def is_steady(self) -> bool:
        return self.unsure < _FORGETTING

    @property
    def turning(self) -> float:
        """The rate at which movers here lose the velocities that they had [1/s]."""
        return self._lost / self._had

    def of(self, ids: Array) -> Array:
        return np.sqrt(self._known(ids) / _WALKER)

    def learn(self, zones: Zones, time: float) -> bool:
        """Compare with the zones seen before. False if those are too recent to tell."""
        if self._seen:
            (first, began), (last, then) = self._seen[0], self._seen[-1]
            if time - then < STEP - 1e-6:
                return False
            self._learn_strays(last, zones, time - then)
            self._learn_turns(first, zones, time - began)
        self._seen.append((zones, time))
        return True

    def _learn_strays(self, old: Zones, new: Zones, elapsed: float) -> None:
        errors = prediction_errors(old, new, elapsed)
        ids, errors = new.id[errors >= 0], errors[errors >= 0]
        before = self._known(ids)
        strays = before + _FORGETTING * (np.minimum(errors / elapsed, 1.0) - before)
        self._strays = dict(zip(ids.tolist(), strays.tolist()))
        self._usual = float(strays.mean()) if len(ids) else self._usual

    def _learn_turns(self, old: Zones, new: Zones, elapsed: float) -> None:
        """Time in which nothing is seen to move teaches nothing."""
        _, i, j = np.intersect1d(old.id, new.id, return_indices=True)
        before, after = old.velocity[i], new.velocity[j]
        if had := float((before**2).sum() + (after**2).sum()) * elapsed:
            self._lost = _TURNS_MEMORY * self._lost + float(((before - after) ** 2).sum())
            self._had = _TURNS_MEMORY * self._had + had

    def _known(self, ids: Array) -> Array:
        """A zone that is new is taken to be like the rest, and none to be far steadier."""
        return np.maximum([self._strays.get(i, self._usual) for i in ids.tolist()], self._usual / 2)


def prediction_errors(old: Zones, new: Zones, elapsed: float, ahead: float = 0.0) -> Array:
    """How far each `new` zone will be from its prediction `ahead` [s] on; -1 where it has none."""
    errors, order = np.empty(len(new)), old.id.argsort(kind="stable")
    before, now = (old.id, old.center, old.velocity), (new.id, new.center, new.velocity)
    _errors(before, order, now, float(elapsed), float(ahead), errors)
    return errors


@kernel
def _errors(
    old: _Sighting, order: Array, new: _Sighting, elapsed: float, ahead: float, errors: Array
) -> None:
    """A zone is judged by the first of its pieces. `order` sorts the old ones by id."""
    (old_id, old_center, old_velocity), (new_id, center, velocity) = old, new
    for j in range(len(new_id)):
        low, high, errors[j] = 0, len(order), -1.0
        while low < high:
            middle = (low + high) >> 1
            if old_id[order[middle]] < new_id[j]:
                low = middle + 1
            else:
                high = middle
        is_first = j == 0 or new_id[j - 1] != new_id[j]
        if is_first and low < len(order) and old_id[order[low]] == new_id[j]:
            i, squared = order[low], 0.0
            for axis in range(2):
                expected = old_center[i, axis] + (elapsed + ahead) * old_velocity[i, axis]
                squared += (expected - center[j, axis] - ahead * velocity[j, axis]) ** 2
            errors[j] = math.sqrt(squared)


def as_predicted(old: Zones, new: Zones, elapsed: float) -> bool:
    if len(old) != len(new) or np.count_nonzero(old.id != new.id):
        return False
    return not np.count_nonzero(abs(old.center + elapsed * old.velocity - new.center) >= TREMBLE)
