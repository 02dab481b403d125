"""Two small programs over unit rows `a @ u <= b`, on DAQP: a projection and a linear program.

No answer is believed without its proof: a point that meets the rows, or Farkas multipliers. Where
DAQP has neither, as on rows that are all but parallel, slower solvers from scipy take over.
"""

from __future__ import annotations

from functools import cache
from typing import Any

import daqp
import numpy as np

from .kernels import plane
from .kernels.rows import proves_conflict, violation
from .results import Floats
from .tolerances import GIVE, HAIR, QP_GIVE, SOLVER_TOLERANCE, TOLERANCE

NO_BOUND = 1e30
_SLIP = 0.05 * TOLERANCE  # how far past its rows a solver's point may lie
_DAQP_UNBOUNDED = -3
_HIGHS_OPTIONS = {
    "primal_feasibility_tolerance": SOLVER_TOLERANCE,
    "dual_feasibility_tolerance": SOLVER_TOLERANCE,
    "presolve": False,  # it cannot tell infeasible from unbounded
}


@cache
def identity(m: int) -> Floats:
    """Return the Hessian of a squared distance."""
    return np.eye(m)


@cache
def _defaults(size: int) -> tuple[Floats, np.ndarray]:
    return np.full(size, -NO_BOUND), np.zeros(size, np.intc)


def run_daqp(H: Floats | None, f: Floats, a: Floats, b: Floats) -> tuple[Floats, int, Floats]:
    """Minimise `u H u / 2 + f u` over the rows. Return u, DAQP's exit flag and the multipliers."""
    n = len(b)
    lower, sense = _defaults(1 << n.bit_length())
    u, _, flag, info = daqp.solve(H, f, a, b, lower[:n], sense[:n], primal_tol=SOLVER_TOLERANCE)
    return u, flag, info["lam"]


def project(a: Floats, b: Floats, target: Floats) -> tuple[Floats | None, Floats]:
    """Return the point of the rows nearest to `target`, and its multipliers.

    If there is no such point, return None and multipliers that are positive on a conflict.
    """
    if not len(b):
        return target.copy(), np.empty(0)
    u, flag, multipliers = run_daqp(identity(len(target)), -target, a, b)
    if flag > 0 and violation(a, b, u) <= _SLIP:
        return u, multipliers
    if flag < 0 and proves_conflict(a, b, multipliers):
        return None, multipliers
    return _least_distance(a, b, target)


def _least_distance(a: Floats, b: Floats, target: Floats) -> tuple[Floats | None, Floats]:
    """Project by a dual active-set method that works on a QR factor, not on its square."""
    u, multipliers = target.copy(), np.zeros(len(b))
    active: list[int] = []
    row = -1
    for _ in range(200 * len(u) + 200):
        if row < 0:
            if active:  # undo the drift of long steps
                u += np.linalg.lstsq(a[active], b[active] - a[active] @ u, rcond=1e-15)[0]
            if violation(a, b, u) <= SOLVER_TOLERANCE:
                return u, multipliers
            row = int(np.argmax(a @ u - b))
        Q, R = np.linalg.qr(a[active].T, mode="complete")
        k = len(active)
        shares = np.linalg.solve(R[:k], Q[:, :k].T @ a[row]) if k else np.empty(0)
        away = Q[:, k:] @ (Q[:, k:].T @ a[row])
        free = np.linalg.norm(away) > 1e-13 * (1 + np.abs(shares).sum())
        full = (a[row] @ u - b[row]) / (away @ away) if free else np.inf
        limits = np.full(k + 1, full)
        limits[1:] = np.where(shares > 1e-14, multipliers[active], np.inf) / np.maximum(
            shares, 1e-14
        )
        first = int(np.argmin(limits))
        if limits[first] == np.inf:
            multipliers[:] = 0.0
            multipliers[active], multipliers[row] = np.maximum(-shares, 0.0), 1.0
            return None, multipliers
        u -= limits[first] * away if free else 0.0
        multipliers[active] -= limits[first] * shares
        multipliers[row] += limits[first]
        if first == 0:
            active, row = [*active, row], -1
        else:
            multipliers[active.pop(first - 1)] = 0.0
    return None, np.ones(len(b))


def nearest(a: Floats, b: Floats, target: Floats) -> Floats | None:
    """Project with as little give as the rows need. None means that the check refuses them too."""
    m = len(target)
    if m <= 2:
        wide = a if m == 2 else np.column_stack([a, np.zeros(len(b))])
        verdict, x, y, *_ = plane.nearest(wide, b, target[0], target[1] if m == 2 else 0.0)
        return None if verdict == plane.INFEASIBLE else np.array([x, y][:m])
    inside = project(a, b + GIVE, np.zeros(m))[0]
    if inside is None:
        return None
    for give in (0.0, HAIR, QP_GIVE):
        u = project(a, b + give, target)[0]
        if u is not None:
            return u
    return inside


def maximise(g: Floats, a: Floats, b: Floats) -> Floats | None:
    """Return a point that maximises `g @ u` over feasible rows, or None if that is unbounded."""
    g = g / np.linalg.norm(g)
    if not len(b):
        return None
    u, flag, multipliers = run_daqp(None, -g, a, b)
    if flag > 0 and violation(a, b, u) <= _SLIP and _is_optimal(g, a, b, u, multipliers):
        return u
    for give in (0.0, QP_GIVE):
        found = run_highs(-g, A_ub=a, b_ub=b + give, bounds=(None, None))
        if found.status == 0 and violation(a, b, found.x) <= TOLERANCE:
            return np.asarray(found.x)
        if found.status == 3:
            break
    return None


def _is_optimal(g: Floats, a: Floats, b: Floats, u: Floats, multipliers: Floats) -> bool:
    """Tell whether the multipliers add the rows up to g, and leave no gap at u."""
    positive = np.maximum(multipliers, 0.0)
    leftover = positive @ a - g
    return bool(
        leftover @ leftover <= 1e-18 and abs(positive @ b - g @ u) <= 1e-9 * (1 + abs(g @ u))
    )


def run_highs(cost: Floats, seconds: float | None = None, **problem: Any) -> Any:
    """Minimise `cost @ x` with scipy's `linprog`, at our tolerance."""
    from scipy.optimize import linprog

    options = _HIGHS_OPTIONS if seconds is None else {**_HIGHS_OPTIONS, "time_limit": seconds}
    return linprog(cost, method="highs", options=options, **problem)
