"""Simulated annealing over the vertices of the rows' arrangement.

A step frees one row of the basis, which leaves a line. Along it the weight of the rows that hold
changes at each crossing. One of the nearest crossings becomes the next vertex, with a chance that
grows with its weight. The random numbers are seeded, so a run is repeatable.
"""

import math

import numpy as np

from ..results import Floats, Indices
from ..tolerances import FAR, SEARCH_RELAXATION
from . import routine, step
from .clock import timed_out
from .incumbent import BEST, BEST_SCORE, COST, MARKED, RATES, SHIFT, Search, offer
from .primal import advance, minimise, put_rates
from .scores import LEVEL, WEIGHT, assign
from .simplex import (
    DUALS,
    FREE,
    POINT,
    Simplex,
    put_room,
    restart,
    start_from,
)
from .vectors import add_multiple, size_of

NEAREST = 6  # crossings on each side
HOT, COLD = 0.5, 0.15  # in units of a row's mean weight
STEPS_BETWEEN_REFRESHES = 256


@step
def random(state: int) -> tuple[int, float]:
    """Return the next state of Knuth's linear congruential generator, and a number in [0, 1)."""
    state = state * 6364136223846793005 + 1442695040888963407
    return state, ((state >> 11) & (2**53 - 1)) / 2.0**53


@routine
def focus(s: Search, level: int) -> float:
    """Write costs that enforce the best set's higher rows, and ignore lower ones.

    The rows of this level cost their weight over the mean weight, which is returned.
    """
    cost, total, count = s.lines[COST], 0.0, 0
    for j in range(s.h, len(cost)):
        total += s.value[WEIGHT, j] * (s.value[LEVEL, j] == level)
        count += s.value[LEVEL, j] == level
    for j in range(len(cost)):
        if j < s.h or s.value[LEVEL, j] < level:
            cost[j] = np.inf if s.sets[BEST, j] else 0.0
        else:
            cost[j] = s.value[WEIGHT, j] * count / total * (s.value[LEVEL, j] == level)
    return total / count


@routine
def refresh(lp: Simplex, s: Search) -> float:
    """Offer u as it is. Then shift the rows, and return the weight of those that hold.

    Each is moved outward by a different part of the relaxation, so that no vertex is degenerate.
    """
    cost, weight = s.lines[COST], 0.0
    put_room(lp)
    offer(lp, s)
    add_multiple(lp.room, 1.0, s.lines[SHIFT])
    for row in lp.basis:
        if row != FREE:
            lp.room[row] = 0.0
    for j in range(len(cost)):
        if cost[j] == np.inf:
            lp.room[j] = max(lp.room[j], 0.0)
        elif lp.room[j] >= 0.0:
            weight += cost[j]
    return weight


@step
def put_nearest(soon: Floats, way: float, cost: Floats, rows: Indices) -> int:
    """Write the rows that count and are crossed soonest on one side, in order. Return how many."""
    count, latest = 0, 0.0
    for j in range(len(soon)):
        if way * soon[j] > latest and cost[j] > 0.0:
            count = min(count + 1, len(rows))
            place = count - 1
            while place > 0 and way * soon[rows[place - 1]] < way * soon[j]:
                rows[place] = rows[place - 1]
                place -= 1
            rows[place] = j
            latest = way * soon[rows[count - 1]] if count == len(rows) else 0.0
    return count


@step
def take_step(lp: Simplex, s: Search, temperature: float, state: int) -> tuple[int, float]:
    """Move to a vertex on a random edge's line, or stay. Return the new state, and the gain."""
    cost, rates, soon, rows = s.lines[COST], s.lines[RATES], s.lines[0], s.order[:NEAREST]
    state, chance = random(state)
    place = int(chance * len(lp.basis))
    freed, small = lp.basis[place], 1e-6 * size_of(lp.edges[place])
    put_rates(lp, place, 1.0, rates)
    for j in range(len(soon)):
        soon[j] = -rates[j] / (lp.room[j] + 1e-200)  # one over the distance to the crossing
    chosen, chosen_gain, odds = -1, 0.0, 0.0 if freed == FREE else 1.0
    for way in (-1.0, 1.0):
        gain = -cost[freed] if way > 0.0 and freed != FREE else 0.0
        for k in range(put_nearest(soon, way, cost, rows) if gain > -np.inf else 0):
            row = rows[k]
            gain += cost[row] if lp.room[row] < 0.0 else 0.0
            if abs(rates[row]) > small:
                appeal = math.exp(min(gain / temperature, 500.0))
                state, chance = random(state)
                odds += appeal
                if chance * odds < appeal:
                    chosen, chosen_gain = row, gain
            if cost[row] == np.inf:
                break
            gain -= cost[row] if lp.room[row] >= 0.0 else 0.0
    if chosen >= 0:
        advance(lp, rates, chosen, place, 1.0, -lp.room[chosen] / rates[chosen])
        lp.room[chosen] = 0.0
    return state, chosen_gain


@routine
def anneal(lp: Simplex, s: Search, level: int, steps: int, afresh: bool, seed: int) -> None:
    """Look for a better set of one level's rows.

    Start at the best set so far, or `afresh`, where they are broken least: at the elastic LP's
    solution.
    """
    unit, state, u = focus(s, level), seed, lp.vectors[POINT]
    restart(lp, s.witness)
    if afresh:
        for k in range(len(u)):
            lp.vectors[DUALS, k] = 0.0
        minimise(lp, s.lines[COST], s.sets[MARKED], s.lines[RATES])
    for j in range(len(lp.b)):
        state, chance = random(state)
        s.lines[SHIFT, j] = (0.1 + 0.8 * chance) * SEARCH_RELAXATION
    weight = refresh(lp, s)
    for done in range(steps):
        if timed_out(lp.clock):
            break
        state, gain = take_step(lp, s, HOT + (COLD - HOT) * done / steps, state)
        weight += gain
        stale = (done + 1) % STEPS_BETWEEN_REFRESHES == 0 or not size_of(u) < FAR
        if stale:
            rebuild(lp, s)
        if stale or (gain > 0.0 and weight > s.scores[BEST_SCORE, level] / unit + 1e-9):
            weight = refresh(lp, s)
    restart(lp, s.witness)


@routine
def rebuild(lp: Simplex, s: Search) -> None:
    """Factor the basis afresh, on the shifted rows. From too far away, go back to the best set."""
    u, count = lp.vectors[POINT], 0
    if not size_of(u) < FAR:
        assign(u, s.witness)
    else:
        for row in lp.basis:
            lp.conflict[count] = row
            count += row != FREE
    restart(lp, u)
    start_from(lp, lp.conflict[:count], s.lines[SHIFT])
