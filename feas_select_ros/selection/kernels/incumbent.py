"""What the parts of the compiled search share: the rows' merit, and the best set so far."""

from typing import NamedTuple

import numpy as np

from ..results import Floats, Indices, Mask
from ..tolerances import SEARCH_RELAXATION
from . import routine, step
from .clock import OFFERED, PIVOTS
from .scores import LEVEL, TIE, WEIGHT, assign, beats
from .simplex import POINT, Simplex


class Search(NamedTuple):
    """Sets of the n unit rows, of which the first `h` are hard, and room to work in."""

    h: int
    value: Indices  # (3, n) each soft row's LEVEL, WEIGHT and TIE
    sets: Mask  # (SETS, n)
    scores: Indices  # (SCORES, levels + 1)
    witness: Floats  # (m,) a point of the best set
    solution: Floats  # (m,) the solution of Algorithm 1's LP for the SOLVED set, or NaN
    order: Indices  # (n,) a list of rows
    lines: Floats  # (LINES, n)
    lists: Indices  # (n, m + 2) each a size and then that many rows


CURRENT, TRIAL, BEST, MARKED, SOLVED, SETS = 0, 1, 2, 3, 4, 5
BEST_SCORE, ONE_SCORE, OTHER_SCORE, TOTAL_SCORE, SCORES = 0, 1, 2, 3, 4
KEYS, COST, RATES, SHIFT, LINES = 4, 4, 5, 6, 7  # the first KEYS lines are for sorting by


@routine
def put_score(value: Indices, h: int, members: Mask, score: Indices) -> None:
    """Write the score of a set."""
    for level in range(len(score)):
        score[level] = 0
    weight, level, ties = 0, 0, 0
    for j in range(h, len(members)):
        if value[LEVEL, j] != level:
            score[level] += weight
            weight, level = 0, value[LEVEL, j]
        weight, ties = weight + members[j] * value[WEIGHT, j], ties + members[j] * value[TIE, j]
    score[level] += weight
    score[len(score) - 1] = ties


@routine
def offer(lp: Simplex, s: Search) -> None:
    """Keep the rows that hold at u, if they are the best set so far."""
    if lp.clock[OFFERED] == lp.clock[PIVOTS]:
        return
    lp.clock[OFFERED] = lp.clock[PIVOTS]
    met, score = s.sets[MARKED], s.scores[ONE_SCORE]
    for j in range(len(met)):
        met[j] = lp.room[j] >= -SEARCH_RELAXATION
    for j in range(s.h):
        if not met[j]:
            return
    put_score(s.value, s.h, met, score)
    if beats(score, s.scores[BEST_SCORE]):
        assign(s.scores[BEST_SCORE], score)
        assign(s.sets[BEST], met)
        assign(s.witness, lp.vectors[POINT])


@routine
def outweighs(s: Search, one: int, other: int) -> bool:
    """Tell whether one of the sets is strictly better than another, whatever the last tick was."""
    put_score(s.value, s.h, s.sets[one], s.scores[ONE_SCORE])
    put_score(s.value, s.h, s.sets[other], s.scores[OTHER_SCORE])
    return beats(s.scores[ONE_SCORE, :-1], s.scores[OTHER_SCORE, :-1])


@routine
def same(one: Mask, other: Mask) -> bool:
    """Tell whether two sets have the same rows."""
    differences = 0
    for j in range(len(one)):
        differences += one[j] != other[j]
    return differences == 0


@routine
def count_missing(members: Mask) -> int:
    """Return the number of rows that a set leaves out."""
    missing = 0
    for j in range(len(members)):
        missing += not members[j]
    return missing


@routine
def put_costs(members: Mask, cost: Floats) -> None:
    """Write the costs that enforce a set, and disregard the rest."""
    for j in range(len(members)):
        cost[j] = np.inf if members[j] else 0.0


@step
def precedes(keys: Floats, i: int, j: int) -> bool:
    """Compare two rows by their keys, and then by their places."""
    for k in range(KEYS):
        if keys[k, i] != keys[k, j]:
            return keys[k, i] < keys[k, j]
    return i < j


@routine
def sort_rows(keys: Floats, rows: Indices) -> None:
    """Sort rows by their keys, smallest first (Shell's method)."""
    gap = 1
    while gap < len(rows) // 9:
        gap = 3 * gap + 1
    while gap > 0:
        for i in range(gap, len(rows)):
            row, j = rows[i], i
            while j >= gap and precedes(keys, row, rows[j - gap]):
                rows[j] = rows[j - gap]
                j -= gap
            rows[j] = row
        gap //= 3


@routine
def troubled_level(s: Search, turn: int) -> int:
    """Return a level at which the best set drops a row: each in turn."""
    levels = s.scores.shape[1] - 1
    for k in range(levels):
        level = (turn + k) % levels
        if s.scores[BEST_SCORE, level] < s.scores[TOTAL_SCORE, level]:
            return level
    return 0
