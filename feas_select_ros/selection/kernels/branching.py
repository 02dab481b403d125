"""Branch and bound on conflicts, compiled. `ConflictSearch` in exact.py is its plain Python twin.

Every conflict has at most m + 1 rows, and one of them must go. Between spells of branching,
annealing looks for a better set, which makes the bound cut sooner.
"""

from typing import NamedTuple

from ..results import Indices, Mask
from . import routine, step
from .annealing import anneal
from .clock import EXPIRED, PIVOTS, timed_out
from .incumbent import (
    BEST_SCORE,
    CURRENT,
    OTHER_SCORE,
    TOTAL_SCORE,
    TRIAL,
    Search,
    offer,
    troubled_level,
)
from .scores import LEVEL, assign, beats, cheaper, credit
from .simplex import CONFLICT, FEASIBLE, Simplex, decide

POOL = 512  # conflicts that are remembered
FIRST_SPELL = 1000.0  # pivots
LONGEST_SPELL = 100_000.0


class Tree(NamedTuple):
    """The way from the root to a node. `Search.lists` has the rows to branch on at each depth."""

    kept: Mask  # (n,) the rows that must stay at this node
    tried: Indices  # (n,) how many children of the node at each depth have been entered
    pool: Indices  # (POOL, m + 2) known conflicts, each a size and then its soft rows
    sizes: Indices  # (POOL + 1,) their droppable rows at this node; last, the number ever found
    score: Indices  # of the rows that this node has not dropped


@step
def remember(lp: Simplex, h: int, tree: Tree) -> int:
    """Put the soft rows of the last conflict in the pool, in place of the oldest. Say where."""
    place = tree.sizes[POOL] % POOL
    known, size = tree.pool[place], 0
    tree.sizes[POOL] += 1
    for k in range(lp.conflict[0]):
        known[size + 1] = lp.conflict[k + 1]
        size += lp.conflict[k + 1] >= h
    known[0] = size
    return place


@step
def droppable(conflict: Indices, on: Mask, kept: Mask) -> int:
    """Return how many rows of a conflict may go, or -1 if some row has gone already."""
    size = 0
    for k in range(conflict[0]):
        if not on[conflict[k + 1]]:
            return -1
        size += not kept[conflict[k + 1]]
    return size


@step
def charge(s: Search, kept: Mask, conflict: Indices, branch: Indices) -> bool:
    """Take a conflict's cheapest row off the bound, and set its droppable rows aside.

    The smallest conflict of the highest priority becomes the `branch`, cheapest row first.
    Tell whether the node can still beat the best set.
    """
    on, bound, rows, size = s.sets[TRIAL], s.scores[OTHER_SCORE], s.order, 0
    for k in range(conflict[0]):
        row = conflict[k + 1]
        if not kept[row]:
            on[row], place, size = False, size, size + 1
            while place > 0 and cheaper(s.value, row, rows[place - 1]):
                rows[place] = rows[place - 1]
                place -= 1
            rows[place] = row
    if size == 0:
        return False
    cheapest = rows[0]
    if branch[0] == 0 or (
        size < branch[0] and s.value[LEVEL, cheapest] <= s.value[LEVEL, branch[1]]
    ):
        branch[0] = size
        assign(branch[1 : size + 1], rows)
    credit(bound, s.value, cheapest, -1)
    return beats(bound, s.scores[BEST_SCORE])


@step
def pack(lp: Simplex, s: Search, tree: Tree, branch: Indices) -> bool:
    """Gather conflicts with no droppable row in common, known ones first and small ones first.

    Tell whether the node can still beat the best set.
    """
    on, known, largest = s.sets[TRIAL], min(tree.sizes[POOL], POOL), -1
    for k in range(known):
        tree.sizes[k] = droppable(tree.pool[k], on, tree.kept)
        largest = max(largest, tree.sizes[k])
    size, k = 0, 0
    for _ in range((largest + 1) * known + len(on)):
        if size <= largest:
            conflict, live = tree.pool[k], tree.sizes[k] == size
            size, k = (size, k + 1) if k + 1 < known else (size + 1, 0)
            if not live or droppable(conflict, on, tree.kept) < 0:
                continue
        else:
            verdict = decide(lp, on)
            if verdict != CONFLICT:
                if verdict == FEASIBLE:
                    offer(lp, s)
                break
            conflict = tree.pool[remember(lp, s.h, tree)]
        if not charge(s, tree.kept, conflict, branch):
            return False
    return True


@routine
def evaluate(lp: Simplex, s: Search, tree: Tree, branch: Indices) -> None:
    """Bound the node, in OTHER_SCORE. Write the rows to branch on: none if it is closed.

    Conflicts among higher priorities cost more, so lower rows are hidden at first.
    """
    node, on, best = s.sets[CURRENT], s.sets[TRIAL], s.scores[BEST_SCORE]
    assign(s.scores[OTHER_SCORE], tree.score)
    branch[0], lowest, shown = 0, len(best) - 2, -1
    if not beats(tree.score, best):
        return
    for j in range(len(on)):
        on[j] = j < s.h
    for level in range(lowest + 1):
        if level < lowest and best[level] == s.scores[TOTAL_SCORE, level]:
            continue
        for j in range(s.h, len(on)):
            on[j] |= node[j] & (shown < s.value[LEVEL, j]) & (s.value[LEVEL, j] <= level)
        shown = level
        if not pack(lp, s, tree, branch):
            branch[0] = 0
            return


@step
def next_node(s: Search, tree: Tree, depth: int) -> int:
    """Go to the next child of the deepest node that has one. Return its depth, or 0 if none has."""
    node = s.sets[CURRENT]
    while depth >= 0:
        rows, tried = s.lists[depth], tree.tried[depth]
        if tried:  # every set without that row has been seen, so it stays from now on
            node[rows[tried]] = tree.kept[rows[tried]] = True
            credit(tree.score, s.value, rows[tried], 1)
        if tried < rows[0]:
            node[rows[tried + 1]], tree.tried[depth] = False, tried + 1
            credit(tree.score, s.value, rows[tried + 1], -1)
            break
        for k in range(rows[0]):
            tree.kept[rows[k + 1]] = False
        depth -= 1
    return depth + 1


@routine
def branch_and_bound(lp: Simplex, s: Search, tree: Tree, annealing: float) -> int:
    """Improve the best set until none is better, or the time is up.

    `annealing` is the steps of it for each pivot of branching. Return the most weight that any set
    can keep at the highest level.
    """
    for j in range(len(tree.kept)):
        s.sets[CURRENT, j], tree.kept[j] = True, False
    assign(tree.score, s.scores[TOTAL_SCORE])
    tree.sizes[POOL], ceiling = 0, -1
    depth, spell, spells, began = 0, FIRST_SPELL, 0, lp.clock[PIVOTS]
    while ceiling < 0 or (depth > 0 and not timed_out(lp.clock)):
        evaluate(lp, s, tree, s.lists[depth])
        ceiling = s.scores[OTHER_SCORE, 0] if ceiling < 0 else ceiling
        tree.tried[depth] = 0
        depth = 0 if lp.clock[EXPIRED] else next_node(s, tree, depth)
        lp.clock[PIVOTS] += 1.0 + min(tree.sizes[POOL], POOL) / 64  # the pool takes time too
        if depth > 0 and lp.clock[PIVOTS] - began > spell:
            spells += 1
            level, afresh = troubled_level(s, spells // 2), spells % 2 == 0
            anneal(lp, s, level, int(annealing * spell), afresh, spells)
            spell, began = min(1.5 * spell, LONGEST_SPELL), lp.clock[PIVOTS]
    return ceiling
