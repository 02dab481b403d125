"""Zones through an aggregator's restart, a jump of the clock and a tracker's death."""

from types import SimpleNamespace

import numpy as np
import pytest

from feas_select_ros.control.scene_builder import Odometry, SceneBuilder
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.inputs import Inputs
from feas_select_ros.conversions.memory import memory_fields, restore, state_fields
from feas_select_ros.core.reasons import StopRequired
from feas_select_ros.core.settings import make_settings
from feas_select_ros.core.values import Pose
from feas_select_ros.obstacles.markers import CYLINDER

ARRAYS = "x y radius vx vy id name hard weight priority vertex_count vertex_x vertex_y"
BLANK = {"header": wire.header_fields(0, ""), **dict.fromkeys(ARRAYS.split(), ())}


def at(t):
    return round((100 + t) * 1e9)


def message(fields):
    if not isinstance(fields, dict):
        return fields
    return SimpleNamespace(**{key: message(value) for key, value in fields.items()})


class Listening:
    """The aggregator's input side."""

    def __init__(self, **settings):
        self.scene_builder = SceneBuilder(make_settings(settings))
        self.inputs = Inputs(self.scene_builder, make_settings(settings), pytest.fail)

    def zones(self, t, source, x, speaker="", radius=1.0):
        fields = {"source": source, "x": x, "y": [0.0] * len(x), "radius": [radius] * len(x)}
        self.inputs.zones(message({**BLANK, **fields}), at(t), speaker)

    def marker(self, t, number, x, lifetime=0.0, ns="people"):
        fields = {
            "header": wire.header_fields(at(t), "odom"),
            **{"ns": ns, "id": number, "type": CYLINDER, "action": 0},
            "pose": wire.pose_fields(x, 0.0),
            "scale": {"x": 1.0, "y": 1.0},
            "lifetime": wire.time_fields(round(lifetime * 1e9)),
        }
        self.inputs.zone_markers(SimpleNamespace(markers=[message(fields)]), at(t))

    def recall(self, t, earlier):
        known = earlier.scene_builder, earlier.inputs
        zones = [message({**BLANK, **z}) for z in memory_fields(*known)["zones"]]
        memory = SimpleNamespace(zones=zones, goal=[], arrived=False)
        state, no_route = message(state_fields(*known)), SimpleNamespace(state="")
        restore(self.scene_builder, self.inputs, memory, state, no_route, at(t))

    def sees(self, t):
        scene = self.scene_builder.tick(Odometry(at(t), "odom", Pose(0.0, 0.0)), at(t))
        return sorted(np.round(scene.zones.center[:, 0], 6).tolist())


def test_a_source_does_not_clear_another_whose_name_begins_with_its_own():
    node = Listening()
    node.zones(0, "lidar/rear", [5.0])
    node.zones(0, "lidar", [7.0], radius=-1.0)
    node.zones(0, "lidar", [])
    assert node.sees(0) == [5]


def test_clearing_the_markers_also_ends_their_refusal():
    node = Listening()
    node.marker(0, 1, np.nan)
    node.zones(0, "zone_markers", [])
    assert node.sees(0) == []


def test_a_tracker_goes_stale_even_if_its_last_message_gave_no_velocities():
    node = Listening()
    for t, x in [(0, [5.0]), (0.1, [4.9]), (0.2, [4.8, 9.0])]:
        node.zones(t, "people", x)
        node.sees(t)
    with pytest.raises(StopRequired, match="zone_timeout"):
        node.sees(2)
    node.zones(3, "people", [4.0])  # after a silence, it may be a map
    assert node.sees(9) == [4]


def test_markers_from_before_a_jump_back_do_not_keep_the_robot_stopped():
    node = Listening()
    node.marker(50, 7, 9.0, lifetime=0.5)
    node.marker(50, 8, 20.0)
    node.sees(50)
    for t in (0, 0.2, 0.4):
        node.marker(t, 1, 5.0 + t, lifetime=0.5)
    assert node.sees(0.4) == [5.4, 20]
    assert node.scene_builder.sources.is_stale("zone_markers", at(2))


