"""The library against its peers."""

from __future__ import annotations

import tracemalloc
from collections.abc import Iterator
from functools import partial

from feas_select_ros.selection import check, margin, select, solve, warm_up
from feas_select_ros.tools.bench import peers
from feas_select_ros.tools.bench.comparison import Comparison
from feas_select_ros.tools.bench.more_inputs import (
    BATCH,
    batch_comparison,
    budget_comparisons,
    family_comparisons,
)
from feas_select_ros.tools.bench.peers import Call
from feas_select_ros.tools.bench.problems import (
    PAPER_ZONES,
    Problem,
    all_conflicting,
    infeasible_ticks,
)
from feas_select_ros.tools.bench.robots import FAMILIES
from feas_select_ros.tools.bench.timing import against_milp, compare

_WORST_CASE_ROWS = 1000


def library_comparisons(quick: bool = False) -> Iterator[Comparison]:
    """Yield each comparison as it is measured. `quick` takes fewer ticks, not smaller problems."""
    warm_up()
    count = 12 if quick else 250
    ticks = infeasible_ticks(PAPER_ZONES, count)
    yield from _paper_scenario(ticks)
    yield from _scaling(ticks, min(count, 100))
    yield from _slack_qps(ticks)
    for name, family in FAMILIES.items():
        yield from family_comparisons(name, family, *((1, 2) if quick else (10, 30)))
    yield from budget_comparisons(1 if quick else 6)
    yield batch_comparison(ticks, BATCH // 10 if quick else BATCH)
    yield from _worst_case(all_conflicting(_WORST_CASE_ROWS, 1 if quick else 10))


def peak_bytes(call: Call) -> float:
    """The most memory that a call holds at once, in Python, numpy and the kernels."""
    tracemalloc.start()
    try:
        call()
        return float(tracemalloc.get_traced_memory()[1])
    finally:
        tracemalloc.stop()


def _selects(problems: list[Problem], method: str) -> list[Call]:
    return [partial(select, p.A, p.B, p.hard, method, p.previous) for p in problems]


def _whole_ticks(problems: list[Problem]) -> list[Call]:
    return [partial(solve, p.A, p.B, p.hard, p.u_ref, previous=p.previous) for p in problems]


def _paper_scenario(ticks: list[Problem]) -> Iterator[Comparison]:
    ica, exact = _selects(ticks, "ica"), _selects(ticks, "exact")
    chosen = [(p.A, p.B, call().P) for p, call in zip(ticks, ica)]
    printed = [partial(check, *rows, backend="nullspace") for rows in chosen]
    soft = [peers.daqp_soft(p) for p in ticks]
    yield compare("ica, 100 zones", ica, "one nullspace LP on scipy", printed, 1 / 100)
    yield against_milp("exact, 100 zones", ticks, 1 / 200)
    yield compare("solve, 100 zones", _whole_ticks(ticks), "one DAQP soft solve", soft, 1.0)
    yield compare("lcs, 100 zones", _selects(ticks, "lcs"), "exact", exact)
    yield compare("margin", [partial(margin, *rows) for rows in chosen], "exact", exact)


def _scaling(ticks: list[Problem], count: int) -> Iterator[Comparison]:
    fewer = _whole_ticks(ticks)
    for zones in (10 * PAPER_ZONES, 100 * PAPER_ZONES):
        more = _whole_ticks(infeasible_ticks(zones, count))
        name, peer = f"solve, {zones:,} zones", f"{zones // 10:,} zones"
        yield compare(name, more, peer, fewer, 12.0)
        ours, theirs = list(map(peak_bytes, more)), list(map(peak_bytes, fewer))
        yield Comparison(f"its memory, {zones:,} zones", peer, ours, theirs, 12.0, "B")
        fewer = more


def _slack_qps(ticks: list[Problem]) -> Iterator[Comparison]:
    for peer, solver in (
        ("the slack QP on OSQP, warm", peers.OsqpSlack(ticks[0])),
        ("the slack QP on cvxpy, parametrised", peers.CvxpySlack(ticks[0])),
    ):
        theirs = [partial(solver, p) for p in ticks]
        yield compare("solve, 100 zones", _whole_ticks(ticks), peer, theirs)


def _worst_case(problems: list[Problem]) -> Iterator[Comparison]:
    rows = f"{_WORST_CASE_ROWS:,} rows that all conflict"
    soft = [peers.daqp_soft(p) for p in problems]
    yield compare(f"exact, {rows}", _selects(problems, "exact"), "one DAQP soft solve", soft)
