"""The compiled search against its plain Python twin, and under a budget."""

import ctypes
import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from selection_problems import KINDS, boxed, milp_weight, problem, score, worst

from feas_select_ros.selection import METHODS, TOLERANCE, Status, select, solve, warm_up
from feas_select_ros.selection.compiled import search_space
from feas_select_ros.selection.inputs import as_problem
from feas_select_ros.selection.kernels.clock import python_clock
from feas_select_ros.selection.reference import run_in_python


def in_python(A, B, hard, method, previous=None, depth=5, weights=None, priorities=None):
    rows = as_problem(A, B, hard, weights, priorities, previous, None)
    return run_in_python(rows, method, depth, None, None, "auto")


def drifting(m, seed):
    A, B, hard = problem("random", m, 24, seed)
    rng = np.random.default_rng(seed)
    for _ in range(8):
        B = B + 0.2 * ~hard * rng.normal(size=len(B))
        yield A, B, hard


@pytest.mark.parametrize("m", [3, 5, 9])
@pytest.mark.parametrize("method", ["ica", "lcs"])
@pytest.mark.parametrize("ranked", [False, True])
def test_ica_and_one_round_of_lcs_choose_what_python_chooses(method, m, ranked):
    for seed in range(3):
        rng, previous = np.random.default_rng(seed), None
        ranks = (rng.random(24 + 2 * m), rng.integers(0, 2, 24 + 2 * m)) if ranked else ()
        for rows in drifting(m, seed):
            plain = in_python(*rows, method, previous, 1, *ranks)
            previous = select(*rows, method, previous, 1, *ranks)
            assert np.array_equal(previous.P, plain.P)
            assert previous.u == pytest.approx(plain.u, abs=1e-8)


@pytest.mark.parametrize("m", [3, 6])
def test_deeper_lcs_keeps_at_least_as_many_rows_in_all_as_python_keeps(m):
    kept = {select: 0, in_python: 0}
    for choose in kept:
        for seed in range(5):
            previous = None
            for rows in drifting(m, seed):
                previous = choose(*rows, "lcs", previous)
                kept[choose] += previous.P.sum()
    assert kept[select] >= kept[in_python]


@pytest.mark.parametrize("kind", KINDS)
def test_the_exact_search_proves_its_own_verdicts_and_agrees_with_python(kind):
    for seed in range(4):
        A, B, hard = problem(kind, 4, 20, seed)
        weights = np.random.default_rng(seed).integers(1, 4, len(B))
        rows = as_problem(A, B, hard, weights, None, None, None)
        found, _, sure = search_space(rows, "exact", 5, None, True)
        plain = in_python(A, B, hard, "exact", weights=weights)
        assert sure and score(found.P, hard, weights) == score(plain.P, hard, weights)


def test_python_takes_over_where_the_simplex_method_is_unsure():
    A, B, hard = problem("random", 3, 14, 0)
    far = as_problem(A, 1e9 * B, hard, None, None, None, None)
    assert not search_space(far, "exact", 5, None, True)[2]
    found = select(A, 1e9 * B, hard, "exact")
    assert found.optimal and found.P.sum() == select(A, B, hard, "exact").P.sum()


@pytest.mark.parametrize("m", [1, 3])
@pytest.mark.parametrize("backend", ["auto", "nullspace"])
def test_ica_follows_an_unbounded_lp_to_the_rows_that_it_mends(m, backend):
    A = np.outer([-1, -1, 1], np.eye(m)[0])
    found = select(A, [-1, -2, -1], [False] * 3, "ica", backend=backend)
    assert found.P.tolist() == [True, True, False]


def classification(seed, points=60, features=4):
    """A plane must part two noisy classes. The plane w = 0 meets every row of one class at once."""
    rng = np.random.default_rng(seed)
    X = np.column_stack([rng.integers(0, 3, (points, features)) / 2, np.ones(points)])
    side = np.sign(X @ np.append(rng.normal(size=features), 0) + 0.7 * rng.normal(size=points))
    return boxed(-side[:, None] * X, np.full(points, -0.001))


def test_annealing_takes_lcs_most_of_the_way_to_the_best_on_classification_problems():
    problems = [classification(seed) for seed in range(8)]
    one_round, deeper, best = (
        sum(select(*rows, method, None, depth).P.sum() for rows in problems)
        for method, depth in (("lcs", 1), ("lcs", 5), ("exact", 5))
    )
    assert best - deeper <= (best - one_round) / 4 and best > one_round


