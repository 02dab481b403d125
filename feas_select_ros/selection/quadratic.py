"""The cost (u - u_ref)' H (u - u_ref), and its minimum over some rows with their multipliers."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from . import solvers
from .inputs import as_matrix
from .kernels.rows import qp_rows, row_lengths, violation
from .kernels.space import INSIDE, nearest_input
from .results import Floats, Mask
from .timing import clock_for
from .tolerances import EPSILON, HUGE, QP_RELAXATION, RELAXATION, TOLERANCE

_ASYMMETRY = 1e-5  # of H's largest entry: what single precision may leave
_LEAST_PIVOT = 1e-7  # of the Cholesky factor, once H's diagonal is scaled to one


class Metric(NamedTuple):
    """H = scale * factor @ factor.T. In the coordinates `u @ factor`, the cost is a distance."""

    H: Floats
    scale: float
    factor: Floats


def as_metric(H: Any, m: int) -> Metric:
    """Check that H is symmetric and positive definite, and factor it."""
    H = as_matrix(H, m, "H")
    size = float(np.abs(H).max())
    if not size <= HUGE:
        raise ValueError(f"H must be finite and at most {HUGE:g} in size")
    if np.abs(H - H.T).max() > _ASYMMETRY * size:
        i, j = np.unravel_index(np.abs(H - H.T).argmax(), H.shape)
        raise ValueError(
            f"H must be symmetric, but H[{i}, {j}] is {H[i, j]} and H[{j}, {i}] is {H[j, i]}"
        )
    H = (H + H.T) / 2
    try:
        factor = np.linalg.cholesky(H)
        definite = (factor.diagonal() > _LEAST_PIVOT * np.sqrt(H.diagonal())).all()
    except np.linalg.LinAlgError:
        definite = False
    if not definite:
        least = np.linalg.eigvalsh(H)[0]
        raise ValueError(
            f"H must be positive definite, but has the eigenvalue {least:.3g};"
            " add a small multiple of the identity"
        )
    least = float(factor.diagonal().min())
    return Metric(H, least**2, factor / least)


def nearest_in(metric: Metric, a: Floats, b: Floats, u_ref: Floats) -> tuple[Floats | None, Floats]:
    """Minimise the cost over unit rows, relaxed no more than needed. Return u and multipliers."""
    back = np.linalg.inv(metric.factor).T
    rows, target = a @ back, u_ref @ metric.factor
    lengths = np.linalg.norm(rows, axis=1) + ~a.any(axis=1)
    rows /= lengths[:, None]
    for relaxation in (0.0, 10 * EPSILON, RELAXATION, QP_RELAXATION):
        u, multipliers = solvers.project(rows, (b + relaxation) / lengths, target)
        if u is not None:
            u = back @ u
            if violation(a, b, u) > TOLERANCE:  # an ill-conditioned H magnifies rounding
                u = solvers.nearest(a, b, u)
            break
    return u, multipliers * (metric.scale / lengths)


def command(
    A: Floats, B: Floats, P: Mask, u_ref: Floats, metric: Metric | None, witness: Floats
) -> tuple[Floats, Floats, Floats]:
    """Return the input of least cost that meets the rows of P, its nu, and the multipliers.

    On rows so ill-conditioned that the QP finds no point of them, that input is the `witness`.
    """
    c, m = A.shape
    u, nu, multipliers = np.empty(m), np.empty(c), np.empty(c)
    if metric is None:
        if nearest_input(clock_for(math.inf), A, B, P, u_ref, u, nu, multipliers) == INSIDE:
            return u, nu, multipliers
        return witness, B - A @ witness, multipliers
    a, b, index, multipliers = np.empty((c, m)), np.empty(c), np.empty(c, np.int64), np.zeros(c)
    n, broken = qp_rows(A, B, P, u_ref, a, b, index, u)
    if broken <= RELAXATION:
        return u_ref.copy(), B - A @ u_ref, multipliers
    found, forces = nearest_in(metric, a[:n], b[:n], u_ref)
    if found is None:
        return witness, B - A @ witness, multipliers
    lengths = np.empty(c)
    row_lengths(A, lengths)
    multipliers[index[:n]] = forces
    return found, B - A @ found, multipliers / lengths
