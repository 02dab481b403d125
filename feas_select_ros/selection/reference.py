"""Every method in plain Python, over any back end.

For three inputs or more, this is the reference that tests compare the compiled search with, and
what takes over on rows that are too ill-conditioned for it.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from . import baselines, paper
from .backends import Backend, tuned_backend
from .exact import ConflictSearch
from .extensions import lcs, promote, second_start
from .feasibility import conflict_in, open_backend
from .inputs import Problem, as_reference, recall
from .merit import Merit
from .plugins import UserMethod
from .results import Floats, Mask, Point, Selection, Status


def run_in_python(
    problem: Problem,
    method: str | UserMethod,
    depth: int,
    stop_time: float | None,
    u_ref: Any,
    backend: str,
) -> Selection:
    """Select. With three inputs or more, an LP that is cut short raises OutOfTime."""
    A, B, hard, weights, priorities, before, previous = problem
    c, m = A.shape
    lp = open_backend(backend, A, B, hard, stop_time)
    merit = Merit(lp, weights, priorities)
    everything = not lp.conflict(np.ones(c, np.bool_))
    if not everything and lp.conflict(hard):
        return _hard_infeasible(lp)
    if isinstance(method, UserMethod):
        return _ask_user(method, lp, previous, weights, priorities, u_ref)
    if method == "slack":
        return _result(lp, *baselines.slack(lp, weights, as_reference(u_ref, m)))
    if method in ("lagrange", "lagrange-qp"):
        return _lagrange(lp, merit, previous, as_reference(u_ref, m), method == "lagrange-qp")
    if method in ("chinneck", "chinneck-qp"):
        P = baselines.chinneck(lp, weights, method == "chinneck-qp")
        return _result(lp, promote(lp, merit, P))
    if everything:
        return _result(lp, np.ones(c, np.bool_))
    return _search(lp, merit, method, before, recall(previous, "nu", c), depth)


def hard_rows_alone(problem: Problem) -> Selection:
    """Return the conflict among the hard rows, or else the rows that hold at a point of them."""
    lp = tuned_backend(problem.A, problem.B, problem.hard)
    point = lp.solve(lp.hard)
    if point is None:
        return _hard_infeasible(lp)
    return _result(lp, lp.hard | lp.met(point.nu), point)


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
    if not lp.out_of_time and (method == "exact" or (before is None and depth > 1)):
        P = second_start(lp, merit, P, depth)
    if method == "exact" and not lp.timed_out():
        return _result(lp, ConflictSearch(lp, merit, before).improve(P), proven=True)
    return _result(lp, P)


def _lagrange(lp: Backend, merit: Merit, previous: Any, u_ref: Floats, by_qp: bool) -> Selection:
    P = baselines.lagrange(lp, merit, recall(previous, "multipliers", len(lp.B)), u_ref, by_qp)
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
    lp.allow_last_lp()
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
