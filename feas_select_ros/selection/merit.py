"""What a set of rows is worth: priority first, then weight."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from .backends import Backend
from .inputs import refuse_values
from .kernels import rows
from .results import Floats, Mask


class Merit:
    """The level and integer weight of each contested row. Level 0 is the highest priority."""

    def __init__(self, lp: Backend, weights: Floats, priorities: Floats) -> None:
        self.weights = weights
        self._rows = lp.contested
        self._level = np.empty(len(self._rows), np.int64)
        self._worth = np.empty(len(self._rows), np.int64)
        self._levels = rows.rank(weights, priorities, self._rows, self._level, self._worth)
        if self._levels == rows.BAD_VALUE:
            refuse_values(lp.A, lp.B, weights, priorities)
        self._c = len(lp.B)
        self.uniform = self._levels == 0 or (
            self._levels == 1 and (not len(weights) or bool((self._worth == self._worth[0]).all()))
        )

    @cached_property
    def level(self) -> np.ndarray:
        """(c,) each row's level; -1 for a row that is never given up."""
        level = np.full(self._c, -1)
        level[self._rows] = self._level
        return level

    @cached_property
    def worth(self) -> np.ndarray:
        """(c,) each row's weight within its level."""
        worth = np.zeros(self._c, np.int64)
        worth[self._rows] = self._worth
        return worth

    def of(self, chosen: Iterable[int] | Mask) -> list[int]:
        """Return the score of some rows, one number a level. Lists compare as sets should."""
        picked = chosen if isinstance(chosen, np.ndarray) else list(chosen)
        score = [0] * self._levels
        for level, worth in zip(
            self.level[picked].tolist(), self.worth[picked].tolist(), strict=True
        ):
            if level >= 0:
                score[level] += worth
        return score

    def ranked(self, chosen: np.ndarray, *ties: np.ndarray) -> list[int]:
        """Return the chosen rows, most valuable first. `ties`, (c,) each, decide smallest first."""
        keys = [key[chosen] for key in reversed(ties)]
        if not self.uniform or not keys:
            keys += [-self.worth[chosen], self.level[chosen]]
        return list(chosen[np.lexsort(keys)].tolist())
