"""The ways in which zones reach the real aggregator, and leave the marker node."""

import math
import time

import pytest

from feas_select_ros.conversions import wire
from feas_select_ros.obstacles.markers import CYLINDER, DELETE, DELETE_ALL, SPHERE, TEXT
from feas_select_ros.tools.processes import STAGES


def row_of(count, y=5.0):
    return {"x": [3.0 * i for i in range(count)], "y": [y] * count, "radius": [0.5] * count}


def sees(g, scenes, ys):
    scenes.clear()
    try:
        g.wait(lambda: scenes and sorted(scenes[-1].zones.center[:, 1]) == ys, f"zones at y = {ys}")
    finally:
        print([(scene.sources, scene.zones.center[:, 1]) for scene in scenes[-1:]])


def test_publishers_of_any_quality_add_up_with_a_file_and_a_click(graph, tmp_path):
    file = tmp_path / "site.yaml"
    file.write_text("zones:\n- {segment: [[0, 1], [4, 1]], radius: 0.1, hard: true}\n")
    g = graph(zones_file=str(file))
    scenes = g.listen("scene", read=wire.read_scene)
    sees(g, scenes, [1])

    g.publisher("zones", profile=g.qos.LATCHED)(row_of(1, y=2.0))  # sent before anyone listens
    sees(g, scenes, [1, 2])
    hasty = g.publisher("zones", profile=g.qos.SENSOR)
    for _ in range(5):  # so that its count is past the other's before it is heard
        hasty({})
    g.streams["hasty"] = lambda: hasty(row_of(1, y=3.0))
    sees(g, scenes, [1, 2, 3])
    g.send("zones", {"source": "named", **row_of(1, y=4.0)})
    g.send("clicked_point", {"point": {"x": 0.0, "y": 6.0}})
    sees(g, scenes, [1, 2, 3, 4, 6])

    g.streams["hasty"] = lambda: hasty({})
    g.send("zones", {"source": "clicked"})
    sees(g, scenes, [1, 2, 4])


def test_an_unnamed_map_is_lost_neither_to_an_unnamed_stream_nor_to_a_restart(graph):
    g = graph()
    scenes = g.listen("scene", read=wire.read_scene)
    memory = g.listen("memory_copy", "feas_select_ros/msg/Memory", profile=g.qos.LATCHED)
    stream = g.publisher("zones")
    g.send("zones", row_of(1, y=2.0))
    sees(g, scenes, [2])
    g.wait(lambda: g.hears(stream), "a subscriber")
    stream({})  # or, with no publisher ids, its second message might be the map's
    g.streams["stream"] = lambda: stream(row_of(1, y=7.0))
    g.ticks(10)
    sees(g, scenes, [2, 7])

    g.wait(lambda: memory and len(memory[-1].zones) == 2, "both to be remembered")
    g.processes.children.pop("constraint_aggregator").kill()
    g.start("constraint_aggregator")
    g.stops("send them again")
    g.send("zones", row_of(1, y=2.0))
    sees(g, scenes, [2, 7])


def test_two_unnamed_streams_in_step_add_up_and_a_dead_one_is_noticed(graph):
    g = graph(watch_streams=True)
    scenes = g.listen("scene", read=wire.read_scene)
    left, right = g.publisher("zones"), g.publisher("zones")
    g.wait(lambda: g.hears(left) and g.hears(right), "a subscriber")
    g.streams = {"left": lambda: left(row_of(1, y=2.0)), "right": lambda: right(row_of(1, y=7.0))}
    sees(g, scenes, [2, 7])
    g.ticks(20)
    assert {tuple(sorted(scene.zones.center[:, 1])) for scene in scenes[-15:]} == {(2, 7)}
    del g.streams["left"]
    g.stops("source")


def test_single_messages_replace_each_other_while_another_publisher_is_silent(graph):
    g = graph()
    scenes = g.listen("scene", read=wire.read_scene)
    g.publisher("zones")
    for ys in ([2.0], [3.0], []):
        once = g.publisher("zones")
        g.wait(lambda once=once: g.hears(once), "a subscriber")
        once(row_of(1, y=ys[0]) if ys else {})
        sees(g, scenes, ys)
        g.node.destroy_publisher(once.publisher)
        g.ticks(5)


