"""Small programs over unit rows `a @ u <= b`: DAQP's QP, a projection and a linear program.

Those that take a `stop_time` raise OutOfTime when it comes.
"""

from __future__ import annotations

import math
from functools import cache, lru_cache

import daqp
import numpy as np

from .kernels import plane, primal, space
from .kernels.clock import EXPIRED
from .kernels.rows import violation
from .results import Floats, Mask
from .timing import OutOfTime, clock_for, seconds_until
from .tolerances import EPSILON, QP_RELAXATION, RELAXATION, SOLVER_TOLERANCE

_EVERY_ROW: Mask = np.empty(0, np.bool_)
_DAQP_ITERATION_LIMIT = -4
_DAQP_SECONDS_AN_ENTRY = 2e-9  # an iteration's time for each entry of the rows, at most


@cache
def identity(m: int) -> Floats:
    """Return the Hessian of a squared distance."""
    return np.eye(m)


@lru_cache(maxsize=256)
def _defaults(n: int) -> tuple[Floats, np.ndarray]:
    """Return no lower bounds and plain inequalities, which DAQP would make more slowly."""
    no_bounds, inequalities = _constants(1 << n.bit_length())
    return no_bounds[:n], inequalities[:n]


@cache
def _constants(size: int) -> tuple[Floats, np.ndarray]:
    return np.full(size, -1e30), np.zeros(size, np.intc)


def run_daqp(
    H: Floats, f: Floats, a: Floats, b: Floats, stop_time: float | None = None
) -> tuple[Floats, bool]:
    """Minimise `u H u / 2 + f u` over one row or more. Return u, and whether DAQP says solved."""
    lower, sense = _defaults(len(b))
    if stop_time is None:
        u, _, flag, _ = daqp.solve(H, f, a, b, lower, sense, primal_tol=SOLVER_TOLERANCE)
        return u, flag > 0
    limit = int(min(seconds_until(stop_time) / (_DAQP_SECONDS_AN_ENTRY * a.size), 10_000)) + 1
    u, _, flag, _ = daqp.solve(
        H, f, a, b, lower, sense, primal_tol=SOLVER_TOLERANCE, iter_limit=limit
    )
    if flag == _DAQP_ITERATION_LIMIT and limit <= 10_000:
        raise OutOfTime
    return u, flag > 0


def project(
    a: Floats,
    b: Floats,
    target: Floats,
    relaxation: float = 0.0,
    on: Mask = _EVERY_ROW,
    stop_time: float | None = None,
) -> tuple[Floats | None, Floats]:
    """Return the point of the rows nearest to `target`, and its multipliers.

    If there is no such point, return None and multipliers that are positive on a conflict.
    """
    u, multipliers, clock = target.copy(), np.empty(len(b)), clock_for(seconds_until(stop_time))
    end = space.project(clock, a, b, on, relaxation, u, multipliers)
    if end == space.TIMED_OUT:
        raise OutOfTime
    return (u if end == space.INSIDE else None), multipliers


def nearest(a: Floats, b: Floats, target: Floats, stop_time: float | None = None) -> Floats | None:
    """Project with the least relaxation that the rows need. None means the check refuses them."""
    m = len(target)
    if m <= 2:
        wide = a if m == 2 else np.column_stack([a, np.zeros(len(b))])
        verdict, x, y, *_ = plane.nearest(wide, b, target[0], target[1] if m == 2 else 0.0)
        return None if verdict == plane.INFEASIBLE else np.array([x, y][:m])
    for relaxation in (0.0, 10 * EPSILON, RELAXATION):
        u = project(a, b, target, relaxation, stop_time=stop_time)[0]
        if u is not None:
            return u
    return project(a, b, np.zeros(m), RELAXATION, stop_time=stop_time)[0]  # as the check does


def minimise(
    gradient: Floats,
    a: Floats,
    b: Floats,
    start: Floats,
    cost: Floats | None = None,
    stop_time: float | None = None,
) -> Floats | None:
    """Minimise `gradient @ u + cost @ max(a @ u - b, 0)`, or return None if that is unbounded.

    Rows of infinite cost, which by default all have, are enforced. `start` is a point of them.
    """
    gradient = gradient / (np.abs(gradient).max() or 1.0) if cost is None else gradient
    cost = np.full(len(b), math.inf) if cost is None else cost
    (n, m), u, clock = a.shape, start.copy(), clock_for(seconds_until(stop_time))
    end = primal.descend(clock, a, b, cost, gradient, u, np.empty((n + m + 8) * (m + 3)))
    if clock[EXPIRED]:
        raise OutOfTime
    if end == primal.UNBOUNDED:
        return None
    enforced = np.where(cost == math.inf, b, math.inf)
    return u if violation(a, enforced, u) <= QP_RELAXATION else start
