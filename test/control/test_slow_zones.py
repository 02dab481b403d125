"""Speed masks through Pilot, judged on the true body of a base that differs from the model."""

import logging
import math

import numpy as np
import pytest
import shapely
from test_stop_guarantee import random_base
from true_base import BOX, REAL, Drive, zone

from feas_select_ros import Pilot

CELL = 0.1
CART = {**REAL, "footprint": BOX, "deadline": 0}
BAND = (3, -10, 6, 10)  # across the whole way


def mask(*patches):
    """The arguments of set_speed_map, from (left, bottom, right, top) and a value for each."""
    cells = np.zeros((200, 250), np.int8)
    for box, value in patches:
        left, bottom, right, top = (round((edge + 10) / CELL) for edge in box)
        cells[bottom:top, left:right] = value
    return {"map": cells, "resolution": CELL, "origin": (-10, -10, 0)}


def slowed(*patches, options=(), **arguments):
    drive = Drive(**arguments)
    drive.pilot.set_speed_map(**mask(*patches), **dict(options))
    return drive


def speeds_in(drive, box):
    """The true speeds while any part of the body is in `box`."""
    t, x, y, heading = np.array(drive._path).T
    speeds = np.hypot(np.diff(x), np.diff(y)) / np.diff(t)
    corners = np.array(drive.settings.get("footprint", [[0, 0]])) @ [1, 1j]
    placed = ((x + 1j * y)[:, None] + np.exp(1j * heading)[:, None] * corners)[1::5]
    bodies = shapely.convex_hull(shapely.multipoints(np.stack([placed.real, placed.imag], -1)))
    radius = drive.settings.get("robot_radius", 0.0)
    return speeds[::5][shapely.distance(bodies, shapely.box(*box)) <= radius]


@pytest.mark.parametrize(
    "settings",
    [
        CART,
        {**CART, "model": "holonomic"},
        {**CART, "guide": False},
        {"deadline": 0},
        {"preset": "paper"},
        {**CART, "mode": "filter"},
    ],
    ids=["diff_drive", "holonomic", "no guide", "ideal", "paper", "filter"],
)
def test_it_enters_at_the_limit_keeps_to_it_and_speeds_up_again(settings):
    drive = slowed((BAND, 70), goal=(10, 2), weaker=0.25, **settings).run(24, (1, 0, 0))
    inside = speeds_in(drive, BAND)
    assert np.median(inside) > 0.3 * 0.9 and inside.max() <= 0.3 * 1.05
    assert speeds_in(drive, (7.5, -9, 11, 9)).max() > 0.8
    assert drive.status.state == ("active" if "mode" in settings else "arrived")
    middle = drive.statuses[int(np.interp(4.5, drive.path[:, 0], [p[0] for p in drive._path]) * 10)]
    assert (middle.cause, middle.reason) == ("slowed", "slowed to 0.30 m/s by a speed limit")
    assert not drive.statuses[0].reason and not any(status.late for status in drive.statuses)


@pytest.mark.parametrize("seed", range(10))
def test_no_driver_gets_any_base_over_a_limit(seed):
    rng = np.random.default_rng(seed)
    base, boxes = random_base(rng), [(2, -10, 15, 10), (-10, -10, -2, 10), (-2, 2, 2, 10)]
    patches = list(zip([*boxes, (-2, -10, 2, -2)], rng.integers(30, 90, 4)))
    drive = slowed(*patches, mode="filter", weaker=0.2, **base)
    for _ in range(6):
        drive.run(2.5, (rng.uniform(1, 4), rng.uniform(-4, 4), rng.normal(0, 0.7)))
    shares = [
        speeds_in(drive, box).max(initial=0) / (base["max_speed"] * (1 - value / 100))
        for box, value in patches
    ]
    assert 0.5 < max(shares) <= 1.05


def test_the_filter_slows_along_the_same_arc_and_leaves_a_slow_command_alone():
    drive = slowed(((-9, -9, 9, 9), 50), mode="filter", **REAL)
    assert drive.run(2, (1.0, 0, 0.8)).status.twist == pytest.approx((0.5, 0, 0.4))
    assert drive.run(2, (0.3, 0, 0.8)).status.twist == (0.3, 0, 0.8) and not drive.status.reason


