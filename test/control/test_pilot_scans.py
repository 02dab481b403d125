"""A Pilot that has nothing but scans."""

import math

import numpy as np
import pytest
from scan_makers import DEGREE, FRONT, FULL, drive, gap, post, wall

from feas_select_ros import Pilot

OPEN = np.full(360, math.inf)
BARRIER = [wall(2, -1, 2, 1.2)]
ROOM = post(0, 0, 2.0)
ROBOT = {"model": "diff_drive", "robot_radius": 0.2, "safety_margin": 0.05, "deadline": 0}
MOUNTED = {"range_min": 0.1, "range_max": 10, "mount": (0.1, 0, 0)}


def least_gap(walls, path):
    return min(gap(walls, *point) for point in path)


@pytest.mark.parametrize("angles", [FULL, FULL[45:-44], FULL[::-5]], ids=["360", "270", "coarse"])
@pytest.mark.parametrize("scan", [{}, MOUNTED], ids=["bare", "mounted"])
def test_default_settings_drive_round_a_wall(angles, scan):
    status, path = drive(BARRIER, (4, 0), angles, scan=scan)
    assert status.state == "arrived"
    assert least_gap(BARRIER, path) > 0.01


def test_a_point_robot_finds_no_leak_in_a_closed_room():
    status, path = drive(ROOM, (4, 0), FULL[::3], ticks=100)
    assert "blocked" in status.reason
    assert "scan" in status.reason
    assert np.hypot(*path.T).max() < 1.96


def test_a_bad_lidar_still_leads_past_thin_legs():
    rng = np.random.default_rng(0)
    legs = [edge for x in (1.5, 1.9) for y in (-0.15, 0.2) for edge in post(x, y, 0.01, 6)]

    def spoil(ranges):
        luck = rng.random(len(ranges))
        ranges = np.where(luck < 0.01, rng.uniform(0.1, 3, len(ranges)), ranges)
        ranges += rng.normal(0, 0.01, len(ranges))
        return np.select([luck > 0.95, luck > 0.9], [0.0, math.nan], ranges)

    status, path = drive(legs, (4, 0), spoil=spoil, **ROBOT)
    assert status.state == "arrived"
    assert least_gap(legs, path) > 0.2


def test_a_noisy_lidar_leads_through_a_door_10_cm_wider_than_the_body_and_margins():
    rng = np.random.default_rng(0)
    door = [wall(2, 0.7, 2, 9), wall(2, 0.1, 2, -9)]
    status, path = drive(door, (4, 0), spoil=lambda r: r + rng.normal(0, 0.01, 360), **ROBOT)
    assert status.state == "arrived"
    assert least_gap(door, path) > 0.2
    assert np.abs(path[:, 1]).max() < 1


def test_a_robot_that_is_blind_behind_turns_round_and_sees_what_is_there():
    behind = post(-0.8, 0, 0.2)
    status, path = drive(behind, (-2, 0), FRONT, **ROBOT)
    assert status.state == "arrived"
    assert least_gap(behind, path) > 0.2


def filtered(reference, ranges, angles=FULL, range_max=10.0, ticks=40):
    x, pilot = 0.0, Pilot(mode="filter", max_speed=2.0, max_acceleration=1.0, **ROBOT)
    for k in range(ticks):
        pilot.set_scan(ranges, angles[0], DEGREE, range_max=range_max)
        status = pilot.step(0.1 * k, (x, 0, 0), reference=reference)
        x += 0.1 * status.twist.forward
    return status


def test_the_filter_does_not_outrun_what_can_be_seen():
    assert filtered((2, 0, 0), OPEN).twist.forward == pytest.approx(2.0)
    assert 0.7 < filtered((2, 0, 0), OPEN, range_max=1.0).twist.forward < math.sqrt(2 * 0.8)
    assert filtered((-1, 0, 0), OPEN[:181], FRONT).twist.forward == 0


def test_any_one_silent_sensor_stops_the_robot_until_it_is_back():
    pilot = Pilot(scan_topics=["/front"], **ROBOT)
    pilot.set_goal(9, 0)
    assert pilot.step(0.0, (0, 0, 0)).reason == "nothing has come on 'front'"
    pilot.set_scan(OPEN, 0, DEGREE, source="rear")
    for k in range(1, 14):
        pilot.set_scan(OPEN, 0, DEGREE, source="front")
        status = pilot.step(0.1 * k, (0, 0, 0))
        assert (status.state == "stopped") == (k > 11)
    assert "'rear' is stale" in status.reason
    assert not any(status.twist)
    pilot.set_scan(OPEN.tolist(), 0, DEGREE, source="rear")
    assert pilot.step(1.4, (0, 0, 0)).twist.forward > 0


def test_the_callers_arrays_are_neither_changed_nor_kept():
    pilot, ranges = Pilot(**ROBOT), np.where(np.arange(360) < 5, 0.1, 3.0)
    pilot.set_scan(ranges, 0, DEGREE)
    assert ranges[0] == 0.1
    ranges[:] = math.nan
    assert pilot.step(0, (0, 0, 0)).state == "idle"


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"ranges": []}, "0 ranges"),
        ({"ranges": ["far"]}, "ranges must be a list of numbers"),
        ({"ranges": np.ones((2, 9))}, "ranges must be a list of numbers"),
        ({"ranges": np.broadcast_to(1.0, 10**7 + 1)}, "1 to 10,000,000"),
        ({"angle_increment": 0}, "angle_increment must be finite and not 0"),
        ({"angle_increment": 1}, "radians"),
        ({"angle_min": -180}, "radians"),
        ({"angle_min": None}, "angle_min must be a number"),
        ({"range_min": 5, "range_max": 1}, "range_min is 5"),
        ({"range_max": math.nan}, "range_max is nan"),
        ({"mount": (0, math.inf, 0)}, "mount"),
    ],
)
def test_a_bad_scan_is_refused_with_its_cause_and_stops_the_robot(changes, words):
    pilot, good = Pilot(), {"ranges": OPEN, "angle_min": 0, "angle_increment": DEGREE}
    pilot.set_goal(5, 0)
    pilot.set_scan(**good)
    with pytest.raises(ValueError, match=words):
        pilot.set_scan(**{**good, **changes})
    status = pilot.step(0, (0, 0, 0))
    assert status.state == "stopped"
    assert words in status.reason
    pilot.set_scan(**good)
    assert pilot.step(0.1, (0, 0, 0)).state == "active"


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"scan_topics": ["scan yw=1"]}, "nearest valid name is 'y"),
        ({"scan_topics": ["scan roll=180"]}, "radians"),
        ({"scan_topics": ["scan x=near"]}, "x must be a number"),
        ({"scan_topics": ["my-scan"]}, "not a topic"),
        ({"scan_topics": ["a"], "cloud_topics": ["a"]}, "more than once"),
        ({"cloud_min_height": 3.0}, "below cloud_max_height"),
    ],
)
def test_bad_settings_are_refused(settings, words):
    with pytest.raises(ValueError, match=words):
        Pilot(**settings)
