"""A pose that jumps into a mapped wall, and a goal that lies in an obstacle."""

import math

import numpy as np
import pytest
from true_base import BOX, REAL, Drive, zone

from feas_select_ros.control.scene_builder import Odometry, SceneBuilder
from feas_select_ros.core.body import gaps
from feas_select_ros.core.frames import Transform
from feas_select_ros.core.map_settings import MapOptions
from feas_select_ros.core.settings import make_settings
from feas_select_ros.core.values import Pose
from feas_select_ros.obstacles.map_grid import Grid
from feas_select_ros.obstacles.maps import Maps, grid_map

CART = {**REAL, "max_speed": 0.5, "safety_margin": 0.05, "deadline": 0, "footprint": BOX}


class Lost(Drive):
    """In a mapped corridor, 1.2 m wide. From `when` on, its pose is `jump` to the left."""

    def __init__(self, jump, when=1.5, goal=(3, 0), sees=(), **settings):
        def odometry(pose, twist):
            return np.add(pose, (0, jump * (self.t >= when), 0)), twist

        super().__init__(sees, goal=goal, odometry=odometry, **{**CART, **settings})
        walls = np.zeros((28, 200))
        walls[:2] = walls[-2:] = 100
        self.pilot.set_map(walls, hard=True, resolution=0.05, origin=(-3, -0.7, 0))


@pytest.mark.parametrize(("jump", "when"), [(0.41, 1.5), (-0.68, 1.5), (0.41, 0)])
def test_it_leaves_a_mapped_wall_on_the_side_that_it_came_from(jump, when):
    drive = Lost(jump, when).run(15)
    assert drive.status.state == "arrived" and drive.status.reason == "at the goal"
    assert (np.sign(jump) * drive.path[:, 1]).max() < 0.03
    assert "mislocated" in [status.cause for status in drive.statuses]


def test_what_is_seen_does_not_give_way_with_the_map():
    seen = [zone((-3, 0.13), (9, 0.13))]  # in the frame of the pose, just to its right

    class Seeing(Lost):
        def sense(self):
            if self.t > 1.65:
                super().sense()

    drive = Seeing(0.41, sees=seen).run(6)
    drive.zones = [zone((-3, 0.13 - 0.41), (9, 0.13 - 0.41))]
    assert drive.clearance() >= 0.04 and drive.status.state == "active"


def test_a_map_whose_transform_jumps_across_the_robot_gives_way_and_comes_back():
    offset = np.zeros(2)
    builder = SceneBuilder(make_settings(CART), lambda *_: Transform(np.eye(2), offset.copy()))
    wall = Grid(np.full((2, 100), 100, np.int8), 0.05, Pose(-2.5, 0.5))
    Maps(builder.standing, builder.frames).put(grid_map("w", wall, MapOptions(hard=True), "map"))

    def wall_and_gap(tick, y):
        scene = builder.tick(Odometry(tick * 10**9, "odom", Pose(0.0, y)), tick * 10**9)
        layer = scene.layers[0].zones
        assert layer.center == pytest.approx(scene.zones.center, abs=0.05)
        return scene.zones.center[0, 1], gaps(scene.motion.body, scene.pose, scene.zones).min()

    assert wall_and_gap(1, 0.0) == pytest.approx((0.55, 0.3))
    offset[1] = -0.65  # the shortest way out would now be through it
    assert wall_and_gap(2, 0.0) == pytest.approx((0.55, 0.3))
    assert wall_and_gap(3, 0.0) == pytest.approx((0.33, 0.08), abs=0.011)
    assert wall_and_gap(4, -0.2)[1] == pytest.approx(0.08, abs=0.011)
    assert wall_and_gap(5, -0.45) == pytest.approx((-0.1, 0.1))


def test_noise_does_not_walk_the_body_into_a_wall_that_bars_its_goal():
    noise, drive = np.random.default_rng(0), Lost(0, goal=(0, 3), safety_margin=0)
    drive.pose[1] = 0.395
    drive._odometry = lambda pose, twist: (pose + noise.normal(0, (0.01, 0.01, 0)), twist)
    assert drive.run(10).path[:, 1].max() < 0.45


CRATE = [zone((2, -1), (2, 1)), zone((2, 1), (4, 1)), zone((4, 1), (4, -1)), zone((4, -1), (2, -1))]


@pytest.mark.parametrize(
    ("settings", "goal", "off"),
    [
        ({"footprint": None, "robot_radius": 0.2}, (2.5, 0), 0.75),
        ({}, (2.5, 0, 0), 0.85),
        ({}, (1.95, 0, math.pi / 2), 0.2),
    ],
)
def test_it_stops_at_the_nearest_place_that_it_can_reach_and_says_how_far_off(settings, goal, off):
    drive = Drive(CRATE, goal=goal, nearest_place_within=1, **{**CART, **settings}).run(20)
    status, true = drive.status, math.dist(drive.pose[:2], goal[:2])
    assert status.state == "arrived" and off <= true <= off + 0.15
    assert status.goal_distance == pytest.approx(true, abs=1e-6)
    assert status.reason == f"at the nearest place, {true:.2f} m from the goal"
    assert len(goal) == 2 or abs(math.remainder(drive.pose[2] - goal[2], math.tau)) <= 0.2


@pytest.mark.parametrize("within", [0, 0.5])
def test_a_place_that_is_too_far_off_is_no_arrival(within):
    drive = Drive(CRATE, (1, 0, 0), (2.5, 0), nearest_place_within=within, **CART).run(4)
    assert (drive.status.state, drive.status.cause) == ("active", "blocked")


def test_a_goal_that_can_be_reached_is_reached_all_the_same():
    drive = Drive(CRATE, goal=(1.5, 0), nearest_place_within=1, **CART).run(8)
    assert drive.status.reason == "at the goal" and drive.status.goal_distance <= 0.1
