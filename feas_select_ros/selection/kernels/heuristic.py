"""ICA and LCS for three inputs or more: the order of their compiled steps."""

from ..results import Floats, Indices, Mask
from . import routine
from .annealing import anneal
from .clock import ALLOWED, EXPIRED, RESERVE
from .ica import ica
from .incumbent import BEST, CURRENT, Search, count_missing, offer, outweighs, troubled_level
from .local_search import add_rows, drop_until_feasible, exchange, promote, put_ranked
from .rows import length
from .scores import TIE, WEIGHT, assign
from .simplex import FEASIBLE, Simplex, decide

ALL_ROWS, LAST_TICKS_ROWS, HARD_ROWS = 0, 1, 2
GRACE = 5e-4  # [s] with less time than this, the last tick's set is still checked
MANY_ROWS = 200  # with more, LCS may take long to mend the last tick's set
MOST_FIRST_STEPS = 20_000


@routine
def enforce(s: Search, which: int) -> None:
    """Make the current set ALL_ROWS, LAST_TICKS_ROWS or the HARD_ROWS."""
    for j in range(len(s.order)):
        s.sets[CURRENT, j] = j < s.h or s.value[TIE, j] >= which


@routine
def improve(lp: Simplex, s: Search, nu: Floats, depth: int, uniform: bool, cold: bool) -> None:
    """Run the adding pass, and then up to `depth - 1` exchanges.

    Past depth 1, any better set that was seen on the way is taken up. From a `cold` start, ICA
    ends at a corner that may be far from the best, so annealing comes before the exchanges.
    """
    on, exchanges = s.sets[CURRENT], 0
    for turn in range(2 * depth):
        dropped = s.order[: put_ranked(s, on, False, nu)]
        add_rows(lp, s, on, dropped)
        if lp.clock[EXPIRED] or depth == 1 or turn == 2 * depth - 1:
            break
        if turn == 0 and cold and count_missing(on) > 2:
            steps = min(count_missing(on) ** 3 * len(lp.basis) // 4, MOST_FIRST_STEPS)
            anneal(lp, s, troubled_level(s, 0), steps, True, 0)
            dropped = s.order[: put_ranked(s, on, False, nu)]
        if outweighs(s, BEST, CURRENT):
            assign(on, s.sets[BEST])
        elif exchanges < depth - 1 and exchange(lp, s, dropped, uniform):
            exchanges += 1
        else:
            break


@routine
def choose(
    lp: Simplex,
    s: Search,
    rows: tuple[Floats, Mask, Indices],
    before: Mask,
    nu: Floats,
    has_nu: bool,
    depth: int,
    may_anneal: bool,
    P: Mask,
) -> None:
    """Leave LCS's answer as the current set, or with no depth, ICA's.

    `nu` is the last tick's, for the unit rows. ICA runs in either branch, so that a search which is
    cut short has its answer to fall back on.
    """
    (A, hard, index), on, clock = rows, s.sets[CURRENT], lp.clock
    uniform, cold = s.scores.shape[1] <= 2, len(before) == 0
    for j in range(s.h, len(on)):
        uniform &= s.value[WEIGHT, j] == s.value[WEIGHT, s.h]
    reserve, still_feasible = clock[RESERVE], False
    if not cold:
        enforce(s, LAST_TICKS_ROWS)
        clock[RESERVE] = min(reserve, clock[ALLOWED] - GRACE)
        still_feasible = decide(lp, on) == FEASIBLE
        clock[RESERVE] = reserve
        offer(lp, s)
    enforce(s, ALL_ROWS)
    if count_missing(s.sets[BEST]) == 0 or ((cold or not depth) and decide(lp, on) == FEASIBLE):
        offer(lp, s)
        return
    enforce(s, LAST_TICKS_ROWS if still_feasible else HARD_ROWS)
    if decide(lp, on) != FEASIBLE:
        return
    for i in range(len(P)):
        P[i] = hard[i] or (still_feasible and before[i])
    ica(lp, s, A, index, P)
    if depth:
        for j in range(len(on) if still_feasible or not has_nu else 0):
            nu[j] = lp.room[j] * length(A, index[j])
        far_from_done = cold or (not still_feasible and len(on) > MANY_ROWS)
        if depth > 1 and far_from_done and count_missing(s.sets[BEST]) > len(lp.basis):
            anneal(lp, s, troubled_level(s, 0), 0, True, 0)  # no steps: just the elastic LP
            if cold:
                assign(on, s.sets[BEST])
        if has_nu and not still_feasible:
            enforce(s, LAST_TICKS_ROWS)
            drop_until_feasible(lp, s, nu)
        improve(lp, s, nu, depth, uniform, cold and may_anneal)
    if not uniform:
        promote(lp, s)
