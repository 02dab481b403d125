"""The methods that the paper compares with, in our reading, and the ordinary slack QP.

They run on the same screened rows and the same solvers as ICA and LCS.
"""

from __future__ import annotations

import numpy as np

from . import solvers
from .backends import Backend
from .kernels.rows import violation
from .kernels.slacks import elastic_plane
from .merit import Merit
from .penalty import solve_slack_qp
from .results import Floats, Mask, Point
from .tolerances import RELAXATION, SEARCH_RELAXATION, TOLERANCE


def _feasible(lp: Backend, P: Mask, by_qp: bool) -> bool:
    """Check P with the LP, or by trying to solve a QP over its rows."""
    if not by_qp:
        return not lp.conflict(P)
    use, m = P[lp.index], lp.a.shape[1]
    a, b = lp.a.compress(use, 0), lp.b[use] + SEARCH_RELAXATION
    if not len(b):
        return True
    u, solved = solvers.run_daqp(solvers.identity(m), np.zeros(m), a, b, lp.stop_time)
    return solved and violation(a, b, u) <= RELAXATION - SEARCH_RELAXATION


def _hard_point(lp: Backend, target: Floats) -> Floats:
    h = lp.n_hard
    u = solvers.nearest(np.ascontiguousarray(lp.a[:h, : len(target)]), lp.b[:h], target)
    return target if u is None else u


def _met_at(lp: Backend, u: Floats) -> Mask:
    return lp.hard | lp.met(lp.point_at(u[: lp.A.shape[1]]).nu)


def chinneck(lp: Backend, weights: Floats, by_qp: bool) -> Mask:
    """Baseline 1: drop, one at a time, the row whose loss leaves the least sum of slacks.

    The candidates are the soft rows that are broken or tight at the elastic LP's solution, which
    include all those with a non-zero dual.
    """
    h, P = lp.n_hard, np.ones(len(lp.B), np.bool_)
    if _feasible(lp, P, by_qp):
        return P
    cost = lp.lengths[lp.index] * (weights[lp.index] if len(weights) else 1.0)
    cost = np.maximum(cost / (cost[h:].max(initial=0.0) or 1.0), 1e-30)
    cost[:h] = 0.0
    void = lp.index[~lp.a.any(axis=1)]
    P[void] = False  # a row that holds nowhere needs no LP
    cost *= P[lp.index]
    u = _hard_point(lp, np.zeros(lp.a.shape[1]))
    if lp.timed_out():
        return _met_at(lp, u)
    u = _elastic(lp, cost, u)[1]
    while cost.any() and not _feasible(lp, P, by_qp):
        slacks = np.where(cost > 0.0, lp.a @ u - lp.b, -np.inf)
        trials = []
        for j in np.flatnonzero(slacks >= min(-TOLERANCE, slacks.max())):
            if lp.timed_out():
                return _met_at(lp, u)
            without = cost.copy()
            without[j] = 0.0
            total, point = _elastic(lp, without, u)
            trials.append((total, cost[j], j, point))
        *_, j, u = min(trials, key=lambda trial: trial[:3])
        cost[j], P[lp.index[j]] = 0.0, False
    return P


def _elastic(lp: Backend, cost: Floats, start: Floats) -> tuple[float, Floats]:
    """Minimise the sum of cost * slack within the hard rows. Return the sum and the point."""
    if len(start) == 2:
        u = start.copy()
        return elastic_plane(lp.a, lp.b, lp.n_hard, cost, u), u
    cost_or_hard = np.where(np.arange(len(cost)) < lp.n_hard, np.inf, cost)
    found = solvers.minimise(np.zeros(len(start)), lp.a, lp.b, start, cost_or_hard, lp.stop_time)
    u = start if found is None else found
    return float(cost @ np.maximum(lp.a @ u - lp.b, 0.0)), u


def lagrange(
    lp: Backend, merit: Merit, multipliers: Floats | None, u_ref: Floats, by_qp: bool
) -> Mask:
    """Baseline 2: drop the row with the largest multiplier in the last tick's QP, until feasible.

    Most multipliers are zero. Among equals, the row that u_ref breaks most goes first: by itself,
    it would have the largest multiplier.
    """
    P = np.ones(len(lp.B), np.bool_)
    if _feasible(lp, P, by_qp):
        return P
    room = (lp.B - lp.A @ u_ref) / lp.lengths
    ties = (-room,) if multipliers is None else (multipliers, -room)
    for row in reversed(merit.ranked(lp.contested, *ties)):
        if lp.timed_out():
            return _met_at(lp, _hard_point(lp, u_ref))
        P[row] = False
        if _feasible(lp, P, by_qp):
            break
    return P


def qp_multipliers(lp: Backend, P: Mask, u_ref: Floats) -> Floats:
    """Return each row's multiplier in the controller's QP: zero where it is disregarded."""
    use = P[lp.index]
    a, rows = np.ascontiguousarray(lp.a[use, : len(u_ref)]), lp.index[use]
    u, found = solvers.project(a, lp.b[use], u_ref, RELAXATION, stop_time=lp.stop_time)
    multipliers = np.zeros(len(P))
    if u is not None:
        multipliers[rows] = found / lp.lengths[rows]
    return multipliers


def slack(lp: Backend, weights: Floats, u_ref: Floats) -> tuple[Mask, Point]:
    """Solve the QP with a squared slack on each soft row. Return the rows it meets, and its u."""
    h, a = lp.n_hard, np.ascontiguousarray(lp.a[:, : len(u_ref)])
    soft_weights = weights[lp.contested] if len(weights) else np.ones(len(lp.contested))
    u = solve_slack_qp(
        (a[:h], lp.b[:h]),
        (a[h:], lp.b[h:]),
        soft_weights,
        u_ref,
        _hard_point(lp, u_ref),
        lp.timed_out,
    )
    return _met_at(lp, u), lp.point_at(u)
