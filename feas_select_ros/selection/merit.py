"""The merit of a set of rows: priority first, then weight."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .backends import Backend
from .inputs import refuse_values
from .kernels import rows, scores
from .results import Floats, Indices, Mask


def outweighs(one: Mask, other: Mask, weights: Floats, priorities: Floats) -> bool:
    """Tell whether one set keeps more weight than another, at the highest priority that differs."""
    rows = (one != other).nonzero()[0]
    gains = np.where(one[rows], 1.0, -1.0) * (weights[rows] if len(weights) else 1.0)
    if len(priorities):
        gains = np.bincount(np.unique(-priorities[rows], return_inverse=True)[1], gains)
        gains = gains[gains != 0.0][:1]
    return bool(gains.sum() > 0.0)


class Merit:
    """The level and integer weight of each contested row. Level 0 is the highest priority."""

    def __init__(self, lp: Backend, weights: Floats, priorities: Floats) -> None:
        self._lp, self.weights, self._priorities = lp, weights, priorities
        self.uniform = True  # every contested row has the same merit
        if len(weights) or len(priorities):
            levels, _, weight = self._ranks
            self.uniform = levels <= 1 and len(set(weight.tolist())) <= 1

    @cached_property
    def _ranks(self) -> tuple[int, Indices, Indices]:
        lp, contested = self._lp, self._lp.contested
        value, keys = np.empty((3, len(contested)), np.int64), np.empty(len(contested))
        levels = scores.rank(self.weights, self._priorities, contested, value, keys)
        if levels == rows.BAD_VALUE:
            refuse_values(lp.A, lp.B, self.weights, self._priorities)
        return levels, value[scores.LEVEL], value[scores.WEIGHT]

    @cached_property
    def level(self) -> Indices:
        """(c,) each row's level; -1 for a row that is never given up."""
        level = np.full(len(self._lp.B), -1, np.int64)
        level[self._lp.contested] = self._ranks[1]
        return level

    @cached_property
    def weight(self) -> Indices:
        """(c,) each row's weight within its level."""
        weight = np.zeros(len(self._lp.B), np.int64)
        weight[self._lp.contested] = self._ranks[2]
        return weight

    def of(self, chosen: list[int] | Mask) -> list[int]:
        """Return the score of some rows, one number a level. Lists compare as sets should."""
        score = np.zeros(self._ranks[0] + 1, np.int64)  # level -1 lands on the spare last entry
        np.add.at(score, self.level[chosen], self.weight[chosen])
        return list(score.tolist())

    def ranked(self, chosen: np.ndarray, *ties: np.ndarray) -> list[int]:
        """Return the chosen rows, most valuable first. `ties`, (c,) each, decide smallest first."""
        keys = [key[chosen] for key in reversed(ties)]
        if not self.uniform or not keys:
            keys += [-self.weight[chosen], self.level[chosen]]
        return list(chosen[np.lexsort(keys)].tolist())
