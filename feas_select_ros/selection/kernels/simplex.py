"""The simplex method over unit rows, with a basis that is carried from one LP to the next.

The basis is m rows that are tight at the point u; a place that no row fills is a free direction.
Any basis can start any LP, so enforcing or disregarding a row costs only the pivots it needs.
No verdict rests on the basis alone: a point is checked against the rows, and a conflict is added
up. Where that fails, the verdict is UNSURE, and the slower projection in space.py must decide.
"""

from typing import NamedTuple

import numpy as np

from ..results import Floats, Indices, Mask
from ..tolerances import FAR, HORIZON, LEAST_PIVOT, PARALLEL, RELAXATION, SEARCH_RELAXATION
from . import routine, step
from .clock import DOUBTED, PIVOTS, timed_out
from .vectors import add_multiple, dot, size_of

FEASIBLE, CONFLICT, UNSURE, TIMED_OUT = 0, 1, 2, 3
FREE = -1


class Simplex(NamedTuple):
    """n unit rows `a @ u <= b` in m inputs, and a basis of them."""

    a: Floats  # (n, m)
    b: Floats  # (n,)
    columns: Floats  # (m, n) the transpose of a, which is faster to multiply by
    basis: Indices  # (m,) the tight rows, or FREE
    edges: Floats  # (m, m) along edges[j], row basis[j] rises by 1 and the others stay tight
    vectors: Floats  # (VECTORS, m)
    room: Floats  # (n,) b - a @ u
    conflict: Indices  # (m + 2,) the size of the last conflict, and then its rows
    clock: Floats


POINT = 0  # u
SHARES = 1  # how much of each row of the basis makes up some other row
DUALS = 2  # the multipliers of the basis, or the gradient of a cost
REACH = 3  # the size that the hard rows allow each input
SPARE = 4
VECTORS = 5


