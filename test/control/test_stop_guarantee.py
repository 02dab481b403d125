"""A robot that starts clear and at rest, with true limits, never touches a standing hard zone."""

import math

import numpy as np
import pytest
import shapely
from scanning_base import SCANNERS, ScanningDrive
from true_base import BOX, REAL, Drive, zone

from feas_select_ros.core.zones import make_zones
from feas_select_ros.obstacles.scans.movers.tracker import Movers, Tracker


def random_base(rng):
    dt = float(rng.choice([0.05, 0.1, 0.2]))
    base = {
        "model": str(rng.choice(["diff_drive", "holonomic"])),
        "dt": dt,
        "gain": rng.uniform(0.5, 1) / dt,
        "max_speed": rng.uniform(0.3, 2.5),
        "max_turn_rate": rng.uniform(0.5, 4),
        "max_acceleration": rng.uniform(0.3, 3) * (rng.random() < 0.9),
        "max_turn_acceleration": rng.uniform(0.5, 8) * (rng.random() < 0.9),
        "command_delay": rng.uniform(0, 0.4) * (rng.random() < 0.8),
        "safety_margin": float(rng.choice([0.0, 0.0, 0.05])),
    }
    if rng.random() < 0.5:
        return {**base, "robot_radius": float(rng.choice([0.0, 0.15, 0.4]))}
    hull = shapely.MultiPoint(rng.uniform(-0.45, 0.45, (6, 2))).convex_hull
    return {**base, "footprint": np.array(hull.exterior.coords).tolist()}


def random_zones(rng):
    """Posts, walls of no thickness and triangles in a room, with the start left clear."""
    corners = [(-4, -4), (4, -4), (4, 4), (-4, 4)]
    zones = [zone(corners[i - 1], corners[i]) for i in range(4)]
    while len(zones) < 16:
        points = rng.uniform(-4, 4, 2) + rng.uniform(-0.8, 0.8, (rng.integers(1, 4), 2))
        radius = float(rng.choice([0.0, 0.02, 0.3]))
        if shapely.MultiPoint(points).convex_hull.distance(shapely.Point(0, 0)) > radius + 0.7:
            zones.append(zone(*points, radius=radius))
    return zones


def careless_driver(rng):
    """It holds a wild command for a while, or makes for a zone at full speed."""
    state = {"until": 0.0}

    def drive(run):
        if run.t >= state["until"]:
            victim = run.zones[rng.integers(len(run.zones))]["points"][0]
            state.update(until=run.t + rng.uniform(0.2, 3), twist=rng.uniform(-4, 4, 3))
            state["victim"] = victim if rng.random() < 0.6 else None
        if state["victim"] is None:
            return state["twist"]
        dx, dy = state["victim"] - run.pose[:2]
        bearing = math.remainder(math.atan2(dy, dx) - run.pose[2], math.tau)
        return 4 * math.cos(bearing), 4 * math.sin(bearing), 4 * bearing

    return drive


ODOMETRY = [None, lambda pose, twist: (pose, None), lambda pose, twist: (pose, (0, 0, 0))]


def careless_run(seed, seconds=12.0, weaker=0.0, **settings):
    rng = np.random.default_rng(seed)
    base, zones = {**random_base(rng), **settings}, random_zones(rng)
    action, odometry = ["steer", "brake"][seed % 2], ODOMETRY[seed % 3]
    drive = Drive(
        zones, weaker=weaker, odometry=odometry, mode="filter", filter_action=action, **base
    )
    return drive.run(seconds, careless_driver(rng))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_no_careless_driver_makes_any_base_touch_anything(seed):
    drive = careless_run(seed)
    assert drive.clearance() > 0
    assert np.abs(drive.path[:, :2]).max() > 0.2, "a robot that stands proves nothing"
    assert {status.state for status in drive.statuses} == {"active"}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 116))
def test_nor_does_a_goal_with_a_hopeless_deadline(seed):
    rng = np.random.default_rng(seed)
    base, zones = random_base(rng), random_zones(rng)
    goal = (*rng.uniform(-5, 5, 2), rng.uniform(-3, 3))
    drive = Drive(zones, goal=goal, deadline=1, guide=bool(seed % 2), **base).run(8)
    assert drive.clearance() > 0


def margin_for(weaker, speed, acceleration, delay):
    """The formula of docs/driving.md."""
    return weaker * (speed**2 / (2 * acceleration * (1 - weaker)) + speed * delay)


@pytest.mark.parametrize("body", [{"robot_radius": 0.2}, {"footprint": BOX}])
def test_a_base_a_fifth_weaker_than_stated_needs_the_documented_margin(body):
    def rammed(margin):
        settings = {**REAL, **body, "mode": "filter", "safety_margin": margin, "gain": 10}
        return Drive([zone((4, -9), (4, 9))], weaker=0.2, **settings).run(7, (1, 0, 0)).clearance()

    assert rammed(0.0) <= 0 < rammed(margin_for(0.2, 1.0, 1.0, 0.1))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", SCANNERS)
def test_nor_with_any_common_lidar_as_the_only_source_of_zones(name, seed):
    check_a_careless_run_by_lidar(name, seed)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "name"), list(enumerate(SCANNERS)))
def test_nor_with_a_tracker_that_takes_everything_for_one_mover_far_away(monkeypatch, name, seed):
    update = Tracker.update
    ghost = make_zones([30], [30], [0.2], vx=[1], vy=[0], hard=[True])

    def label_all(self, sensor, beams, time):
        labels, moved_on = update(self, sensor, beams, time)
        labels[:, 0] = 1
        return labels, moved_on

    monkeypatch.setattr(Tracker, "update", label_all)
    monkeypatch.setattr(Tracker, "movers", lambda *_: Movers(ghost, np.ones(1)))
    check_a_careless_run_by_lidar(name, seed)


def check_a_careless_run_by_lidar(name, seed):
    """As the lidar comes; blind for up to 0.3 m; and masked behind, on a round body."""
    rng = np.random.default_rng([seed, *name.encode()])
    base, scanner = {**random_base(rng), "safety_margin": 0.05}, SCANNERS[name]
    if seed % 3 == 1:
        scanner = scanner._replace(blind=rng.uniform(0.15, 0.3))
    if seed % 3 == 2:
        scanner = scanner._replace(mask=(rng.uniform(0.3, 1.5), scanner.claims[1] + 1))
        base.pop("footprint", None)
        base["robot_radius"] = 0.1
    zones = [{**shape, "radius": max(shape["radius"], 0.03)} for shape in random_zones(rng)]
    action = str(rng.choice(["steer", "brake"]))
    settings = {"mode": "filter", "filter_action": action, "scan_no_echo": "zero_or_nan"}
    drive = ScanningDrive(zones, scanner, seed=seed, **settings, **base)
    assert drive.run(12, careless_driver(rng)).clearance() > 0
    assert np.abs(drive.path[:, :2]).max() > 0.2, "a robot that stands proves nothing"
