"""The paper's Algorithms 2 and 3, over any back end. `lp.solve` is its Algorithm 1, FC.

Each function takes and returns feasible configurations unless it says otherwise, so that it can
stop at any time. docs/method.md lists where these depart from the printed text.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from .backends import Backend
from .merit import Merit
from .results import Floats, Mask, Point

Blockers = dict[int, Sequence[int]]
"""For each row that could not be added, the conflict that kept it out."""


def ica(lp: Backend, P: Mask, point: Point) -> tuple[Mask, Point]:
    """Algorithm 2, Iterative Constraint Addition, from a feasible P and its LP solution."""
    for _ in range(len(P)):
        wider = P | lp.met(point.nu)  # Corollary 1: the rows with nu >= 0 hold together
        if wider.tobytes() == P.tobytes():
            break
        if lp.late():
            return wider, point
        solution = lp.solve(wider)
        if solution is None:  # by rounding alone
            break
        P, point = wider, solution
    return P, point


def lcs(
    lp: Backend, merit: Merit, P: Mask, nu: Floats, point: Point | None, depth: int, printed: bool
) -> Mask:
    """Algorithm 3, Local Configuration Search.

    P and nu are the last tick's. `point` is FC's answer for that P now: None if it is infeasible.
    """
    before = P
    if point is not None:
        P, point = ica(lp, P, point)
        nu = point.nu
    else:
        P = drop_until_feasible(lp, merit, P, nu)
        if printed:
            return P
        P = lp.with_uncontested(P)
    if lp.late():
        return P
    P, blockers = add_rows(lp, P, merit.ranked((~P).nonzero()[0], ~before, -nu))
    for _ in range(0 if printed else depth - 1):
        better = exchange(lp, merit, P, blockers)
        if better is None:
            break
        P, blockers = better
    return P


def drop_until_feasible(lp: Backend, merit: Merit, P: Mask, nu: Floats) -> Mask:
    """Disregard the soft rows of an infeasible P, smallest nu first, until the rest agree."""
    P = P.copy()
    conflict = lp.conflict(P)
    for row in reversed(merit.ranked((P & ~lp.hard).nonzero()[0], -nu)):
        if not conflict:
            break
        P[row] = False
        if row in conflict:  # otherwise that conflict stands, and FC has nothing new to say
            if lp.late():
                return lp.hard.copy()
            conflict = lp.conflict(P)
    return P


def add_rows(lp: Backend, P: Mask, order: Sequence[int]) -> tuple[Mask, Blockers]:
    """The adding pass: enforce each row in turn, and keep it if the set stays feasible."""
    P = P.copy()
    blockers: Blockers = {}
    for row in order:
        if lp.late():
            break
        P[row] = True
        conflict = lp.conflict(P)
        if conflict:
            P[row] = False
            blockers[row] = conflict
    return P, blockers


def exchange(
    lp: Backend, merit: Merit, P: Mask, blockers: Blockers
) -> tuple[Mask, Blockers] | None:
    """Give up one row and add again. Return the first set that is strictly better, if any is."""
    blocked_by = defaultdict(list)
    for row, conflict in blockers.items():
        for culprit in sorted(set(conflict)):
            if culprit != row and not lp.hard[culprit]:
                blocked_by[culprit].append(row)
    for culprit, freed in blocked_by.items():
        if lp.late():
            break
        if merit.uniform and len(freed) < 2:
            continue
        trial = P.copy()
        trial[culprit] = False
        trial, still = add_rows(lp, trial, [*freed, culprit])
        gained = [row for row in freed if trial[row]]
        if len(gained) > 1 if merit.uniform else merit.of(gained) > merit.of([culprit]):
            return trial, {row: why for row, why in (blockers | still).items() if not trial[row]}
    return None


def promote(lp: Backend, merit: Merit, P: Mask) -> Mask:
    """Let each disregarded row push out rows of lower priority or weight, where that is a gain.

    After this, no row is disregarded for the sake of rows of lower priority.
    """
    if merit.uniform:
        return P
    P = lp.with_uncontested(P)
    level, worth = merit.level, merit.worth
    for row in merit.ranked(lp.contested):
        if P[row]:
            continue
        if lp.late():
            break
        trial = P & ((level < level[row]) | ((level == level[row]) & (worth >= worth[row])))
        trial[row] = True
        if lp.conflict(trial):
            continue
        rest = (~trial & (level >= level[row])).nonzero()[0]
        order = rest[np.lexsort((-worth[rest], ~P[rest], level[rest]))]
        trial, _ = add_rows(lp, trial, order.tolist())
        if merit.of(trial) > merit.of(P):
            P = trial
    return P
