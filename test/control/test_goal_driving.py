"""Driving to goals on a base with inertia, delay and a body."""

import math

import numpy as np
import pytest
from true_base import BOX, REAL, SMALL, Drive, zone

from feas_select_ros import Pilot

CART = {**SMALL, "max_speed": 0.5, "safety_margin": 0.05, "deadline": 0}
INERTIA = {"max_acceleration": 0.5, "max_turn_acceleration": 2.0, "command_delay": 0.1}
BASES = [CART, {**CART, **INERTIA}]
HOLONOMIC = {**CART, "model": "holonomic"}


def wall_with_door(x, width, middle=0.0):
    return [zone((x, middle + side * width / 2), (x, side * 20)) for side in (1, -1)]


def ring(hard=False):
    """Four walls round (4, 0), of which the far one weighs least."""
    corners = [(3, -1), (3, 1), (5, 1), (5, -1)]
    return [
        zone(corners[i - 1], corners[i], radius=0.1, hard=hard, weight=w, name=name)
        for i, (name, w) in enumerate([("south", 9), ("near", 9), ("north", 9), ("far", 1)])
    ]


@pytest.mark.slow
@pytest.mark.parametrize("base", [*BASES, HOLONOMIC])
@pytest.mark.parametrize("guide", [True, False])
def test_it_drives_straight_and_steadily_where_nothing_is_in_the_way(base, guide):
    drive = Drive(start=(0, 0, 0.245), goal=(20, 5), guide=guide, **base).run(60)
    assert drive.status.state == "arrived"
    assert np.abs(drive.path[:, :2] @ (-5, 20)).max() / math.hypot(20, 5) < 0.1
    assert np.ptp(drive.commands[60:-80, 0]) < 0.01


@pytest.mark.parametrize("base", BASES)
@pytest.mark.parametrize("velocity", [True, False])
def test_noise_on_the_pose_does_not_steer(base, velocity):
    rng = np.random.default_rng(1)

    def noisy(pose, twist):
        return pose + (*rng.normal(0, 0.02, 2), 0), twist if velocity else None

    turns = Drive(goal=(8, 0), odometry=noisy, **base).run(10).commands[:, 2]
    signs = np.sign(turns[np.abs(turns) > 0.01])
    assert np.count_nonzero(np.diff(signs)) <= 2 and np.abs(turns).max() < 0.1


@pytest.mark.parametrize("base", BASES)
@pytest.mark.parametrize("guide", [True, False])
def test_it_turns_round_for_a_goal_behind_even_in_a_corridor(base, guide):
    corridor = [zone((-1, y), (2, y), radius=0.01) for y in (0.32, -0.32)]
    for zones in ([], corridor) if guide else ([],):
        drive = Drive(zones, goal=(-3, 0), guide=guide, **base).run(20)
        assert drive.status.state == "arrived" and drive.commands[:, 0].min() > -0.1
        assert abs(math.remainder(drive.pose[2] - math.pi, math.tau)) < 0.6


@pytest.mark.slow
@pytest.mark.parametrize("base", [*BASES, HOLONOMIC, {**CART, **REAL}])
@pytest.mark.parametrize("body", [{}, {"footprint": BOX}])
@pytest.mark.parametrize("start", [(0, 0, 0), (-0.5, 1.3, 0), (0.3, -1, 2.5)])
def test_it_passes_a_door_10_cm_wider_than_its_body_and_margins(base, body, start):
    drive = Drive(wall_with_door(1.5, 0.6, 0.013), start, (3, 0.5), **base, **body).run(25)
    assert drive.status.state == "arrived" and drive.clearance() >= 0.05 - 1e-3


@pytest.mark.parametrize("base", [*BASES, {**CART, "max_speed": 1.0, "max_acceleration": 0.5}])
@pytest.mark.parametrize("guide", [True, False])
@pytest.mark.parametrize("wall", [4.3, 4.5])
def test_it_comes_to_rest_at_a_goal_near_a_wall(base, guide, wall):
    drive = Drive([zone((wall, -2), (wall, 2), radius=0.01)], goal=(4, 0), guide=guide, **base)
    assert drive.run(20).status.state == "arrived"
    assert math.dist(drive.pose[:2], (4, 0)) <= 0.1 and drive.clearance() >= 0.05 - 1e-3


