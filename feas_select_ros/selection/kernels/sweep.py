"""Exact selection in the plane.

If the best set has a soft row that cuts the hard set, then a best point lies on the line of such
a row. So walk along each line, inside the hard set, and keep count as other rows begin and cease
to hold. A score has one integer for each priority level, and a last one that breaks ties.
"""

import numpy as np

from ..results import Floats, Indices, Mask
from ..tolerances import PARALLEL, SWEEP_GIVE
from . import kernel, step
from .plane import (
    ANYWHERE,
    INFEASIBLE,
    first_places,
    line_of,
    meet,
    noise,
    optimum,
    put_screened,
    put_solution,
    sharpest,
    span,
)
from .rows import BAD_VALUE, preferences_are_valid, put_worth, rows_are_valid, sort_pairs

FINISHED = -1
LEVEL, WORTH, TIE = 0, 1, 2


@step
def beats(score: Indices, best: Indices) -> bool:
    """Compare two scores, highest level first."""
    for k in range(len(score)):
        if score[k] != best[k]:
            return score[k] > best[k]
    return False


@step
def assign(target: Indices, source: Indices) -> None:
    """Copy a score."""
    for k in range(len(target)):
        target[k] = source[k]


@step
def credit(score: Indices, value: Indices, j: int, times: int) -> None:
    """Add row j's value to a score, `times` times."""
    score[value[LEVEL, j]] += times * value[WORTH, j]
    score[len(score) - 1] += times * value[TIE, j]


@step
def stretch(
    a: Floats, b: Floats, j: int, line: tuple[float, float, float, float]
) -> tuple[float, float]:
    """Return the interval of a line on which row j holds; NaN, which compares false, if none."""
    rate, room = meet(a, b, j, line, SWEEP_GIVE)
    if abs(rate) <= PARALLEL:
        return (-np.inf, np.inf) if room >= -noise(line[0], line[1]) else (np.nan, np.nan)
    return (-np.inf, room / rate) if rate > 0.0 else (room / rate, np.inf)


@step
def best_on_line(
    a: Floats,
    b: Floats,
    value: Indices,
    i: int,
    ends: Floats,
    scores: Indices,
    times: Floats,
    events: Indices,
) -> float:
    """Return where on row i's line the best score is beaten, and raise it; or return NaN.

    `scores` holds the best so far and two lines to work in. An event is j where row j begins to
    hold and ~j where it ceases.
    """
    best, score, hope = scores[0], scores[1], scores[2]
    for k in range(len(best)):
        score[k] = hope[k] = 0
    line, low, high, count = line_of(a, b, i, SWEEP_GIVE), ends[i, 0], ends[i, 1], 0
    for j in range(len(b)):
        begin, end = stretch(a, b, j, line)
        if begin <= high and end >= low:
            credit(hope, value, j, 1)
            if begin > low:
                times[count], events[count] = begin, j
                count += 1
                continue
            credit(score, value, j, 1)
            if end < high:
                times[count], events[count] = end, ~j
                count += 1
    where = np.nan
    if not beats(hope, best):
        return where
    sort_pairs(times, events, count)
    for e in range(-1, count):
        if e >= 0 and events[e] < 0:
            credit(score, value, ~events[e], -1)
            continue
        if e >= 0:
            credit(score, value, events[e], 1)
        if beats(score, best):
            assign(best, score)
            where = times[e] if e >= 0 else low
    return where


@step
def keep_crossing(a: Floats, b: Floats, index: Indices, h: int, ends: Floats) -> int:
    """Move the soft rows whose lines cross the hard set to the front, and return their number.

    Each of the others holds on all of the hard set or on none of it. `ends` gets each crossing.
    """
    hard_rows, k = first_places(h), 0
    for j in range(h, len(b)):
        line = line_of(a, b, j, SWEEP_GIVE)
        low, high, _, _ = span(a, b, hard_rows, h, line, SWEEP_GIVE)
        if low <= high and (a[j, 0] != 0.0 or a[j, 1] != 0.0):
            ends[k, 0], ends[k, 1], to = low, high, h + k
            a[j, 0], a[to, 0] = a[to, 0], a[j, 0]
            a[j, 1], a[to, 1] = a[to, 1], a[j, 1]
            b[j], b[to] = b[to], b[j]
            index[j], index[to] = index[to], index[j]
            k += 1
    return k


