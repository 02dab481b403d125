"""Speed masks and limits on the real graph. test_nav2_speed_filter.py has Nav2's own."""

import math

import numpy as np
import pytest

from feas_select_ros.conversions import wire
from feas_select_ros.conversions.slow_zones import read_slowdown
from feas_select_ros.conversions.topics import GRID_TYPE
from feas_select_ros.tools.processes import STAGES


def test_a_mask_and_a_limit_reach_the_command_the_guide_and_rviz_and_outlive_a_restart(graph):
    g = graph(*STAGES, "guide", "markers", deadline=500, speed_maps=["mask"])
    g.send_goal(3.0, 0.0)
    g.stops("no map has come from 'mask' (speed_maps)")
    info = {"resolution": 20.0, "width": 1, "height": 1, "origin": wire.pose_fields(-10, -10)}
    mask = {"header": wire.header_fields(0, "odom"), "info": info, "data": np.int8([60])}
    g.publisher("mask", GRID_TYPE, g.qos.LATCHED)(mask)

    def held_to(speed):
        status = g.until(lambda s: f"slowed to {speed:.2f} m/s" in s.reason, speed)
        assert math.hypot(*status.twist[:2]) <= speed + 1e-9

    held_to(0.4)
    assert g.diagnoses("slowed to").level == b"\x00"
    planned, markers = g.listen("plan_slowdown", read=read_slowdown), g.listen("markers")
    g.wait(lambda: planned and planned[-1].slowdown.needed == pytest.approx(7.5, 0.05), "7.5 s")
    g.wait(lambda: any(m.text == "0.40 m/s" for a in markers for m in a.markers), "its picture")

    send = g.publisher("speed_limit_events", profile=g.qos.LATCHED)
    send({"speed_limit": math.nan})
    g.stops("speed_limit refused")
    send({"percentage": True, "speed_limit": 25.0})
    held_to(0.25)
    g.node.destroy_publisher(send.publisher)
    g.processes.children["constraint_aggregator"].kill()
    g.until(lambda status: status.state == "stopped", "a stop")
    g.start("constraint_aggregator")
    assert math.hypot(*g.until(lambda s: s.state == "active", "a restart").twist[:2]) <= 0.2501
    g.send("speed_limit_events", {})
    held_to(0.4)
