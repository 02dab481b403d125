"""scipy's LP solver, at our tolerance. No method of ours calls it in a tick."""

from __future__ import annotations

from typing import Any

from .results import Floats
from .tolerances import SOLVER_TOLERANCE


def run_highs(cost: Floats, seconds: float | None = None, **problem: Any) -> Any:
    """Minimise `cost @ x` with `scipy.optimize.linprog`, for at most so many seconds."""
    from scipy.optimize import linprog

    options = {
        "primal_feasibility_tolerance": SOLVER_TOLERANCE,
        "dual_feasibility_tolerance": SOLVER_TOLERANCE,
        "presolve": False,  # it cannot tell infeasible from unbounded
        "time_limit": seconds,
    }
    return linprog(cost, method="highs", options=options, **problem)