@pytest.mark.parametrize("weighted", [False, True])
def test_the_gap_bounds_what_a_better_set_could_keep(weighted):
    A, B, hard = problem("random", 4, 30, 0)
    weights = np.random.default_rng(0).uniform(1, 3, len(B)) if weighted else np.ones(len(B))
    best, given = milp_weight(A, B, hard, weights), weights if weighted else None
    for method in ("ica", "lcs", "auto"):
        for budget in (0.0, 2e-4, 5e-4, 1e-3, 2e-3, None):
            found = solve(A, B, hard, np.zeros(4), method=method, weights=given, budget=budget)
            assert best - 1e-6 <= weights[found.P & ~hard].sum() + found.gap
            assert 0 <= found.gap <= weights[~found.P].sum() + 1e-9


def test_with_time_for_the_first_bound_the_gap_is_less_than_all_that_is_dropped():
    rows = problem("random", 6, 150, 0)
    timed = (solve(*rows, np.zeros(6), budget=0.02 * 2**k) for k in range(8))
    assert any(not found.optimal and 0 < found.gap < (~found.P).sum() for found in timed)


@pytest.mark.parametrize("method", ["auto", *METHODS])
@pytest.mark.parametrize("shape", [(2, 6000), (8, 1000)])
def test_a_method_that_is_cut_short_keeps_at_least_what_ica_keeps(method, shape):
    A, B, hard = problem("random", *shape, 0)
    least = select(A, B, hard, "ica").P.sum()
    for budget in 0.01 * 2.0 ** np.arange(5):  # a busy machine may leave ICA no time at first
        found = select(A, B, hard, method, budget=budget)
        assert worst(A, B, found.u, found.P) <= TOLERANCE and found.P[hard].all()
        if found.P.sum() >= least or found.status is Status.RELAXED:
            return
    pytest.fail(f"{found.P.sum()} rows against ICA's {least}")


def test_with_no_time_the_last_ticks_set_is_kept():
    A, B, hard = problem("random", 4, 60, 0)
    last = select(A, B, hard)
    assert np.array_equal(select(A, B, hard, "exact", last, budget=0).P, last.P)


@pytest.mark.parametrize("shape", [(2, 100_000), (10, 500)])
def test_ctrl_c_ends_a_search_that_has_no_budget(shape):
    warm_up()
    rows, threads = problem("random", *shape, 0), threading.active_count()
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            select(*rows, "exact")
    finally:
        timer.join()
        signal.signal(signal.SIGINT, handler)
    assert threading.active_count() == threads


def test_the_stand_in_clock_reads_the_performance_counter():
    before, reading = time.perf_counter_ns(), (ctypes.c_ssize_t * 2)()
    python_clock(0, reading)
    assert before <= reading[0] * 10**9 + reading[1] <= time.perf_counter_ns()


NARROW = """
import sys
import numpy as np
from selection_problems import KINDS, problem
from feas_select_ros.selection import explain, margin, select, solve_qp
from feas_select_ros.selection.kernels import KERNELS
from feas_select_ros.selection.warm import warm_up_for

def loaded():
    return {kernel.__name__ for kernel in KERNELS if kernel.signatures}, set(sys.modules)

for method, m in [("exact", 2), ("lcs", 2), ("lcs", 3), ("chinneck", 3)]:
    warm_up_for(method, "daqp", m)
    before = loaded()
    assert (m > 2) == bool({"search", "project"} & before[0])
    for kind in KINDS:
        for soft, budget in ((14, None), (90, 0.0), (2000, 0.002), (90, 0.05)):
            A, B, hard = problem(kind, m, soft, 0)
            P = select(A, B, hard, method, budget=budget).P
            select(A, B, hard | True, method), margin(A, B, P), solve_qp(A, B, np.ones(m))
            explain(A[:20], B[:20], P[:20]), solve_qp(A, B, np.ones(m), P)
    assert loaded()[0] == before[0], (method, m, loaded()[0] - before[0])
    assert not {name for name in loaded()[1] - before[1] if not name.startswith("numpy")}
"""


@pytest.mark.slow
def test_a_narrow_warm_up_loads_all_that_its_settings_need_and_no_search_for_the_plane():
    warm_up()
    path = os.pathsep.join(sys.path)
    subprocess.run(
        [sys.executable, "-c", NARROW], check=True, env=os.environ | {"PYTHONPATH": path}
    )