@pytest.mark.parametrize("base", [*BASES, {"deadline": 0}, {**HOLONOMIC, **INERTIA}])
@pytest.mark.parametrize("heading", [0.0, 2.0, -3.1])
def test_it_ends_with_the_goals_heading(base, heading):
    drive = Drive(goal=(2, 1, heading), heading_tolerance=0.05, **base).run(20)
    assert drive.status.state == "arrived" and math.dist(drive.pose[:2], (2, 1)) <= 0.1
    assert abs(math.remainder(drive.pose[2] - heading, math.tau)) <= 0.05


def test_a_long_body_turns_the_long_way_where_a_post_bars_the_short_one():
    snout = [[0.6, 0.1], [-0.1, 0.1], [-0.1, -0.1], [0.6, -0.1]]
    drive = Drive([zone((0.35, 0.35))], goal=(0, 0, 1.9), footprint=snout, **{**CART, **INERTIA})
    assert drive.run(15).status.state == "arrived" and drive.pose[2] < -4


@pytest.mark.parametrize("base", [{"deadline": 0}, BASES[1]])
@pytest.mark.parametrize("guide", [True, False])
def test_a_robot_that_cannot_get_on_says_by_which_zone(base, guide):
    drive = Drive([zone((1, 0), radius=0.3, name="rock")], goal=(1, 0), guide=guide, **base).run(7)
    assert drive.status.reason == "blocked by the hard zone rock"
    assert drive.status.state == "active" and drive.clearance() > 0


@pytest.mark.parametrize("base", [BASES[1], HOLONOMIC])
def test_with_no_deadline_it_crosses_the_lightest_soft_zone_after_its_patience(base):
    def times(drive, words):
        return [i * drive.dt for i, s in enumerate(drive.statuses) if words in s.reason]

    drive = Drive(ring(), goal=(4, 0), patience=4, **base).run(40)
    waited = times(drive, "blocked by the soft zone far, which it will cross")
    assert drive.status.state == "arrived" and np.ptp(waited) == pytest.approx(4, abs=0.6)
    assert {i for s in drive.statuses for i in s.inside} == {3}
    assert {i for s in drive.statuses for i in s.disregarded} == {3}
    patient = Drive(ring(), goal=(4, 0), **base).run(30)
    assert patient.status.reason.startswith("blocked by the soft zone far")
    assert not any(status.inside for status in patient.statuses)


def test_a_soft_gate_between_hard_walls_is_crossed():
    gate = zone((2, -0.4), (2, 0.4), radius=0.1, hard=False)
    for base in (*BASES, HOLONOMIC):
        walls = [*wall_with_door(2, 0.8), *(zone((-3, y), (6, y)) for y in (4, -4))]
        drive = Drive(
            [gate, *walls, zone((-3, -4), (-3, 4))], (0, 2, 0), (4, 2), patience=0, **base
        )
        assert drive.run(25).status.state == "arrived"


@pytest.mark.parametrize("base", [REAL, SMALL, {}])
def test_a_hopeless_deadline_is_announced_when_the_goal_comes(base):
    first = Drive(goal=(10, 0), deadline=5, **base).run(0.1).statuses[0]
    assert first.late and first.reason.startswith("late: the goal is")


@pytest.mark.parametrize("guide", [True, False])
@pytest.mark.parametrize("heading", [0.0, 3.0])
@pytest.mark.parametrize("model", ["diff_drive", "holonomic"])
def test_the_deadline_allows_for_turning_speeding_up_and_braking(guide, heading, model):
    wall = zone((1.5, -30), (1.5, 30), radius=0.3, hard=False)
    slow = {**REAL, "model": model, "max_acceleration": 0.4, "max_turn_acceleration": 1.0}
    drive = Drive([wall], (0, 0, heading), (5, 0), deadline=16, guide=guide, **slow).run(16.1)
    assert any(status.state == "arrived" for status in drive.statuses)


