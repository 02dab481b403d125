import bz2
import ctypes
import json
from collections import Counter

import numpy as np
import pytest

from feas_select_ros.selection import check, select
from feas_select_ros.tools.bench import (
    Comparison,
    library,
    maxfs,
    more_inputs,
    peers,
    problems,
    robots,
    table,
    timing,
    verdicts,
    wide_world,
)


@pytest.fixture(scope="module")
def ticks():
    return problems.infeasible_ticks(100, 6)


def test_a_comparison_is_judged_by_its_medians_and_its_answers():
    line = Comparison("ours", "a peer", [1e-6, 2e-6, 9e-3], [1e-3], 1 / 200)
    assert line.met and line.ratios["median"] == pytest.approx(1 / 500)
    assert line.ratios["max"] == pytest.approx(9)
    assert json.loads(json.dumps(line.as_dict()))["ours"]["samples"] == 3
    assert all(text in table([line]) for text in ("2 us", "1 ms", "1/500", "at most 1/200: met"))
    slow = Comparison("ours", "a peer", np.array([4.0]), [1.0], 3.0)
    wrong = Comparison("ours", "a peer", [1.0], [1.0], disagreements=2)
    assert slow.met is wrong.met is False and Comparison("a", "b", [1.0], [1.0]).met is None
    overrun = Comparison("ours", "its budget", [1.0, 1.0, 2.0], [1.0], 1.5, judged_at="max")
    assert "at most 1.5 at the maximum: MISSED" in table([overrun])
    assert "MISSED" in table([slow]) and "2 optima DIFFER" in table([wrong])


def test_the_problems_conflict_and_wider_worlds_keep_the_density(ticks):
    for p in ticks + problems.crowded(200, 6, 3) + problems.all_conflicting(50, 1):
        assert not check(p.A, p.B) and check(p.A, p.B, p.hard)
    reach = np.abs(wide_world(10_000).zones.center).max(axis=1)
    assert len(reach) == 10_000 and (reach <= 10).sum() == 100 and reach.max() <= 100
    assert (reach <= 50).sum() == pytest.approx(2500, rel=0.1)


def test_the_slack_peers_solve_the_same_problem(ticks):
    osqp, cvxpy = peers.OsqpSlack(ticks[0]), peers.CvxpySlack(ticks[0])
    for p in ticks:
        assert osqp(p) == pytest.approx(cvxpy(p), abs=0.05)
        u, _, flag, _ = peers.daqp_soft(p)()
        assert flag > 0
        assert u == pytest.approx(select(p.A, p.B, p.hard, "slack", u_ref=p.u_ref).u, abs=1e-3)


def test_what_a_peer_prints_from_c_is_discarded(capfd):
    libc = ctypes.CDLL(None)
    with peers.silenced():
        libc.puts(b"stray")
    libc.puts(b"kept")
    libc.fflush(None)
    assert capfd.readouterr().out == "kept\n"


def test_the_benchmark_measures_every_line_and_the_optima_agree(monkeypatch):
    monkeypatch.setattr(timing, "_ROUNDS", 1)
    monkeypatch.setattr(library, "_WORST_CASE_ROWS", 100)
    monkeypatch.setattr(more_inputs, "SIZES", [(100, 2), (100, 8)])
    lines = list(library.library_comparisons(quick=True))
    targets = Counter(line.target for line in lines if line.target)
    assert targets == {1 / 200: 1, 1 / 100: 1, 1 / 20: 3, 1 / 3: 1, 1: 4, 1.5: 4, 5: 6, 12: 4}
    assert [line.disagreements for line in lines if "MILP" in line.peer] == [0] * 4
    assert all(0 < min(line.ours) < np.inf for line in lines)
    assert all(line.met for line in lines if line.unit == "B")


@pytest.mark.parametrize(
    ("name", "shape"), [("quadrotor", (106, 3)), ("arm", (182, 7)), ("ten robots", (85, 20))]
)
def test_a_robots_run_starts_with_rows_that_agree_and_comes_to_rows_that_conflict(name, shape):
    runs = [list(robots.FAMILIES[name](seed)) for seed in range(3)]
    assert {tick.A.shape for run in runs for tick in run} == {shape}
    assert {bool(check(tick.A, tick.B)) for run in runs for tick in run} == {True, False}


def test_the_arms_jacobians_are_the_derivatives_of_its_spheres():
    angles, step = np.linspace(0.2, 1.4, 7), 1e-6 * np.cos(np.arange(7))
    centres, jacobians = robots._arm_spheres(angles)
    moved = robots._arm_spheres(angles + step)[0] - centres
    assert moved == pytest.approx(step @ jacobians, abs=1e-10)


INSTANCE = """\\Problem name: three
Minimize
 obj:
Subject To
 first: x - 0.5 y
     <= -2
 - x >= -1e1
 third: 2 x + y >= 7
Bounds
 -1 <= x <= 1
 y Free
End
"""


def test_an_instance_is_read_and_contested(tmp_path, capsys):
    (tmp_path / "three.lp.bz2").write_bytes(bz2.compress(INSTANCE.encode()))
    (tmp_path / "clash.lp").write_text(INSTANCE.replace("y Free", "y <= 1"))
    (tmp_path / "cut.lp").write_text(INSTANCE[:60])
    A, B, hard, *_ = maxfs.read_instance(tmp_path / "three.lp.bz2")
    assert A[~hard].tolist() == [[1, -0.5], [1, 0], [-2, -1]]
    assert B.tolist() == [-2, 10, -7, 1, 100, 1, 100]
    assert maxfs.main([str(tmp_path)]) == 0
    out, err = capsys.readouterr()
    assert "| clash | 3 | 2 | 2 | 2 | 2 |\n| three | 3 | 2 | 0 | 0 | 0 |" in out
    assert "cut.lp is left out" in err


def test_every_verdict_on_degenerate_and_rescaled_rows_is_proven(capsys):
    assert verdicts.main(["--count", "1500"]) == 0
    assert capsys.readouterr().out.count(" | 0 | ") == 6


@pytest.mark.parametrize("seed", [453486, 102486, 295287])
def test_the_multipliers_balance_where_many_rows_meet(seed):
    assert dict(verdicts.verdicts(seed))["command is nearest"]


@pytest.mark.parametrize("seed", [882319, 823359, 636919])
def test_a_conflict_of_all_but_parallel_rows_still_adds_up(seed):
    A, B, hard, u_ref = verdicts.problem(seed)
    P = verdicts.solve(A, B, hard, u_ref, method=verdicts.METHODS[seed % 3]).P
    for _, rows, multipliers in verdicts.explain(A, B, P):
        size = multipliers @ np.linalg.norm(A[rows], axis=1)
        assert multipliers @ B[rows] < 0 and np.abs(multipliers @ A[rows]).max() < 1e-9 * size


def test_the_judge_refuses_false_proofs():
    judge = verdicts.Judge(np.array([[1.0], [-1.0], [-2.0]]), np.array([0.0, -1.0, 1.0]))
    P, zero, one = np.array([True, False, True]), np.zeros(1), np.ones(1)
    assert judge.meets(zero, P) and not judge.meets(zero + 2e-7, P)
    assert judge.conflicts(np.array([0, 1])) and not judge.conflicts(np.array([0, 2]))
    assert not judge.conflicts(np.array([0, 1]), np.array([0.4, 0.6]))
    assert judge.is_nearest(zero, one, P, np.array([1.0, 0, 0]))
    assert not judge.is_nearest(zero - 0.1, one, P, np.array([1.1, 0, 0]))
