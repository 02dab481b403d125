"""Exact selection in the plane.

If the best set has a soft row that cuts the hard set, then a best point lies on the line of such
a row. So walk along each line, inside the hard set, and keep count as other rows begin and cease
to hold. A score has one integer for each priority level, and a last one that breaks ties.
"""

import numpy as np

from ..results import Floats, Indices, Mask
from ..tolerances import PARALLEL, SWEEP_GIVE
from . import kernel, stage, step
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
FEW = 32  # rows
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
    ends: tuple[float, float],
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
    line, (low, high), count = line_of(a, b, i, SWEEP_GIVE), ends, 0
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
def crossing(a: Floats, b: Floats, hard_rows: Indices, j: int) -> tuple[float, float]:
    """Return the interval of row j's line that is inside the hard set."""
    low, high, _, _ = span(
        a, b, hard_rows, len(hard_rows), line_of(a, b, j, SWEEP_GIVE), SWEEP_GIVE
    )
    return low, high


@step
def keep_crossing(a: Floats, b: Floats, index: Indices, hard_rows: Indices) -> int:
    """Move the soft rows whose lines cross the hard set to the front, and return where they end.

    Each of the others holds on all of the hard set or on none of it. Among many hard rows, finding
    that out would take long, so every row that has a line is kept.
    """
    to = len(hard_rows)
    for j in range(to, len(b)):
        low, high = crossing(a, b, hard_rows, j) if len(hard_rows) <= FEW else (0.0, 0.0)
        if low <= high and (a[j, 0] != 0.0 or a[j, 1] != 0.0):
            a[j, 0], a[to, 0] = a[to, 0], a[j, 0]
            a[j, 1], a[to, 1] = a[to, 1], a[j, 1]
            b[j], b[to] = b[to], b[j]
            index[j], index[to] = index[to], index[j]
            to += 1
    return to


@stage
def sweep_lines(
    a: Floats,
    b: Floats,
    index: Indices,
    hard_rows: Indices,
    weights: Floats,
    priorities: Floats,
    before: Mask,
    start: int,
    stop: int,
    P: Mask,
) -> None:
    """Improve P with the soft lines from `start` to `stop`. Ties go to the rows in `before`."""
    h = len(hard_rows)
    soft_a, soft_b, rows, k = a[h:], b[h:], index[h:], len(b) - h
    value = np.empty((3, k), np.int64)
    levels = put_worth(weights, priorities, rows, value[LEVEL], value[WORTH])
    scores = np.empty((3, levels + 1), np.int64)
    for level in range(levels + 1):
        scores[0, level] = 0
    for j in range(k):
        value[TIE, j] = 1 if len(before) and before[rows[j]] else 0
        if P[rows[j]]:
            credit(scores[0], value, j, 1)
    times, events = np.empty(k), np.empty(k, np.int64)
    winner, where = -1, 0.0
    for i in range(start, stop):
        ends = crossing(a, b, hard_rows, h + i)
        if ends[0] <= ends[1]:
            t = best_on_line(soft_a, soft_b, value, i, ends, scores, times, events)
            winner, where = (winner, where) if np.isnan(t) else (i, t)
    for j in range(k if winner >= 0 else 0):
        begin, end = stretch(soft_a, soft_b, j, line_of(soft_a, soft_b, winner, SWEEP_GIVE))
        P[rows[j]] = begin <= where <= end


@stage
def put_first_guess(a: Floats, b: Floats, index: Indices, h: int, before: Mask, P: Mask) -> int:
    """Enforce all rows if they agree, else those met at one point of the hard set.

    A long sweep may run out of time, so it starts at a point of the rows enforced `before`, if they
    still have one. Return 0 if all rows agree, 1 if not, and -1 if the hard rows conflict.
    """
    for i in range(len(P)):
        P[i] = True
    if optimum(a, b, first_places(len(b)), len(b), ANYWHERE, SWEEP_GIVE)[0] != INFEASIBLE:
        return 0
    use, n = first_places(len(b)), h
    for j in range(h, len(b) if len(before) and len(b) > FEW else h):
        use[n] = j
        n += before[index[j]]
    verdict, x, y, _, _, _ = sharpest(a, b, use, n, ANYWHERE)
    if verdict == INFEASIBLE:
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
    trouble = put_first_guess(a, b, index, h, before, P) if start == 0 else 1
    if trouble < 0:
        return INFEASIBLE, FINISHED, False
    stop = FINISHED
    if trouble:
        hard_rows = first_places(h)
        end = keep_crossing(a, b, index, hard_rows)
        stop = min(end - h, start + work // (end + 1))
        if stop > start:
            lines = a[:end], b[:end], index[:end]
            sweep_lines(*lines, hard_rows, weights, priorities, before, start, stop, P)
        stop = FINISHED if stop == end - h else stop
    whole = True
    for j in range(n):
        whole &= P[index[j]]
    return put_solution(A, B, a, b, index, P, u, nu), stop, whole
