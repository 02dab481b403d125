"""Doubt, manners and waiting among movers, on a base and a judge that share no code with Pilot."""

import math

import numpy as np
import pytest
from true_base import REAL, Drive, zone

from feas_select_ros.core.zones import make_zones
from feas_select_ros.planning.haste import Progress
from feas_select_ros.planning.prediction import Predictor

CART = {**REAL, "max_speed": 0.5, "robot_radius": 0.25, "safety_margin": 0.05, "deadline": 0}


def walls(*corners):
    return [zone(a, b) for a, b in zip(corners, corners[1:] + corners[:1])]


def y_at(drive, x):
    return drive.path[np.argmax(drive.path[:, 0] > x), 1]


def place(mover, drive, at, velocity):
    """Put a zone at `at` now, with a new velocity."""
    mover.update(points=np.array([at]) - drive.t * np.array(velocity), velocity=velocity)


def test_doubt_is_learnt_for_each_mover():
    predictor, rng = Predictor(0.0, 0.0), np.random.default_rng(0)
    for k in range(20):
        sway = rng.normal(0, 0.05)
        zones = make_zones([0.3 * k] * 2, [0, 5 + sway], [0.2] * 2, vx=[1, 1], vy=[0, 0])
        predictor.update(zones, 0.3 * k)
    progress = Progress(np.zeros(2), np.ones(2))
    forklift, walker = predictor.predict(zones, np.ones(2), 1.0, progress, make_zones()).spread
    assert forklift < 0.6 * walker and not predictor.doubt.is_steady


def among_walkers(zones, **settings):
    """A drive to (8, 0), with three swaying walkers who keep to one side."""
    walkers = [zone((x, -4), radius=0.2) for x in (2, 4, 6)]
    drive = Drive([*zones, *walkers], goal=(8, 0), **{**CART, "max_speed": 1.0}, **settings)
    while drive.t < 40 and not (drive.t and drive.status.state == "arrived"):
        for x, walker in zip((2, 4, 6), walkers):
            angle = 2 * drive.t + x
            at = x + 0.3 * math.cos(angle), -4 + 0.3 * math.sin(angle)
            place(walker, drive, at, (-0.6 * math.sin(angle), 0.6 * math.cos(angle)))
        drive.run(drive.dt)
    assert drive.status.state == "arrived"
    return drive


@pytest.mark.parametrize("hard", [False, True])
def test_in_haste_among_walkers_it_still_goes_the_long_way_round(hard):
    lawn = zone((4, -9), (4.2, -9), (4.2, 6), (4, 6), hard=hard)
    bed = zone((20, 20), radius=0.2, hard=False, weight=100)
    assert among_walkers([lawn, bed]).clearance(0) > 0


def test_among_walkers_it_turns_round_and_does_not_reverse_to_its_goal():
    drive = among_walkers([], start=(0, 0, math.pi))
    assert (drive.commands[:, 0] < -0.1).mean() < 0.15


def test_with_no_deadline_it_waits_for_a_soft_zone_that_lingers_but_not_for_ever():
    person, corridor = zone((4, 0), radius=0.6, hard=False), ((-1, -1), (9, -1), (9, 1), (-1, 1))
    drive = Drive([person, *walls(*corridor)], goal=(8, 0), **{**CART, "max_speed": 1.0})
    while drive.t < 60 and not (drive.t and drive.status.state == "arrived"):
        angle = 3 * drive.t
        place(person, drive, (4 + 0.15 * math.sin(angle), 0), (0.45 * math.cos(angle), 0))
        drive.run(drive.dt)
    assert 15 < drive.t < 60


def test_a_plan_among_steady_movers_is_made_again_before_it_runs_out():
    drive = Drive([zone((3, 9), radius=0.2, velocity=(0.5, 0))], goal=(12, 0), deadline=0).run(11)
    assert {status.behaviour for status in drive.statuses[1:]} == {"follow_plan"}


def room(sway, aside=0.3, rate=4):
    """The least gap to a mover that comes the other way, `aside` of the robot's line."""
    mover, least = zone((9, aside), radius=0.2), math.inf
    drive = Drive([mover], goal=(7, 0), **CART)
    while drive.t < 8:
        at = 9 - drive.t, aside + sway * math.sin(rate * drive.t)
        place(mover, drive, at, (-1, rate * sway * math.cos(rate * drive.t)))
        least = min(least, math.dist(at, drive.pose[:2]) - 0.45)
        drive.run(drive.dt)
    return least


@pytest.mark.parametrize("aside", [0.8, 0.3])
def test_a_walker_gets_more_room_than_a_forklift_on_a_line(aside):
    forklift = room(0.0, aside)
    assert forklift > 0.1 and room(0.05, aside) > forklift + 0.2


