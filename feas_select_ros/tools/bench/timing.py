"""How the library is timed: through the public functions, checks of input included.

There is one sample for each tick: the least of a few timings, taken in rounds that alternate with
the peer's. So the percentiles show hard ticks, not other work on the machine.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from time import perf_counter

import numpy as np

from feas_select_ros.selection import select
from feas_select_ros.tools.bench import peers
from feas_select_ros.tools.bench.comparison import Comparison
from feas_select_ros.tools.bench.peers import Call
from feas_select_ros.tools.bench.problems import Problem

_ROUNDS = 3


def times(*contenders: Sequence[Call]) -> list[list[float]]:
    """For each contender, the least seconds that each of its calls took."""
    least = [[math.inf] * len(calls) for calls in contenders]
    for _ in range(_ROUNDS):
        for calls, samples in zip(contenders, least):
            calls[-1]()  # not timed: it imports, and brings the code back into the cache
            for i, call in enumerate(calls):
                began = perf_counter()
                call()
                samples[i] = min(samples[i], perf_counter() - began)
    return least


def compare(
    name: str, ours: Sequence[Call], peer: str, theirs: Sequence[Call], target: float | None = None
) -> Comparison:
    our_times, their_times = times(ours, theirs)
    return Comparison(name, peer, our_times, their_times, target)


def against_milp(name: str, problems: list[Problem], target: float | None = None) -> Comparison:
    """Time `exact` against HiGHS, and compare their optima."""
    ours = [partial(select, p.A, p.B, p.hard, "exact", p.previous) for p in problems]
    theirs = [peers.highs_milp(p) for p in problems]
    with peers.silenced():
        differ = sum(np.count_nonzero(~a().P) != round(b().fun) for a, b in zip(ours, theirs))
        our_times, their_times = times(ours, theirs)
    peer = "HiGHS MILP on the screened rows"
    return Comparison(name, peer, our_times, their_times, target, disagreements=int(differ))
