"""Maps on the real graph: topics, files, tf2, and the layers that reach the guide and RViz."""

import math
import re
import time

import numpy as np
import pytest
from map_makers import pixels, write_map

from feas_select_ros.conversions import wire
from feas_select_ros.conversions.maps import read_maps
from feas_select_ros.conversions.topics import GRID_TYPE, INPUTS, UPDATE_TYPE
from feas_select_ros.tools.processes import STAGES, Processes

# Cells of 1 m, about the robot. The wall's only gap lies 6 m to the robot's left.
WALL = " ".join(["......#...."] * 2 + ["..........."] * 2 + ["......#...."] * 14)
CORNER = (-0.5, -9.0)


def grid(picture, corner=CORNER, frame="odom", heading=0.0):
    cells = (100 * (pixels(picture)[::-1] == 0)).astype(np.int8)
    height, width = cells.shape
    origin = wire.pose_fields(*corner, heading)
    info = {"resolution": 1.0, "width": width, "height": height, "origin": origin}
    return {"header": wire.header_fields(0, frame), "info": info, "data": cells.ravel()}


def test_a_map_topic_is_awaited_followed_and_passed_on_to_the_guide_and_to_rviz(graph, tmp_path):
    mask = write_map(tmp_path, "#", "mask", resolution=1, origin=[-4, 0, 0])
    soft = [f"{mask} weight=3 frame=odom"]
    g = graph(*STAGES, deadline=0, robot_radius=0.2, hard_maps=["map"], soft_maps=soft)
    g.send_goal(9.0, 0.0)
    g.stops("no map has come from 'map' (hard_maps)")
    send = g.publisher("map", GRID_TYPE, g.qos.LATCHED)
    send(grid(WALL))  # once, before anyone has found its publisher
    g.drives()

    # Those who come late get every layer.
    plans, markers = g.listen("plan", read=wire.read_plan), g.listen("markers")
    held = g.listen("maps", INPUTS["maps"], read_maps, g.qos.LATCHED)
    g.start("guide")
    g.start("markers")
    g.wait(lambda: plans and plans[-1].points[:, 1].max() > 3, "a plan toward the far gap")

    def drawn():
        return {(m.ns, m.id): m for array in markers for m in array.markers if m.points}

    wanted = {("maps/map/hard", 3), ("maps/mask/enforced", 3), ("robot", 1)}
    g.wait(lambda: wanted <= drawn().keys(), "both maps and the body")
    assert {point.x for point in drawn()["maps/map/hard", 3].points} == {5.5, 6.5}
    assert {m.name: set(m.zones.weight) for m in held[-1]} == {"map": {1}, "mask": {3}}

    send(grid("#", corner=(-0.5, -0.5)))
    g.until(lambda status: len(status.inside) == 1, "the new map")
    send({**grid("##"), "data": np.zeros(1, np.int8)})
    g.stops("the map on 'map' refused: data has 1 cells, but info says 2 x 1")
    send(grid("."))
    g.until(lambda status: status.state == "active" and not len(status.inside), "an empty map")


def test_a_grid_with_no_unknown_cell_to_close_earns_a_warning_in_the_ros_log(graph):
    g = graph("constraint_aggregator", hard_maps=["map unknown=occupied"])
    g.publisher("map", GRID_TYPE, g.qos.LATCHED)(grid(WALL))
    warning = r"\[WARN\].* the map on 'map' has no unknown cell.* free_thresh"
    g.wait(lambda: re.search(warning, g.processes.log("constraint_aggregator")), "a warning")


def test_a_zones_file_gives_its_maps_and_a_parameter_the_fence(graph, tmp_path):
    write_map(tmp_path, "#", resolution=1, origin=[0.2, -0.5, 0])
    (tmp_path / "world.yaml").write_text("goal: [-3, 0]\nmaps: [{file: site.yaml, hard: true}]")
    fence = "[[-5, -0.3], [5, -0.3], [5, 5], [-5, 5]]"
    g = graph("pipeline", zones_file=str(tmp_path / "world.yaml"), fence=fence)
    scenes = g.listen("scene", read=wire.read_scene)
    g.drives()
    assert set(g.wait(lambda: scenes, "a scene")[-1].zones.name) == {
        "fence",
        "site at (0.70, 0.00)",
    }


def test_the_simulated_robot_hands_over_its_scenarios_maps_before_it_starts(graph, tmp_path):
    write_map(tmp_path, "#", resolution=1, origin=[-0.5, -0.5, 0])
    (tmp_path / "world.yaml").write_text("start: [0, 0]\ngoal: [3, 0]\nmaps: [{file: site.yaml}]")
    g = graph("pipeline", guide=False)
    g.sends_odometry = False
    g.parameters = {"guide": False, "scenario": str(tmp_path / "world.yaml")}
    g.start("sim_robot")
    assert len(g.until(lambda status: status.state == "active", "the start").inside) == 1


def test_a_map_goes_through_tf2(graph):
    tf2_ros = pytest.importorskip("tf2_ros", reason="the PyPI wheels have no tf2")
    from feas_select_ros.ros.messages import fill, message_class

    g = graph(deadline=0, hard_maps=["map"])
    scenes = g.listen("scene", read=wire.read_scene)
    g.publisher("map", GRID_TYPE, g.qos.LATCHED)(grid("#", (0, 1), "map", heading=-math.pi / 2))
    g.stops("no transform from frame 'map'")
    quarter_turn = wire.pose_fields(0, 0, math.pi / 2)["orientation"]
    fields = {
        "header": wire.header_fields(0, "odom"),
        "child_frame_id": "map",
        "transform": {"translation": {"x": 1.2}, "rotation": quarter_turn},
    }
    broadcaster = tf2_ros.StaticTransformBroadcaster(g.node)
    broadcaster.sendTransform(fill(message_class("geometry_msgs/TransformStamped")(), fields))
    assert g.wait(lambda: scenes, "a scene")[-1].zones.center[0] == pytest.approx([0.7, 0.5])


def test_a_remapping_that_hides_a_costmap_earns_a_warning(ros):
    maps = {"hard_maps": ["walls", "told threshold=100"], "soft_maps": ["mask"]}
    remaps = [f"{name}:=global_costmap/costmap" for name in ("walls", "told", "mask")]
    with Processes() as processes:
        processes.start("constraint_aggregator", maps, ["__ns:=/remapped", *remaps])
        end = time.monotonic() + 60
        while not processes.ready():
            assert time.monotonic() < end
            time.sleep(0.05)
        log = processes.log("constraint_aggregator")
    assert log.count("is remapped") == 1 and 'write "walls threshold=100" in hard_maps' in log


def test_partial_updates_are_read(graph):
    pytest.importorskip("map_msgs", reason="the PyPI wheels have no map_msgs")
    g = graph(deadline=0, hard_maps=["map"])
    g.publisher("map", GRID_TYPE, g.qos.LATCHED)(grid(".. ..", corner=(-1.5, -0.5)))
    g.until(lambda status: status.state == "idle", "the map")
    part = {"x": 1, "y": 0, "width": 1, "height": 1, "data": np.int8([100])}
    g.send("map_updates", part, UPDATE_TYPE)
    g.until(lambda status: len(status.inside) == 1, "the update")