@step
def take(work: np.ndarray, lines: int, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Split a matrix off the front of the work space. Return both parts."""
    return work[: lines * size].reshape((lines, size)), work[lines * size :]


@step
def take_line(work: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Split a vector off the front of the work space. Return both parts."""
    return work[:size], work[size:]


@routine
def lay_out_simplex(a: Floats, b: Floats, clock: Floats, work: Floats) -> tuple[Simplex, Floats]:
    """Set the rows up in the work space, and return what is left of it. `restart` comes next."""
    n, m = a.shape
    columns, work = take(work, m, n)
    edges, work = take(work, m, m)
    vectors, work = take(work, VECTORS, m)
    room, work = take_line(work, n)
    lists, work = take_line(work, 2 * m + 2)
    basis, conflict = take_line(lists.view(np.int64), m)
    for k in range(m):
        for i in range(n):
            columns[k, i] = a[i, k]
    return Simplex(a, b, columns, basis, edges, vectors, room, conflict, clock), work


@step
def put_products(X: Floats, y: Floats, products: Floats) -> None:
    """Write X @ y."""
    for i in range(len(products)):
        products[i] = dot(X[i], y)


@routine
def subtract_products(columns: Floats, x: Floats, totals: Floats) -> None:
    """Subtract `x @ columns` from the totals, four columns at a time."""
    m = len(x)
    for block in range(m // 4):
        k = 4 * block
        x0, x1, x2, x3 = x[k], x[k + 1], x[k + 2], x[k + 3]
        c0, c1, c2, c3 = columns[k], columns[k + 1], columns[k + 2], columns[k + 3]
        for i in range(len(totals)):
            totals[i] -= x0 * c0[i] + x1 * c1[i] + x2 * c2[i] + x3 * c3[i]
    for k in range(m - m % 4, m):
        x0, c0 = x[k], columns[k]
        for i in range(len(totals)):
            totals[i] -= x0 * c0[i]


@step
def put_room(lp: Simplex) -> None:
    """Measure the room at u afresh."""
    for i in range(len(lp.b)):
        lp.room[i] = lp.b[i]
    subtract_products(lp.columns, lp.vectors[POINT], lp.room)


@routine
def restart(lp: Simplex, point: Floats) -> None:
    """Empty the basis, and go to a point."""
    for j in range(len(point)):
        lp.basis[j], lp.vectors[POINT, j] = FREE, point[j]
        for k in range(len(point)):
            lp.edges[j, k] = 1.0 if j == k else 0.0
    lp.clock[PIVOTS] += 1.0
    put_room(lp)


@step
def pivot(basis: Indices, edges: Floats, shares: Floats, row: int, place: int) -> None:
    """Put a row, with these shares, into a place of the basis."""
    edge, scale = edges[place], 1.0 / shares[place]
    for k in range(len(edge)):
        edge[k] *= scale
    for j in range(len(edge)):
        if j != place:
            add_multiple(edges[j], -shares[j], edge)
    basis[place] = row


@routine
def start_from(lp: Simplex, rows: Indices, shift: Floats) -> None:
    """Fill an empty basis with those of some rows that are independent, and move u onto them."""
    u, shares = lp.vectors[POINT], lp.vectors[SHARES]
    for row in rows:
        put_products(lp.edges, lp.a[row], shares)
        place, largest = -1, 1e-5
        for j in range(len(u)):
            if lp.basis[j] == FREE and abs(shares[j]) > largest:
                place, largest = j, abs(shares[j])
        if place >= 0:
            room = lp.b[row] + (shift[row] if len(shift) else 0.0) - dot(lp.a[row], u)
            pivot(lp.basis, lp.edges, shares, row, place)
            add_multiple(u, room, lp.edges[place])
    put_room(lp)


@step
def most_broken(room: Floats, on: Mask) -> int:
    """Return the enforced row that is broken most, beyond the relaxation, or -1."""
    row, least = -1, -SEARCH_RELAXATION
    for i in range(len(room)):
        if room[i] * on[i] < least:
            row, least = i, room[i]
    return row


@step
def leaving_place(lp: Simplex, on: Mask) -> int:
    """Return the place that gives way to the row whose shares these are, or -1 if none can.

    A place without an enforced row goes first. Otherwise, the first multiplier to reach zero does.
    """
    shares, duals = lp.vectors[SHARES], lp.vectors[DUALS]
    small = LEAST_PIVOT * (1.0 + size_of(shares))
    unused, largest, place, least = -1, small, -1, np.inf
    for j in range(len(shares)):
        if lp.basis[j] == FREE or not on[lp.basis[j]]:
            if abs(shares[j]) > largest:
                unused, largest = j, abs(shares[j])
        elif shares[j] > small and duals[j] < least * shares[j]:
            place, least = j, duals[j] / shares[j]
    return unused if unused >= 0 else place


@step
def proves_conflict(lp: Simplex, on: Mask, row: int) -> bool:
    """Write the conflict that a row's shares name. Tell whether it adds up to `0 <= negative`."""
    shares, normal = lp.vectors[SHARES], lp.vectors[SPARE]
    for k in range(len(normal)):
        normal[k] = lp.a[row, k]
    offset, total, size, small = lp.b[row], 1.0, 1, 1e-13 * (1.0 + size_of(shares))
    lp.conflict[1] = row
    for j in range(len(shares)):
        other = lp.basis[j]
        if shares[j] < -small and other != FREE and on[other]:
            add_multiple(normal, -shares[j], lp.a[other])
            offset, total, size = offset - shares[j] * lp.b[other], total - shares[j], size + 1
            lp.conflict[size] = other
    lp.conflict[0] = size
    for k in range(len(normal)):
        leftover = max(abs(normal[k]) - 0.25 * PARALLEL * total, 0.0)
        offset += leftover * min(lp.vectors[REACH, k], HORIZON)
    return offset + RELAXATION * total < 0.0


@routine
def decide(lp: Simplex, on: Mask) -> int:
    """Find a point of the rows that are `on`, or a conflict among them: the dual simplex method.

    There is no cost to keep to, so any multipliers will do. They only keep it from cycling.
    """
    u, shares, duals = lp.vectors[POINT], lp.vectors[SHARES], lp.vectors[DUALS]
    m = len(u)
    for _attempt in range(2):  # the second has an empty basis, and none of the first's rounding
        for j in range(m):
            duals[j] = 1.0 + 0.01 * j
        for _ in range(50 * m + 50):
            if not size_of(u) <= FAR:
                break
            row = most_broken(lp.room, on)
            if row < 0:
                return FEASIBLE
            if timed_out(lp.clock):
                return TIMED_OUT
            lp.clock[PIVOTS] += 1.0
            put_products(lp.edges, lp.a[row], shares)
            place = leaving_place(lp, on)
            if place < 0:
                if proves_conflict(lp, on, row):
                    return CONFLICT
                break
            enforced = lp.basis[place] != FREE and on[lp.basis[place]]
            ratio = duals[place] / shares[place] if enforced else 0.0
            add_multiple(duals, -ratio, shares)  # those of unused places are never read
            duals[place] = ratio if enforced else 1.0
            pivot(lp.basis, lp.edges, shares, row, place)
            add_multiple(u, lp.room[row], lp.edges[place])
            put_room(lp)
        for j in range(m):
            u[j] = 0.0
        restart(lp, u)
    lp.clock[DOUBTED] = 1.0
    return UNSURE
