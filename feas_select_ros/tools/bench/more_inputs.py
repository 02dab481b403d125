"""The library beyond one planar problem: robots with more inputs, budgets and batches."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product

import numpy as np

from feas_select_ros.selection import METHODS, Selector, select, solve, solve_batch
from feas_select_ros.selection.inputs import as_problem
from feas_select_ros.selection.reference import run_in_python
from feas_select_ros.tools.bench import peers
from feas_select_ros.tools.bench.comparison import Comparison
from feas_select_ros.tools.bench.problems import Problem, crowded
from feas_select_ros.tools.bench.timing import against_milp, compare, times

BUDGETS = (0.001, 0.005)  # [s]
SIZES = ((1000, 2), (1000, 8), (200, 32), (1000, 32))  # rows and inputs
BATCH = 10_000


def family_comparisons(
    name: str, family: Callable[[int], Iterator[Problem]], seeds: int, milps: int
) -> Iterator[Comparison]:
    """Time LCS and the exact search on those ticks of a robot's runs whose rows conflict."""
    runs = [list(family(seed)) for seed in range(seeds)]
    ticks = [tick for run in runs for tick in run]
    selects, solves = [], []
    for run in runs:
        selector = Selector("lcs")
        selects += [partial(_tick, selector, "select", k, tick) for k, tick in enumerate(run)]
        solves += [partial(_tick, selector, "solve", k, tick) for k, tick in enumerate(run)]
    dropped = np.array([call() for call in selects])
    conflicting = dropped.nonzero()[0]
    *ours, theirs = np.array(times(selects, solves, list(map(peers.daqp_soft, ticks))))
    for call, samples in zip(("select", "solve"), ours):
        label, peer = f"lcs by Selector.{call}, {name}", "one DAQP soft solve"
        yield Comparison(label, peer, samples[conflicting], theirs[conflicting], 5.0)
    in_python = sum(map(_dropped_in_python, runs))
    yield Comparison("rows that it drops", "lcs in Python", [dropped.sum()], [in_python], 1.0, "")
    sample = conflicting[:: len(conflicting) // milps + 1]
    yield against_milp(f"exact, {name}", [ticks[i] for i in sample], 1 / 20)


def _tick(selector: Selector, call: str, k: int, tick: Problem) -> int:
    """Do the k-th tick of a run, and return the number of rows dropped."""
    if k == 0:
        selector.reset()
    A, B, hard, u_ref, _ = tick
    found = selector.select(A, B, hard) if call == "select" else selector.solve(A, B, hard, u_ref)
    return len(B) - int(np.count_nonzero(found.P))


def _dropped_in_python(run: Sequence[Problem]) -> int:
    previous, dropped = None, 0
    for A, B, hard, *_ in run:
        problem = as_problem(A, B, hard, None, None, previous, None)
        previous = run_in_python(problem, "lcs", 5, None, None, "auto")
        dropped += int(np.count_nonzero(~previous.P))
    return dropped


def budget_comparisons(count: int) -> Iterator[Comparison]:
    """Time `solve`, and `select` by every method, on problems that are too hard for the budget."""
    problems = [problem for size in SIZES for problem in crowded(*size, count)]
    for budget in BUDGETS:
        solves = [partial(solve, *p[:4], budget=budget) for p in problems]
        selects = [
            partial(select, *p[:3], method, budget=budget)
            for p, method in product(problems, METHODS)
        ]
        for name, samples in zip(("solve", "every method"), times(solves, selects)):
            label = f"{name}, up to 1,000 rows and 32 inputs"
            yield Comparison(label, "its budget", samples, [budget], 1.5, judged_at="max")


def batch_comparison(ticks: Sequence[Problem], size: int) -> Comparison:
    """Time one batch of planar problems against a loop over them."""
    A, B, hard, u_ref = (
        np.array([ticks[i % len(ticks)][k] for i in range(size)]) for k in range(4)
    )
    each = list(zip(A, B, hard, u_ref))
    return compare(
        f"solve_batch, {size:,} problems of 100 zones",
        [partial(solve_batch, A, B, hard, u_ref)],
        "a loop over solve",
        [lambda: [solve(*problem) for problem in each]],
        1 / 3,
    )
