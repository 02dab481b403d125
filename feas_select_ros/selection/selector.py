"""`Selector`: `select` and `solve` with a memory that follows rows by id."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .inputs import as_mask, as_problem, as_rows, as_vector, check_budget, check_depth
from .methods import AUTO, DEPTH, Method, check_method, run_method
from .results import Indices, Selection, Solution, WarmStart, pack
from .solution import solve_problem
from .timing import stop_time_for

Ids = Iterable[Hashable] | np.ndarray
_Keys = np.ndarray | list[Hashable]
_INT = np.dtype(np.int64)


class Selector:
    """Select at every tick, starting from the last tick's choice.

    Rows may come, go and change places if each has an id. `method`, `depth` and `budget` are those
    of `select`, and may be set between ticks. With no method given, `select` and `solve` each have
    their own default.
    """

    def __init__(
        self, method: Method | None = None, depth: int = DEPTH, budget: float | None = None
    ) -> None:
        self.method, self.depth, self.budget = "lcs" if method is None else method, depth, budget
        self._solve_method: Method = AUTO if method is None else method
        self._ids: _Keys = []
        self._warm_start: WarmStart | None = None

    @property
    def method(self) -> Method:
        """The method, as `select` takes it."""
        return self._method

    @method.setter
    def method(self, method: Method) -> None:
        check_method(method)
        self._method = self._solve_method = method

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
        self._budget = None if budget is None else check_budget(budget)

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
        stop_time = None if self._budget is None else stop_time_for(self._budget)
        A, B = as_rows(A, B, u_ref)
        keys, previous = self._recall(ids, len(B))
        problem = as_problem(A, B, hard, weights, priorities, previous, u_ref)
        method, depth = self._method, self._depth
        result = run_method(problem, method, depth, stop_time, u_ref, "auto", True)[0]
        self._remember(keys, result)
        return result

    def solve(
        self,
        A: ArrayLike,
        B: ArrayLike,
        hard: ArrayLike,
        u_ref: ArrayLike,
        ids: Ids | None = None,
        *,
        weights: ArrayLike | None = None,
        priorities: ArrayLike | None = None,
        H: ArrayLike | None = None,
        equal: ArrayLike | None = None,
    ) -> Solution:
        """Select among this tick's rows, and find the command. `ids` is as for `select`."""
        stop_time = None if self._budget is None else stop_time_for(self._budget)
        A, B = as_rows(A, B, u_ref)
        keys, previous = self._recall(ids, len(B))
        problem = as_problem(A, B, hard, weights, priorities, previous, u_ref)
        method, depth = self._solve_method, self._depth
        result = solve_problem(problem, u_ref, method, depth, stop_time, H, equal)
        self._remember(keys, result)
        return result

    def _recall(self, ids: Ids | None, c: int) -> tuple[_Keys, WarmStart | None]:
        """Return this tick's ids, and the last tick in their order."""
        keys = _as_keys(ids, c)
        if keys is self._ids or _same(keys, self._ids):
            return self._ids, self._warm_start
        keys = keys if ids is None else _distinct(keys)
        return keys, self._carry_over(keys)

    def _remember(self, keys: _Keys, result: Selection | Solution) -> None:
        if result.nu is not None:
            multipliers = None if result.multipliers is None else result.multipliers.copy()
            self._warm_start = pack(WarmStart, (result.P.copy(), result.nu.copy(), multipliers))
            self._ids = keys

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


@lru_cache(maxsize=4)
def _positions(c: int) -> Indices:
    return np.arange(c, dtype=np.int64)


def _as_keys(ids: Any, c: int) -> _Keys:
    if ids is None:
        return _positions(c)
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
