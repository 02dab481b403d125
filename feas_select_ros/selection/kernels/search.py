"""The whole search for three inputs or more, in one compiled call."""

import numpy as np

from ..results import Floats, Indices, Mask
from ..tolerances import TOLERANCE
from . import lean_kernel, routine
from .branching import POOL, Tree, branch_and_bound
from .clock import ALLOWED, BEGAN, EXPIRED, RESERVE, now
from .heuristic import choose
from .ica import LEVEL_COST, solve_lp
from .incumbent import (
    BEST,
    BEST_SCORE,
    CURRENT,
    LINES,
    SCORES,
    SETS,
    SOLVED,
    TOTAL_SCORE,
    Search,
    count_missing,
    offer,
    put_score,
    same,
)
from .primal import UNBOUNDED
from .rows import (
    BAD_VALUE,
    length,
    put_axis_bounds,
    put_contested,
    put_rows,
    put_slacks,
    rows_are_valid,
)
from .scores import LEVEL, TIE, WEIGHT, assign, preferences_are_valid, put_ranks
from .simplex import (
    FEASIBLE,
    POINT,
    REACH,
    Simplex,
    decide,
    lay_out_simplex,
    restart,
    start_from,
    take,
    take_line,
)

FOUND, FOUND_LEVEL, FOUND_UNBOUNDED, NO_POINT = 0, 1, 2, 3
"""How the search ends. With the middle two, the LP names no one point, and u is any."""

NO_BRANCHING, FOR_PROOF, FOR_BEST_SET = 0, 1, 2
"""What follows LCS. A search for the best set within a budget anneals more than one for a proof."""

ANNEALING = (0.0, 0.3, 3.0)  # for each of those, its steps for each pivot of branching
QP_TIME = 0.125  # what a QP may take for each input, in units of the time to read the rows


def work_size(c: int, m: int) -> int:
    """Return how many floats of work space `search` may need."""
    return (c + 2) * (3 * m + 32) + (POOL + m + 20) * (m + 3)


@routine
def lay_out_search(
    weights: Floats, priorities: Floats, before: Mask, index: Indices, h: int, m: int, work: Floats
) -> tuple[Search, Tree]:
    """Rank the soft unit rows, and divide up the work space. The current set is the hard rows."""
    n = len(index)
    lines, work = take(work, LINES, n)
    witness, work = take_line(work, m)
    solution, work = take_line(work, m)
    solution[0] = np.nan
    flags, work = take_line(work, n)
    value, rest = take(work.view(np.int64), 3, n)
    order, rest = take_line(rest, n)
    levels = put_ranks(weights, priorities, index[h:], value, lines[0], order)
    for j in range(n - 1, h - 1, -1):
        value[LEVEL, j], value[WEIGHT, j] = value[LEVEL, j - h], value[WEIGHT, j - h]
        value[TIE, j] = 1 if len(before) and before[index[j]] else 0
    scores, rest = take(rest, SCORES, levels + 1)
    lists, rest = take(rest, n + 1, m + 2)
    pool, rest = take(rest, POOL, m + 2)
    sizes, rest = take_line(rest, POOL + 1)
    tried, rest = take_line(rest, n + 1)
    sets, kept = take(flags.view(np.bool_), SETS, n)
    for j in range(n):
        sets[CURRENT, j], sets[BEST, j] = j < h, True
    put_score(value, h, sets[BEST], scores[TOTAL_SCORE])
    scores[BEST_SCORE, 0] = -1
    s = Search(h, value, sets, scores, witness, solution, order, lines, lists)
    return s, Tree(kept[:n], tried, pool, sizes, rest[: levels + 1])


@routine
def resume(lp: Simplex, s: Search, A: Floats, index: Indices, last_nu: Floats, nu: Floats) -> None:
    """Start from the rows that were tight at the last tick. Write its nu for the unit rows."""
    for k in range(len(s.witness)):
        s.witness[k] = 0.0
    restart(lp, s.witness)
    tight = 0
    for j in range(len(index) if len(last_nu) else 0):
        nu[j] = last_nu[index[j]]
        if abs(nu[j]) <= TOLERANCE * length(A, index[j]) and tight < 2 * len(s.witness):
            s.order[tight] = j
            tight += 1
    start_from(lp, s.order[:tight], nu[:0])


