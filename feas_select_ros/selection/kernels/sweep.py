"""Exact selection in the plane.

If the best set has a soft row that cuts the hard set, then a best point lies on the line of such
a row. So walk along each line, inside the hard set, and keep count as other rows begin and cease
to hold.
"""

import numpy as np

from ..results import Floats, Indices, Mask
from ..tolerances import PARALLEL, SEARCH_RELAXATION
from . import step
from .clock import now
from .plane import (
    ANYWHERE,
    INFEASIBLE,
    Line,
    line_of,
    meet,
    noise,
    optimum,
    put_first_places,
    sharpest,
)
from .scores import TIE, assign, beats, cheaper, credit, put_ranks, sort_pairs

FEW = 32  # rows
ALL_AGREE, SOME_CONFLICT, HARD_CONFLICT = 0, 1, 2


@step
def stretch(a: Floats, b: Floats, j: int, line: Line) -> tuple[float, float]:
    """Return the interval of a line on which row j holds: from infinity down, if it is empty."""
    rate, room = meet(a, b, j, line, SEARCH_RELAXATION)
    t = room / rate
    begin, end = t if rate < -PARALLEL else -np.inf, t if rate > PARALLEL else np.inf
    nowhere = (abs(rate) <= PARALLEL) & (room < -noise(line[0], line[1]))
    return np.inf if nowhere else begin, -np.inf if nowhere else end


@step
def crossing(a: Floats, b: Floats, h: int, j: int) -> tuple[float, float]:
    """Return the interval of row j's line that is inside the hard set."""
    line, low, high = line_of(a, b, j, SEARCH_RELAXATION), -np.inf, np.inf
    for i in range(h):
        begin, end = stretch(a, b, i, line)
        low, high = begin if begin > low else low, end if end < high else high
    return low, high


@step
def may_lose_only_one(a: Floats, b: Floats, i: int, ends: tuple[float, float]) -> bool:
    """Tell, with no sort, whether all rows but one may hold on row i's line, between the ends."""
    line = line_of(a, b, i, SEARCH_RELAXATION)
    last, next_to_last, first, second = ends[0], ends[0], ends[1], ends[1]
    for j in range(len(b)):
        begin, end = stretch(a, b, j, line)
        earlier, later = begin if begin < last else last, end if end > first else first
        last, first = begin if begin > last else last, end if end < first else first
        next_to_last = earlier if earlier > next_to_last else next_to_last
        second = later if later < second else second
    return (next_to_last <= first) | (last <= second) | (last == np.inf)


@step
def best_on_line(
    a: Floats,
    b: Floats,
    value: Indices,
    i: int,
    ends: tuple[float, float],
    scores: tuple[Indices, Indices, Indices],
    times: Floats,
    events: Indices,
) -> float:
    """Return where on row i's line the best score is beaten, and raise it; or return NaN.

    `scores` holds the best so far and two more to work in. An event is j where row j begins to
    hold and ~j where it ceases.
    """
    best, score, hope = scores
    for k in range(len(best)):
        score[k] = hope[k] = 0
    line, (low, high), count = line_of(a, b, i, SEARCH_RELAXATION), ends, 0
    for j in range(len(b)):
        begin, end = stretch(a, b, j, line)
        if begin <= high and end >= low and begin <= end:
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
def keep_crossing(a: Floats, b: Floats, index: Indices, h: int) -> int:
    """Move the soft rows whose lines cross the hard set to the front, and return where they end.

    Each of the others holds on all of the hard set or on none of it. Among many hard rows, finding
    that out would take long, so every row that has a line is kept.
    """
    to = h
    for j in range(to, len(b)):
        low, high = crossing(a, b, h, j) if h <= FEW else (0.0, 0.0)
        if low <= high and (a[j, 0] != 0.0 or a[j, 1] != 0.0):
            a[j, 0], a[to, 0] = a[to, 0], a[j, 0]
            a[j, 1], a[to, 1] = a[to, 1], a[j, 1]
            b[j], b[to] = b[to], b[j]
            index[j], index[to] = index[to], index[j]
            to += 1
    return to


