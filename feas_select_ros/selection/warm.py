"""Compile before the first tick, never in one."""

from __future__ import annotations

import numpy as np

from .margins import margin
from .methods import select
from .qp import solve_qp


def warm_up() -> None:
    """Compile every kernel, or load it from the cache on disk.

    All input is converted to one array type, so no later call compiles, whatever it is given.
    """
    for m in (2, 3):
        A = np.vstack([np.eye(m), -np.eye(m), np.ones(m), -np.ones(m)])
        B = np.append(np.ones(2 * m), [-0.5, -0.5])
        hard = np.arange(len(B)) < 2 * m
        for method in ("exact", "lcs", "chinneck", "slack") if m == 2 else ("exact",):
            P = select(A, B, hard, method).P
        solve_qp(A, B, np.full(m, 2.0), P)
        solve_qp(A, B, np.full(m, 2.0), P, soften=True)
        margin(A, B, P)
