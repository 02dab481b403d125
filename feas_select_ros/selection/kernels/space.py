"""The nearest point of unit rows in any number of inputs, or a conflict among them.

DAQP says that rows are infeasible but not which, and takes rows that are all but parallel for
parallel. This is Goldfarb and Idnani's dual method on a QR factor: press against the most broken
row, slide along the rows already touched, and let go of any that would have to pull.
"""

import math

import numpy as np

from ..results import Floats, Indices, Mask
from ..tolerances import DEPENDENT, HAIR, ROUNDING
from . import kernel, step


@step
def dot(X: Floats, i: int, y: Floats) -> float:
    """Return row i of X times y."""
    total = 0.0
    for k in range(len(y)):
        total += X[i, k] * y[k]
    return total


@step
def factor(a: Floats, row: int, Q: Floats, R: Floats, k: int) -> float:
    """Split a row into R[:k, k] along Q[:k] and a new direction Q[k]. Return what is new of it."""
    rest = Q[k]
    for n in range(len(rest)):
        rest[n] = a[row, n]
    for j in range(k):
        R[j, k] = 0.0
    for _ in range(2):  # the second pass removes the rounding of the first
        for j in range(k):
            along = dot(Q, j, rest)
            R[j, k] += along
            for n in range(len(rest)):
                rest[n] -= along * Q[j, n]
    R[k, k] = math.sqrt(dot(Q, k, rest))
    for n in range(len(rest)):
        rest[n] /= max(R[k, k], 1e-300)
    return float(R[k, k])


@step
def put_shares(R: Floats, k: int, shares: Floats) -> float:
    """Write how much of each touched row makes up the newest. Return their total size."""
    size = 0.0
    for j in range(k - 1, -1, -1):
        share = R[j, k]
        for n in range(j + 1, k):
            share -= R[j, n] * shares[n]
        shares[j] = share / R[j, j]
        size += abs(shares[j])
    return size


@step
def settle(
    a: Floats, b: Floats, give: float, touched: Indices, Q: Floats, R: Floats, k: int, u: Floats
) -> None:
    """Put u back on the touched rows, which a long step leaves by rounding."""
    for j in range(k):
        move = (b[touched[j]] + give - dot(a, touched[j], u)) / R[j, j]
        for n in range(len(u)):
            u[n] += move * Q[j, n]


@step
def deepest(a: Floats, b: Floats, on: Mask, give: float, u: Floats) -> int:
    """Return the row that u breaks most, or -1. An empty `on` stands for every row."""
    depth, row = HAIR, -1
    for n in range(len(u)):
        depth += ROUNDING * abs(u[n])
    for i in range(len(b)):
        if len(on) == 0 or on[i]:
            over = dot(a, i, u) - b[i] - give
            if over > depth:
                depth, row = over, i
    return row


@kernel
def project(a: Floats, b: Floats, on: Mask, give: float, u: Floats, force: Floats) -> bool:
    """Move u to the nearest point of the rows that are `on`, each moved outward by `give`.

    `force` gets the multipliers. If there is no such point, return false: `force` is then positive
    on a conflict, whose rows it adds up to zero.
    """
    m = len(u)
    Q, R, shares = np.empty((m + 1, m)), np.empty((m + 1, m + 1)), np.empty(m)
    touched, k, row = np.empty(m, np.int64), 0, -1
    for i in range(len(b)):
        force[i] = 0.0
    for _ in range(500 * m):
        if row < 0:
            settle(a, b, give, touched, Q, R, k, u)
            row = deepest(a, b, on, give, u)
            if row < 0:
                return True
        new = factor(a, row, Q, R, k)
        tiny = DEPENDENT * (1.0 + put_shares(R, k, shares))
        free = k < m and new > tiny
        push, freed = max(dot(a, row, u) - b[row] - give, 0.0) / new**2 if free else np.inf, -1
        for j in range(k):
            if shares[j] > tiny and force[touched[j]] / shares[j] < push:
                push, freed = force[touched[j]] / shares[j], j
        if push == np.inf:
            for j in range(k):
                force[touched[j]] = -shares[j] if shares[j] < -tiny else 0.0
            force[row] = 1.0
            return False
        for n in range(m if free else 0):
            u[n] -= push * new * Q[k, n]
        for j in range(k):
            force[touched[j]] = max(force[touched[j]] - push * shares[j], 0.0)
        force[row] += push
        if freed < 0:
            touched[k], k, row = row, k + 1, -1
            continue
        force[touched[freed]], k = 0.0, k - 1
        for j in range(freed, k):
            touched[j] = touched[j + 1]
            factor(a, touched[j], Q, R, j)
    return False  # only rounding can make it cycle, and then no point has been shown to exist