def test_markers_become_zones_and_their_velocity_is_estimated(graph):
    g = graph()
    scenes, tracker, start = (
        g.listen("scene", read=wire.read_scene),
        g.publisher("zone_markers"),
        time.time_ns(),
    )

    def track():
        now = time.time_ns()
        head = {"header": wire.header_fields(now, "odom"), "ns": "people"}
        size = {"x": 0.8, "y": 0.8, "z": 1.7}
        walker = wire.pose_fields(0.5 * (now - start) / 1e9, 3.0)
        markers = [
            {**head, "id": 1, "type": CYLINDER, "pose": walker, "scale": size},
            {**head, "id": -2, "type": SPHERE, "pose": wire.pose_fields(0, -3), "scale": size},
            {**head, "id": 3, "type": TEXT, "text": "a label"},
        ]
        tracker({"markers": markers})

    g.streams["tracker"] = track
    zones = g.wait(
        lambda: scenes and scenes[-1].zones.velocity.any() and scenes[-1].zones, "motion"
    )
    assert zones.radius.tolist() == [0.4, 0.4]
    assert zones.velocity.ravel() == pytest.approx([0.5, 0, 0, 0], abs=1e-6)


def test_five_zones_then_two_then_none_leave_no_marker_behind(driving):
    g = driving(*STAGES, "markers")
    shown = {}

    def as_rviz_does(array):
        keys = [(m.ns, m.id) for m in array.markers]
        assert len(set(keys)) == len(keys)
        for key, marker in zip(keys, array.markers):
            if marker.action == DELETE_ALL:
                shown.clear()
            elif marker.action == DELETE:
                shown.pop(key, None)
            else:
                shown[key] = marker

    g.listen("markers", read=as_rviz_does)
    for count in (5, 2, 0):
        g.send("zones", {"source": "map", **row_of(count)})
        g.wait(
            lambda count=count: shown and sum(m.type == CYLINDER for m in shown.values()) == count,
            f"{count} markers",
        )
    assert {ns for ns, _ in shown} >= {"robot", "goal", "u", "u_ref"}


def test_zones_and_goals_go_through_tf2(graph):
    tf2_ros = pytest.importorskip("tf2_ros", reason="the PyPI wheels have no tf2")
    from feas_select_ros.ros.messages import fill, message_class

    g = graph(deadline=0)
    scenes = g.listen("scene", read=wire.read_scene)
    g.send("zones", {"header": wire.header_fields(0, "map"), **row_of(1)})
    g.send_goal(4.0, 0.0, frame="map")
    g.stops("'map'", "'odom'")
    quarter_turn = {"z": math.sin(math.pi / 4), "w": math.cos(math.pi / 4)}
    fields = {
        "header": wire.header_fields(0, "odom"),
        "child_frame_id": "map",
        "transform": {"translation": {"x": 1.0}, "rotation": quarter_turn},
    }
    broadcaster = tf2_ros.StaticTransformBroadcaster(g.node)
    broadcaster.sendTransform(fill(message_class("geometry_msgs/TransformStamped")(), fields))
    g.drives()
    scene = g.wait(lambda: scenes and scenes[-1].goal is not None and scenes[-1], "a scene")
    assert scene.zones.center[0] == pytest.approx([-4, 0])
    assert scene.goal == pytest.approx([1, 4])
    # A sensor that subtracts its latency from a simulated clock can stamp before time 0.
    g.send("zones", {"header": wire.header_fields(-1, "laser"), **row_of(1)})
    g.stops("'laser'", "'odom'")


def test_tf_under_the_namespace_is_used_and_its_static_frames_outlast_a_jump_back(graph):
    pytest.importorskip("tf2_ros", reason="the PyPI wheels have no tf2")
    g = graph(use_sim_time=True)
    g.clock = 1000 * 10**9
    scenes = g.listen("scene", read=wire.read_scene)
    g.send("zones", {"header": wire.header_fields(0, "map"), **row_of(1)})
    g.stops("'map'", "'odom'")
    link = {"header": wire.header_fields(0, "odom"), "child_frame_id": "map"}
    link["transform"] = {"translation": {"y": 1.0}}
    g.publisher("tf_static", "tf2_msgs/msg/TFMessage", g.qos.LATCHED)({"transforms": [link]})
    sees(g, scenes, [6])
    g.clock = 10 * 10**9
    g.stops("jumped back")
    sees(g, scenes, [6])
