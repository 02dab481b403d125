"""The steps of LCS, compiled. Each has the name of its plain Python twin in extensions.py."""

from ..results import Floats, Indices, Mask
from . import routine, step
from .clock import EXPIRED
from .incumbent import CURRENT, SHIFT, TRIAL, Search, offer, outweighs, sort_rows
from .scores import LEVEL, TIE, WEIGHT, assign
from .simplex import CONFLICT, FEASIBLE, TIMED_OUT, Simplex, decide


@step
def names(rows: Indices, row: int) -> bool:
    """Tell whether a list, which begins with its size, holds a row."""
    found = False
    for k in range(rows[0]):
        found |= rows[k + 1] == row
    return found


@routine
def put_ranked(s: Search, members: Mask, wanted: bool, nu: Floats) -> int:
    """List the soft rows that are, or are not, in a set: by merit, then by nu. Return how many."""
    count, keys = 0, s.lines
    for j in range(s.h, len(members)):
        if members[j] == wanted:
            keys[0, j], keys[1, j] = s.value[LEVEL, j], -s.value[WEIGHT, j]
            keys[2, j], keys[3, j] = -s.value[TIE, j], -nu[j]
            s.order[count] = j
            count += 1
    sort_rows(keys, s.order[:count])
    return count


@routine
def drop_until_feasible(lp: Simplex, s: Search, nu: Floats) -> None:
    """Disregard the soft rows of the current set, smallest nu first, until the rest agree."""
    on = s.sets[CURRENT]
    rows, verdict = s.order[: put_ranked(s, on, True, nu)], decide(lp, on)
    for place in range(len(rows) - 1, -1, -1):
        if verdict in (FEASIBLE, TIMED_OUT):
            break
        on[rows[place]] = False
        if verdict != CONFLICT or names(lp.conflict, rows[place]):
            verdict = decide(lp, on)
    offer(lp, s)


@routine
def add_rows(lp: Simplex, s: Search, on: Mask, rows: Indices) -> None:
    """The adding pass. Each row that stays out gets the conflict that blocked it, in `lists`."""
    for row in rows:
        if on[row]:
            continue
        on[row] = True
        verdict = decide(lp, on)
        if verdict == TIMED_OUT:
            break
        if verdict != FEASIBLE:
            on[row] = False
            lp.conflict[0] *= verdict == CONFLICT
            assign(s.lists[row], lp.conflict)
        else:
            offer(lp, s)


@step
def acquit(blockers: Indices, conflict: Indices, blocks: Floats) -> None:
    """Keep only the blockers that are in another conflict too: losing any other frees nothing.

    `blocks` counts, for each row, the rows that it may be keeping out.
    """
    size = 0
    for k in range(blockers[0]):
        if names(conflict, blockers[k + 1]):
            size += 1
            blockers[size] = blockers[k + 1]
        else:
            blocks[blockers[k + 1]] -= 1.0
    blockers[0] = size


@step
def exchange(lp: Simplex, s: Search, dropped: Indices, uniform: bool) -> bool:
    """Give up one row and add again. Adopt the first set that is strictly better, if any is."""
    on, trial = s.sets[CURRENT], s.sets[TRIAL]
    needed, blocks = 2 if uniform else 1, s.lines[0]
    for j in range(len(on)):
        blocks[j] = 0.0
    for row in dropped:
        for k in range(0 if on[row] else s.lists[row, 0]):
            blocks[s.lists[row, k + 1]] += 1.0
    for culprit in range(s.h, len(on)):
        if blocks[culprit] < needed or not on[culprit]:
            continue
        assign(trial, on)
        trial[culprit], gained = False, 0
        for row in dropped:
            if gained + blocks[culprit] < needed:
                break
            if on[row] or not names(s.lists[row], culprit):
                continue
            trial[row] = True
            verdict = decide(lp, trial)
            if verdict == TIMED_OUT:
                return False
            trial[row], gained = verdict == FEASIBLE, gained + (verdict == FEASIBLE)
            if verdict == FEASIBLE:
                offer(lp, s)
            if verdict != CONFLICT or gained:
                blocks[culprit] -= 1.0
            else:
                acquit(s.lists[row], lp.conflict, blocks)
        if gained >= needed and outweighs(s, TRIAL, CURRENT):
            assign(on, trial)
            return True
    return False


@routine
def promote(lp: Simplex, s: Search) -> None:
    """Let each disregarded row push out rows of lower priority or weight, where that is a gain."""
    on, trial, waiting = s.sets[CURRENT], s.sets[TRIAL], s.lines[SHIFT]
    level, weight, keys = s.value[LEVEL], s.value[WEIGHT], s.lines
    for j in range(len(on)):
        waiting[j] = j >= s.h
    for _ in range(s.h, len(on)):
        row = -1  # the most valuable disregarded row that has not had its turn
        for j in range(s.h, len(on)):
            if waiting[j] and not on[j] and (row < 0 or above(s.value, j, row)):
                row = j
        if row < 0 or lp.clock[EXPIRED]:
            break
        count = 0
        for j in range(len(on)):
            waiting[j] *= j != row and not above(s.value, j, row)
            trial[j] = j < s.h or j == row or (on[j] and not above(s.value, row, j))
            if not trial[j] and level[j] >= level[row]:
                keys[0, j], keys[1, j], keys[2, j], keys[3, j] = (
                    level[j],
                    not on[j],
                    -weight[j],
                    0.0,
                )
                s.order[count] = j
                count += 1
        if decide(lp, trial) == FEASIBLE:
            offer(lp, s)
            sort_rows(keys, s.order[:count])
            add_rows(lp, s, trial, s.order[:count])
            if outweighs(s, TRIAL, CURRENT):
                assign(on, trial)


@step
def above(value: Indices, i: int, j: int) -> bool:
    """Tell whether row i has a higher priority than row j, or the same and more weight."""
    if value[LEVEL, i] != value[LEVEL, j]:
        return value[LEVEL, i] < value[LEVEL, j]
    return value[WEIGHT, i] > value[WEIGHT, j]
