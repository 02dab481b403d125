"""The controller's program:

    minimise |u - u_ref|^2, or any convex k(u),   subject to   A_i u <= B_i  for the enforced rows.

Whichever solver runs, its answer is checked against the rows before it is returned.
"""

from __future__ import annotations

import importlib
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import solvers
from .inputs import (
    ABSENT,
    as_mask,
    as_reference,
    as_rows,
    as_vector,
    refuse_name,
    refuse_values,
)
from .kernels.rows import BAD_VALUE, qp_rows, unit_rows, violation
from .penalty import solve_slack_qp
from .results import Floats, Mask, QPSolution, QPStatus, pack
from .tolerances import GIVE, HUGE, QP_GIVE, SOLVER_TOLERANCE, TOLERANCE

SOLVERS = ("daqp", "osqp", "cvxpy")

_NEARLY = 1e-5  # an answer to a user's cost that is this near the rows is moved onto them
_SOLVED = QPStatus.SOLVED


def solve_qp(
    A: ArrayLike,
    B: ArrayLike,
    u_ref: ArrayLike,
    P: ArrayLike | None = None,
    solver: str = "daqp",
    *,
    cost: Callable[[Any], Any] | None = None,
    soften: bool = False,
    weights: ArrayLike | None = None,
) -> QPSolution:
    """Return the input nearest to `u_ref` that meets the enforced rows of `A @ u <= B`.

    Args:
        A: (c, m), one row per constraint.
        B: (c,).
        u_ref: (m,). If it meets the rows, it comes back unchanged.
        P: (c,) booleans, true where a row is enforced. None enforces all.
        solver: one of SOLVERS. If another gives no answer that passes the check, DAQP steps in.
        cost: a convex function of a cvxpy variable, minimised in place of the distance.
        soften: first break the disregarded rows as little as the enforced ones allow.
        weights: (c,) how much breaking each row counts under `soften`, 1 by default.
    """
    A, B = as_rows(A, B, u_ref)
    c, m = A.shape
    P = np.ones(c, np.bool_) if P is None else as_mask(P, c, "P")
    u_ref = np.zeros(m) if u_ref is None and cost is not None else as_vector(u_ref, m, "u_ref")
    if solver != "daqp":
        if solver not in SOLVERS:
            refuse_name("solver", solver, SOLVERS)
        importlib.import_module(solver)  # in the first call, even if that one needs no solver
    if cost is not None and (solver != "cvxpy" or not callable(cost)):
        raise ValueError(f"cost must be a function, with solver='cvxpy'; got solver={solver!r}")
    a, b, f = np.empty((c, m)), np.empty(c), np.empty(m)
    n, broken = qp_rows(A, B, P, u_ref, a, b, f)
    if n == BAD_VALUE:
        refuse_values(A, B)
    if broken > HUGE:
        as_reference(u_ref, m)
    a, b = a[:n], b[:n]
    if soften:
        weights = _as_weights(weights, A, B)
        if np.count_nonzero(P) < c:
            return _softened(A, B, P, weights, a, b, u_ref, solver, cost)
    if broken <= GIVE and cost is None:
        return QPSolution(u_ref.copy(), _SOLVED, solver)
    if solver == "daqp":
        u, solved, _ = solvers.run_daqp(solvers.identity(m), f, a, b)
        if solved and violation(a, b, u) <= GIVE:
            return pack(QPSolution, (u, _SOLVED, solver))
        return _rescue(a, b, u_ref)
    return _solve_elsewhere(a, b, u_ref, solver, cost)


def _as_weights(weights: Any, A: Floats, B: Floats) -> Floats:
    if weights is None:
        return ABSENT
    vector = as_vector(weights, len(B), "weights")
    if len(vector) and not 0.0 <= vector.min() <= vector.max() <= HUGE:
        refuse_values(A, B, vector)
    return vector


def _rescue(a: Floats, b: Floats, u_ref: Floats) -> QPSolution:
    """Settle what DAQP could not, with the same solver that gives the selector its verdicts."""
    u = solvers.nearest(a, b, u_ref)
    if u is None:
        return QPSolution(None, QPStatus.INFEASIBLE, "daqp")
    if violation(a, b, u) > TOLERANCE:
        return QPSolution(None, QPStatus.INACCURATE, "rescue")
    return QPSolution(u, _SOLVED, "rescue")


