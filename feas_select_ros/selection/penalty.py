"""The QP with squared slacks, in m variables.

    minimise |u - u_ref|^2 + PENALTY * sum of w_i max(a_i u - b_i, 0)^2   over the hard rows

The cost is quadratic wherever the same rows are broken, so Newton's method ends after a few DAQP
solves, and memory does not grow with the square of the number of slacks.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from . import solvers
from .kernels.rows import violation
from .kernels.slacks import squared_model, squared_step
from .results import Floats
from .tolerances import PENALTY, SOLVER_TOLERANCE

_MAX_STEPS = 200


def solve_slack_qp(
    hard: tuple[Floats, Floats],
    soft: tuple[Floats, Floats],
    weights: Floats,
    u_ref: Floats,
    start: Floats,
    timed_out: Callable[[], bool] = lambda: False,
) -> Floats:
    """Return the minimiser. `hard` and `soft` are unit rows, and `start` meets the hard ones."""
    a, b = hard
    m, u = len(start), start.copy()
    cost = weights * (PENALTY / (weights.max(initial=0.0) or 1.0))
    H, f = np.empty((m, m)), np.empty(m)
    for _ in range(_MAX_STEPS):
        squared_model(*soft, cost, u_ref, u, H, f)
        d = _newton_step(H, f, a, np.maximum(b - a @ u, 0.0))
        if d is None or squared_step(*soft, cost, u_ref, u, d) or timed_out():
            break
    if violation(a, b, u) <= SOLVER_TOLERANCE:
        return u
    inside = solvers.nearest(a, b, u)
    return start if inside is None else inside


def _newton_step(H: Floats, f: Floats, a: Floats, room: Floats) -> Floats | None:
    """Minimise `d H d / 2 + f d` subject to `a @ d <= room`."""
    if len(room):
        d, solved = solvers.run_daqp(H / H.trace(), f / H.trace(), a, room)
        if solved and violation(a, room, d) <= 10 * SOLVER_TOLERANCE:
            return d
    # In the coordinates where H is the identity, the step is a projection.
    back = np.linalg.inv(np.linalg.cholesky(H)).T
    rows = a @ back
    lengths = np.linalg.norm(rows, axis=1)
    z = solvers.nearest(rows / lengths[:, None], room / lengths, -f @ back)
    return None if z is None else back @ z
