"""`select`: choose which soft rows to enforce, by any method."""

from __future__ import annotations

from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import baselines, paper
from .backends import Backend
from .exact import ConflictSearch, sweep_plane
from .extensions import lcs, promote, second_start
from .feasibility import conflict_in, open_backend
from .inputs import (
    ABSENT,
    as_mask,
    as_reference,
    as_rows,
    as_vector,
    check_budget,
    check_depth,
    refuse_name,
)
from .merit import Merit
from .plugins import UserMethod
from .results import Floats, Mask, Point, Selection, Status, WarmStart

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

_HARD_INFEASIBLE = Status.HARD_INFEASIBLE  # read at every tick, and an enum is slow to look into

Method = str | Callable[..., Any]


def check_method(name: Method) -> None:
    """Raise a ValueError, with the nearest valid name, unless `select` can use this method."""
    if name not in METHODS:
        _user_method(name)


def _user_method(method: Method) -> UserMethod:
    if not callable(method) and not (isinstance(method, str) and ":" in method):
        refuse_name("method", method, tuple(METHODS), ", or package.module:name")
    return UserMethod(method)


def select(
    A: ArrayLike,
    B: ArrayLike,
    hard: ArrayLike,
    method: Method = "lcs",
    previous: Selection | WarmStart | None = None,
    depth: int = 5,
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
        method: one of METHODS, a function `f(A, B, hard) -> P`, or "package.module:name".
        previous: the last tick's result for the same rows. `Selector` keeps it by id.
        depth: the rounds of LCS: one adding pass, then up to `depth - 1` exchanges.
        weights: (c,) what each row is worth, 1 by default.
        priorities: (c,) integers. No number of lower rows outweighs one higher row.
        budget: seconds, after which the best feasible set so far is returned.
        u_ref: (m,) the reference input, zero by default. Only `lagrange` and `slack` use it.
        backend: "auto", or "nullspace" for the paper's LP as printed.
    """
    budget = None if budget is None else check_budget(budget)
    stop_time = None if budget is None else perf_counter() + budget
    A, B = as_rows(A, B, u_ref)
    c, m = A.shape
    hard = as_mask(hard, c, "hard")
    weights = ABSENT if weights is None else as_vector(weights, c, "weights")
    priorities = ABSENT if priorities is None else as_vector(priorities, c, "priorities")
    if type(depth) is not int or depth < 1:
        depth = check_depth(depth)
    before = None if previous is None else _previous_P(previous, c)
    if method == "exact" and m <= 2 and backend == "auto":
        swept = sweep_plane(A, B, hard, weights, priorities, before, stop_time)
        if swept is not None:
            return swept

    user = None if method in METHODS else _user_method(method)
    lp = open_backend(backend, A, B, hard, stop_time)
    merit = Merit(lp, weights, priorities)
    everything = not lp.conflict(np.ones(c, np.bool_))
    if not everything and lp.conflict(hard):
        return _hard_infeasible(lp)
    if user is not None:
        return _ask_user(user, lp, previous, weights, priorities, u_ref)
    if method == "slack":
        return _result(lp, *baselines.slack(lp, weights, as_reference(u_ref, m)))
    if method in ("lagrange", "lagrange-qp"):
        return _lagrange(lp, merit, previous, as_reference(u_ref, m), method == "lagrange-qp")
    if method in ("chinneck", "chinneck-qp"):
        P = baselines.chinneck(lp, weights, method == "chinneck-qp")
        return _result(lp, promote(lp, merit, P))
    if everything:
        return _result(lp, np.ones(c, np.bool_))
    return _search(lp, merit, str(method), before, _recall(previous, "nu", c), depth)


def _previous_P(previous: Any, c: int) -> Mask | None:
    if not hasattr(previous, "P"):
        raise ValueError(f"previous must be a result of select, got {previous!r:.80}")
    if getattr(previous, "status", None) is _HARD_INFEASIBLE:
        return None
    try:
        return as_mask(previous.P, c, "previous.P")
    except ValueError as error:
        raise ValueError(f"{error}; use a Selector where rows come and go") from None


def _recall(previous: Any, field: str, c: int) -> Floats | None:
    value = getattr(previous, field, None)
    return None if value is None else as_vector(value, c, f"previous.{field}")


def _search(
    lp: Backend, merit: Merit, method: str, before: Mask | None, nu: Floats | None, depth: int
) -> Selection:
    """Run ICA, LCS or the exact search on rows that are known to conflict."""
    P = lp.hard.copy() if before is None else before | lp.hard
    if method == "ica":
        P, point = paper.ica(lp, P, paper.fc(lp, P))
        return _result(lp, P, point) if merit.uniform else _result(lp, promote(lp, merit, P))
    if method == "lcs-printed":
        return _result(lp, promote(lp, merit, paper.lcs(lp, P, nu, depth, merit.ranked)))
    P = promote(lp, merit, lcs(lp, merit, P, nu, depth))
    if method == "exact" or lp.out_of_time or (before is None and depth > 1):
        P = second_start(lp, merit, P, depth)
    if method == "exact" and not lp.timed_out():
        return _result(lp, ConflictSearch(lp, merit, before).improve(P), proven=True)
    return _result(lp, P)


def _lagrange(lp: Backend, merit: Merit, previous: Any, u_ref: Floats, by_qp: bool) -> Selection:
    P = baselines.lagrange(lp, merit, _recall(previous, "multipliers", len(lp.B)), u_ref, by_qp)
    result = _result(lp, promote(lp, merit, P))
    return result._replace(multipliers=baselines.qp_multipliers(lp, result.P, u_ref))


def _ask_user(
    user: UserMethod, lp: Backend, previous: Any, weights: Floats, priorities: Floats, u_ref: Any
) -> Selection:
    c, m = lp.A.shape
    P = user(
        lp.A,
        lp.B,
        lp.hard,
        previous=previous,
        weights=weights.copy() if len(weights) else np.ones(c),
        priorities=priorities.astype(np.int64) if len(priorities) else np.zeros(c, np.int64),
        u_ref=as_reference(u_ref, m).copy(),
    )
    point = lp.solve(P)
    if point is None:
        rows = conflict_in(lp, P).tolist()
        raise ValueError(f"method {user.name!r} enforced rows that conflict: {rows}")
    return _result(lp, P, point)


def _result(lp: Backend, P: Mask, point: Point | None = None, proven: bool = False) -> Selection:
    """Finish a feasible P with its nu."""
    point = point or lp.solve(P)
    if point is None:  # at the very edge of the tolerance, two LPs may round differently
        P, point, proven = lp.hard.copy(), lp.solve(lp.hard), False
        if point is None:
            return _hard_infeasible(lp)
        P, wider = paper.ica(lp, P, point)
        point = wider or point
    if lp.out_of_time:
        P = P | lp.met(point.nu)
    if np.count_nonzero(P) == len(P):
        return Selection(P, point.nu, point.u, Status.FEASIBLE, True, point.unbounded)
    status = Status.OUT_OF_TIME if lp.out_of_time else Status.RELAXED
    return Selection(P, point.nu, point.u, status, proven and not lp.out_of_time, point.unbounded)


def _hard_infeasible(lp: Backend) -> Selection:
    conflict = conflict_in(lp, lp.hard)
    return Selection(lp.hard.copy(), None, None, Status.HARD_INFEASIBLE, False, False, conflict)
