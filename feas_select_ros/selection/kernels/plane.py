"""Linear programs in the plane. One input is a plane whose second column is zero.

The method keeps the optimum of a few working rows. It finds the row that this point breaks most;
the new optimum then lies on that row's line, where the working rows leave an interval.
"""

import math

import numpy as np

from ..results import Floats, Indices, Mask
from ..tolerances import GIVE, HAIR, PARALLEL, ROUNDING, TOLERANCE
from . import kernel, stage, step
from .rows import BAD_VALUE, OPEN, put_contested, put_rows, put_slacks, rows_are_valid

BOUNDED, UNBOUNDED, INFEASIBLE = 0, 1, 2

Aim = tuple[float, float, float, float, float]
"""Go far along the unit vector (gx, gy), in which a slope below `flat` is level; among equals,
stay near (tx, ty). With no direction, that is a projection."""

Outcome = tuple[int, float, float, int, int, int]
"""The verdict, the point, and three rows that conflict (some may be the same)."""

ANYWHERE = (0.0, 0.0, 0.0, 0.0, 0.0)


@step
def noise(x: float, y: float) -> float:
    """Return the rounding error of a residual at (x, y)."""
    return ROUNDING * (abs(x) + abs(y))


@step
def line_of(a: Floats, b: Floats, i: int, give: float) -> tuple[float, float, float, float]:
    """Return the point of row i's line that is nearest the origin, and the line's direction."""
    return a[i, 0] * (b[i] + give), a[i, 1] * (b[i] + give), -a[i, 1], a[i, 0]


@step
def meet(
    a: Floats, b: Floats, j: int, line: tuple[float, float, float, float], give: float
) -> tuple[float, float]:
    """Return (rate, room): along the line, row j holds where `rate * t <= room`."""
    x, y, dx, dy = line
    return a[j, 0] * dx + a[j, 1] * dy, b[j] + give - a[j, 0] * x - a[j, 1] * y


@step
def span(
    a: Floats, b: Floats, use: Indices, n: int, line: tuple[float, float, float, float], give: float
) -> tuple[float, float, int, int]:
    """Return the interval that rows `use[:n]` leave on a line, and the rows at its two ends."""
    low, high, lower, upper = -np.inf, np.inf, -1, -1
    for s in range(n):
        j = use[s]
        rate, room = meet(a, b, j, line, give)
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
    ray: tuple[float, float, float, float],
    give: float,
) -> int:
    """Return the place in `use[start:n]` of the row most broken at a ray's far end, or -1.

    A ray with no direction is a point.
    """
    steepest, deepest = PARALLEL, noise(ray[0], ray[1])
    facing = broken = -1
    for s in range(start, n):
        rate, room = meet(a, b, use[s], ray, give)
        if rate > steepest:
            steepest, facing = rate, s
        if -room > deepest and rate >= -PARALLEL:
            deepest, broken = -room, s
    return facing if facing >= 0 else broken


@stage
def optimum(a: Floats, b: Floats, use: Indices, n: int, aim: Aim, give: float) -> Outcome:
    """Follow an aim over rows `use[:n]`, each moved outward by `give`. Reorders `use`."""
    gx, gy, flat, tx, ty = aim
    ray = (tx, ty, gx, gy)
    for working in range(n):
        s = most_broken(a, b, use, working, n, ray, give)
        if s < 0:
            break
        i = use[s]
        use[s], use[working] = use[working], i
        if a[i, 0] == 0.0 and a[i, 1] == 0.0:
            return INFEASIBLE, 0.0, 0.0, i, i, i
        x, y, dx, dy = line_of(a, b, i, give)
        low, high, lower, upper = span(a, b, use, working, (x, y, dx, dy), give)
        if low > high:
            return INFEASIBLE, 0.0, 0.0, i, lower, upper
        slope = gx * dx + gy * dy
        t = min(max(tx * dx + ty * dy, low), high)
        if abs(slope) > flat:
            t = high if slope > 0.0 else low
        if abs(t) == np.inf:
            ray = (x, y, dx, dy) if t > 0.0 else (x, y, -dx, -dy)
        else:
            ray = (x + t * dx, y + t * dy, 0.0, 0.0)
    return (BOUNDED if ray[2] == 0.0 and ray[3] == 0.0 else UNBOUNDED), ray[0], ray[1], -1, -1, -1


@stage
def sharpest(a: Floats, b: Floats, use: Indices, n: int, aim: Aim) -> Outcome:
    """Follow an aim with as little give as the rows need. If it is unbounded, stay near instead."""
    give = 0.0
    found = optimum(a, b, use, n, aim, give)
    if found[0] == INFEASIBLE:
        give = GIVE
        found = optimum(a, b, use, n, aim, give)
        if found[0] == INFEASIBLE:
            return found
        sharper = optimum(a, b, use, n, aim, HAIR)
        if sharper[0] != INFEASIBLE:
            give, found = HAIR, sharper
    if found[0] == UNBOUNDED:
        near = optimum(a, b, use, n, ANYWHERE, give)
        if near[0] == INFEASIBLE:
            near = optimum(a, b, use, n, ANYWHERE, GIVE)
        return near if near[0] == INFEASIBLE else (UNBOUNDED, near[1], near[2], -1, -1, -1)
    return found


