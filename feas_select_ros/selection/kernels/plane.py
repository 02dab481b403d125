"""Linear programs in the plane. One input is a plane whose second column is zero.

The method keeps the optimum of a few working rows. It finds the row that this point breaks most;
the new optimum then lies on that row's line, where the working rows leave an interval.
"""

import math

import numpy as np

from ..results import Floats, Indices, Mask
from ..tolerances import EPSILON, PARALLEL, RELAXATION, ROUNDING, TOLERANCE
from . import kernel, routine, step
from .rows import BAD_VALUE, OPEN, put_unit_row, rows_are_valid

BOUNDED, UNBOUNDED, INFEASIBLE = 0, 1, 2

Aim = tuple[float, float, float, float, float]
"""Go far along the unit vector (gx, gy), in which a slope below `flat` is level; among equals,
stay near (tx, ty). With no direction, that is a projection."""

Outcome = tuple[int, float, float, int, int, int]
"""The verdict, the point, and three rows that conflict (some may be the same). If there is no
conflict, the first two are the rows that hold the point in place, or -1."""

Line = tuple[float, float, float, float]
"""A point and a unit direction."""

ANYWHERE = (0.0, 0.0, 0.0, 0.0, 0.0)


@step
def noise(x: float, y: float) -> float:
    """Return the rounding error of a residual at (x, y)."""
    return ROUNDING * (abs(x) + abs(y))


@step
def line_of(a: Floats, b: Floats, i: int, relaxation: float) -> Line:
    """Return the point of row i's line that is nearest the origin, and the line's direction."""
    return a[i, 0] * (b[i] + relaxation), a[i, 1] * (b[i] + relaxation), -a[i, 1], a[i, 0]


@step
def meet(a: Floats, b: Floats, j: int, line: Line, relaxation: float) -> tuple[float, float]:
    """Return (rate, room): along the line, row j holds where `rate * t <= room`."""
    x, y, dx, dy = line
    return a[j, 0] * dx + a[j, 1] * dy, b[j] + relaxation - a[j, 0] * x - a[j, 1] * y


@step
def span(
    a: Floats,
    b: Floats,
    use: Indices,
    n: int,
    line: Line,
    relaxation: float,
) -> tuple[float, float, int, int]:
    """Return the interval that rows `use[:n]` leave on a line, and the rows at its two ends."""
    low, high, lower, upper = -np.inf, np.inf, -1, -1
    for s in range(n):
        j = use[s]
        rate, room = meet(a, b, j, line, relaxation)
        if rate > PARALLEL:
            if room / rate < high:
                high, upper = room / rate, j
        elif rate < -PARALLEL:
            if room / rate > low:
                low, lower = room / rate, j
        elif room < -noise(line[0], line[1]):
            return np.inf, -np.inf, j, j
    return low, high, lower, upper


@step
def most_broken(
    a: Floats,
    b: Floats,
    use: Indices,
    start: int,
    n: int,
    ray: Line,
    relaxation: float,
) -> int:
    """Return the place in `use[start:n]` of the row most broken at a ray's far end, or -1.

    A ray with no direction is a point.
    """
    steepest, deepest = PARALLEL, noise(ray[0], ray[1])
    facing = broken = -1
    for s in range(start, n):
        rate, room = meet(a, b, use[s], ray, relaxation)
        if rate > steepest:
            steepest, facing = rate, s
        if -room > deepest and rate >= -PARALLEL:
            deepest, broken = -room, s
    return facing if facing >= 0 else broken


@step
def optimum(a: Floats, b: Floats, use: Indices, n: int, aim: Aim, relaxation: float) -> Outcome:
    """Follow an aim over rows `use[:n]`, each moved outward by `relaxation`. Reorders `use`."""
    gx, gy, flat, tx, ty = aim
    ray, i, j = (tx, ty, gx, gy), -1, -1
    for working in range(n):
        s = most_broken(a, b, use, working, n, ray, relaxation)
        if s < 0:
            break
        i = use[s]
        use[s], use[working] = use[working], i
        if a[i, 0] == 0.0 and a[i, 1] == 0.0:
            return INFEASIBLE, 0.0, 0.0, i, i, i
        x, y, dx, dy = line_of(a, b, i, relaxation)
        low, high, lower, upper = span(a, b, use, working, (x, y, dx, dy), relaxation)
        if low > high:
            return INFEASIBLE, 0.0, 0.0, i, lower, upper
        slope = gx * dx + gy * dy
        t = min(max(tx * dx + ty * dy, low), high)
        if abs(slope) > flat:
            t = high if slope > 0.0 else low
        j = lower if t == low else (upper if t == high else -1)
        if abs(t) == np.inf:
            ray = (x, y, dx, dy) if t > 0.0 else (x, y, -dx, -dy)
        else:
            ray = (x + t * dx, y + t * dy, 0.0, 0.0)
    return (BOUNDED if ray[2] == 0.0 and ray[3] == 0.0 else UNBOUNDED), ray[0], ray[1], i, j, -1


@routine
def sharpest(a: Floats, b: Floats, use: Indices, n: int, aim: Aim) -> Outcome:
    """Follow an aim with the least relaxation that the rows need. If unbounded, stay near."""
    relaxation = 0.0
    found = optimum(a, b, use, n, aim, relaxation)
    if found[0] == INFEASIBLE:
        relaxation = RELAXATION
        found = optimum(a, b, use, n, aim, relaxation)
        if found[0] == INFEASIBLE:
            return found
        sharper = optimum(a, b, use, n, aim, EPSILON)
        if sharper[0] != INFEASIBLE:
            relaxation, found = EPSILON, sharper
    if found[0] == UNBOUNDED:
        near = optimum(a, b, use, n, ANYWHERE, relaxation)
        if near[0] == INFEASIBLE:
            near = optimum(a, b, use, n, ANYWHERE, RELAXATION)
        return near if near[0] == INFEASIBLE else (UNBOUNDED, near[1], near[2], -1, -1, -1)
    return found


