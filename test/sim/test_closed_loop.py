"""Whole runs without ROS."""

import csv
import json
import math
import subprocess
import sys

import numpy as np
import pytest

from feas_select_ros.cli.main import main
from feas_select_ros.core.values import Pose
from feas_select_ros.core.zones import make_zones
from feas_select_ros.scenarios.scenario import Scenario
from feas_select_ros.sim.loop import simulate
from feas_select_ros.sim.summary import Summary
from feas_select_ros.sim.worlds import paper_world
from feas_select_ros.tools.spreadsheet import text_cell

MODELS = ["holonomic", "diff_drive"]


def run(scenario, **values):
    summary, steps = Summary(), list(simulate(scenario, scenario.settings(values)))
    for step in steps:
        summary.add(step.tick)
    return summary, np.array([step.odometry.pose for step in steps]), steps


@pytest.mark.slow
@pytest.mark.parametrize("method", ["ica", "lcs"])
def test_the_paper_preset_arrives_on_time_in_50_of_50_worlds_with_no_hard_row_broken(method):
    for index in range(50):
        summary, _, steps = run(paper_world(100, 0, index), preset="paper", method=method)
        assert summary.on_time and not summary.stopped_ticks and not summary.gave_way_ticks
        for step in steps[:-1]:
            rows, u = step.tick.rows, step.tick.command.u
            assert ((rows.A @ u - rows.B) / np.hypot(*rows.A.T))[rows.hard].max() <= 1e-7


def test_worlds_are_sampled_as_the_paper_says():
    for index in range(10):
        world = paper_world(100, 3, index)
        speeds = np.hypot(*world.zones.velocity.T)
        assert speeds == pytest.approx([0] * 50 + [2] * 50)
        assert np.abs(world.zones.center).max() <= 10 and (world.zones.radius == 1.5).all()
        assert math.dist(world.start[:2], world.goal) >= 7
        first = next(simulate(world, world.settings({"preset": "paper", "method": "exact"})))
        assert first.tick.selection.P.all()


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("preset", ["paper", "lookahead"])
@pytest.mark.parametrize("heading", [0.0, 2.0, math.pi, -1.2])
def test_each_robot_arrives_from_any_heading_within_its_limits(model, preset, heading):
    world = Scenario("open", Pose(0, 0, heading), (3.0, 0.0))
    values = {"model": model, "preset": preset, "max_speed": 0.5, "max_turn_rate": 1.0}
    summary, poses, steps = run(world, **values)
    assert summary.on_time and math.dist(poses[-1, :2], world.goal) <= 0.1
    twists = np.abs([step.tick.command.twist for step in steps]).max(axis=0)
    assert (twists <= np.array([0.5, 0.5 * (model == "holonomic"), 1.0]) + 1e-7).all()


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(6))
def test_the_body_never_enters_a_static_hard_zone_even_when_late(model, seed):
    rng = np.random.default_rng(seed)
    center, radius = rng.uniform((2, -2), (7, 2), (6, 2)), rng.uniform(0.2, 0.9, 6)
    world = Scenario("posts", Pose(0, 0), (9.0, 0.0), make_zones(*center.T, radius, hard=[1] * 6))
    _, poses, _ = run(world, model=model, robot_radius=0.25, deadline=4, guide=False)
    gaps = np.linalg.norm(poses[:, None, :2] - center, axis=2) - radius - 0.25
    assert gaps.min() >= -1e-6


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("preset", ["paper", "lookahead"])
@pytest.mark.parametrize("hard", [False, True])
def test_the_robot_leaves_a_zone_from_its_centre(model, preset, hard):
    world = Scenario("centre", Pose(0, 0), (-4.0, 1.0), make_zones([0], [0], [1.5], hard=[hard]))
    summary, poses, steps = run(world, model=model, preset=preset)
    assert summary.arrived and np.isfinite(poses).all() and not summary.stopped_ticks
    assert steps[-1].tick.selection.P.all()


