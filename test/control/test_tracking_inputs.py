"""The scene builder: time, frames, sources, goals and plans."""

from dataclasses import replace

import numpy as np
import pytest
from rosbags.typesys import Stores, get_typestore

from feas_select_ros.control.errands import Goal
from feas_select_ros.control.scene_builder import Odometry, SceneBuilder
from feas_select_ros.conversions.wire import read_odometry
from feas_select_ros.core.frames import Transform
from feas_select_ros.core.reasons import StopRequired
from feas_select_ros.core.settings import make_settings
from feas_select_ros.core.values import Pose
from feas_select_ros.core.zones import make_zones
from feas_select_ros.obstacles.sources import ZoneUpdate
from feas_select_ros.planning.plan import Trajectory


def at(t):
    return round((100 + t) * 1e9)


def tick(scene_builder, t, x=0.0):
    return scene_builder.tick(Odometry(at(t), "odom", Pose(x, 0.0)), at(t))


def tell(scene_builder, t, source, x, frame="", **more):
    zones = make_zones(x, [0] * len(x), [1] * len(x), **more)
    scene_builder.sources.on_update(ZoneUpdate(source, zones, at(t), frame), at(t))


@pytest.fixture
def scene_builder():
    return SceneBuilder(make_settings())


def test_zones_are_carried_forward_to_the_tick_and_go_stale_at_the_timeout(scene_builder):
    tell(scene_builder, 0, "a", [5], vx=[2], vy=[0])
    assert tick(scene_builder, 0.9).zones.center.tolist() == [[6.8, 0]]
    with pytest.raises(StopRequired, match="zone_timeout"):
        tick(scene_builder, 0.901)  # its command would outlast the timeout


def test_odometry_is_overdue_at_its_timeout(scene_builder):
    tell(scene_builder, 0, "a", [])
    tick(scene_builder, 0)
    scene_builder.check(at(0.5))
    with pytest.raises(StopRequired, match="odom_timeout"):
        scene_builder.check(at(0.501))


def test_odometry_whose_orientation_was_never_filled_in_is_refused(scene_builder):
    store = get_typestore(Stores.ROS2_JAZZY)
    zeros = b"\0\1\0\0" + bytes(8) + b"\1\0\0\0" + bytes(4) + b"\1\0\0\0" + bytes(4 + 8 * 85)
    with pytest.raises(StopRequired, match="odom refused"):
        scene_builder.tick(
            read_odometry(store.deserialize_cdr(zeros, "nav_msgs/msg/Odometry")), at(0)
        )


def test_sources_add_up_under_ids_that_stay(scene_builder):
    tell(scene_builder, 0, "a", [1, 2], id=[7, 8])
    tell(scene_builder, 0, "b", [3], id=[7])
    first = tick(scene_builder, 0)
    tell(scene_builder, 0.1, "a", [2], id=[8])
    second = tick(scene_builder, 0.1)
    assert len(set(first.zones.id)) == 3
    assert second.zones.id.tolist() == first.zones.id[1:].tolist()
    assert [second.label(i) for i in range(2)] == ["a/8", "b/7"]


def test_a_required_source_is_waited_for():
    scene_builder = SceneBuilder(make_settings({"required_sources": ["people"]}))
    tell(scene_builder, 0, "map", [1])
    with pytest.raises(StopRequired, match="'people'"):
        tick(scene_builder, 0)
    tell(scene_builder, 0, "people", [])
    assert len(tick(scene_builder, 0.1).zones) == 1


def test_velocity_is_estimated_by_id_and_not_across_a_jump(scene_builder):
    tell(scene_builder, 0, "a", [1, 5, 9], id=[1, 2, 3])
    tick(scene_builder, 0)
    tell(scene_builder, 0.1, "a", [4.9, 1.2, 50, 7], id=[2, 1, 3, 4])
    assert tick(scene_builder, 0.1).zones.velocity[:, 0] == pytest.approx([-1, 2, 0, 0])


def test_zones_without_ids_get_no_velocity_when_their_number_changes(scene_builder):
    tell(scene_builder, 0, "a", [1, 1.5])
    tick(scene_builder, 0)
    tell(scene_builder, 0.1, "a", [1.5])
    assert not tick(scene_builder, 0.1).zones.velocity.any()


def test_a_map_zone_follows_relocalisation_but_a_sensed_one_stays_where_it_was_seen():
    shift = {"map": 0.0, "laser": 0.0}

    def lookup(target, source, stamp):
        return Transform(np.eye(2), np.array([shift[source], 0.0]))

    scene_builder = SceneBuilder(make_settings(), lookup)
    tell(scene_builder, 0, "walls", [5], "map")
    tell(scene_builder, 0, "scan", [3], "laser")
    scene_builder.goals.on_goal(Goal(0, "laser", (9.0, 0.0)), at(0))
    tick(scene_builder, 0)
    shift.update(map=0.5, laser=1.0)
    scene = tick(scene_builder, 0.1)
    assert (scene.zones.center[:, 0].tolist(), scene.goal[0]) == ([5.5, 3], 9)


def test_a_repeated_goal_keeps_its_deadline_and_a_new_one_restarts_it(scene_builder):
    tell(scene_builder, 0, "a", [])
    for t, x, time_left in [(0, 5.0, 30), (4, 5.0, 26), (6, 7.0, 30)]:
        scene_builder.goals.on_goal(Goal(at(t), "odom", (x, 0.0)), at(t))
        assert tick(scene_builder, t).time_left == time_left
    assert tick(scene_builder, 7, x=6.95).arrived
    assert tick(scene_builder, 8, x=6.0).arrived


def test_a_plan_is_followed_only_while_it_is_fresh_and_for_this_goal(scene_builder):
    tell(scene_builder, 0, "a", [])
    scene_builder.goals.on_goal(Goal(0, "", (9.0, 0.0)), at(0))
    tick(scene_builder, 0)
    states = np.array([[0.0, 0, 0, 1, 0, 0], [9, 0, 0, 1, 0, 0]])
    plan = Trajectory(at(0), "odom", np.array([0.0, 9.0]), states, np.zeros(0, int))
    scene_builder.motion.on_plan(plan)
    assert tick(scene_builder, 1, x=1.0).guidance == pytest.approx([1, 0])
    assert tick(scene_builder, 2.1).guidance is None
    scene_builder.goals.on_goal(Goal(0, "", (0.0, 9.0)), at(2.1))
    tick(scene_builder, 2.2)
    scene_builder.motion.on_plan(replace(plan, stamp=at(2.1)))
    assert tick(scene_builder, 2.3).guidance is None
