"""Two small programs over unit rows `a @ u <= b`: a projection and a linear program.

DAQP is not believed without a proof. Where it has none, the compiled projection takes over.
"""

from __future__ import annotations

from functools import cache, lru_cache

import daqp
import numpy as np

from .kernels import plane, space
from .kernels.rows import proves_maximum
from .results import Floats, Mask
from .tolerances import GIVE, HAIR, MAX_ROWS, SOLVER_TOLERANCE

_EVERY_ROW: Mask = np.empty(0, np.bool_)
_NO_BOUNDS = np.full(MAX_ROWS + 100, -1e30)  # an elastic LP has a few more rows than A
_INEQUALITIES = np.zeros(MAX_ROWS + 100, np.intc)
_REACHES = 14  # each is ten times as long as the last


@cache
def identity(m: int) -> Floats:
    """Return the Hessian of a squared distance."""
    return np.eye(m)


@lru_cache(maxsize=256)
def _defaults(n: int) -> tuple[Floats, np.ndarray]:
    """Return no lower bounds and plain inequalities, which DAQP would make more slowly."""
    return _NO_BOUNDS[:n], _INEQUALITIES[:n]


def run_daqp(H: Floats | None, f: Floats, a: Floats, b: Floats) -> tuple[Floats, bool, Floats]:
    """Minimise `u H u / 2 + f u` over one row or more.

    Return u, whether DAQP claims success, and the multipliers. Without success they mean nothing.
    """
    lower, sense = _defaults(len(b))
    u, _, flag, info = daqp.solve(H, f, a, b, lower, sense, primal_tol=SOLVER_TOLERANCE)
    return u, flag > 0, info["lam"]


def project(
    a: Floats, b: Floats, target: Floats, relaxation: float = 0.0, on: Mask = _EVERY_ROW
) -> tuple[Floats | None, Floats]:
    """Return the point of the rows nearest to `target`, and its multipliers.

    If there is no such point, return None and multipliers that are positive on a conflict.
    """
    u, multipliers = target.copy(), np.empty(len(b))
    return (u if space.project(a, b, on, relaxation, u, multipliers) else None), multipliers


def _sharpest(a: Floats, b: Floats, target: Floats) -> tuple[Floats | None, float]:
    """Project with the least relaxation that the rows need, and return that too."""
    for relaxation in (0.0, 10 * HAIR, GIVE):
        u = project(a, b, target, relaxation)[0]
        if u is not None:
            return u, relaxation
    return project(a, b, np.zeros(len(target)), GIVE)[0], GIVE  # just as the check does


def nearest(a: Floats, b: Floats, target: Floats) -> Floats | None:
    """Project onto the rows. None means that the check refuses them too."""
    m = len(target)
    if m > 2:
        return _sharpest(a, b, target)[0]
    wide = a if m == 2 else np.column_stack([a, np.zeros(len(b))])
    verdict, x, y, *_ = plane.nearest(wide, b, target[0], target[1] if m == 2 else 0.0)
    return None if verdict == plane.INFEASIBLE else np.array([x, y][:m])


def maximise(g: Floats, a: Floats, b: Floats) -> Floats | None:
    """Return a point that maximises `g @ u` over feasible rows, or None if that is unbounded."""
    if not len(b):
        return None
    g = g / np.abs(g).max()
    u, solved, multipliers = run_daqp(None, -g, a, b)
    if solved and proves_maximum(g, a, b, u, multipliers):
        return u
    ray = project(a, np.zeros(len(b)), g)[0]
    if ray is not None and np.abs(ray).max() > SOLVER_TOLERANCE:
        return None
    return _climb(g, a, b)


def _climb(g: Floats, a: Floats, b: Floats) -> Floats | None:
    """Step along g and project back, ever further. Only a maximum stays where it is."""
    u, relaxation = _sharpest(a, b, np.zeros(len(g)))
    if u is None:
        return None
    reach = 1.0 + float(np.abs(u).max())
    for _ in range(_REACHES):
        higher = project(a, b, u + reach * g, relaxation)[0]
        if higher is None or np.abs(higher - u).max() <= HAIR * reach:
            break
        u, reach = higher, 10.0 * reach
    return u
