"""Rows in any number of inputs: check them, scale them to unit normals, screen and rank them."""

import math

import numpy as np

from ..results import Floats, Indices, Mask
from ..tolerances import GIVE, HUGE, ROUNDING, SOLVER_TOLERANCE, TOLERANCE, WEIGHT_DIGITS
from . import kernel, stage, step

BAD_VALUE = -1
OPEN = 1e300  # a side of a box that is not there; unlike infinity, it can be multiplied by zero


@stage
def rows_are_valid(A: Floats, B: Floats) -> bool:
    """Tell whether A is finite and B is above minus infinity. NaN fails every comparison."""
    entries, valid = A.reshape(A.size), True
    for i in range(len(entries)):
        valid &= abs(entries[i]) <= HUGE
    for i in range(len(B)):
        valid &= B[i] > -np.inf
    return valid


@step
def preferences_are_valid(weights: Floats, priorities: Floats) -> bool:
    """Tell whether weights are finite and not negative, and priorities are whole."""
    valid = True
    for i in range(len(weights)):
        valid &= (weights[i] >= 0.0) & (weights[i] <= HUGE)
    for i in range(len(priorities)):
        valid &= (abs(priorities[i]) < 2.0**53) & (priorities[i] == np.floor(priorities[i]))
    return valid


@step
def length(A: Floats, i: int) -> float:
    """Return the length of row i, even where its squares underflow."""
    total = 0.0
    for k in range(A.shape[1]):
        total += A[i, k] * A[i, k]
    if total > 1e-280:
        return math.sqrt(total)
    total = 0.0
    for k in range(A.shape[1]):
        total += (A[i, k] * 1e170) * (A[i, k] * 1e170)
    return math.sqrt(total) * 1e-170


@step
def put_unit_row(A: Floats, B: Floats, i: int, a: Floats, b: Floats, n: int) -> bool:
    """Write row i, scaled, as unit row n. Return false if it holds everywhere.

    A row that holds nowhere becomes `0 <= -1`. If `a` is wider than A, the rest is zero.
    """
    size = length(A, i)
    offset = B[i] / size if size > 0.0 else (np.inf if B[i] >= -GIVE else -np.inf)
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
        used = axis = 0
        for k in range(A.shape[1]):
            if A[i, k] != 0.0:
                used, axis = used + 1, k
        if used == 1 and P[i]:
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
        total = B[i]
        for k in range(A.shape[1]):
            total -= A[i, k] * u[k]
        nu[i] = total


@step
def sort_pairs(keys: Floats, items: Indices, n: int) -> None:
    """Sort the first n keys upward, and their items with them (Shell's method)."""
    gap = 1
    while gap < n // 9:
        gap = 3 * gap + 1
    while gap > 0:
        for i in range(gap, n):
            key, item = keys[i], items[i]
            j = i
            while j >= gap and keys[j - gap] > key:
                keys[j], items[j] = keys[j - gap], items[j - gap]
                j -= gap
            keys[j], items[j] = key, item
        gap //= 3


@stage
def put_worth(
    weights: Floats, priorities: Floats, rows: Indices, level: Indices, worth: Indices
) -> int:
    """Give each of `rows` a level, 0 for the highest priority, and an integer weight.

    Empty weights or priorities are all alike, and a weight of zero is the least there is.
    Return the number of levels.
    """
    n = len(rows)
    if len(weights) == 0 and len(priorities) == 0:
        for j in range(n):
            level[j], worth[j] = 0, 1
        return min(n, 1)
    keys, order = np.empty(n), np.empty(n, np.int64)
    for j in range(n):
        keys[j], order[j] = -priorities[rows[j]] if len(priorities) else 0.0, j
    sort_pairs(keys, order, n)
    levels = start = 0
    while start < n:
        stop, heaviest = start, 1e-280
        while stop < n and keys[stop] == keys[start]:
            heaviest = max(heaviest, weights[rows[order[stop]]] if len(weights) else 1.0)
            stop += 1
        scale = 10.0 ** (WEIGHT_DIGITS - np.ceil(math.log10(heaviest))) if len(weights) else 1.0
        for s in range(start, stop):
            weight = weights[rows[order[s]]] if len(weights) else 1.0
            level[order[s]] = levels
            worth[order[s]] = max(int(weight * scale + 0.5), 1)
        levels, start = levels + 1, stop
    return levels