def _softened(
    A: Floats,
    B: Floats,
    P: Mask,
    weights: Floats,
    a: Floats,
    b: Floats,
    u_ref: Floats,
    solver: str,
    cost: Callable[[Any], Any] | None,
) -> QPSolution:
    """Find the least slacks, then let the solver choose among the inputs that need no more."""
    start = solvers.nearest(a, b, u_ref)
    if start is None:
        return QPSolution(None, QPStatus.INFEASIBLE, solver)
    soft_a, soft_b, index = np.empty(A.shape), np.empty(len(B)), np.empty(len(B), np.int64)
    n = unit_rows(A, B, ~P, soft_a, soft_b, index)
    soft_a, soft_b = soft_a[:n], soft_b[:n]
    soft_weights = weights[index[:n]] if len(weights) else np.ones(n)
    u = solve_slack_qp((a, b), (soft_a, soft_b), soft_weights, u_ref, start)
    if violation(a, b, u) > TOLERANCE:
        return QPSolution(None, QPStatus.INACCURATE, solver)
    if solver == "daqp":
        return QPSolution(u, _SOLVED, solver)
    counts = (soft_weights > 0.0) & soft_a.any(axis=1)
    eased = np.maximum(soft_b, soft_a @ u)[counts]
    return _solve_elsewhere(
        np.vstack([a, soft_a[counts]]), np.append(b, eased), u_ref, solver, cost
    )


def _solve_elsewhere(
    a: Floats, b: Floats, u_ref: Floats, solver: str, cost: Callable[[Any], Any] | None
) -> QPSolution:
    """Ask OSQP or cvxpy. Neither is asked about infeasible rows: the verdict is the selector's."""
    if solvers.nearest(a, b, u_ref) is None:
        return QPSolution(None, QPStatus.INFEASIBLE, solver)
    if cost is not None:
        return _minimise_cost(a, b, cost)
    u = _osqp(a, b, u_ref) if solver == "osqp" else _cvxpy_nearest(a, b, u_ref)
    if u is not None and violation(a, b, u) <= TOLERANCE:
        return QPSolution(u, _SOLVED, solver)
    return solve_qp(a, b, u_ref)


def _cvxpy_nearest(a: Floats, b: Floats, u_ref: Floats) -> Floats | None:
    import cvxpy

    return _cvxpy(a, b, lambda u: cvxpy.sum_squares(u - u_ref))[0]


def _minimise_cost(a: Floats, b: Floats, cost: Callable[[Any], Any]) -> QPSolution:
    """Minimise a user's cost. An interior-point method needs an interior, so relax on failure."""
    for relaxation in (0.0, QP_GIVE):
        u, status = _cvxpy(a, b + relaxation, cost)
        if u is not None and TOLERANCE < violation(a, b, u) <= _NEARLY:
            u = solvers.nearest(a, b, u)
        if u is not None and violation(a, b, u) <= TOLERANCE:
            return QPSolution(u, _SOLVED, "cvxpy")
    return QPSolution(None, QPStatus.INACCURATE if status is _SOLVED else status, "cvxpy")


def _osqp(a: Floats, b: Floats, u_ref: Floats) -> Floats | None:
    import osqp
    from scipy import sparse

    if not len(b):
        return u_ref.copy()
    program = osqp.OSQP()
    program.setup(
        sparse.identity(len(u_ref), format="csc"),
        -u_ref,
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


def _cvxpy(a: Floats, b: Floats, cost: Callable[[Any], Any]) -> tuple[Floats | None, QPStatus]:
    import cvxpy

    u = cvxpy.Variable(a.shape[1])
    try:
        objective = cvxpy.Minimize(cost(u))
    except Exception as error:  # the user's code may raise anything
        raise ValueError(f"cost must map a cvxpy variable to a scalar: {error}") from error
    if not objective.is_dcp():
        raise ValueError(f"cost must be convex by cvxpy's rules, got {objective.expr!s:.80}")
    problem = cvxpy.Problem(objective, [a @ u <= b] if len(b) else [0 * u == 0])
    tight = dict.fromkeys(("tol_feas", "tol_gap_abs", "tol_gap_rel"), SOLVER_TOLERANCE)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the status is read below
            problem.solve(solver=cvxpy.CLARABEL, **tight)
    except cvxpy.SolverError:
        return None, QPStatus.FAILED
    if problem.status in (cvxpy.OPTIMAL, cvxpy.OPTIMAL_INACCURATE):
        return np.array(u.value, np.float64), _SOLVED
    unbounded = problem.status in (cvxpy.UNBOUNDED, cvxpy.UNBOUNDED_INACCURATE)
    return None, QPStatus.UNBOUNDED if unbounded else QPStatus.FAILED
