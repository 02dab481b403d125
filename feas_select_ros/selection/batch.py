"""`solve_batch`: many problems of one size, over all cores."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .compiled import NOTHING_BEFORE
from .inputs import ABSENT, as_stack, check_budget
from .kernels.planar_pass import WORK_LINES, planar_pass
from .kernels.rows import BAD_VALUE
from .methods import Method, check_method
from .results import Floats, Solutions, Status
from .solution import solve

_ROWS_A_TASK = 25_000  # for the planar pass: a millisecond's work, which stays in the cache
_PROBLEMS_A_TASK = 8  # for the rest
_STATUSES = np.array([Status.RELAXED, Status.FEASIBLE], object)

Given = dict[str, np.ndarray]


def solve_batch(
    A: ArrayLike,
    B: ArrayLike,
    hard: ArrayLike,
    u_ref: ArrayLike,
    *,
    method: Method = "auto",
    weights: ArrayLike | None = None,
    priorities: ArrayLike | None = None,
    budget: float | None = None,
    H: ArrayLike | None = None,
    equal: ArrayLike | None = None,
    workers: int | None = None,
) -> Solutions:
    """Do `solve` for each of n problems, in threads.

    Args:
        A: (n, c, m). Pad a problem that has fewer rows with rows whose B is infinite.
        B, hard, u_ref, weights, priorities, H, equal: as for `solve`, with a first axis of n, or
            without it to be shared by all.
        method: as for `solve`.
        budget: seconds for each problem.
        workers: the number of threads; by default, one for each core.
    """
    check_method(method)
    budget, workers = None if budget is None else check_budget(budget), _count_workers(workers)
    given = {"A": as_stack(A, None, (), "A")}
    n, c, m = given["A"].shape
    for name, value, shape in (("B", B, (c,)), ("hard", hard, (c,)), ("u_ref", u_ref, (m,))):
        given[name] = as_stack(value, n, shape, name)
    optional = {"weights": weights, "priorities": priorities, "equal": equal, "H": H}
    for name, extra in optional.items():
        if extra is not None:
            given[name] = as_stack(extra, n, (m, m) if name == "H" else (c,), name)
    found = Solutions(
        u=np.empty((n, m)),
        P=np.empty((n, c), np.bool_),
        nu=np.empty((n, c)),
        status=np.empty(n, object),
        optimal=np.ones(n, np.bool_),
        gap=np.zeros(n),
        multipliers=np.empty((n, c)),
    )
    allowed = np.array([math.inf])
    planar = m <= 2 and method in ("auto", "exact") and budget is H is equal is None

    def solve_part(part: slice) -> None:
        if not (planar and _sweep_part(given, part, allowed, found)):
            for i in range(n)[part]:
                _solve_one(given, i, method, budget, found)

    size = _ROWS_A_TASK // (c + 10) + 1 if planar else min(_PROBLEMS_A_TASK, n // workers + 1)
    _run(solve_part, [slice(i, i + size) for i in range(0, n, size)], workers, allowed)
    return found


def _count_workers(workers: Any) -> int:
    if workers is None:
        own = getattr(os, "sched_getaffinity", None)
        return len(own(0)) if own else os.cpu_count() or 1
    if isinstance(workers, bool) or not isinstance(workers, Integral) or int(workers) < 1:
        raise ValueError(f"workers must be an integer of at least 1, got {workers!r}")
    return int(workers)


def _run(task: Callable[[slice], None], parts: list[slice], workers: int, allowed: Floats) -> None:
    """Do the parts. After an error or Ctrl-C, start no more, and end the sweeps under way."""
    pool = ThreadPoolExecutor(workers)
    try:
        list(pool.map(task, parts))
    finally:
        allowed[0] = -math.inf
        pool.shutdown(cancel_futures=True)


def _sweep_part(given: Given, part: slice, allowed: Floats, found: Solutions) -> bool:
    """Solve planar problems in one compiled call. Return false if `solve` must name a bad value."""

    def flat(name: str, kind: type = np.float64) -> Any:
        values = given[name][part] if name in given else ABSENT
        return np.require(values, kind, ["C", "A", "W"]).reshape(-1)

    hard, (_, c, m) = given["hard"][part], given["A"].shape
    if hard.dtype != np.bool_ and (hard != hard.astype(np.bool_)).any():
        return False
    u, P, nu, multipliers = found.u[part], found.P[part], found.nu[part], found.multipliers[part]
    status, optimal = found.status[part], found.optimal[part]
    rows = (flat("A").reshape(-1, m), flat("B"), flat("hard", np.bool_))
    preferences = (flat("weights"), flat("priorities"), NOTHING_BEFORE, flat("u_ref"))
    answers = (P.reshape(-1), u.reshape(-1), nu.reshape(-1), multipliers.reshape(-1))
    arrays: Any = (*rows, *preferences, *answers, np.empty(WORK_LINES * (c + 1)))
    if planar_pass(allowed, *arrays) == BAD_VALUE:
        return False
    status[:] = _STATUSES[P.all(axis=1).astype(np.intp)]
    failed = np.isnan(u[:, 0])
    if failed.any():
        u[failed] = nu[failed] = multipliers[failed] = np.nan
        P[failed], optimal[failed] = hard[failed], False
        status[failed] = np.array([Status.HARD_INFEASIBLE], object)
    return True


def _solve_one(
    given: Given, i: int, method: Method, budget: float | None, found: Solutions
) -> None:
    own: dict[str, Any] = {name: values[i] for name, values in given.items()}
    try:
        solution = solve(**own, method=method, budget=budget)
    except ValueError as error:
        raise ValueError(f"problem {i}: {error}") from error
    for field, value in zip(found, solution):
        field[i] = np.nan if value is None else value