def test_the_robot_gets_right_out_of_a_hard_zone_while_the_goal_pulls_it_back():
    world = Scenario("behind", Pose(-0.3, 0), (6.0, 0.0), make_zones([0], [0], [1.5], hard=[True]))
    _, poses, _ = run(world, preset="paper")
    assert poses[150:, 0].max() <= -1.5


def test_zone_seconds_are_the_time_inside():
    world = Scenario("through", Pose(0, 0), (8.0, 0.0), make_zones([4], [0], [1.5]))
    summary, poses, _ = run(world, preset="paper")
    inside = np.hypot(poses[:, 0] - 4, poses[:, 1]) < 1.5
    assert summary.zone_seconds == pytest.approx(0.1 * inside.sum()) and inside.sum() >= 30


def test_sim_writes_a_line_per_tick_and_its_exit_status_tells_the_outcome(tmp_path, capsys):
    base = "start: [0, 0]\ngoal: [3, 0]\ndeadline: 5\n"
    (tmp_path / "free.yaml").write_text(base)
    (tmp_path / "shut.yaml").write_text(base + "zones: [{center: [3, 0], radius: 1, hard: true}]")
    (tmp_path / "typo.yaml").write_text(base + "zone: []")

    def sim(name):
        return main(["sim", str(tmp_path / f"{name}.yaml"), "--out", str(tmp_path), "--json"])

    assert sim("free") == 0
    summary = json.loads(capsys.readouterr().out)
    with (tmp_path / "free.csv").open() as file:
        lines = list(csv.DictReader(file))
    assert summary["arrived"] and len(lines) == summary["ticks"]
    assert [float(lines[0][key]) for key in ("t", "x", "y", "disregarded")] == [0, 0, 0, 0]
    assert abs(float(lines[-1]["x"]) - 3) <= 0.1
    assert sim("shut") == 1
    assert json.loads(capsys.readouterr().out)["goal_gave_way_ticks"]
    assert sim("typo") == 2
    assert "line 4: unknown scenario key 'zone'" in capsys.readouterr().err


def test_sim_does_not_overwrite_a_tracks_file_of_the_same_name(tmp_path, capsys):
    tracks = "t,id,x,y\n0,1,5,5\n"
    (tmp_path / "crowd.csv").write_text(tracks)
    scenario = tmp_path / "crowd.yaml"
    scenario.write_text("start: [0, 0]\ngoal: [1, 0]\ntracks: {file: crowd.csv, radius: 0.6}")
    assert main(["sim", str(scenario), "--out", str(tmp_path)]) == 2
    assert (tmp_path / "crowd.csv").read_text() == tracks


def test_text_that_a_spreadsheet_would_run_stays_text():
    assert [text_cell(t) for t in ("=1+1", " @x", "a=b")] == ["'=1+1", "' @x", "a=b"]


NO_COMPILING = """
from feas_select_ros.planning.guide import Guide
from feas_select_ros.control.warm_up import warm_up_stages
from feas_select_ros.sim.loop import simulate
from feas_select_ros.sim.world import World
from feas_select_ros.sim.worlds import paper_world
import gc, numba

def signatures():
    kernels = (o for o in gc.get_objects() if isinstance(o, numba.core.dispatcher.Dispatcher))
    return sum(len(kernel.signatures) for kernel in kernels)

world = paper_world(100, 0)
warm_up_stages(world.settings())
Guide(world.settings()).warm_up()
World(world, world.settings())  # the simulator has a kernel of its own
before = signatures()
for values in ({"preset": "paper"}, {"preset": "paper", "method": "ica"}, {"model": "diff_drive"}):
    list(simulate(world, world.settings(values)))
print(before, signatures())
"""


def test_no_kernel_is_compiled_or_loaded_in_a_tick():
    done = subprocess.run([sys.executable, "-c", NO_COMPILING], capture_output=True, check=True)
    before, after = map(int, done.stdout.split())
    assert 0 < before == after