@step
def sweep_lines(
    a: Floats,
    b: Floats,
    index: Indices,
    ends: Floats,
    weights: Floats,
    priorities: Floats,
    before: Mask,
    start: int,
    stop: int,
    P: Mask,
) -> None:
    """Improve P with the lines from `start` to `stop`. Ties go to the rows enforced `before`."""
    k = len(b)
    value = np.empty((3, k), np.int64)
    levels = put_worth(weights, priorities, index, value[LEVEL], value[WORTH])
    scores = np.empty((3, levels + 1), np.int64)
    for level in range(levels + 1):
        scores[0, level] = 0
    for j in range(k):
        value[TIE, j] = k + 1 if len(before) and before[index[j]] else 1
        if P[index[j]]:
            credit(scores[0], value, j, 1)
    times, events = np.empty(k), np.empty(k, np.int64)
    winner, where = -1, 0.0
    for i in range(start, stop):
        t = best_on_line(a, b, value, i, ends, scores, times, events)
        if not np.isnan(t):
            winner, where = i, t
    if winner >= 0:
        line = line_of(a, b, winner, SWEEP_GIVE)
        for j in range(k):
            begin, end = stretch(a, b, j, line)
            P[index[j]] = begin <= where <= end


@step
def put_first_guess(a: Floats, b: Floats, index: Indices, h: int, P: Mask) -> int:
    """Enforce all rows if they agree, else those met at one point of the hard set.

    Return how many are left out, or -1 if the hard rows conflict.
    """
    for i in range(len(P)):
        P[i] = True
    if optimum(a, b, first_places(len(b)), len(b), ANYWHERE, SWEEP_GIVE)[0] != INFEASIBLE:
        return 0
    verdict, x, y, _, _, _ = sharpest(a, b, first_places(h), h, ANYWHERE)
    for j in range(h, len(b)):
        P[index[j]] = a[j, 0] * x + a[j, 1] * y <= b[j] + SWEEP_GIVE
    return -1 if verdict == INFEASIBLE else 1


@kernel
def sweep(
    A: Floats,
    B: Floats,
    hard: Mask,
    weights: Floats,
    priorities: Floats,
    before: Mask,
    start: int,
    work: int,
    P: Mask,
    u: Floats,
    nu: Floats,
) -> tuple[int, int, bool]:
    """Sweep from line `start` for about `work` crossings, and write the best P with its u and nu.

    Return the LP's verdict or BAD_VALUE, the next line or FINISHED, and whether P has every row.
    To go on, call again with that line and the same P.
    """
    if not (rows_are_valid(A, B) and preferences_are_valid(weights, priorities)):
        return BAD_VALUE, FINISHED, False
    a, b, index = np.empty((len(B), 2)), np.empty(len(B)), np.empty(len(B), np.int64)
    h, n = put_screened(A, B, hard, a, b, index)
    a, b, index = a[:n], b[:n], index[:n]
    trouble = put_first_guess(a, b, index, h, P) if start == 0 else 1
    if trouble < 0:
        return INFEASIBLE, FINISHED, False
    stop = FINISHED
    if trouble:
        ends = np.empty((n - h, 2))
        k = keep_crossing(a, b, index, h, ends)
        stop = min(k, start + 1 + work // (k + 1))
        soft = slice(h, h + k)
        sweep_lines(
            a[soft], b[soft], index[soft], ends, weights, priorities, before, start, stop, P
        )
        stop = FINISHED if stop == k else stop
    whole = True
    for j in range(n):
        whole &= P[index[j]]
    return put_solution(A, B, a, b, index, P, u, nu), stop, whole
