"""A long body, where it could not turn: at a door, beside a wall, and in a bay."""

import math
from itertools import pairwise

import pytest
from true_base import BOX, SMALL, Drive, zone

CART = {**SMALL, "max_speed": 0.5, "safety_margin": 0.03, "deadline": 0, "footprint": BOX}
INERTIA = {"max_acceleration": 0.5, "max_turn_acceleration": 2.0, "command_delay": 0.1}
BASES = [
    {**CART, **inertia, "model": model}
    for model in ("diff_drive", "holonomic")
    for inertia in ({}, INERTIA)
]
NOSE = [[0.9, 0.3], [-0.2, 0.3], [-0.2, -0.3], [0.9, -0.3]]
WALL = [zone((-4, 0.28), (6, 0.28))]
BAY = [zone((2, -0.3), (3.4, -0.3)), zone((3.4, -0.3), (3.4, 0.3)), zone((3.4, 0.3), (2, 0.3))]


def assert_arrived(drive, x, y, heading):
    assert drive.status.state == "arrived", drive.status.reason
    assert math.dist(drive.pose[:2], (x, y)) <= 0.1 and drive.clearance() >= 0.03 - 1e-3
    assert abs(math.remainder(drive.pose[2] - heading, math.tau)) <= 0.2


@pytest.mark.parametrize("base", BASES[2:])
@pytest.mark.parametrize("start", [(0, 0, 0.8), (0, 1, 1.57), (1.1, 0, 1.57), (0, -1, -2.3)])
def test_a_holonomic_robot_turns_its_narrow_side_to_a_door(base, start):
    walls = [zone((1.5, side * 0.28), (1.5, side * 20)) for side in (1, -1)]
    drive = Drive(walls, start, (3, 0.5), **base).run(20)
    assert drive.status.state == "arrived" and drive.clearance() >= 0.03 - 1e-3


@pytest.mark.parametrize("base", BASES)
@pytest.mark.parametrize(("start", "heading"), [((2, -2, 1.57), 0), ((0, -1, 0), math.pi)])
def test_it_parks_along_a_wall(base, start, heading):
    assert_arrived(Drive(WALL, start, (2, 0, heading), **base).run(25), 2, 0, heading)


@pytest.mark.parametrize("base", BASES)
@pytest.mark.parametrize("heading", [0, math.pi])
def test_it_enters_a_bay_forward_or_backward(base, heading):
    assert_arrived(Drive(BAY, (0, 1, 1), (3, 0, heading), **base).run(25), 3, 0, heading)


def test_it_leaves_a_bay_to_turn_round():
    assert_arrived(Drive(BAY, (3, 0, 0), (3, 0, math.pi), **BASES[1]).run(25), 3, 0, math.pi)


def test_it_stays_where_it_is_lined_up_already():
    drive = Drive(BAY, (2.5, 0, 0), (3, 0, 0), **BASES[1]).run(10)
    assert_arrived(drive, 3, 0, 0)
    assert drive.path[:, 0].min() > 2.49


def test_a_robot_that_may_not_reverse_into_a_bay_says_so():
    drive = Drive(BAY, (0, 0, 0), (3, 0, math.pi), max_reverse_speed=0, **BASES[1]).run(15)
    assert drive.status.reason.startswith("blocked by the hard zone")


@pytest.mark.parametrize(("start", "away"), [(0, 0.3), (0, 0.25), (0.068, 0.25)])
def test_a_goal_near_a_wall_is_reached_side_on(start, away):
    wall = [zone((2, -3), (2, 3))]
    drive = Drive(wall, (start, 0, 0), (2 - away, 0), goal_tolerance=0.03, **BASES[1])
    assert drive.run(25).status.state == "arrived" and drive.clearance() >= 0.03 - 1e-3


def line(*points):
    return [zone(a, b) for a, b in pairwise(points)]


def test_a_long_nose_turns_from_a_corridor_into_a_door():
    walls = [
        zone((-9, -0.7), (9, -0.7)),
        *(zone((x, 0.75), (9 * x, 0.75), radius=0.05) for x in (0.5, -0.5)),
    ]
    walls += line((-4.5, 0.7), (-4.5, 3), (4.5, 3), (4.5, 0.7))
    drive = Drive(walls, (-2, 0, 0), (1, 2), **{**BASES[1], "footprint": NOSE}).run(22)
    assert drive.status.state == "arrived" and drive.clearance() >= 0.03 - 1e-3


def test_it_backs_out_of_a_bend_that_only_its_width_fits_and_goes_round():
    bend = line((0, -0.3), (2.3, -0.3), (2.3, 2)) + line((0, 0.3), (1.7, 0.3), (1.7, 2))
    stick = [[0.6, 0.15], [-0.6, 0.15], [-0.6, -0.15], [0.6, -0.15]]
    drive = Drive(bend, (1, 0, 0), (2, 3), **{**BASES[1], "footprint": stick}).run(35)
    assert drive.status.state == "arrived" and drive.clearance() >= 0.03 - 1e-3
    assert drive.path[:, 0].min() < 0


@pytest.mark.parametrize(("base", "gap"), [(BASES[0], 0.03), (BASES[1], 0.02), (BASES[1], 0.08)])
def test_side_on_to_a_wall_in_its_margin_it_drives_off_and_keeps_half_its_gap(base, gap):
    wall = [zone((-30, 0.2 + gap), (30, 0.2 + gap))]
    drive = Drive(wall, goal=(0, -1.5), **{**base, "safety_margin": 0.08}).run(25)
    assert drive.status.state == "arrived" and drive.clearance() >= max(gap / 2, gap - 0.02)


def test_a_body_that_cannot_pass_stays_clear_and_says_so():
    box = line((-0.7, -0.3), (0.7, -0.3), (0.7, 0.3), (0.24, 0.3))
    box += line((-0.7, -0.3), (-0.7, 0.3), (-0.3, 0.3))  # its door is wider than the body
    drive = Drive(box, goal=(0, 2), **BASES[1]).run(14)
    assert drive.status.cause == "blocked" and drive.clearance() >= 0.03 - 1e-3


def test_a_very_slow_robot_gets_round_a_post():
    slow = {**SMALL, "max_speed": 0.02, "dt": 0.2, "deadline": 0}
    drive = Drive([zone((0.5, 0), radius=0.05)], goal=(1, 0), **slow).run(120)
    assert drive.status.state == "arrived"
