"""What we add to the paper's algorithms: a maximal set, exchanges, weights and priorities.

Each function takes and returns feasible configurations unless it says otherwise, so that it can
stop at any time. The algorithms as printed are in paper.py.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from . import baselines
from .backends import Backend
from .merit import Merit
from .paper import fc, ica
from .results import Floats, Mask

Blockers = dict[int, Sequence[int]]
"""For each row that could not be added, the conflict that kept it out."""


def lcs(lp: Backend, merit: Merit, P: Mask, nu: Floats | None, depth: int) -> Mask:
    """Algorithm 3, with the adding pass after either branch, and exchanges as further rounds.

    P and nu are the last tick's. P may be infeasible now.
    """
    point = fc(lp, P)
    if point is None and nu is not None:
        dropped = lp.with_uncontested(drop_until_feasible(lp, merit, P, nu))
        return improve(lp, merit, dropped, P, nu, depth)
    P, point = ica(lp, P, point)
    return P if point is None else improve(lp, merit, P, P, point.nu, depth)


def improve(lp: Backend, merit: Merit, P: Mask, before: Mask, nu: Floats, depth: int) -> Mask:
    """Run the adding pass, the rows in `before` first, and then up to `depth - 1` exchanges."""
    if lp.timed_out():
        return P
    P, blockers = add_rows(lp, P, merit.ranked((~P).nonzero()[0], ~before, -nu))
    for _ in range(depth - 1):
        better = exchange(lp, merit, P, blockers)
        if better is None:
            break
        P, blockers = better
    return P


def second_start(lp: Backend, merit: Merit, P: Mask, depth: int) -> Mask:
    """Search again from where the rows are broken least, if that is already better than P.

    From the hard rows alone, the LP's first point is a corner, which may be far from the best.
    """
    seed, point = baselines.slack(lp, merit.weights, np.zeros(lp.A.shape[1]))
    if merit.of(seed) <= merit.of(P):
        return P
    seed, reached = ica(lp, seed, point)
    return promote(lp, merit, improve(lp, merit, seed, seed, (reached or point).nu, depth))


def drop_until_feasible(lp: Backend, merit: Merit, P: Mask, nu: Floats) -> Mask:
    """Disregard the soft rows of an infeasible P, smallest nu first, until the rest agree."""
    P = P.copy()
    conflict = lp.conflict(P)
    for row in reversed(merit.ranked((P & ~lp.hard).nonzero()[0], -nu)):
        if not conflict:
            break
        P[row] = False
        if row in conflict:  # otherwise that conflict stands, and FC has nothing new to say
            if lp.timed_out():
                return lp.hard.copy()
            conflict = lp.conflict(P)
    return P


def add_rows(lp: Backend, P: Mask, order: Sequence[int]) -> tuple[Mask, Blockers]:
    """The adding pass: enforce each row in turn, and keep it if the set stays feasible."""
    P = P.copy()
    blockers: Blockers = {}
    for row in order:
        if lp.timed_out():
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
        if lp.timed_out():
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
    level, weight = merit.level, merit.weight
    for row in merit.ranked(lp.contested):
        if P[row]:
            continue
        if lp.timed_out():
            break
        trial = P & ((level < level[row]) | ((level == level[row]) & (weight >= weight[row])))
        trial[row] = True
        if lp.conflict(trial):
            continue
        rest = (~trial & (level >= level[row])).nonzero()[0]
        order = rest[np.lexsort((-weight[rest], ~P[rest], level[rest]))]
        trial, _ = add_rows(lp, trial, order.tolist())
        if merit.of(trial) > merit.of(P):
            P = trial
    return P