def test_a_refusal_outlasts_a_restart():
    first, second = Listening(), Listening()
    first.zones(0, "map", [5.0])
    revision = first.scene_builder.sources.revision
    first.zones(0, "map", [5.0, 6.0], radius=-1.0)
    assert first.scene_builder.sources.revision > revision
    second.recall(1, first)
    with pytest.raises(StopRequired, match=r"'map' refused: zone 0: radius is -1\.0"):
        second.sees(1)
    revision = first.scene_builder.sources.revision
    first.zones(2, "map", [5.0])
    assert first.scene_builder.sources.revision > revision
    second.zones(2, "map", [5.0])
    assert second.sees(2) == [5]


def test_after_a_restart_an_unnamed_publisher_cannot_take_the_place_of_a_map():
    first, second = Listening(), Listening()
    first.zones(0, "", [5.0])
    first.zones(0, "", [9.0], speaker="#2")
    second.recall(1, first)
    second.zones(1, "", [9.0])  # whoever speaks first gets the first name
    with pytest.raises(StopRequired, match="send them again"):
        second.sees(1)
    second.zones(2, "", [5.0], speaker="#2")
    assert second.sees(2) == [5, 9]


def test_a_track_that_ended_during_a_restart_is_not_waited_for():
    first, second = Listening(), Listening()
    for t in (0, 0.1):
        first.marker(t, 1, 5.0 + t, ns="track 1")
        first.sees(t)
    second.marker(9, 1, 7.0, ns="track 2")
    second.recall(9, first)
    assert second.sees(9) == [7]


def test_a_restart_after_the_unnamed_sources_were_emptied_drives():
    first, second = Listening(), Listening()
    for speaker in ("", "#2"):
        first.zones(0, "", [5.0], speaker)
        first.zones(1, "", [], speaker)
    second.recall(2, first)
    assert second.sees(2) == []


def test_an_unnamed_publisher_that_left_no_zones_is_not_waited_for():
    first, second = Listening(), Listening()
    first.zones(0, "", [])
    first.zones(0, "", [9.0], speaker="#2")
    first.inputs.departed["zones"] = [""]
    second.recall(1, first)
    assert second.sees(1) == [9]
    second.zones(2, "", [8.0])
    assert second.sees(2) == [8]


@pytest.mark.parametrize("last", [[], [5.0]], ids=["empty", "motionless"])
@pytest.mark.parametrize("watched", [True, False])
def test_a_stream_that_falls_silent_stops_the_robot_if_streams_are_watched(watched, last):
    node, restarted = Listening(watch_streams=watched), Listening(watch_streams=watched)
    node.zones(0, "map", [-9.0])
    for k in range(20):
        node.zones(k / 20, "people", last)
    assert node.sees(1.5) == [-9, *last]
    restarted.recall(1.5, node)
    for each in (node, restarted):
        (warning,) = each.scene_builder.sources.silent_streams(at(3))
        assert "'people'" in warning
        if watched:
            with pytest.raises(StopRequired, match="'people' have stopped coming"):
                each.sees(3)
            each.zones(4, "people", [])  # ended on purpose
        assert each.sees(9) == [-9, *([] if watched else last)]


def test_a_tracker_of_empty_marker_arrays_is_watched_too():
    node = Listening(watch_streams=True)
    for k in range(20):
        node.inputs.zone_markers(SimpleNamespace(markers=[]), at(k / 20))
    assert node.sees(1) == []
    with pytest.raises(StopRequired, match="'zone_markers' have stopped coming"):
        node.sees(3)


def test_one_late_message_is_stale_and_only_a_second_blames_the_clock():
    node = Listening()
    moving = {**BLANK, "source": "people", "x": [5.0], "y": [0.0], "radius": [1.0]}
    for t, cause in [(3, "stale"), (3.1, "max_clock_skew")]:
        late = {"header": wire.header_fields(at(t - 2), ""), "vx": [1.0], "vy": [0.0]}
        node.inputs.zones(message({**moving, **late}), at(t))
        with pytest.raises(StopRequired, match=cause):
            node.sees(t)
