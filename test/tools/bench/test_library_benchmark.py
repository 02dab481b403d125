import ctypes
import json

import numpy as np
import pytest

from feas_select_ros.selection import check, select
from feas_select_ros.tools.bench import Comparison, library, peers, problems, table, wide_world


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
    assert "MISSED" in table([slow]) and "2 optima DIFFER" in table([wrong])


def test_the_problems_conflict_and_wider_worlds_keep_the_density(ticks):
    for p in ticks + problems.with_more_inputs(ticks, 6) + problems.all_conflicting(50, 1):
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
    monkeypatch.setattr(library, "_ROUNDS", 1)
    monkeypatch.setattr(library, "_WORST_CASE_ROWS", 100)
    lines = list(library.library_comparisons(quick=True))
    assert sorted(line.target for line in lines if line.target) == [1 / 200, 1 / 100, 3] + [12] * 4
    assert [line.disagreements for line in lines if "MILP" in line.peer] == [0, 0, 0]
    assert all(0 < min(line.ours) < np.inf for line in lines)
    assert all(line.met for line in lines if line.unit == "B")