@routine
def finish(lp: Simplex, s: Search, A: Floats, index: Indices, with_lp: bool, P: Mask) -> int:
    """Go to the current set's point, and write P. With no time left, take the best set instead."""
    on, end = s.sets[CURRENT], FOUND
    for i in range(len(P)):
        P[i] = True
    solved = not np.isnan(s.solution[0]) and same(on, s.sets[SOLVED])
    if not lp.clock[EXPIRED] and (solved or (not with_lp and same(on, s.sets[BEST]))):
        assign(lp.vectors[POINT], s.solution if solved else s.witness)
        settled, with_lp = True, False
    else:
        settled = not lp.clock[EXPIRED] and decide(lp, on) == FEASIBLE
    if settled and with_lp:
        outcome = solve_lp(lp, s, A, index, P)
        end = FOUND_LEVEL if outcome == LEVEL_COST else end
        end = FOUND_UNBOUNDED if outcome == UNBOUNDED else end
        settled = decide(lp, on) == FEASIBLE
    if not settled:
        assign(on, s.sets[BEST])
        assign(lp.vectors[POINT], s.witness)
    for j in range(len(on)):
        P[index[j]] = on[j]
    return end if settled else FOUND


@lean_kernel
def search(
    clock: Floats,
    A: Floats,
    B: Floats,
    hard: Mask,
    weights: Floats,
    priorities: Floats,
    before: Mask,
    last_nu: Floats,
    depth: int,
    branching: int,
    with_lp: bool,
    P: Mask,
    u: Floats,
    nu: Floats,
    work: Floats,
) -> tuple[int, float]:
    """Select by LCS, or with no depth by ICA. Then do the `branching`, if any.

    u solves Algorithm 1's LP `with_lp`. Otherwise it is any point of P, and time is left for a QP.
    Return how it ended or BAD_VALUE, and what part of the dropped weight is proven to be needed.
    """
    clock[BEGAN] = now()
    if not (rows_are_valid(A, B) and preferences_are_valid(weights, priorities)):
        return BAD_VALUE, 0.0
    c, m = A.shape
    a, work = take(work, c, m)
    b, work = take_line(work, c)
    places, work = take_line(work, c)
    box, work = take(work, m, 2)
    index = places.view(np.int64)
    h = put_rows(A, B, hard, a, b, index)
    put_axis_bounds(A, B, hard, box)
    n = put_contested(A, B, hard, box, a, b, index, h)
    index = index[:n]
    lp, work = lay_out_simplex(a[:n], b[:n], clock, work)
    for k in range(m):
        lp.vectors[REACH, k] = max(abs(box[k, 0]), abs(box[k, 1]))
    s, tree = lay_out_search(weights, priorities, before, index, h, m, work)
    on, sets, scores, levels = s.sets[CURRENT], s.sets, s.scores, s.scores.shape[1] - 1
    reserve = 0.0 if with_lp else min(QP_TIME * m * (now() - clock[BEGAN]), 0.6 * clock[ALLOWED])

    resume(lp, s, A, index, last_nu, nu)
    clock[RESERVE] = -np.inf  # without a point of the hard rows, there is no answer at all
    if decide(lp, on) != FEASIBLE:
        return NO_POINT, 0.0
    offer(lp, s)
    clock[RESERVE], needed = reserve, 0.0
    may_anneal = branching != FOR_PROOF
    choose(lp, s, (A, hard, index), before, nu, len(last_nu) > 0, depth, may_anneal, P)
    if branching != NO_BRANCHING and count_missing(on) and not clock[EXPIRED]:
        ceiling, total = branch_and_bound(lp, s, tree, ANNEALING[branching]), scores[TOTAL_SCORE, 0]
        needed = (total - ceiling) / max(total - scores[BEST_SCORE, 0], 1) if levels == 1 else 0.0
        assign(on, sets[BEST])
    end = finish(lp, s, A, index, with_lp, P)
    assign(u, lp.vectors[POINT])
    put_slacks(A, B, u, nu)
    return end, needed
