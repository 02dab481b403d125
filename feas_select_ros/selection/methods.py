"""`select`: choose which soft rows to enforce, by any method."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .compiled import BRIEFLY, first_slice, search_space, sweep_plane
from .inputs import Problem, as_problem, check_budget, check_depth, refuse_name
from .merit import outweighs
from .plugins import UserMethod
from .reference import hard_rows_alone, run_in_python
from .results import Selection, Solution, Status, WarmStart
from .timing import OutOfTime, seconds_until, stop_time_for

METHODS = (
    "ica",
    "lcs",
    "exact",
    "lcs-printed",
    "chinneck",
    "chinneck-qp",
    "lagrange",
    "lagrange-qp",
    "slack",
)
AUTO = "auto"  # stands for one of the above, by the number of inputs and the budget
DEPTH = 5

_NAMES = (*METHODS, AUTO)
_COMPILED = ("lcs", "exact", "ica", AUTO)

Method = str | Callable[..., Any]


def check_method(name: Method) -> None:
    """Raise a ValueError, with the nearest valid name, unless `select` can use this method."""
    if name not in _NAMES:
        _user_method(name)


def _user_method(method: Method) -> UserMethod:
    if not callable(method) and not (isinstance(method, str) and ":" in method):
        refuse_name("method", method, _NAMES, ", or package.module:name")
    return UserMethod(method)


def select(
    A: ArrayLike,
    B: ArrayLike,
    hard: ArrayLike,
    method: Method = "lcs",
    previous: Selection | Solution | WarmStart | None = None,
    depth: int = DEPTH,
    weights: ArrayLike | None = None,
    priorities: ArrayLike | None = None,
    *,
    budget: float | None = None,
    u_ref: ArrayLike | None = None,
    backend: str = "auto",
) -> Selection:
    """Choose rows of `A @ u <= B` that can hold together: every hard one, and many soft ones.

    Args:
        A: (c, m), one row per constraint.
        B: (c,).
        hard: (c,) booleans, true where a row may never be disregarded.
        method: one of METHODS, "auto", a function `f(A, B, hard) -> P`, or "package.module:name".
        previous: the last tick's result for the same rows. `Selector` keeps it by id.
        depth: the rounds of LCS: one adding pass, then up to `depth - 1` exchanges.
        weights: (c,) what each row counts for, 1 by default.
        priorities: (c,) integers. No number of lower rows outweighs one higher row.
        budget: seconds, after which the best feasible set so far is returned.
        u_ref: (m,) the reference input, zero by default. Only `lagrange` and `slack` use it.
        backend: "auto", or "nullspace" for the paper's LP as printed.
    """
    stop_time = None if budget is None else stop_time_for(check_budget(budget))
    problem = as_problem(A, B, hard, weights, priorities, previous, u_ref)
    if type(depth) is not int or depth < 1:
        depth = check_depth(depth)
    return run_method(problem, method, depth, stop_time, u_ref, backend, True)[0]


def run_method(
    problem: Problem,
    method: Method,
    depth: int,
    stop_time: float | None,
    u_ref: Any,
    backend: str,
    with_lp: bool,
) -> tuple[Selection, float]:
    """Select, compiled where that can be. Without `with_lp`, u may be any point of P.

    Also return the part of the dropped weight that every set is proven to drop.
    """
    planar = problem.A.shape[1] <= 2
    if method == AUTO and (planar or stop_time is None):
        method = "exact" if planar else "lcs"
    found = None
    if backend == "auto" and planar and method == "exact":
        found = _sweep(problem, stop_time)
        if found is not None:
            return found, 0.0
    elif backend == "auto" and not planar and method in _COMPILED:
        found, needed, sure = search_space(problem, str(method), depth, stop_time, with_lp)
        if found is not None and (sure or found.status is not Status.RELAXED):
            return found, needed
    if method not in _NAMES:
        return run_in_python(problem, _user_method(method), depth, None, u_ref, backend), 0.0
    name = "exact" if method == AUTO else str(method)
    if stop_time is None or (planar and name == "ica"):
        return run_in_python(problem, name, depth, stop_time, u_ref, backend), 0.0
    found = found or _ica(problem, stop_time)
    if found.u is None or found.status is Status.OUT_OF_TIME:
        return found, 0.0
    try:
        own = run_in_python(problem, name, depth, stop_time, u_ref, backend)
    except OutOfTime:
        return _cut_short(found), 0.0
    return _better(own, found, problem), 0.0


def _ica(problem: Problem, stop_time: float) -> Selection:
    """Return ICA's set, which every method falls back on when its time runs out."""
    if problem.A.shape[1] <= 2:
        return run_in_python(problem, "ica", 1, stop_time, None, "auto")
    found = search_space(problem, "ica", 1, stop_time, True)[0]
    return found or hard_rows_alone(problem)


def _sweep(problem: Problem, stop_time: float | None) -> Selection | None:
    """Sweep the plane. A sweep that may not end in time lets ICA go first."""
    found = sweep_plane(problem, BRIEFLY if stop_time is None else first_slice(stop_time))
    if found is None or found.optimal or not seconds_until(stop_time):
        return found
    if stop_time is not None:
        found = _better(found, _ica(problem, stop_time), problem)
    left = seconds_until(stop_time)
    again = sweep_plane(problem, np.array([left])) if left else None
    return _better(again or found, found, problem)


def _better(own: Selection, fallback: Selection, problem: Problem) -> Selection:
    """Return a method's own answer, unless it was cut short and the fallback is better."""
    if own.status is not Status.OUT_OF_TIME:
        return own
    if outweighs(fallback.P, own.P, problem.weights, problem.priorities):
        return _cut_short(fallback)
    return own


def _cut_short(found: Selection) -> Selection:
    if found.status is Status.FEASIBLE:
        return found
    return found._replace(status=Status.OUT_OF_TIME, optimal=False)