@stage
def first_places(n: int) -> Indices:
    """Return 0, 1, ..., n - 1."""
    use = np.empty(n, np.int64)
    for j in range(n):
        use[j] = j
    return use


@stage
def places_in(P: Mask, index: Indices) -> tuple[Indices, int]:
    """Return the places of the unit rows that P enforces, and their number."""
    use, n = np.empty(len(index), np.int64), 0
    for j in range(len(index)):
        use[n] = j
        n += P[index[j]]
    return use, n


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


@stage
def put_solution(
    A: Floats, B: Floats, a: Floats, b: Floats, index: Indices, P: Mask, u: Floats, nu: Floats
) -> int:
    """Solve the LP of Algorithm 1 into u and nu, and return the verdict."""
    use, n = places_in(P, index)
    verdict, x, y, _, _, _ = sharpest(a, b, use, n, paper_aim(A, P))
    if verdict != INFEASIBLE:
        u[len(u) - 1] = y
        u[0] = x
        put_slacks(A, B, u, nu)
    return verdict


@stage
def put_screened(
    A: Floats, B: Floats, hard: Mask, a: Floats, b: Floats, index: Indices
) -> tuple[int, int]:
    """Write the hard unit rows, then the soft ones that cut the box around the hard set.

    Return the number of hard rows and the number of all.
    """
    h = put_rows(A, B, hard, a, b, index)
    use, box = first_places(h), np.empty((2, 2))
    for k in range(2):
        for side in range(2):
            sign = 2.0 * side - 1.0
            aim = (sign * (1 - k), sign * k, 0.0, 0.0, 0.0)
            verdict, x, y, _, _, _ = optimum(a, b, use, h, aim, TOLERANCE)
            box[k, side] = (y if k else x) if verdict == BOUNDED else sign * OPEN
    return h, put_contested(A, B, hard, box, a, b, index, h)


@kernel
def screen(
    A: Floats, B: Floats, hard: Mask, a: Floats, b: Floats, index: Indices
) -> tuple[int, int]:
    """Check the rows, and return `put_screened` or BAD_VALUE twice."""
    if not rows_are_valid(A, B):
        return BAD_VALUE, BAD_VALUE
    return put_screened(A, B, hard, a, b, index)


@kernel
def solve(
    A: Floats, B: Floats, a: Floats, b: Floats, index: Indices, P: Mask, u: Floats, nu: Floats
) -> int:
    """Return `put_solution`."""
    return put_solution(A, B, a, b, index, P, u, nu)


@kernel
def conflict(a: Floats, b: Floats, index: Indices, P: Mask) -> tuple[int, int, int]:
    """Return three rows of P that conflict (some may be the same), or -1 three times."""
    use, n = places_in(P, index)
    verdict, _, _, i, j, k = optimum(a, b, use, n, ANYWHERE, GIVE)
    return (index[i], index[j], index[k]) if verdict == INFEASIBLE else (-1, -1, -1)


@kernel
def nearest(a: Floats, b: Floats, x: float, y: float) -> Outcome:
    """Project (x, y) onto the unit rows."""
    return sharpest(a, b, first_places(len(b)), len(b), (0.0, 0.0, 0.0, x, y))


@step
def inscribed(a: Floats, b: Floats, i: int, j: int, k: int) -> float:
    """Return how far the rows of a conflict can move inward and still share a point."""
    wi = abs(a[j, 0] * a[k, 1] - a[j, 1] * a[k, 0])
    wj = abs(a[k, 0] * a[i, 1] - a[k, 1] * a[i, 0])
    wk = abs(a[i, 0] * a[j, 1] - a[i, 1] * a[j, 0])
    if j == k:
        wi, wj, wk = 1.0, 1.0, 0.0
    line = line_of(a, b, i, 0.0)  # measured from a point of row i, a large offset costs no digits
    return (wj * meet(a, b, j, line, 0.0)[1] + wk * meet(a, b, k, line, 0.0)[1]) / (wi + wj + wk)


@kernel
def largest_disc(A: Floats, B: Floats, P: Mask) -> float:
    """Return the radius of the largest disc inside the rows of P, or NaN for a bad value.

    Rows moved inward by too much conflict, and the conflict gives a smaller radius to try. The
    first try is an infinite radius, beside which every b is zero. A few working rows are enough.
    """
    if not rows_are_valid(A, B):
        return np.nan
    a, b = np.empty((len(B), 2)), np.empty(len(B))
    n = put_rows(A, B, P, a, b, np.empty(len(B), np.int64))
    use, offsets = first_places(n), np.empty(n)
    for j in range(n):
        offsets[j] = 0.0
        if a[j, 0] == 0.0 and a[j, 1] == 0.0:
            return -np.inf
    radius, give, hair, working = np.inf, -1.0, HAIR, 0
    for _ in range(4 * n + 64):
        verdict, x, y, i, j, k = optimum(a, offsets, use, working, ANYWHERE, give)
        if verdict == INFEASIBLE:
            smaller = inscribed(a, b, i, j, k)
            radius, hair = (smaller, hair) if smaller < radius else (radius, 10.0 * hair)
            offsets, give = b, hair * (1.0 + abs(radius)) - radius
            continue
        s = most_broken(a, offsets, use, working, n, (x, y, 0.0, 0.0), give)
        if s < 0:
            break
        use[s], use[working], working = use[working], use[s], working + 1
    return radius
