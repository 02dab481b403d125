"""Compile before the first tick, never in one."""

from __future__ import annotations

import numpy as np

from . import solvers
from .feasibility import check, explain
from .margins import margin
from .methods import AUTO, METHODS, Method, select
from .qp import solve_qp
from .solution import solve


def warm_up() -> None:
    """Compile every kernel, or load it from the cache on disk.

    All input is converted to one array type, so no later call compiles, whatever it is given.
    """
    for inputs in (2, 3):
        for method in ("exact", "chinneck"):
            warm_up_for(method, "daqp", inputs, soften=True)
    solve([[1.0]], [0.0], [True], [1.0], method="ica")


def warm_up_for(method: Method, solver: str, inputs: int, soften: bool = False) -> None:
    """Load only what `select`, `margin`, `explain` and `solve_qp` can need with these settings.

    A method of the user's own is not called.
    """
    m = min(inputs, 3)
    A = np.vstack([np.eye(m), -np.eye(m), np.ones(m), -np.ones(m)])
    B, u_ref = np.append(np.ones(2 * m), [-0.5, -0.5]), np.full(m, 2.0)
    hard, weights = np.arange(len(B)) < 2 * m, np.arange(len(B)) + 1.0
    P = select(A, B, hard, "ica", weights=weights).P  # what every method falls back on
    if method in METHODS or method == AUTO:
        select(A, B, hard, method, weights=weights)
    if method == "lcs" or m > 2:  # the search in plain Python has the slack QP for a second start
        select(A, B, hard, "slack")
        select(A, B, hard, "lcs-printed", weights=weights)
    if m > 2:
        select(A[:0], B[:0], hard[:0], "ica")  # an LP that names no one point
    check(A, B, P)
    explain(A, B, P)
    margin(A, B, P)
    solvers.nearest(A[hard], B[hard], u_ref)  # for when DAQP gives no answer
    solve_qp(A, B, u_ref, P)
    solve_qp(A, B, u_ref, P, solver, soften=soften)
