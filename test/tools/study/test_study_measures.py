"""The study's numbers, against counts made another way."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pytest
from study_tools import read_csv, study

from feas_select_ros.control.tick import Tick
from feas_select_ros.core.values import Command, Constraints, Kind, TickSelection
from feas_select_ros.sim.loop import simulate
from feas_select_ros.sim.worlds import paper_world
from feas_select_ros.tools.study.measure import drops_more_than_exact
from feas_select_ros.tools.study.statistics import mean, share


def fewest_drops(rows):
    """In the plane, some best point is a crossing of two lines."""
    length = np.hypot(*rows.A.T)
    A, B = rows.A / length[:, None], rows.B / length
    pairs = np.array(list(itertools.combinations(range(len(B)), 2)))
    pairs = pairs[np.abs(np.linalg.det(A[pairs])) > 1e-9]
    broken = np.linalg.solve(A[pairs], B[pairs][..., None])[..., 0] @ A.T > B + 1e-7
    return broken[~broken[:, rows.hard].any(axis=1)].sum(axis=1).min()


def test_the_summary_agrees_with_a_count_over_the_ticks(tmp_path, capsys):
    flags = ["--sizes", 30, "--worlds", 3, "--seed", 7, "--methods", "lagrange", "--json"]
    assert study(tmp_path, *flags) == 0
    (row,) = json.loads(capsys.readouterr().out)["summary"]
    drops, worse, inside = [], [], 0
    for index in range(3):
        world = paper_world(30, 7, index)
        for step in simulate(world, world.settings({"preset": "paper", "method": "lagrange"})):
            drops.append(np.count_nonzero(~step.tick.selection.P))
            worse.append(drops[-1] > 0 and drops[-1] > fewest_drops(step.tick.rows))
            away = world.zones.center + step.t * world.zones.velocity - step.odometry.pose[:2]
            inside += np.count_nonzero(np.hypot(*away.T) < 1.5 - 1e-6)
    assert any(worse) and inside
    assert row["mean_drop_percent"] == pytest.approx(np.mean(drops) / 0.3)
    assert row["max_drop_percent"] == pytest.approx(max(drops) / 0.3)
    assert row["worse_than_exact_percent"] == pytest.approx(100 * np.mean(worse))
    assert row["zone_seconds"] == pytest.approx(0.1 * inside / 3, abs=0.04)
    assert (row["ticks"], row["arrived"], row["hard_rows_broken"]) == (len(drops), 3, 0)


@pytest.mark.parametrize(
    ("weights", "priorities", "lone_row_is_worse", "pair_is_worse"),
    [
        ([1, 1, 1], [0, 0, 0], True, False),
        ([3, 1, 1], [0, 0, 0], False, True),
        ([0.3, 0.1, 0.2], [0, 0, 0], False, False),
        ([1, 9, 9], [1, 0, 0], False, True),
    ],
)
def test_worse_than_exact_goes_by_priority_and_then_weight(
    weights, priorities, lone_row_is_worse, pair_is_worse
):
    A, B = np.array([[1.0], [-1.0], [-1.0]]), np.array([-1.0, -1.0, -2.0])
    rows = Constraints(0, "", 1, A, B, np.zeros(3, bool), np.arange(3), np.full(3, Kind.ZONE))
    rows = replace(rows, weight=np.array(weights, float), priority=np.array(priorities))
    lone = np.array([True, False, False])
    for P, expected in ((lone, lone_row_is_worse), (~lone, pair_is_worse)):
        tick = Tick(None, rows, TickSelection(0, "", 1, "", "", 1, P=P), Command(0, "", 1, ""))
        assert drops_more_than_exact(tick) == expected


def test_among_tracks_time_inside_is_counted_where_the_mover_really_was(tmp_path):
    """The mover's only early sample is far off, so the controller never sees it pass."""
    (tmp_path / "crowd.csv").write_text("t,id,x,y\n0,a,0,-10\n10,a,0,10\n")
    scenario = tmp_path / "unseen.yaml"
    scenario.write_text(
        "start: [0, 0]\ngoal: [0.2, 0]\ntracks: {file: crowd.csv, radius: 1.1}\n"
        "settings: {max_speed: 0.0125}\n"
    )
    assert study(tmp_path, "--scenario", scenario, "--worlds", 1, "--methods", "exact") == 0
    (row,) = read_csv(tmp_path / "runs.csv")
    assert (float(row["zone_seconds"]), row["zones_entered"]) == (1.1, "1")


def test_the_interval_of_a_mean_is_near_the_normal_one():
    values = np.random.default_rng(1).normal(size=200)
    middle, half = values.mean(), 1.96 * values.std() / 200**0.5
    assert mean(values) == pytest.approx((middle, middle - half, middle + half), abs=0.015)


def test_a_mean_over_ticks_weighs_each_world_by_its_ticks():
    assert mean([1.0, 5.0], [3, 1]) == (2.0, 1.0, 5.0)


def test_one_world_gives_no_interval():
    assert mean([2.0]) == (2.0, None, None)
    assert share(1, 1) == (100.0, None, None)


@pytest.mark.parametrize("hits", [0, 17, 50])
def test_the_interval_of_a_share_is_wilsons(hits):
    z = 1.959964
    middle, half = hits + z**2 / 2, z * (hits * (50 - hits) / 50 + z**2 / 4) ** 0.5
    low, high = (100 * (middle + sign * half) / (50 + z**2) for sign in (-1, 1))
    assert share(hits, 50) == pytest.approx((2 * hits, low, high), abs=1e-5)
