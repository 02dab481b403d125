"""OSQP and cvxpy, over unit rows `a @ u <= b` that are known to be feasible."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from . import solvers
from .kernels.rows import violation
from .results import Floats, QPSolution, QPStatus
from .tolerances import QP_RELAXATION, SOLVER_TOLERANCE, TOLERANCE

Cost = Callable[[Any], Any]

_NEARLY = 1e-5  # of its size: an answer to a user's cost this near the rows is moved onto them


def nearest_by_osqp(a: Floats, b: Floats, u_ref: Floats, H: Floats) -> Floats | None:
    """Return OSQP's minimum of the quadratic cost, if it claims one."""
    import osqp
    from scipy import sparse

    if not len(b):
        return u_ref.copy()
    program = osqp.OSQP()
    program.setup(
        sparse.csc_matrix(np.triu(H)),
        -H @ u_ref,
        sparse.csc_matrix(a),
        np.full(len(b), -np.inf),
        b,
        eps_abs=10 * SOLVER_TOLERANCE,
        eps_rel=10 * SOLVER_TOLERANCE,
        adaptive_rho_interval=50,  # by count, not by the clock, so that answers repeat
        max_iter=10_000,
        verbose=False,
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the status is read below
        found = program.solve()
    return np.array(found.x, np.float64) if found.info.status == "solved" else None


def nearest_by_cvxpy(a: Floats, b: Floats, u_ref: Floats, H: Floats) -> Floats | None:
    """Return cvxpy's minimum of the quadratic cost, if it claims one."""
    import cvxpy

    factor = np.linalg.cholesky(H).T
    return _cvxpy(a, b, lambda u: cvxpy.sum_squares(factor @ (u - u_ref)), SOLVER_TOLERANCE)[0]


def minimise_cost(a: Floats, b: Floats, cost: Cost, inside: Floats) -> QPSolution:
    """Minimise a user's cost, given a point inside the rows.

    An interior-point method needs an interior, and numbers near one. So where it fails, try again
    with the rows relaxed, with the problem scaled, and with the solver's usual tolerance.
    """
    for tolerance in (SOLVER_TOLERANCE, 100 * SOLVER_TOLERANCE):
        for relaxation, around in ((0.0, None), (QP_RELAXATION, None), (0.0, inside)):
            u, status = _cvxpy(a, b + relaxation, cost, tolerance, around)
            if u is not None and TOLERANCE < violation(a, b, u) <= _NEARLY * (1 + np.abs(u).max()):
                u = solvers.nearest(a, b, u)
            if u is not None and violation(a, b, u) <= TOLERANCE:
                return QPSolution(u, QPStatus.SOLVED, "cvxpy")
    return QPSolution(None, QPStatus.INACCURATE if status is QPStatus.SOLVED else status, "cvxpy")


def _cvxpy(
    a: Floats, b: Floats, cost: Cost, tolerance: float, around: Floats | None = None
) -> tuple[Floats | None, QPStatus]:
    """Minimise a cost. `around` a point, the input and the cost are scaled to be of size one."""
    import cvxpy

    x = cvxpy.Variable(a.shape[1])
    size = (
        1.0
        if around is None
        else max(1.0, np.abs(around).max(), np.median(np.abs(b)) if len(b) else 0.0)
    )
    try:
        objective = cvxpy.Minimize(cost(x if around is None else size * x))
    except Exception as error:  # the user's code may raise anything
        raise ValueError(f"cost must map a cvxpy variable to a scalar: {error}") from error
    if not objective.is_dcp():
        raise ValueError(f"cost must be convex by cvxpy's rules, got {objective.expr!s:.80}")
    rows = [a @ x <= b / size] if len(b) else [0 * x == 0]
    tight = dict.fromkeys(("tol_feas", "tol_gap_abs", "tol_gap_rel"), tolerance)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the status is read below
            if around is not None:
                x.value = around / size
                value = abs(float(objective.expr.value))
                objective = objective * (1 / value if 1.0 < value < np.inf else 1.0)
            problem = cvxpy.Problem(objective, rows)
            problem.solve(solver=cvxpy.CLARABEL, **tight)
    except cvxpy.SolverError:
        return None, QPStatus.FAILED
    if problem.status in (cvxpy.OPTIMAL, cvxpy.OPTIMAL_INACCURATE):
        return size * np.array(x.value, np.float64), QPStatus.SOLVED
    unbounded = problem.status in (cvxpy.UNBOUNDED, cvxpy.UNBOUNDED_INACCURATE)
    return None, QPStatus.UNBOUNDED if unbounded else QPStatus.FAILED
