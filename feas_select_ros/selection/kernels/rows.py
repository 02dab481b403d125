"""Rows in any number of inputs: check them, scale them to unit normals, and screen them."""

import math

import numpy as np

from ..results import Floats, Indices, Mask
from ..tolerances import HUGE, RELAXATION, ROUNDING, TOLERANCE
from . import kernel, lean_kernel, routine, step
from .vectors import dot

BAD_VALUE = -1
OPEN = 1e300  # a side of a box that is not there; unlike infinity, it can be multiplied by zero


@routine
def rows_are_valid(A: Floats, B: Floats) -> bool:
    """Tell whether A is finite and B is above minus infinity. NaN fails every comparison."""
    entries, valid = A.reshape(A.size), True
    for i in range(len(entries)):
        valid &= abs(entries[i]) <= HUGE
    for i in range(len(B)):
        valid &= B[i] > -np.inf
    return valid


@step
def length(A: Floats, i: int) -> float:
    """Return the length of row i, even where its squares underflow."""
    total = dot(A[i], A[i])
    if total > 1e-280:
        return math.sqrt(total)
    total = 0.0
    for k in range(A.shape[1]):
        total += (A[i, k] * 1e170) * (A[i, k] * 1e170)
    return math.sqrt(total) * 1e-170


@routine
def put_unit_row(A: Floats, B: Floats, i: int, a: Floats, b: Floats, n: int) -> bool:
    """Write row i, scaled, as unit row n. Return false if it holds everywhere.

    A row that holds nowhere becomes `0 <= -1`. If `a` is wider than A, the rest is zero.
    """
    size = length(A, i)
    offset = B[i] / size if size > 0.0 else (np.inf if B[i] >= -RELAXATION else -np.inf)
    void = offset < -HUGE
    for k in range(a.shape[1]):
        a[n, k] = A[i, k] / size if k < A.shape[1] and not void else 0.0
    b[n] = -1.0 if void else offset
    return offset <= HUGE


@step
def put_rows(A: Floats, B: Floats, P: Mask, a: Floats, b: Floats, index: Indices) -> int:
    """Write the rows in P as unit rows, with their places in `index`. Return their number."""
    n = 0
    for i in range(len(B)):
        if P[i] and put_unit_row(A, B, i, a, b, n):
            index[n] = i
            n += 1
    return n


@step
def holds_over(A: Floats, B: Floats, i: int, box: Floats) -> bool:
    """Tell whether row i holds all over a box: a lower and an upper bound for each input."""
    most = 0.0
    for k in range(A.shape[1]):
        most += max(A[i, k] * box[k, 0], A[i, k] * box[k, 1])
    return most <= B[i]


@step
def put_contested(
    A: Floats, B: Floats, hard: Mask, box: Floats, a: Floats, b: Floats, index: Indices, n: int
) -> int:
    """Append the soft rows that cut the box: the others can never conflict. Return the new n."""
    for i in range(len(B)):
        if not holds_over(A, B, i, box) and not hard[i] and put_unit_row(A, B, i, a, b, n):
            index[n] = i
            n += 1
    return n


@step
def put_axis_bounds(A: Floats, B: Floats, P: Mask, box: Floats) -> None:
    """Write a box just outside those rows of P that bound one input alone."""
    for k in range(A.shape[1]):
        box[k, 0], box[k, 1] = -OPEN, OPEN
    for i in range(len(B)):
        if not P[i]:
            continue
        used = axis = 0
        for k in range(A.shape[1]):
            if A[i, k] != 0.0:
                used, axis = used + 1, k
                if used > 1:
                    break
        if used == 1:
            bound = B[i] / A[i, axis]
            beyond = TOLERANCE + ROUNDING * min(abs(bound), OPEN)
            if A[i, axis] > 0.0:
                box[axis, 1] = max(min(box[axis, 1], bound + beyond), -OPEN)
            else:
                box[axis, 0] = min(max(box[axis, 0], bound - beyond), OPEN)


@step
def put_slacks(A: Floats, B: Floats, u: Floats, nu: Floats) -> None:
    """Write nu = B - A u."""
    for i in range(len(B)):
        nu[i] = B[i] - dot(A[i], u)


@lean_kernel
def unit_rows(A: Floats, B: Floats, P: Mask, a: Floats, b: Floats, index: Indices) -> int:
    """Check all the rows, and return `put_rows` or BAD_VALUE."""
    return put_rows(A, B, P, a, b, index) if rows_are_valid(A, B) else BAD_VALUE


@kernel
def screen(
    A: Floats, B: Floats, hard: Mask, a: Floats, b: Floats, index: Indices
) -> tuple[int, int]:
    """Write the hard unit rows, then the contested ones. Return how many are hard, and of all."""
    if not rows_are_valid(A, B):
        return BAD_VALUE, BAD_VALUE
    box, h = np.empty((A.shape[1], 2)), put_rows(A, B, hard, a, b, index)
    put_axis_bounds(A, B, hard, box)
    return h, put_contested(A, B, hard, box, a, b, index, h)


@step
def excess(a: Floats, b: Floats, n: int, u: Floats) -> float:
    """Return the most by which u breaks one of n unit rows, beyond rounding; inf for a wild u."""
    size = worst = 0.0
    for k in range(len(u)):
        if not abs(u[k]) <= HUGE:
            return np.inf
        size += abs(u[k])
    for i in range(n):
        worst = max(worst, dot(a[i][: len(u)], u) - b[i])
    return worst - 2.0 * ROUNDING * size


@lean_kernel
def violation(a: Floats, b: Floats, u: Floats) -> float:
    """Return `excess` over all the unit rows."""
    return excess(a, b, len(b), u)


@step
def put_qp_rows(
    A: Floats, B: Floats, P: Mask, box: Floats, a: Floats, b: Floats, index: Indices
) -> int:
    """Write the unit rows of P that cut the box of its own bounds, and return their number."""
    n = 0
    put_axis_bounds(A, B, P, box)
    for i in range(len(B)):
        if P[i] and not holds_over(A, B, i, box) and put_unit_row(A, B, i, a, b, n):
            index[n] = i
            n += 1
    return n


@kernel
def qp_rows(
    A: Floats, B: Floats, P: Mask, u_ref: Floats, a: Floats, b: Floats, index: Indices, f: Floats
) -> tuple[int, float]:
    """Set up the QP: do `put_qp_rows`, and write f = -u_ref.

    Return the number of rows or BAD_VALUE, and by how much u_ref breaks them.
    """
    if not rows_are_valid(A, B):
        return BAD_VALUE, 0.0
    n = put_qp_rows(A, B, P, np.empty((len(f), 2)), a, b, index)
    for k in range(len(f)):
        f[k] = -u_ref[k]
    return n, excess(a, b, n, u_ref)


@lean_kernel
def row_lengths(A: Floats, lengths: Floats) -> None:
    """Write the length of each row. A zero row counts as 1, so that it has a tolerance too."""
    for i in range(len(lengths)):
        size = length(A, i)
        lengths[i] = size if size > 0.0 else 1.0
