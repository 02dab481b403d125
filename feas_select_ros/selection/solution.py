"""`solve`: choose the rows to enforce, and find the command, in one call."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy import empty
from numpy.typing import ArrayLike

from .compiled import BOOL, BRIEFLY, NOTHING_BEFORE, PLANAR_STATUS, first_slice
from .equalities import as_equalities, fill_up, paired, with_opposites
from .inputs import Problem, as_problem, as_reference, as_vector, check_budget
from .kernels.planar_pass import ALL_KEPT, BEST_KEPT, WORK_LINES, planar_pass
from .methods import DEPTH, Method, run_method
from .quadratic import as_metric, command
from .results import NO_ROWS, Floats, Selection, Solution, WarmStart, pack
from .timing import seconds_until, stop_time_for


def solve(
    A: ArrayLike,
    B: ArrayLike,
    hard: ArrayLike,
    u_ref: ArrayLike,
    *,
    method: Method = "auto",
    previous: Solution | Selection | WarmStart | None = None,
    weights: ArrayLike | None = None,
    priorities: ArrayLike | None = None,
    budget: float | None = None,
    H: ArrayLike | None = None,
    equal: ArrayLike | None = None,
) -> Solution:
    """Keep every hard row of `A @ u <= B` and many soft ones, and return the u nearest to `u_ref`.

    Args:
        A: (c, m), one row per constraint.
        B: (c,).
        hard: (c,) booleans, true where a row may never be disregarded.
        u_ref: (m,). If it meets the enforced rows, it comes back unchanged.
        method: as for `select`. "auto" is exact for one or two inputs. For more it is LCS, and then
            the exact search for as long as a given budget lasts.
        previous: the last tick's result for the same rows. `Selector.solve` keeps it by id.
        weights: (c,) what each row counts for, 1 by default.
        priorities: (c,) integers. No number of lower rows outweighs one higher row.
        budget: seconds, after which the best set so far is used.
        H: (m, m), positive definite. The cost is then (u - u_ref)' H (u - u_ref).
        equal: (c,) booleans, true where a row is an equality.
    """
    stop_time = None if budget is None else stop_time_for(check_budget(budget))
    problem = as_problem(A, B, hard, weights, priorities, previous, u_ref)
    return solve_problem(problem, u_ref, method, DEPTH, stop_time, H, equal)


def solve_problem(
    problem: Problem,
    u_ref: Any,
    method: Method,
    depth: int,
    stop_time: float | None,
    H: Any,
    equal: Any,
) -> Solution:
    """Do as `solve` does, with the rows already in their arrays."""
    A, B, hard, weights, priorities, before, _ = problem
    c, m = A.shape
    u_ref = as_vector(u_ref, m, "u_ref")
    if m <= 2 and H is None and equal is None and (method == "auto" or method == "exact"):
        u, P, nu, multipliers = empty(m), empty(c, BOOL), empty(c), empty(c)
        allowed = BRIEFLY if stop_time is None else first_slice(stop_time)
        before, work = NOTHING_BEFORE if before is None else before, empty(WORK_LINES * (c + 1))
        end = planar_pass(
            allowed, A, B, hard, weights, priorities, before, u_ref, P, u, nu, multipliers, work
        )
        if ALL_KEPT <= end <= BEST_KEPT:  # anything else takes the long way, below
            return pack(Solution, (u, P, nu, PLANAR_STATUS[end], True, 0.0, multipliers, NO_ROWS))

    as_reference(u_ref, m)
    metric = None if H is None else as_metric(H, m)
    if metric is not None and stop_time is not None:  # this QP takes longer
        stop_time = stop_time_for(seconds_until(stop_time))
    equalities = NO_ROWS if equal is None else as_equalities(equal, B)
    rows = with_opposites(problem, equalities) if len(equalities) else problem
    chosen, needed = run_method(rows, method, depth, stop_time, u_ref, "auto", False)
    if chosen.u is None:
        conflict = np.unique(paired(np.arange(c), equalities)[chosen.conflict])
        return Solution(None, hard.copy(), None, chosen.status, False, 0.0, None, conflict)
    gap = 0.0 if chosen.optimal else _gap(rows, chosen, needed)
    P = enforced = chosen.P
    if len(equalities):
        P = enforced[:c].copy()
        P[equalities] &= enforced[c:]
        if method in ("auto", "lcs") and not (chosen.optimal or P[equalities].all()):
            P = fill_up(rows, equalities, P, stop_time)
        enforced = paired(P, equalities)
    u, nu, multipliers = command(rows.A, rows.B, enforced, u_ref, metric, chosen.u)
    if len(equalities):
        multipliers[equalities] -= multipliers[c:]
        nu, multipliers = nu[:c], multipliers[:c]
    return pack(Solution, (u, P, nu, chosen.status, chosen.optimal, gap, multipliers, NO_ROWS))


def _gap(problem: Problem, chosen: Selection, needed: float) -> float:
    """Return the dropped weight, less the part of it that every set is proven to drop."""
    weights: Floats = problem.weights
    if len(weights):
        return float(weights[~chosen.P].sum()) * max(1.0 - needed, 0.0)
    return float(round((len(chosen.P) - np.count_nonzero(chosen.P)) * max(1.0 - needed, 0.0)))
