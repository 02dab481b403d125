"""Filter mode as a driver meets it."""

import math

import numpy as np
import pytest
from true_base import BOX, REAL, SMALL, Drive, zone

AHEAD = zone((0.45, -5), (0.45, 5))
LEFT, RIGHT = zone((-5, 0.35), (5, 0.35)), zone((-5, -0.35), (5, -0.35))
BASES = [
    SMALL,
    {**SMALL, "max_acceleration": 0.5, "max_turn_acceleration": 2, "command_delay": 0.1},
]


def filtered(zones, reference, seconds=2.0, start=(0, 0, 0), **settings):
    return Drive(zones, start, mode="filter", **settings).run(seconds, reference)


@pytest.mark.parametrize("base", [*BASES, {**SMALL, "model": "holonomic"}])
@pytest.mark.parametrize("margin", [0.1, 0.3])
@pytest.mark.parametrize("wall", [AHEAD, LEFT, {**AHEAD, "hard": False}])
def test_zero_stays_zero_among_standing_zones(base, margin, wall):
    drive = filtered([wall], (0, 0, 0), 0.3, **{**base, "safety_margin": margin})
    assert not drive.commands.any() and drive.status.state == "active"


@pytest.mark.parametrize("base", BASES)
@pytest.mark.parametrize("margin", [0.1, 0.15, 0.3])
def test_a_round_robot_spins_as_asked(base, margin):
    drive = filtered([LEFT], (0, 0, 0.3), **{**base, "safety_margin": margin})
    assert drive.status.twist == (0, 0, 0.3)


@pytest.mark.parametrize("base", BASES)
@pytest.mark.parametrize("margin", [0.1, 0.3])
def test_it_drives_down_a_corridor_even_inside_the_margin(base, margin):
    drive = filtered([LEFT, RIGHT], (0.2, 0, 0), **{**base, "safety_margin": margin})
    assert drive.status.twist == (0.2, 0, 0)


@pytest.mark.parametrize("base", BASES)
def test_inside_the_margin_it_backs_away_and_gets_no_closer(base):
    settings = {**base, "safety_margin": 0.4}
    assert filtered([AHEAD], (0.2, 0, 0), **settings).clearance() == pytest.approx(0.25, abs=1e-5)
    assert filtered([AHEAD], (-0.2, 0, 0), **settings).status.twist == (-0.2, 0, 0)


@pytest.mark.parametrize("base", BASES)
def test_the_limits_keep_the_arc(base):
    assert filtered([], (0.4, 0, 1.0), **base).status.twist == pytest.approx((0.2, 0, 0.5))


@pytest.mark.parametrize("base", [*BASES, {**SMALL, "model": "holonomic"}])
@pytest.mark.parametrize("action", ["steer", "brake"])
def test_the_user_chooses_between_steering_round_and_only_braking(base, action):
    askew, wall = math.radians(3), zone((1, -9), (1, 9))
    drive = filtered([wall], (0.2, 0, 0), 15, (0, 0, askew), filter_action=action, **base)
    assert drive.clearance() >= 0.1 - 1e-4
    if action == "brake":
        assert drive.pose == pytest.approx((0.7, 0.7 * math.tan(askew), askew), abs=1e-3)
    else:
        assert drive.pose[1] > (1.5 if base["model"] == "diff_drive" else 0.1)


def test_commands_change_no_faster_than_the_base_and_a_fault_sends_zero_at_once():
    rng = np.random.default_rng(0)
    asked = np.repeat(rng.uniform(-3, 3, (8, 3)), 10, axis=0).tolist()
    drive = filtered([zone((2, -9), (2, 9))], lambda _: asked.pop(), 8, footprint=BOX, **REAL)
    assert (np.abs(np.diff(drive.commands, axis=0)) <= np.array([0.1, 0, 0.3]) + 1e-6).all()
    drive = filtered([], (1, 0, 0), **REAL)
    assert drive.status.twist == pytest.approx((1, 0, 0))
    assert drive.pilot.step(drive.t, (math.nan, 0, 0)).twist == (0, 0, 0)


@pytest.mark.parametrize("base", [REAL, SMALL, {}])
@pytest.mark.parametrize("limit", [0.0, 0.1])
def test_the_reverse_speed_has_a_limit_of_its_own(base, limit):
    drive = filtered([], (-1, 0, 0), max_reverse_speed=limit, **base)
    assert drive.status.twist.forward == pytest.approx(-limit, abs=1e-9)


@pytest.mark.parametrize("model", ["diff_drive", "holonomic"])
def test_a_standing_robot_gets_out_of_the_way_of_a_moving_hard_zone(model):
    truck = zone((0, -6), radius=0.5, velocity=(0, 1.5))
    drive = filtered([truck], (0, 0, 0), 7, robot_radius=0.2, **{**REAL, "model": model})
    assert drive.clearance() > 0


def test_a_moving_hard_zone_that_cannot_be_escaped_is_fled_and_named():
    wave = zone((-3, -50), (-3, 50), radius=0.5, velocity=(3, 0), name="wave")
    drive = filtered([wave], (0, 0, 0), 0.6, **REAL)
    assert "cannot escape the moving hard zone wave" in drive.status.reason


def test_a_soft_zone_is_braked_for_in_time():
    drive = filtered([zone((4, 0), radius=1, hard=False)], (1, 0, 0), 8, **REAL)
    assert -1e-3 < drive.clearance(0) < 0.05


@pytest.mark.parametrize("model", ["diff_drive", "holonomic"])
def test_a_mover_does_not_push_the_robot_back_against_a_wall(model):
    zones = [zone((-1, -3), (-1, 3)), zone((2, 0.2), radius=0.4, velocity=(-0.5, 0))]
    settings = {**REAL, "model": model, "robot_radius": 0.2, "safety_margin": 0.05}
    drive = Drive(zones, mode="filter", **settings).run(7, (0, 0, 0))
    assert drive.clearance() > 0
    assert {status.state for status in drive.statuses} == {"active"}