ODOMETRY = {
    "missing": lambda rng: lambda pose, twist: (pose, None),
    "zero": lambda rng: lambda pose, twist: (pose, (0, 0, 0)),
    "not finite": lambda rng: lambda pose, twist: (pose, (math.nan, 0, 0)),
    "noisy": lambda rng: (
        lambda pose, twist: (pose + rng.normal(0, 0.01, 3), twist + rng.normal(0, 0.05, 3))
    ),
}


@pytest.mark.parametrize("kind", ODOMETRY)
@pytest.mark.parametrize("weaker", [0.0, 0.2, -0.5])
def test_it_copes_with_poor_odometry_on_a_base_that_is_not_as_stated(kind, weaker):
    posts = [zone((2, 0.1), radius=0.4), zone((4, -0.6), radius=0.4), zone((6.6, -2), (6.6, 2))]
    odometry = ODOMETRY[kind](np.random.default_rng(2))
    settings = {**REAL, "robot_radius": 0.2, "safety_margin": 0.15, "deadline": 0}
    drive = Drive(posts, goal=(6, 0), weaker=weaker, odometry=odometry, **settings).run(14)
    assert drive.status.state == "arrived" and drive.clearance() > 0.05
    assert math.dist(drive.pose[:2], (6, 0)) < 0.15


@pytest.mark.parametrize("model", ["diff_drive", "holonomic"])
def test_commands_stay_within_what_the_base_can_follow(model):
    zones = [zone((3, 0), radius=1, hard=False), zone((8, 3), radius=1, velocity=(-1, -0.5))]
    drive = Drive(zones, (0, 0, 2), (7, 0, 1), **{**REAL, "model": model}).run(20)
    changes = np.abs(np.diff(drive.commands, axis=0, prepend=0)).max(axis=0)
    assert drive.status.state == "arrived" and (changes <= np.array([0.1, 0.1, 0.3]) + 1e-6).all()
    assert drive.clearance(0) > 0 and drive.clearance(1) > 0


@pytest.mark.parametrize("model", ["diff_drive", "holonomic"])
@pytest.mark.parametrize("guide", [True, False])
def test_a_robot_that_may_not_reverse_never_does(model, guide):
    settings = {**REAL, "model": model, "max_reverse_speed": 0, "guide": guide}
    drive = Drive([zone((-2, 0.6), radius=0.4)], goal=(-4, 0), **settings).run(20)
    assert drive.status.state == "arrived" and drive.commands[:, 0].min() >= -1e-9


@pytest.mark.parametrize("base", [*BASES, {**HOLONOMIC, **INERTIA}])
@pytest.mark.parametrize(("body", "heading"), [({}, 0.0), ({}, 1.6), ({"footprint": BOX}, 3.0)])
def test_a_robot_that_starts_in_a_hard_zone_gets_out_and_arrives(base, body, heading):
    drive = Drive([zone((0.4, 0), radius=0.6)], (0, 0, heading), (3, 0), **base, **body).run(25)
    assert drive.status.state == "arrived" and not drive.status.inside


def test_a_holonomic_robot_turns_to_look_before_it_moves_where_it_cannot_see():
    pilot, pose = Pilot(**HOLONOMIC), np.zeros(3)
    pilot.set_goal(-1, 2)
    for tick in range(400):
        pilot.set_scan(np.full(91, np.inf), -math.pi / 4, math.pi / 180, range_max=8)
        (forward, left, turn), t = (status := pilot.step(tick / 20, pose)).twist, pose[2]
        pose += (
            np.array(
                [
                    *np.array([[np.cos(t), -np.sin(t)], [np.sin(t), np.cos(t)]]) @ (forward, left),
                    turn,
                ]
            )
            / 20
        )
    assert status.state == "arrived"
