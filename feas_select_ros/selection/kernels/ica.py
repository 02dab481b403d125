"""Algorithms 1 and 2, compiled. paper.py has them in plain Python."""

from ..results import Floats, Indices, Mask
from ..tolerances import PARALLEL, SEARCH_RELAXATION
from . import routine
from .clock import DOUBTED, EXPIRED
from .incumbent import COST, CURRENT, MARKED, RATES, SOLVED, Search, count_missing, offer, put_costs
from .primal import OPTIMAL, UNBOUNDED, minimise
from .rows import length
from .scores import assign
from .simplex import DUALS, POINT, SPARE, Simplex, restart
from .vectors import add_multiple, size_of

LEVEL_COST = -1  # every point solves the LP


@routine
def solve_lp(lp: Simplex, s: Search, A: Floats, index: Indices, P: Mask) -> int:
    """Solve the LP of Algorithm 1 for the current set, from a point of it. P gets that set."""
    on, gradient, size = s.sets[CURRENT], lp.vectors[DUALS], 0.0
    for j in range(len(on)):
        P[index[j]] = on[j]
    for k in range(len(gradient)):
        gradient[k] = 0.0
    for i in range(len(P)):
        add_multiple(gradient, 0.5 - P[i], A[i])
        size += length(A, i)
    largest = 0.0
    for k in range(len(gradient)):
        largest = max(largest, abs(gradient[k]))
    if largest <= PARALLEL * size:
        return LEVEL_COST
    for k in range(len(gradient)):
        gradient[k] /= largest
    put_costs(on, s.lines[COST])
    return minimise(lp, s.lines[COST], s.sets[MARKED], s.lines[RATES])


@routine
def follow_ray(lp: Simplex, s: Search) -> None:
    """Go along an unbounded LP's ray until every row that it mends holds, if more then hold."""
    rates, distance, gain = s.lines[RATES], 0.0, 0
    small = 1e-6 * size_of(lp.vectors[SPARE])
    for j in range(len(rates)):
        if rates[j] > small:
            distance = max(distance, -lp.room[j] / rates[j])
    for j in range(len(rates)):
        gain += lp.room[j] + distance * rates[j] >= -SEARCH_RELAXATION
        gain -= lp.room[j] >= -SEARCH_RELAXATION
    if gain > 0:
        add_multiple(lp.vectors[POINT], distance, lp.vectors[SPARE])
        restart(lp, lp.vectors[POINT])


@routine
def ica(lp: Simplex, s: Search, A: Floats, index: Indices, P: Mask) -> None:
    """Algorithm 2, from a point of the current set. P says which screened rows are in that set."""
    on = s.sets[CURRENT]
    for _ in range(len(P)):
        outcome = solve_lp(lp, s, A, index, P)
        if outcome == UNBOUNDED:
            follow_ray(lp, s)
        offer(lp, s)
        added, drifted = count_missing(P) - count_missing(on), False
        for i in range(len(P)):
            P[i] = True
        for j in range(len(on)):
            met = lp.room[j] >= -SEARCH_RELAXATION
            added, drifted = added + (met and not on[j]), drifted or (on[j] and not met)
        if drifted:
            lp.clock[DOUBTED] = 1.0
        elif not added and outcome == OPTIMAL:
            assign(s.sets[SOLVED], on)
            assign(s.solution, lp.vectors[POINT])
        if drifted or not added or lp.clock[EXPIRED]:
            break
        for j in range(len(on)):
            on[j] = lp.room[j] >= -SEARCH_RELAXATION
