"""The methods that the paper compares with, in our reading, and the ordinary slack QP.

They run on the same screened rows and the same solvers as ICA and LCS.
"""

from __future__ import annotations

import numpy as np

from . import solvers
from .backends import Backend
from .highs import run_highs
from .kernels.rows import violation
from .kernels.slacks import elastic_plane
from .merit import Merit
from .penalty import solve_slack_qp
from .results import Floats, Mask, Point
from .tolerances import GIVE, SWEEP_GIVE, TOLERANCE

_DENSE_SLACKS = 60  # past this, an LP with a variable for each slack goes to a sparse solver


def _feasible(lp: Backend, P: Mask, by_qp: bool) -> bool:
    """Check P with the LP, or by trying to solve a QP over its rows."""
    if not by_qp:
        return not lp.conflict(P)
    use, m = P[lp.index], lp.a.shape[1]
    a, b = lp.a.compress(use, 0), lp.b[use] + SWEEP_GIVE
    if not len(b):
        return True
    u, solved, _ = solvers.run_daqp(solvers.identity(m), np.zeros(m), a, b)
    return solved and violation(a, b, u) <= GIVE - SWEEP_GIVE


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
    u = _elastic(lp, cost, _hard_point(lp, np.zeros(lp.a.shape[1])))[1]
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
    h, m, soft = lp.n_hard, len(start), np.flatnonzero(cost)
    k = len(soft)
    if k == 0:
        return 0.0, start
    a, b = np.vstack([lp.a[:h], lp.a[soft]]), np.concatenate([lp.b[:h] + GIVE, lp.b[soft]])
    objective = np.concatenate([np.zeros(m), cost[soft]])
    if k <= _DENSE_SLACKS:
        rows = np.block([[a, -np.eye(h + k, k, -h)], [np.zeros((k, m)), -np.eye(k)]])
        x = solvers.maximise(-objective, rows, np.concatenate([b, np.zeros(k)]))
    else:
        from scipy import sparse

        x = run_highs(
            objective,
            lp.time_left(),
            A_ub=sparse.hstack([a, -sparse.eye(h + k, k, -h)]),
            b_ub=b,
            bounds=[(None, None)] * m + [(0, None)] * k,
        ).x
    u = start if x is None else x[:m]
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
    u, found = solvers.project(a, lp.b[use], u_ref, GIVE)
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