@kernel
def rank(weights: Floats, priorities: Floats, rows: Indices, level: Indices, worth: Indices) -> int:
    """Check the preferences, and return `put_worth` or BAD_VALUE."""
    if not preferences_are_valid(weights, priorities):
        return BAD_VALUE
    return put_worth(weights, priorities, rows, level, worth)


@kernel
def unit_rows(A: Floats, B: Floats, P: Mask, a: Floats, b: Floats, index: Indices) -> int:
    """Check all the rows, and return `put_rows` or BAD_VALUE."""
    return put_rows(A, B, P, a, b, index) if rows_are_valid(A, B) else BAD_VALUE


@kernel
def contested_rows(
    A: Floats, B: Floats, hard: Mask, box: Floats, a: Floats, b: Floats, index: Indices, n: int
) -> int:
    """Return `put_contested`."""
    return put_contested(A, B, hard, box, a, b, index, n)


@kernel
def axis_bounds(A: Floats, B: Floats, P: Mask, box: Floats) -> None:
    """Do `put_axis_bounds`."""
    put_axis_bounds(A, B, P, box)


@step
def excess(a: Floats, b: Floats, n: int, u: Floats) -> float:
    """Return the most by which u breaks one of n unit rows, beyond rounding; inf for a wild u."""
    size = worst = 0.0
    for k in range(len(u)):
        if not abs(u[k]) <= HUGE:
            return np.inf
        size += abs(u[k])
    for i in range(n):
        over = -b[i]
        for k in range(len(u)):
            over += a[i, k] * u[k]
        worst = max(worst, over)
    return worst - 2.0 * ROUNDING * size


@kernel
def violation(a: Floats, b: Floats, u: Floats) -> float:
    """Return `excess` over all the unit rows."""
    return excess(a, b, len(b), u)


@kernel
def qp_rows(
    A: Floats, B: Floats, P: Mask, u_ref: Floats, a: Floats, b: Floats, f: Floats
) -> tuple[int, float]:
    """Set up the QP: write f = -u_ref, and the unit rows of P that cut the box of its own bounds.

    Return the number of rows or BAD_VALUE, and by how much u_ref breaks them.
    """
    if not rows_are_valid(A, B):
        return BAD_VALUE, 0.0
    box, n = np.empty((len(f), 2)), 0
    put_axis_bounds(A, B, P, box)
    for i in range(len(B)):
        if not holds_over(A, B, i, box) and P[i] and put_unit_row(A, B, i, a, b, n):
            n += 1
    for k in range(len(f)):
        f[k] = -u_ref[k]
    return n, excess(a, b, n, u_ref)


@kernel
def proves_maximum(g: Floats, a: Floats, b: Floats, u: Floats, multipliers: Floats) -> bool:
    """Tell whether u meets the rows, and the multipliers add rows that are tight at u up to g."""
    error = excess(a, b, len(b), u)
    for k in range(len(u)):
        leftover = g[k]
        for i in range(len(b)):
            leftover -= max(multipliers[i], 0.0) * a[i, k]
        error = max(error, abs(leftover))
    for i in range(len(b)):
        if multipliers[i] > 0.0:
            room = b[i]
            for k in range(len(u)):
                room -= a[i, k] * u[k]
            error = max(error, multipliers[i] * room)
    return error <= 10.0 * SOLVER_TOLERANCE


@kernel
def row_lengths(A: Floats, lengths: Floats) -> None:
    """Write the length of each row. A zero row counts as 1, so that it has a tolerance too."""
    for i in range(len(lengths)):
        size = length(A, i)
        lengths[i] = size if size > 0.0 else 1.0
