"""The library against its peers, through the public functions, checks of input included.

There is one sample for each tick: the least of a few timings, taken in rounds that alternate with
the peer's. So the percentiles show hard ticks, not other work on the machine.
"""

from __future__ import annotations

import math
import tracemalloc
from collections.abc import Iterator, Sequence
from functools import partial
from time import perf_counter

import numpy as np

from feas_select_ros.selection import QPSolution, check, margin, select, solve_qp, warm_up
from feas_select_ros.tools.bench import peers
from feas_select_ros.tools.bench.comparison import Comparison
from feas_select_ros.tools.bench.peers import Call
from feas_select_ros.tools.bench.problems import (
    PAPER_ZONES,
    Problem,
    all_conflicting,
    infeasible_ticks,
    with_more_inputs,
)

_ROUNDS = 3
_WORST_CASE_ROWS = 1000
_WORST_CASE_BUDGET = 0.005  # [s]


def library_comparisons(quick: bool = False) -> Iterator[Comparison]:
    """Yield each comparison as it is measured. `quick` takes fewer ticks, not smaller problems."""
    warm_up()
    count = 12 if quick else 250
    ticks = infeasible_ticks(PAPER_ZONES, count)
    yield from _paper_scenario(ticks)
    yield from _scaling(ticks, min(count, 100))
    yield from _slack_qps(ticks)
    for m in (3, 6):
        yield _against_milp(f"exact, {m} inputs", with_more_inputs(ticks[: count // 4], m))
    yield from _worst_case(all_conflicting(_WORST_CASE_ROWS, 1 if quick else 10))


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


def peak_bytes(call: Call) -> float:
    """The most memory that a call holds at once, in Python, numpy and the kernels."""
    tracemalloc.start()
    try:
        call()
        return float(tracemalloc.get_traced_memory()[1])
    finally:
        tracemalloc.stop()


def _compare(
    name: str, ours: Sequence[Call], peer: str, theirs: Sequence[Call], target: float | None = None
) -> Comparison:
    our_times, their_times = times(ours, theirs)
    return Comparison(name, peer, our_times, their_times, target)


def _selects(problems: list[Problem], method: str, budget: float | None = None) -> list[Call]:
    return [partial(select, p.A, p.B, p.hard, method, p.previous, budget=budget) for p in problems]


def _select_and_solve(problem: Problem) -> QPSolution:
    A, B, hard, u_ref, previous = problem
    return solve_qp(A, B, u_ref, select(A, B, hard, "exact", previous).P)


def _whole_ticks(problems: list[Problem]) -> list[Call]:
    return [partial(_select_and_solve, problem) for problem in problems]


def _against_milp(name: str, problems: list[Problem], target: float | None = None) -> Comparison:
    ours, theirs = _selects(problems, "exact"), [peers.highs_milp(p) for p in problems]
    with peers.silenced():
        differ = sum(np.count_nonzero(~a().P) != round(b().fun) for a, b in zip(ours, theirs))
        our_times, their_times = times(ours, theirs)
    peer = "HiGHS MILP on the screened rows"
    return Comparison(name, peer, our_times, their_times, target, disagreements=int(differ))


def _paper_scenario(ticks: list[Problem]) -> Iterator[Comparison]:
    ica, exact = _selects(ticks, "ica"), _selects(ticks, "exact")
    chosen = [(p.A, p.B, call().P) for p, call in zip(ticks, ica)]
    printed = [partial(check, *rows, backend="nullspace") for rows in chosen]
    soft = [peers.daqp_soft(p) for p in ticks]
    yield _compare("ica, 100 zones", ica, "one nullspace LP on scipy", printed, 1 / 100)
    yield _against_milp("exact, 100 zones", ticks, 1 / 200)
    yield _compare("exact and solve_qp", _whole_ticks(ticks), "one DAQP soft solve", soft, 3.0)
    yield _compare("lcs, 100 zones", _selects(ticks, "lcs"), "exact", exact)
    yield _compare("margin", [partial(margin, *rows) for rows in chosen], "exact", exact)


def _scaling(ticks: list[Problem], count: int) -> Iterator[Comparison]:
    fewer = _whole_ticks(ticks)
    for zones in (10 * PAPER_ZONES, 100 * PAPER_ZONES):
        more = _whole_ticks(infeasible_ticks(zones, count))
        name, peer = f"exact and solve_qp, {zones:,} zones", f"{zones // 10:,} zones"
        yield _compare(name, more, peer, fewer, 12.0)
        ours, theirs = list(map(peak_bytes, more)), list(map(peak_bytes, fewer))
        yield Comparison(f"its memory, {zones:,} zones", peer, ours, theirs, 12.0, "B")
        fewer = more


def _slack_qps(ticks: list[Problem]) -> Iterator[Comparison]:
    for peer, solver in (
        ("the slack QP on OSQP, warm", peers.OsqpSlack(ticks[0])),
        ("the slack QP on cvxpy, parametrised", peers.CvxpySlack(ticks[0])),
    ):
        theirs = [partial(solver, p) for p in ticks]
        yield _compare("exact and solve_qp", _whole_ticks(ticks), peer, theirs)


def _worst_case(problems: list[Problem]) -> Iterator[Comparison]:
    rows = f"{_WORST_CASE_ROWS:,} rows that all conflict"
    soft = [peers.daqp_soft(p) for p in problems]
    yield _compare(f"exact, {rows}", _selects(problems, "exact"), "one DAQP soft solve", soft)
    (hurried,) = times(_selects(problems, "exact", _WORST_CASE_BUDGET))
    yield Comparison("the same, with a budget", "that budget", hurried, [_WORST_CASE_BUDGET])
