"""The nearest point of unit rows in any number of inputs, or a conflict among them.

DAQP says that rows are infeasible but not which, and takes rows that are all but parallel for
parallel. This is Goldfarb and Idnani's dual method on a QR factor: press against the most broken
row, slide along the rows already touched, and let go of any that would have to pull.
"""

import math

import numpy as np

from ..results import Floats, Indices, Mask
from ..tolerances import DEPENDENT, EPSILON, FAR_STEP, QP_RELAXATION, RELAXATION, ROUNDING
from . import kernel, step
from .clock import BEGAN, now, timed_out
from .rows import excess, length, put_qp_rows, put_slacks
from .vectors import add_multiple, dot

INSIDE, NO_POINT, TIMED_OUT = 0, 1, 2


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
            along = dot(Q[j], rest)
            R[j, k] += along
            add_multiple(rest, -along, Q[j])
    R[k, k] = math.sqrt(dot(Q[k], rest))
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
    a: Floats,
    b: Floats,
    relaxation: float,
    touched: Indices,
    Q: Floats,
    R: Floats,
    k: int,
    u: Floats,
) -> None:
    """Put u back on the touched rows, which a long step leaves by rounding."""
    for j in range(k):
        move = (b[touched[j]] + relaxation - dot(a[touched[j]], u)) / R[j, j]
        add_multiple(u, move, Q[j])


@step
def deepest(a: Floats, b: Floats, on: Mask, relaxation: float, u: Floats) -> int:
    """Return the row that u breaks most, or -1. An empty `on` stands for every row."""
    depth, row = EPSILON, -1
    for n in range(len(u)):
        depth += ROUNDING * abs(u[n])
    for i in range(len(b)):
        if len(on) == 0 or on[i]:
            over = dot(a[i], u) - b[i] - relaxation
            if over > depth:
                depth, row = over, i
    return row


@step
def release(touched: Indices, Q: Floats, R: Floats, k: int, freed: int) -> None:
    """Take one of the k touched rows out of the factor, by Givens rotations."""
    for j in range(freed, k - 1):
        touched[j] = touched[j + 1]
        size = math.hypot(R[j, j + 1], R[j + 1, j + 1])
        cos, sin = R[j, j + 1] / size, R[j + 1, j + 1] / size
        for n in range(j + 1, k):
            R[j, n], R[j + 1, n] = (
                cos * R[j, n] + sin * R[j + 1, n],
                cos * R[j + 1, n] - sin * R[j, n],
            )
        for n in range(Q.shape[1]):
            Q[j, n], Q[j + 1, n] = (
                cos * Q[j, n] + sin * Q[j + 1, n],
                cos * Q[j + 1, n] - sin * Q[j, n],
            )
        for n in range(j + 1):
            R[n, j] = R[n, j + 1]


@kernel
def project(
    clock: Floats, a: Floats, b: Floats, on: Mask, relaxation: float, u: Floats, force: Floats
) -> int:
    """Move u to the nearest point of the rows that are `on`, each moved outward by `relaxation`.

    `force` gets the multipliers. If there is NO_POINT, `force` is positive
    on a conflict, whose rows it adds up to zero.
    """
    clock[BEGAN], m = now(), len(u)
    Q, R, shares = np.empty((m + 1, m)), np.empty((m + 1, m + 1)), np.empty(m)
    touched, k, row = np.empty(m, np.int64), 0, -1
    for i in range(len(b)):
        force[i] = 0.0
    for _ in range(500 * m):
        if row < 0:
            settle(a, b, relaxation, touched, Q, R, k, u)
            row = deepest(a, b, on, relaxation, u)
            if row < 0:
                return INSIDE
            if timed_out(clock):
                return TIMED_OUT
        new = factor(a, row, Q, R, k)
        tiny = DEPENDENT * (1.0 + put_shares(R, k, shares))
        over = max(dot(a[row], u) - b[row] - relaxation, 0.0)
        free = k < m and (new > tiny or (new > 0.1 * tiny and over < FAR_STEP * new))
        push, freed = (
            over / new**2 if free else np.inf,
            -1,
        )
        for j in range(k):
            if shares[j] > tiny and force[touched[j]] / shares[j] < push:
                push, freed = force[touched[j]] / shares[j], j
        if push == np.inf:
            for j in range(k):
                force[touched[j]] = -shares[j] if shares[j] < -tiny else 0.0
            force[row] = 1.0
            return NO_POINT
        if free:
            add_multiple(u, -push * new, Q[k])
        for j in range(k):
            force[touched[j]] = max(force[touched[j]] - push * shares[j], 0.0)
        force[row] += push
        if freed < 0:
            touched[k], k, row = row, k + 1, -1
            continue
        force[touched[freed]] = 0.0
        release(touched, Q, R, k, freed)
        k -= 1
    return NO_POINT  # only rounding can make it cycle, and then no point has been shown to exist


@kernel
def nearest_input(
    clock: Floats,
    A: Floats,
    B: Floats,
    P: Mask,
    u_ref: Floats,
    u: Floats,
    nu: Floats,
    multipliers: Floats,
) -> int:
    """Project `u_ref` onto the rows of P, relaxed no more than they need, and say how that ended.

    A `u_ref` that meets them is left as it is.
    """
    c, m = A.shape
    a, b, index, force = np.empty((c, m)), np.empty(c), np.empty(c, np.int64), np.empty(c)
    n, end = put_qp_rows(A, B, P, np.empty((m, 2)), a, b, index), INSIDE
    inside = excess(a, b, n, u_ref) <= RELAXATION
    for relaxation in (0.0, 10 * EPSILON, RELAXATION, QP_RELAXATION):
        for k in range(m):
            u[k] = u_ref[k]
        end = INSIDE if inside else project(clock, a[:n], b[:n], P[:0], relaxation, u, force)
        if end != NO_POINT:
            break
    for i in range(c):
        multipliers[i] = 0.0
    for j in range(n if end == INSIDE and not inside else 0):
        if force[j] > 0.0:
            multipliers[index[j]] = force[j] / length(A, index[j])
    put_slacks(A, B, u, nu)
    return end