def test_a_mask_that_appears_under_the_robot_makes_it_brake_and_not_stop():
    drive = Drive(mode="filter", **{**REAL, "model": "holonomic"}).run(2, (1, 0.5, 0))
    drive.pilot.set_speed_map(**mask(((-9, -9, 9, 9), 80)))
    drive.run(1.5, (1, 0.5, 0))
    assert {status.state for status in drive.statuses} == {"active"}
    assert math.hypot(*drive.twist[:2]) == pytest.approx(0.2, rel=0.03)


def test_the_plan_goes_round_where_that_is_quicker_and_is_not_late():
    patch = (2, -1.5, 8, 1.5)  # 30 s straight through
    drive = slowed((patch, 80), goal=(10, 0), **{**CART, "deadline": 20}).run(20)
    assert drive.status.state == "arrived" and not len(speeds_in(drive, patch))
    assert not any(status.late for status in drive.statuses)


@pytest.mark.parametrize("guide", [True, False])
@pytest.mark.parametrize(("deadline", "late"), [(15, True), (25, False)])
def test_a_deadline_that_the_limit_rules_out_is_late_from_the_start(guide, deadline, late):
    settings = {**CART, "deadline": deadline, "guide": guide}
    assert slowed((BAND, 70), goal=(10, 0), **settings).run(0.3).status.late == late


def test_it_stops_waiting_before_a_soft_zone_in_time_for_the_slow_stretch_beyond():
    walls = [zone((-2, y), (10, y)) for y in (-1, 1)] + [zone((x, -1), (x, 1)) for x in (-2, 10)]
    mat = zone((1.5, -1), (1.5, 1), radius=0.2, hard=False)
    settings = {**CART, "deadline": 24}
    drive = slowed((BAND, 70), zones=[*walls, mat], goal=(8, 0), **settings).run(24)
    assert drive.status.state == "arrived" and not drive.status.late


def test_a_crawl_is_not_taken_for_being_blocked_and_leads_out_of_a_hard_zone():
    post = zone((0.1, 0), radius=0.2)
    drive = slowed(((-9, -9, 9, 9), 96), zones=[post], goal=(-0.6, 0), deadline=0).run(25)
    assert drive.status.state == "arrived"
    assert {status.cause for status in drive.statuses} <= {"", "slowed", "arrived"}


@pytest.mark.parametrize(
    ("value", "options", "speed", "warns"),
    [
        (0, {"base": 50}, 2.0, False),
        (25, {}, 1.5, False),
        (100, {}, 2.0, False),  # a limit of 0 is none
        (-1, {}, 2.0, True),
        (60, {"multiplier": -2}, 2.0, True),
        (60, {"base": 50, "multiplier": 1}, 2.0, True),
        (40, {"unit": "m/s", "multiplier": 0.01}, 0.4, False),
        (100, {"unit": "m/s", "base": 1, "multiplier": -0.01}, 2.0, False),
    ],
)
def test_cells_mean_what_they_do_in_nav2(caplog, value, options, speed, warns):
    pilot = Pilot(mode="filter", max_speed=2)
    with caplog.at_level(logging.WARNING):
        pilot.set_speed_map(**mask(((-1, -1, 1, 1), value)), **options)
    assert pilot.step(0, (0, 0, 0), reference=(2, 0, 0)).twist.forward == pytest.approx(speed)
    assert ("400 cells of 'speed/map' set no limit" in caplog.text) == warns


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"unit": "km/h"}, "unit must be percent or m/s"),
        ({"unit": "m/s"}, "needs a multiplier"),
        ({"base": math.nan}, "base must be a finite number"),
        ({"weight": 2}, "unknown map option 'weight'"),
    ],
)
def test_a_bad_mask_stops_the_robot_until_a_good_one_is_set(options, words):
    pilot = Pilot(mode="filter")
    with pytest.raises(ValueError, match=words):
        pilot.set_speed_map(**mask(), **options)
    pilot.set_map(**mask())  # another kind of map is no cure
    assert words in pilot.step(0, (0, 0, 0), reference=(1, 0, 0)).reason
    pilot.set_speed_map(**mask())
    assert pilot.step(0.1, (0, 0, 0), reference=(1, 0, 0)).twist.forward == 1
