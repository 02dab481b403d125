"""The simulated robot's own base, on the graph."""

import numpy as np
import pytest

from feas_select_ros.conversions import wire
from feas_select_ros.conversions.topics import INPUTS, twist_type
from feas_select_ros.core.values import Twist


def test_its_base_has_limits_of_its_own_and_reports_its_velocity(graph, tmp_path):
    scenario = tmp_path / "slow.yaml"
    scenario.write_text("start: [0, 0]\nbase: {max_speed: 0.4, max_acceleration: 9}\n")
    probe = graph("selector")
    probe.sends_odometry = False
    own = {"scenario": str(scenario), "base.max_acceleration": 0.5, "max_acceleration": 3.0}
    probe.processes.start("sim_robot", own, [f"__ns:={probe.namespace}"])

    def read(message):
        return wire.read_odometry(message).stamp / 1e9, message.twist.twist.linear.x

    heard = probe.listen("odom", INPUTS["odom"], read, probe.qos.SENSOR)
    send = probe.publisher("cmd_vel", twist_type(False))
    probe.wait(lambda: len(heard) > 3, "odometry")
    probe.node.create_timer(0.05, lambda: send(wire.cmd_vel_fields(Twist(1.0), 0, False)))
    probe.wait(lambda: [speed for _, speed in heard[-3:]] == [0.4] * 3, "its top speed")
    times, speeds = np.transpose(heard)
    assert (np.diff(speeds) / np.maximum(np.diff(times), 1e-9)).max() == pytest.approx(
        0.5, rel=0.01
    )