@step
def sweep_lines(
    a: Floats,
    b: Floats,
    index: Indices,
    h: int,
    preferences: tuple[Floats, Floats, Mask],
    time: tuple[float, Floats],
    P: Mask,
    times: Floats,
    work: Indices,
) -> bool:
    """Improve P, of rows that conflict, along the soft lines. Tell whether there was time for all.

    `preferences` are the weights, the priorities and the rows enforced before, which win ties.
    `time` is when the call began, and the seconds that it is allowed.
    """
    (weights, priorities, before), (began, allowed) = preferences, time
    value, events, end = work[:3], work[3], keep_crossing(a, b, index, h)
    soft_a, soft_b, rows = a[h:end], b[h:end], index[h:end]
    size = put_ranks(weights, priorities, rows, value, times, events) + 1
    scores = (work[4, :size], work[5, :size], work[6, :size])
    best, guess, ceiling, cheapest = scores[0], work[7, :size], work[8, :size], 0
    for level in range(size):
        guess[level] = ceiling[level] = 0
    for j in range(len(rows)):
        value[TIE, j] = 1 if len(before) and before[rows[j]] else 0
        credit(guess, value, j, int(P[rows[j]]))
        credit(ceiling, value, j, 1)
        cheapest = j if cheaper(value, j, cheapest) else cheapest
    one_must_go = len(rows) > 0
    for j in range(end, len(b)):
        one_must_go &= P[index[j]]
    if one_must_go:
        credit(ceiling, value, cheapest, -1)
    # Most often it is enough that one row goes, so first try only the lines on which that can be.
    winner, where, finished = -1, 0.0, True
    for every_line in range(0 if 0 < len(rows) <= FEW else 1, 2):
        assign(best, guess)
        winner = -1
        for i in range(len(rows)):
            if not beats(ceiling, best):
                break
            if len(b) > FEW and now() - began >= allowed[0]:
                finished = False
                break
            ends = crossing(a, b, h, h + i)
            if ends[0] <= ends[1] and (every_line or may_lose_only_one(soft_a, soft_b, i, ends)):
                t = best_on_line(soft_a, soft_b, value, i, ends, scores, times, events)
                winner, where = (winner, where) if np.isnan(t) else (i, t)
        if every_line:
            break
        assign(scores[1], ceiling)
        credit(
            scores[1], value, cheapest, -1 if one_must_go else -2
        )  # no set that loses two rows has more
        if beats(best, scores[1]):
            break
    for j in range(len(rows) if winner >= 0 else 0):
        low, high = stretch(soft_a, soft_b, j, line_of(soft_a, soft_b, winner, SEARCH_RELAXATION))
        P[rows[j]] = (low <= where) & (where <= high)
    return finished


@step
def put_first_guess(
    a: Floats, b: Floats, index: Indices, h: int, before: Mask, P: Mask, use: Indices
) -> int:
    """Enforce all rows if they agree, else those met at one point of the hard set. Say which.

    A long sweep may run out of time, so it starts at a point of the rows enforced `before`, if they
    still have one.
    """
    for i in range(len(P)):
        P[i] = True
    put_first_places(use, len(b))
    if optimum(a, b, use, len(b), ANYWHERE, SEARCH_RELAXATION)[0] != INFEASIBLE:
        return ALL_AGREE
    put_first_places(use, h)
    n = h
    for j in range(h, len(b) if len(before) and len(b) > FEW else h):
        use[n] = j
        n += before[index[j]]
    verdict, x, y, _, _, _ = sharpest(a, b, use, n, ANYWHERE)
    if verdict == INFEASIBLE:
        put_first_places(use, h)
        verdict, x, y, _, _, _ = sharpest(a, b, use, h, ANYWHERE)
    for j in range(h, len(b)):
        P[index[j]] = a[j, 0] * x + a[j, 1] * y <= b[j] + SEARCH_RELAXATION
    return HARD_CONFLICT if verdict == INFEASIBLE else SOME_CONFLICT