def test_a_walker_who_comes_on_the_robots_own_side_is_passed_clear():
    assert min(room(0.05, y, rate) for y in (-0.5, -0.4, -0.3) for rate in (4, 5.5)) > 0.1


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("away", [2.5, 2.75, 3.0])
def test_it_passes_behind_someone_whom_it_would_meet(side, away):
    walker = zone((4, -side * away), radius=0.2, velocity=(0, side * 0.6))
    drive = Drive([walker], goal=(8, 0), **{**CART, "max_speed": 1.0}).run(15)
    when = np.argmax(drive.path[:, 0] > 4) / len(drive.path) * drive.t
    assert drive.status.state == "arrived" and side * y_at(drive, 4) < -away + 0.6 * when


@pytest.mark.parametrize(("side", "sign"), [("right", -1), ("left", 1)])
@pytest.mark.parametrize("offset", [-0.1, 0.1])
@pytest.mark.parametrize("hard", [True, False])
def test_it_keeps_to_its_passing_side(side, sign, offset, hard):
    oncoming = zone((7, offset), radius=0.25, hard=hard, velocity=(-0.5, 0))
    drive = Drive([oncoming], goal=(6, 0), passing_side=side, **CART).run(20)
    assert drive.status.state == "arrived" and drive.clearance(0) > 0
    assert sign * y_at(drive, 3.3) > 0.3


@pytest.mark.parametrize("offset", [-0.1, 0.1])
def test_with_any_side_it_takes_the_nearer(offset):
    oncoming = zone((7, offset), radius=0.25, velocity=(-0.5, 0))
    drive = Drive([oncoming], goal=(6, 0), passing_side="any", **CART).run(9)
    assert offset * y_at(drive, 3.0) < 0 and drive.commands[:, 0].min() >= 0


@pytest.mark.parametrize(
    ("width", "length"), [(1.6, 6), (1.4, 5), (1.45, 7), (1.4, 8), (1.35, 6), (2.5, 4), (1.6, 1.5)]
)
def test_two_robots_swap_places_in_a_corridor(width, length):
    half, least = width / 2, math.inf
    hall = walls((-1, -half), (length + 1, -half), (length + 1, half), (-1, half))
    ends = [((0, 0, 0), (length, 0)), ((length, 0, math.pi), (0, 0))]
    pair = [Drive([zone((9, 9), radius=0.25), *hall], *end, **CART) for end in ends]
    for _ in range(300):
        states = [(drive.pose.copy(), drive.twist[0]) for drive in pair]
        for drive, ((x, y, heading), speed) in zip(pair, states[::-1]):
            place(
                drive.zones[0],
                drive,
                (x, y),
                (speed * math.cos(heading), speed * math.sin(heading)),
            )
            drive.run(drive.dt)
        least = min(least, math.dist(pair[0].pose[:2], pair[1].pose[:2]) - 0.5)
        if all(drive.status.state == "arrived" for drive in pair):
            break
    assert all(drive.status.state == "arrived" for drive in pair) and least > 0


@pytest.mark.parametrize(("leaves", "goes_round"), [(10, False), (math.inf, True)])
def test_it_waits_for_someone_in_an_aisle_for_as_long_as_the_detour_would_take(leaves, goes_round):
    person = zone((4.5, 0), radius=0.2, velocity=(-0.5, 0), name="ann")
    shelf = zone((0, 0.5), (6, 0.5), (6, 1), (0, 1))
    store = walls((-1.5, -0.5), (8, -0.5), (8, 2.5), (-1.5, 2.5))
    drive = Drive([person, shelf, *store], (1, 0, 0), (7, 0), **CART).run(1)
    place(person, drive, (4, 0), (0, 0))
    drive.run(min(leaves, 70))
    drive.zones.remove(person)
    waits = [s for s in drive.run(15).statuses if s.cause == "waiting"]
    assert drive.status.state == "arrived" and (drive.path[:, 1].max() > 1) == goes_round
    assert waits[0].reason.startswith("waiting for ann to move on; it will go round in")
    assert 10 < len(waits) * drive.dt < 22 if goes_round else drive.t < 21


@pytest.mark.parametrize("action", ["brake", "steer"])
@pytest.mark.parametrize("speed", [0.7, 1.4])
def test_the_filter_brakes_for_someone_about_to_cross_and_for_nobody_else(action, speed):
    def driven(meeting):
        walker = zone((3.5, -speed * meeting), radius=0.2, velocity=(0, speed))
        settings = {**CART, "max_speed": 1.0, "mode": "filter", "filter_action": action}
        return Drive([walker], **settings).run(8, (1.0, 0, 0))

    near, far = driven(4.1), driven(12)
    assert near.clearance() > 0.15 and near.pose[0] > 5 and np.abs(near.path[:, 1]).max() < 0.1
    assert (far.commands[10:, 0] == 1.0).all()