@step
def put_first_places(use: Indices, n: int) -> None:
    """Write 0, 1, ..., n - 1."""
    for j in range(n):
        use[j] = j


@step
def put_places(P: Mask, index: Indices, use: Indices) -> int:
    """Write the places of the unit rows that P enforces, and return their number."""
    n = 0
    for j in range(len(index)):
        use[n] = j
        n += P[index[j]]
    return n


@step
def paper_aim(A: Floats, P: Mask) -> Aim:
    """Return the direction (P - 1/2) A, which minimises (P - 1/2) nu."""
    gx = gy = size = 0.0
    for i in range(len(P)):
        sign, x, y = 1.0 if P[i] else -1.0, A[i, 0], A[i, 1] if A.shape[1] > 1 else 0.0
        gx, gy, size = gx + sign * x, gy + sign * y, size + abs(x) + abs(y)
    norm = math.hypot(gx, gy)
    if norm <= PARALLEL * size:
        return ANYWHERE
    return gx / norm, gy / norm, PARALLEL * size / norm, 0.0, 0.0


@step
def put_unit_pair(A: Floats, B: Floats, i: int, a: Floats, b: Floats, n: int) -> bool:
    """Do as `put_unit_row` does, faster where the row is of an ordinary size."""
    x, y = A[i, 0], A[i, 1] if A.shape[1] > 1 else 0.0
    square = x * x + y * y
    if not (square > 1e-100 and abs(B[i]) < 1e50):
        return put_unit_row(A, B, i, a, b, n)
    size = math.sqrt(square)
    a[n, 0], a[n, 1], b[n] = x / size, y / size, B[i] / size
    return True


@routine
def put_screened(
    A: Floats, B: Floats, hard: Mask, a: Floats, b: Floats, index: Indices, use: Indices
) -> tuple[int, int]:
    """Write the hard unit rows, then the soft ones that cut the box around the hard set.

    Return the number of hard rows and the number of all.
    """
    h = 0
    for i in range(len(B)):
        if hard[i]:
            index[h] = i
            h += put_unit_pair(A, B, i, a, b, h)
    put_first_places(use, h)
    box = (0.0, 0.0, 0.0, 0.0)
    for side in range(4):
        sign, k = 2.0 * (side % 2) - 1.0, side // 2
        aim = (sign * (1 - k), sign * k, 0.0, 0.0, 0.0)
        verdict, x, y, _, _, _ = optimum(a, b, use, h, aim, TOLERANCE)
        box = (box[1], box[2], box[3], (y if k else x) if verdict == BOUNDED else sign * OPEN)
    cutting, last = 0, A.shape[1] - 1
    for i in range(len(B)):
        x, y = A[i, 0], A[i, last] * last
        use[cutting] = i
        most = max(x * box[0], x * box[1]) + max(y * box[2], y * box[3])
        cutting += (not most <= B[i]) & (not hard[i])
    n = h
    for s in range(cutting):
        index[n] = use[s]
        n += put_unit_pair(A, B, use[s], a, b, n)
    return h, n


@kernel
def screen(
    A: Floats, B: Floats, hard: Mask, a: Floats, b: Floats, index: Indices
) -> tuple[int, int]:
    """Check the rows, and return `put_screened` or BAD_VALUE twice."""
    if not rows_are_valid(A, B):
        return BAD_VALUE, BAD_VALUE
    return put_screened(A, B, hard, a, b, index, np.empty(len(B), np.int64))


@step
def put_point(A: Floats, B: Floats, x: float, y: float, u: Floats, nu: Floats) -> None:
    """Write u = (x, y), or just x for one input, and nu = B - A u."""
    u[len(u) - 1] = y
    u[0] = x
    if len(u) == 1:
        for i in range(len(B)):
            nu[i] = B[i] - A[i, 0] * x
    else:
        entries = A.reshape(A.size)
        for i in range(len(B)):
            nu[i] = B[i] - entries[2 * i] * x - entries[2 * i + 1] * y


@kernel
def solve(
    A: Floats, B: Floats, a: Floats, b: Floats, index: Indices, P: Mask, u: Floats, nu: Floats
) -> int:
    """Solve the LP of Algorithm 1 into u and nu, and return the verdict."""
    use = np.empty(len(b), np.int64)
    verdict, x, y, _, _, _ = sharpest(a, b, use, put_places(P, index, use), paper_aim(A, P))
    put_point(A, B, x, y, u, nu)
    return verdict


@kernel
def conflict(a: Floats, b: Floats, index: Indices, P: Mask) -> tuple[int, int, int]:
    """Return three rows of P that conflict (some may be the same), or -1 three times."""
    use = np.empty(len(b), np.int64)
    verdict, _, _, i, j, k = optimum(a, b, use, put_places(P, index, use), ANYWHERE, RELAXATION)
    return (index[i], index[j], index[k]) if verdict == INFEASIBLE else (-1, -1, -1)


@kernel
def nearest(a: Floats, b: Floats, x: float, y: float) -> Outcome:
    """Project (x, y) onto the unit rows."""
    use = np.empty(len(b), np.int64)
    put_first_places(use, len(b))
    return sharpest(a, b, use, len(b), (0.0, 0.0, 0.0, x, y))
