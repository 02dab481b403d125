"""The calls into the two compiled selectors: the planar pass, and the search for more inputs."""

from __future__ import annotations

from time import perf_counter

import numpy as np

from .inputs import ABSENT, Problem, recall, refuse_values
from .kernels import search as space
from .kernels.clock import DOUBTED, EXPIRED
from .kernels.planar_pass import NO_INPUT, NO_OPTIMUM, TIMED_OUT, WORK_LINES, planar_pass
from .kernels.rows import BAD_VALUE
from .kernels.space import INSIDE, nearest_input
from .results import NO_ROWS, Floats, Mask, Selection, Status, pack
from .timing import FIRST_TRY, LONGEST_DEAF, clock_for, run_interruptibly, seconds_until

NOTHING_BEFORE: Mask = np.empty(0, np.bool_)
BRIEFLY = np.array([FIRST_TRY])
PLANAR_STATUS = (Status.FEASIBLE, Status.RELAXED, Status.OUT_OF_TIME)

BOOL = np.dtype(np.bool_)
_FEASIBLE, _RELAXED, _OUT_OF_TIME = PLANAR_STATUS  # an enum is slow to look into
_BRANCHING = {"exact": space.FOR_PROOF, "auto": space.FOR_BEST_SET}


def first_slice(stop_time: float) -> Floats:
    """Return the time for a first try of the planar pass, which most often ends well within it."""
    return np.array((min((stop_time - perf_counter()) / 8, FIRST_TRY),))


def sweep_plane(problem: Problem, allowed: Floats) -> Selection | None:
    """Select exactly for one or two inputs. Return None if the hard rows conflict."""
    A, B, hard, weights, priorities, before, _ = problem
    c, m = A.shape
    P, u, nu = np.empty(c, BOOL), np.empty(m), np.empty(c)
    before, work = NOTHING_BEFORE if before is None else before, np.empty(WORK_LINES * (c + 1))
    arrays = (A, B, hard, weights, priorities, before, ABSENT, P, u, nu, ABSENT, work)
    if allowed is BRIEFLY or allowed[0] <= LONGEST_DEAF:
        end = planar_pass(allowed, *arrays)
    else:
        end = run_interruptibly(planar_pass, allowed, *arrays)
    if end == BAD_VALUE:
        refuse_values(A, B, weights, priorities)
    if end == NO_INPUT:
        return None
    unbounded, end = end >= NO_OPTIMUM, end % NO_OPTIMUM
    return pack(
        Selection, (P, nu, u, PLANAR_STATUS[end], end != TIMED_OUT, unbounded, NO_ROWS, None)
    )


def search_space(
    problem: Problem, method: str, depth: int, stop_time: float | None, with_lp: bool
) -> tuple[Selection | None, float, bool]:
    """Select by "ica", "lcs", "exact" or "auto" for three inputs or more.

    Without `with_lp`, u is any point of P, and some of the time is left for a QP. Return the
    selection, or None if the hard rows gave no point; the part of the dropped weight that every set
    must drop; and whether every verdict on the way was proven.
    """
    A, B, hard, weights, priorities, before, previous = problem
    c, m = A.shape
    last_nu = recall(previous, "nu", c)
    P, u, nu = np.empty(c, BOOL), np.empty(m), np.empty(c)
    arguments = (
        *(A, B, hard, weights, priorities),
        NOTHING_BEFORE if before is None else before,
        ABSENT if before is None or last_nu is None else last_nu,
        0 if method == "ica" else min(depth, c + 1),
        _BRANCHING.get(method, space.NO_BRANCHING),
        *(with_lp, P, u, nu, np.empty(space.work_size(c, m))),
    )
    seconds = seconds_until(stop_time)
    clock = clock_for(seconds if seconds <= LONGEST_DEAF else FIRST_TRY)
    end, needed = space.search(clock, *arguments)
    if seconds > LONGEST_DEAF and clock[EXPIRED]:
        clock = clock_for(seconds_until(stop_time))
        end, needed = run_interruptibly(space.search, clock, *arguments)
    if end == BAD_VALUE:
        refuse_values(A, B, weights, priorities)
    if end == space.NO_POINT:
        return None, 0.0, False
    if end != space.FOUND:  # the LP names no one point, so take that nearest the origin
        left, point, slacks = clock_for(seconds_until(stop_time)), np.empty(m), np.empty(c)
        if nearest_input(left, A, B, P, np.zeros(m), point, slacks, np.empty(c)) == INSIDE:
            u, nu = point, slacks
    whole, expired, sure = np.count_nonzero(P) == c, bool(clock[EXPIRED]), not clock[DOUBTED]
    status = _FEASIBLE if whole else _OUT_OF_TIME if expired else _RELAXED
    optimal = bool(whole) or (method in _BRANCHING and sure and not expired)
    fields = (P, nu, u, status, optimal, end == space.FOUND_UNBOUNDED, NO_ROWS, None)
    return pack(Selection, fields), needed if sure else 0.0, sure
