"""Sums of slacks, minimised in the m inputs alone. A slack is how far a row is broken."""

import numpy as np

from ..results import Floats, Indices
from ..tolerances import PARALLEL, RELAXATION, TOLERANCE
from . import kernel, lean_kernel, step
from .plane import Line, meet, put_first_places, span
from .scores import sort_pairs


@lean_kernel
def squared_model(
    a: Floats, b: Floats, cost: Floats, u_ref: Floats, u: Floats, H: Floats, f: Floats
) -> None:
    """Write the Hessian and gradient at u of (|u - u_ref|^2 + sum of cost * slack^2) / 2."""
    m = len(u)
    for k in range(m):
        f[k] = u[k] - u_ref[k]
        for n in range(m):
            H[k, n] = 1.0 if k == n else 0.0
    for i in range(len(b)):
        slack = -b[i]
        for k in range(m):
            slack += a[i, k] * u[k]
        if slack > 0.0:
            for k in range(m):
                f[k] += cost[i] * slack * a[i, k]
                scale = cost[i] * a[i, k]
                for n in range(m):
                    H[k, n] += scale * a[i, n]


@kernel
def squared_step(a: Floats, b: Floats, cost: Floats, u_ref: Floats, u: Floats, d: Floats) -> bool:
    """Move u to the least of that cost between u and u + d. Tell whether it is now the minimum.

    It is, if no row begins or ceases to hold on the way: then the model was exact.
    """
    times, events, count = np.empty(len(b)), np.empty(len(b), np.int64), 0
    rates = np.empty(len(b))
    slope = curvature = 0.0
    for k in range(len(u)):
        slope, curvature = slope + (u[k] - u_ref[k]) * d[k], curvature + d[k] * d[k]
    least = curvature
    for i in range(len(b)):
        slack, rate = -b[i], 0.0
        for k in range(len(u)):
            slack, rate = slack + a[i, k] * u[k], rate + a[i, k] * d[k]
        if slack > 0.0:
            slope, curvature = slope + cost[i] * slack * rate, curvature + cost[i] * rate * rate
        if (slack > 0.0) != (slack + rate > 0.0):
            times[count], events[count], rates[i] = -slack / rate, i, rate
            count += 1
    sort_pairs(times, events, count)
    t = 0.0
    for e in range(count):
        if slope + curvature * (times[e] - t) >= 0.0 and e > 0:
            break
        slope, t = slope + curvature * (times[e] - t), times[e]
        rate = rates[events[e]]
        curvature = max(curvature + cost[events[e]] * rate * abs(rate), least)
    t = min(max(t - slope / curvature, t), 1.0) if count else 1.0
    for k in range(len(u)):
        u[k] += t * d[k]
    return count == 0 or least < 1e-26


@step
def slack_sum(a: Floats, b: Floats, cost: Floats, x: float, y: float) -> float:
    """Return the sum of cost * slack at (x, y)."""
    total = 0.0
    for j in range(len(b)):
        total += cost[j] * max(a[j, 0] * x + a[j, 1] * y - b[j], 0.0)
    return total


@step
def least_on_line(
    a: Floats,
    b: Floats,
    cost: Floats,
    line: Line,
    times: Floats,
    events: Indices,
) -> float:
    """Return a place on a line where the sum of slacks is least: a weighted median of crossings."""
    slope, count = 0.0, 0
    for j in range(len(b)):
        rate, room = meet(a, b, j, line, 0.0)
        if cost[j] > 0.0 and abs(rate) > PARALLEL:
            slope += cost[j] * min(rate, 0.0)
            times[count], events[count] = room / rate, j
            count += 1
    sort_pairs(times, events, count)
    for e in range(count):
        slope += cost[events[e]] * abs(meet(a, b, events[e], line, 0.0)[0])
        if slope >= 0.0 or e == count - 1:
            return times[e]
    return 0.0


@kernel
def elastic_plane(a: Floats, b: Floats, h: int, cost: Floats, u: Floats) -> float:
    """Minimise the sum of cost * slack within the first h rows, from a point u inside them.

    The sum is convex, and linear between the rows' lines. So u is best once it cannot gain along
    any line through it, nor along the axes. Return the sum.
    """
    n, x, y = len(b), u[0], u[1]
    hard, times, events = np.empty(h, np.int64), np.empty(n), np.empty(n, np.int64)
    put_first_places(hard, h)
    total = slack_sum(a, b, cost, x, y)
    for _ in range(4 * n + 16):
        before = total
        for j in range(n + 2):
            dx, dy = (-a[j, 1], a[j, 0]) if j < n else (float(j - n), float(n + 1 - j))
            if j < n and not (j < h or cost[j] > 0.0):
                continue
            if j < n and abs(a[j, 0] * x + a[j, 1] * y - b[j]) > TOLERANCE:
                continue
            low, high, _, _ = span(a, b, hard, h, (x, y, dx, dy), RELAXATION)
            t = min(max(least_on_line(a, b, cost, (x, y, dx, dy), times, events), low), high)
            moved = slack_sum(a, b, cost, x + t * dx, y + t * dy) if low <= high else total
            if moved < total * (1.0 - 1e-12):
                x, y, total = x + t * dx, y + t * dy, moved
                break
        if total == before:
            break
    u[0], u[1] = x, y
    return total
