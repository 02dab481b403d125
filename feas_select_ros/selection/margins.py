"""How far the enforced rows are from infeasible.

    maximise r   subject to   A_i u + r |A_i| <= B_i  for the enforced rows

The paper's analysis measures the same thing in the space of B, and is computed on request.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from . import cone, solvers
from .feasibility import check
from .inputs import as_enforced, as_rows, refuse_values
from .kernels import disc, rows
from .nullspace import nullspace_basis
from .results import Floats, Mask
from .tolerances import EPSILON, RELAXATION

_CLOSE_CALL = 1e-5  # nearer to zero than this, the sign is that of the feasibility check


class Margin(float):
    """The radius of the largest ball of inputs inside the enforced rows.

    It is negative when they conflict, and infinite when they hold balls of any size. Its
    attributes are the paper's analysis of the enforced rows, each computed when first read.
    """

    _rows: tuple[Floats, Floats, Mask]

    @property
    def radius(self) -> float:
        """The margin as a plain float."""
        return float(self)

    @cached_property
    def _enforced(self) -> tuple[Floats, Floats]:
        A, B, P = self._rows
        return A[P & np.isfinite(B)], B[P & np.isfinite(B)]

    @cached_property
    def nullspace(self) -> Floats:
        """N_A, with orthonormal columns and a row for each enforced row whose B is finite."""
        return nullspace_basis(self._enforced[0])

    @cached_property
    def B_A(self) -> Floats:
        """B in the coordinates of the nullspace: `nullspace.T @ B`."""
        return self.nullspace.T @ self._enforced[1]

    @cached_property
    def in_polar_cone(self) -> bool:
        """Whether -B_A lies in the polar cone, by the printed LP. That is feasibility."""
        return check(*self._enforced, backend="nullspace").feasible

    @cached_property
    def lower_bound(self) -> float:
        """The simplicial lower bound on `distance`. For rows that conflict, it is -inf."""
        return cone.simplicial_bound(*self._enforced, self.nullspace)

    @cached_property
    def distance(self) -> float:
        """The least change to B, in length, that reaches infeasibility; negative past it.

        Raises a ValueError if there are too many rows to list their conflicts.
        """
        return cone.boundary_distance(*self._enforced)


def margin(A: ArrayLike, B: ArrayLike, P: ArrayLike | None = None) -> Margin:
    """Return the radius of the largest ball inside the enforced rows of `A @ u <= B`.

    Args:
        A: (c, m), one row per constraint.
        B: (c,).
        P: (c,) booleans, true where a row is enforced. None enforces all.
    """
    A, B = as_rows(A, B)
    P = as_enforced(P, len(B))
    radius = disc.largest_disc(A, B, P) if A.shape[1] <= 2 else _largest_ball(A, B, P)
    if math.isnan(radius):
        refuse_values(A, B)
    if abs(radius) < _CLOSE_CALL:
        radius = max(0.0, radius) if check(A, B, P).feasible else min(radius, -RELAXATION)
    result = Margin(radius)
    result._rows = A.copy(), B.copy(), P.copy()
    return result


def _largest_ball(A: Floats, B: Floats, P: Mask) -> float:
    """Do as `disc.largest_disc` does, in any number of inputs."""
    a, b = np.empty(A.shape), np.empty(len(B))
    n = rows.unit_rows(A, B, P, a, b, np.empty(len(B), np.int64))
    if n == rows.BAD_VALUE:
        return math.nan
    a, b, origin = a[:n], b[:n], np.zeros(A.shape[1])
    if not a.any(axis=1).all():
        return -math.inf
    radius, trial = math.inf, np.full(n, -1.0)
    for _ in range(n + 64):
        inside, multipliers = solvers.project(a, trial, origin)
        if inside is not None:
            break
        smaller = float(multipliers @ b / multipliers.sum())
        if not smaller < radius:
            break
        radius = smaller
        trial = b - (radius - 10 * EPSILON * (1 + abs(radius)))
    return radius
