"""`Selector`: `select` with a memory that follows rows by id."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .inputs import as_mask, as_rows, as_vector, check_budget, check_depth
from .methods import Method, check_method, select
from .results import Indices, Selection, Status, WarmStart

Ids = Iterable[Hashable] | np.ndarray
_Keys = np.ndarray | list[Hashable]
_INT = np.dtype(np.int64)


class Selector:
    """Select at every tick, starting from the last tick's choice.

    Rows may come, go and change places if each has an id. `method`, `depth` and `budget` are those
    of `select`, and may be set between ticks.
    """

    def __init__(self, method: Method = "lcs", depth: int = 5, budget: float | None = None) -> None:
        self.method, self.depth, self.budget = method, depth, budget
        self._ids: _Keys = []
        self._warm_start: WarmStart | None = None

    @property
    def method(self) -> Method:
        """The method, as `select` takes it."""
        return self._method

    @method.setter
    def method(self, method: Method) -> None:
        check_method(method)
        self._method = method

    @property
    def depth(self) -> int:
        """The rounds of LCS."""
        return self._depth

    @depth.setter
    def depth(self, depth: int) -> None:
        self._depth = check_depth(depth)

    @property
    def budget(self) -> float | None:
        """The seconds that one call may take, or None."""
        return self._budget

    @budget.setter
    def budget(self, budget: float | None) -> None:
        self._budget = check_budget(budget)

    def reset(self) -> None:
        """Forget the last tick."""
        self._ids, self._warm_start = [], None

    def resume(
        self,
        ids: Ids | None,
        P: ArrayLike,
        nu: ArrayLike | None,
        multipliers: ArrayLike | None = None,
    ) -> None:
        """Adopt a recorded tick as the last one. Only `lagrange` reads `multipliers`."""
        c = np.size(P)
        keys = _distinct(_as_keys(ids, c))
        self._warm_start = WarmStart(
            as_mask(P, c, "P").copy(),
            None if nu is None else as_vector(nu, c, "nu").copy(),
            None if multipliers is None else as_vector(multipliers, c, "multipliers").copy(),
        )
        self._ids = keys

    def select(
        self,
        A: ArrayLike,
        B: ArrayLike,
        hard: ArrayLike,
        ids: Ids | None = None,
        weights: ArrayLike | None = None,
        priorities: ArrayLike | None = None,
        u_ref: ArrayLike | None = None,
    ) -> Selection:
        """Select among this tick's rows. `ids` names each row; by default, its position does.

        A call that raises, or whose hard rows conflict, leaves the memory as it was.
        """
        A, B = as_rows(A, B, u_ref)
        keys = _as_keys(ids, len(B))
        if _same(keys, self._ids):
            keys, previous = self._ids, self._warm_start
        else:
            keys = _distinct(keys)
            previous = self._carry_over(keys)
        result = select(
            A,
            B,
            hard,
            self._method,
            previous,
            self._depth,
            weights,
            priorities,
            budget=self._budget,
            u_ref=u_ref,
        )
        if result.status is not Status.HARD_INFEASIBLE and result.nu is not None:
            multipliers = None if result.multipliers is None else result.multipliers.copy()
            self._ids, self._warm_start = (
                keys,
                WarmStart(result.P.copy(), result.nu.copy(), multipliers),
            )
        return result

    def _carry_over(self, keys: _Keys) -> WarmStart | None:
        """Put the memory in the order of `keys`.

        A new row yields to those already enforced. ICA alone starts with it enforced, because ICA
        may never add a row that it starts without.
        """
        if self._warm_start is None or not len(self._ids):
            return None
        P, nu, multipliers = self._warm_start
        places = _places(keys, self._ids)
        known = places >= 0
        return WarmStart(
            np.where(known, P[places], self._method == "ica"),
            None if nu is None else np.where(known, nu[places], -np.inf),
            None if multipliers is None else np.where(known, multipliers[places], 0.0),
        )


def _as_keys(ids: Any, c: int) -> _Keys:
    if ids is None:
        return np.arange(c, dtype=np.int64)
    if isinstance(ids, np.ndarray) and ids.dtype == _INT and ids.ndim == 1:
        keys: _Keys = ids
    elif (
        isinstance(ids, Iterable)
        and not isinstance(ids, set | frozenset)
        and getattr(ids, "ndim", None) != 0
    ):
        keys = ids.tolist() if isinstance(ids, np.ndarray) else list(ids)
    else:
        raise ValueError(f"ids must be a sequence with one id per row, got {ids!r:.80}")
    if len(keys) != c:
        raise ValueError(f"there are {c} rows but {len(keys)} ids")
    return keys


def _same(new: _Keys, old: _Keys) -> bool:
    if isinstance(new, np.ndarray):
        return isinstance(old, np.ndarray) and new.tobytes() == old.tobytes()
    try:
        return isinstance(old, list) and new == old
    except ValueError:  # arrays among the ids, which `_distinct` refuses by name
        return False


def _distinct(keys: _Keys) -> _Keys:
    """Return a copy of the ids, or refuse the first that is repeated."""
    if isinstance(keys, np.ndarray) and np.diff(np.sort(keys)).all():
        return keys.copy()
    seen: dict[Hashable, int] = {}
    for row, key in enumerate(_listed(keys)):
        try:
            first = seen.setdefault(key, row)
        except TypeError:
            raise ValueError(f"the id of row {row} is not hashable: {key!r:.80}") from None
        if first != row:
            raise ValueError(f"id {key!r} is repeated, in rows {first} and {row}")
    return list(seen)


def _listed(keys: _Keys) -> list[Hashable]:
    return list(keys.tolist()) if isinstance(keys, np.ndarray) else keys


def _places(new: _Keys, old: _Keys) -> Indices:
    """Return where each new id was among the old ones, or -1."""
    if isinstance(new, np.ndarray) and isinstance(old, np.ndarray):
        order = np.argsort(old)
        places = order[np.searchsorted(old, new, sorter=order).clip(max=len(old) - 1)]
        return np.where(old[places] == new, places, -1)
    place = {key: row for row, key in enumerate(_listed(old))}
    return np.array([place.get(key, -1) for key in _listed(new)], np.int64)
