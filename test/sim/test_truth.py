"""Runs are judged on the true pose and body."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import ConvexHull

from feas_select_ros.cli.main import main
from feas_select_ros.core.values import Pose, Twist
from feas_select_ros.core.zones import make_zones
from feas_select_ros.scenarios.scenario import Scenario
from feas_select_ros.sim.contact import clearances
from feas_select_ros.sim.loop import simulate
from feas_select_ros.sim.world import Score, World, true_zones
from feas_select_ros.sim.worlds import paper_world, turning_back

BOX = [[0.5, 0.2], [-0.5, 0.2], [-0.5, -0.2], [0.5, -0.2]]


def shaped(core, radius=0.0, **more):
    x, y = np.transpose(core)
    return make_zones([0], [0], [radius], vertex_count=[len(x)], vertex_x=x, vertex_y=y, **more)


def drive(zones, twist, ticks, base=None, **values):
    scenario = Scenario("", Pose(0.0, 0.0), (9.0, 0.0), zones, base=base or {})
    world, score = World(scenario, scenario.settings(values)), Score()
    for _ in range(ticks + 1):
        score.add(world.truth, False)
        world.odometry()
        world.base.command(twist)
        world.advance()
    return score.as_dict()


@pytest.mark.parametrize("seed", range(30))
def test_the_clearance_is_the_widest_gap_in_any_direction(seed):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(2, 6, 2)) + rng.normal(size=(2, 1, 2)) * 1.5
    body, core = (p[ConvexHull(p).vertices] for p in points)
    if seed % 3 == 0:  # parallel edges, and a wall
        body, core = np.array(BOX), np.array([[-1, 0], [1, 0]]) + rng.normal(size=2) * 0.4
    angles = np.linspace(0, 2 * np.pi, 40_001)
    directions = np.array([np.cos(angles), np.sin(angles)])
    widest = ((core @ directions).min(axis=0) - (body @ directions).max(axis=0)).max()
    assert clearances(body, 0.1, shaped(core, 0.2))[0] == pytest.approx(widest - 0.3, abs=1e-3)


def test_a_footprint_is_inside_for_as_long_as_any_of_it_is():
    zone = make_zones([2.0], [0.0], [0.25])
    assert drive(zone, Twist(1.0), 40, footprint=BOX)["zone_seconds"] == 1.5
    assert drive(zone, Twist(1.0), 40, {"pose_noise": 1.0})["zone_seconds"] == 0.5


def test_the_pieces_of_one_zone_count_once():
    pieces = make_zones([2.0, 2.1], [0, 0], [0.25, 0.25], id=[7, 7], checked=False)
    result = drive(pieces, Twist(1.0), 40)
    assert (result["zone_seconds"], result["zones_entered"]) == (0.6, 1)


@pytest.mark.parametrize(
    "zone",
    [
        make_zones([0.55], [0.0], [0.02], hard=[True]),
        shaped([[0.555, -1], [0.555, 1]], hard=[True]),
        make_zones([0.55], [-5.5], [0.2], vx=[0], vy=[10], hard=[True]),
    ],
    ids=["post", "bare wall", "mover"],
)
def test_contact_between_ticks_is_seen(zone):
    result = drive(zone, Twist(1.0), 10)
    assert (result["hard_zones_entered"], result["zone_seconds"]) == (1, 0)


def test_the_least_clearance_is_that_of_a_corner_as_the_body_spins():
    wall = shaped([[-3, 0.6], [3, 0.6]], hard=[True])
    result = drive(wall, Twist(turn=2.0), 10, footprint=BOX, model="diff_drive")
    assert result["hard_zones_entered"] == 0
    assert result["least_clearance"] == pytest.approx(0.6 - np.hypot(0.5, 0.2), abs=1e-4)


def test_a_run_goes_on_until_the_base_is_at_rest():
    scenario = Scenario("", Pose(0.0, 0.0), (3.0, 0.0), base={"command_delay": 0.45})
    steps = list(simulate(scenario, scenario.settings({"preset": "paper"})))
    arrival = next(step for step in steps if step.tick.command.state == "arrived")
    assert steps[-1].t == pytest.approx(arrival.t + 0.5)
    assert steps[-1].truth.pose.x > arrival.truth.pose.x + 0.02


def test_sim_reports_a_contact_that_the_controller_did_not_expect(tmp_path, capsys):
    file = tmp_path / "wall.yaml"
    file.write_text(
        "start: [0, 0]\ngoal: [6, 0]\ndeadline: 7\nbase: {pose_noise: 0.001}\n"
        "zones: [{segment: [[6.5, -9], [6.5, 9]], radius: 0.1, hard: true}]\n"
    )
    for flags, touched in (([], 0), (["--base", "command_delay=5"], 1)):
        main(["sim", str(file), "--out", str(tmp_path), "--json", "--preset", "paper", *flags])
        result = json.loads(capsys.readouterr().out)
        assert (result["hard_zones_entered"], result["least_clearance"] < 0) == (touched, touched)


def test_movers_that_turn_back_follow_a_billiard_balls_path():
    straight = paper_world(10, 3, feasible=False)
    world = turning_back(straight)
    center, velocity = straight.zones.center, straight.zones.velocity.copy()
    for step in range(1, 601):
        center = center + 0.1 * velocity
        out = np.abs(center) > 10
        center[out], velocity[out] = 20 * np.sign(center[out]) - center[out], -velocity[out]
        np.testing.assert_allclose(true_zones(world, step / 10).center, center, atol=1e-6)
        np.testing.assert_allclose(world.tracks.at(step / 10).velocity, velocity[5:])
    assert turning_back(replace(straight, zones=world.zones)).tracks is None
