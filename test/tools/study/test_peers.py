"""MPPI and ORCA: they must be worthy opponents, and keep to the base's limits."""

import json

import numpy as np
import pytest
from study_tools import study

from feas_select_ros.core.settings import make_settings
from feas_select_ros.core.values import Pose, Twist
from feas_select_ros.core.zones import make_zones
from feas_select_ros.models.robot import make_model
from feas_select_ros.scenarios.base import REAL_BASE, base_parameters
from feas_select_ros.scenarios.scenario import Scenario
from feas_select_ros.sim.base import Base
from feas_select_ros.sim.worlds import paper_world
from feas_select_ros.tools.study import report
from feas_select_ros.tools.study.peers import mppi, rollouts
from feas_select_ros.tools.study.peers.drive import Situation, drive
from feas_select_ros.tools.study.straight_run import straight_run_time

POST = {"vertex_count": [4], "vertex_x": [-1, 0, 1, 0], "vertex_y": [0.6, -0.1, 0.6, 1.3]}
WORLDS = {
    "standing": make_zones([4], [0.2], [1.5]),
    "crossing": make_zones([4], [-7], [1.0], vx=[0], vy=[1.5]),
    "hard polygon": make_zones([4], [0], [0.2], hard=[True], **POST),
}


@pytest.fixture(params=["mppi", "orca"])
def peer(request):
    if request.param == "mppi":
        return mppi.Mppi
    pytest.importorskip("pyrvo")
    from feas_select_ros.tools.study.peers.orca import Orca

    return Orca


@pytest.mark.parametrize("world", WORLDS)
@pytest.mark.parametrize("model", ["diff_drive", "holonomic"])
def test_each_avoids_a_zone_in_its_way_within_the_limits(peer, model, world):
    commands = []

    class Watched(peer):
        def command(self, situation):
            commands.append(super().command(situation))
            return commands[-1]

    scenario = Scenario("", Pose(0.0, 0.0, 0.3), (8.0, 0.0), WORLDS[world])
    settings = scenario.settings(REAL_BASE, {"model": model, "max_reverse_speed": 0.2})
    result = drive(scenario, settings, Watched)
    assert (result["on_time"], result["zones_entered"]) == (True, 0)
    assert (np.abs(commands) <= np.array([1, model == "holonomic", 2]) + 1e-6).all()
    assert min(command.forward for command in commands) >= -0.2 - 1e-6


def test_each_repeats_a_run_exactly(peer):
    scenario = paper_world(100, 1000, 1, feasible=False)
    runs = [drive(scenario, scenario.settings(REAL_BASE), peer) for _ in range(3)]
    assert len({(run["ticks"], run["zone_seconds"]) for run in runs}) == 1


def test_each_crosses_a_soft_zone_to_meet_the_deadline(peer):
    scenario = Scenario("", Pose(0.0, 0.0), (8.0, 0.0), make_zones([7.5], [0], [2.0]))
    result = drive(scenario, scenario.settings(REAL_BASE, {"deadline": 16}), peer)
    assert result["on_time"] and 1.3 < result["zone_seconds"] < 4.0


@pytest.mark.parametrize("model", ["diff_drive", "holonomic"])
def test_mppis_rollouts_are_the_simulated_bases_paths(model):
    settings = make_settings(REAL_BASE, {"model": model, "command_delay": 0})
    controller, start, twist = mppi.Mppi(settings), Pose(0.0, 0.0, 1.0), Twist(0.5)
    controller.command(Situation(start, twist, make_zones(), (9.0, 0.0), 30.0))
    for sample in range(3):
        base = Base(make_model(settings), base_parameters(settings, {}), start)
        base.twist = twist
        for step, (forward, other) in enumerate(controller._inputs[..., sample].T.tolist()):
            base.command(
                Twist(forward, other) if model == "holonomic" else Twist(forward, 0, other)
            )
            base.drive(mppi.TUNED.step)
            assert controller._paths[:, step, sample] == pytest.approx(base.pose[:2], abs=0.03)


def test_skipping_far_zones_changes_no_cost():
    rng = np.random.default_rng(0)
    paths = np.cumsum(rng.normal(0, 0.2, (2, 20, 64)), axis=1).astype(np.float32)
    zones = np.column_stack([rng.uniform(-4, 4, (60, 4)), rng.uniform(0.3, 1.5, (60, 2))])
    cost, steps = np.zeros(64, np.float32), rng.integers(21, size=64).astype(np.float32)
    none = (np.zeros(61, int), np.zeros((0, 2)))
    rollouts.add_zone_costs(cost, paths, steps, zones, *none, 0.1, 0.2, 0.0, 0.0)
    expected = np.zeros(64)
    for t in range(20):
        away = paths[:, t].T[:, None] - zones[:, :2] - 0.1 * (t + 1) * zones[:, 2:4]
        expected += 0.1 * (t < steps) * ((np.linalg.norm(away, axis=2) < zones[:, 4]) @ zones[:, 5])
    assert expected.max() > 1 and cost == pytest.approx(expected, abs=1e-4)


def test_a_straight_run_turns_speeds_up_and_brakes():
    scenario = Scenario("", Pose(0.0, 0.0), (0.0, -5.1))
    turn = np.pi / 2 / 2 + 2 / 3
    assert straight_run_time(scenario, scenario.settings(REAL_BASE)) == pytest.approx(6.1 + turn)
    assert straight_run_time(scenario, scenario.settings()) == pytest.approx(5.0)


@pytest.mark.slow
def test_the_study_sets_a_peer_beside_us_on_the_real_base(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(report, "save_figures", lambda *_: [])
    flags = ["--real-base", "--kind", "outside", "bouncing", "--sizes", 6, "--worlds", 2]
    flags += ["--methods", "mppi", "exact", "--base", "pose_noise=0.01", "--set", "deadline=14"]
    assert study(tmp_path, *flags, "--seed", 3, "--json") == 0
    rows = json.loads(capsys.readouterr().out)["summary"]
    assert [(row["method"], "mean_time" in row) for row in rows] == 2 * [
        ("mppi", False),
        ("exact", True),
    ]
    assert {row["straight_run_on_time"] for row in rows} == {1}
    assert all(row["cpu_per_second"] > 0 for row in rows)
    markdown = (tmp_path / "summary.md").read_text(encoding="utf-8")
    assert "base.pose_noise=0.01" in markdown and "6 zones, movers turn back" in markdown
