"""The simulated base and lidar on ROS topics, in real time, for any stack to drive.

Simulated time would be kinder to a busy host, but Nav2's loops run on the wall clock whatever
`use_sim_time` says: in a slower world it would get more turns than on a robot.
"""

from __future__ import annotations

import time
from dataclasses import replace
from typing import Any

from feas_select_ros.control.goals import Goal
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.scans import SCAN_TYPE, scan_fields
from feas_select_ros.conversions.topics import twist_type
from feas_select_ros.core.frames import ODOM
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.stamps import nanoseconds, seconds
from feas_select_ros.core.values import Twist
from feas_select_ros.ros import qos
from feas_select_ros.ros.base_node import Publisher
from feas_select_ros.ros.messages import message_class
from feas_select_ros.ros.sim_transforms import SimTransforms
from feas_select_ros.scenarios.lidar import FRAME, TOPIC
from feas_select_ros.scenarios.scenario import Scenario
from feas_select_ros.sim.base import FINE_STEP
from feas_select_ros.sim.lidar import Lidar
from feas_select_ros.sim.world import World
from feas_select_ros.tools.observer import Observer

_COMMAND_LIFE = 0.5  # [s] after which the base halts, as diff_drive_controller does
_BACKLOG = 4  # messages; more than come in a period
_STEP = nanoseconds(FINE_STEP)


class LiveRobot:
    """The world stands still until the first goal. It spins `observer` while it ticks."""

    def __init__(self, observer: Observer, scenario: Scenario, settings: Settings) -> None:
        assert scenario.lidar is not None
        self._spin, node = observer.spin, observer.node
        self.world = World(scenario, replace(settings, dt=FINE_STEP))
        self.touched = False  # something hard, at any time
        self.ticks = self.late_ticks = self.commands = 0  # since the first goal
        self._period, self._lidar = nanoseconds(settings.dt), Lidar(scenario.lidar, scenario)
        self._odom, self._scan = Publisher(node, "odom"), Publisher(node, TOPIC, SCAN_TYPE)
        self._goal = Publisher(node, "goal_pose")
        self._transforms = SimTransforms(node, scenario.lidar.mount)
        twist = message_class(twist_type(False))
        node.create_subscription(twist, "cmd_vel", self._on_command, qos.STREAM)
        self._due = self._commanded = self._time = time.time_ns()
        self._started = False

    @property
    def heard(self) -> bool:
        """Whether a stack listens to all that the robot sends."""
        return self._odom.wanted and self._scan.wanted and self._goal.wanted

    def send_goal(self, goal: tuple[float, float]) -> None:
        self._goal.send(wire.goal_fields(Goal(time.time_ns(), ODOM, goal)))
        self._started = True

    def tick(self) -> int:
        """Wait for the next period, send odometry and a scan, and return their stamp."""
        self._due += self._period
        for _ in range(_BACKLOG):  # even if the tick is due already
            self._spin(0.0)
        while (left := self._due - time.time_ns()) > 0:
            self._spin(seconds(left))
        if late := -left > self._period / 2:  # as on a robot, what is missed does not come later
            self._due -= left
        self._move_to(self._due)
        self.ticks += self._started
        self.late_ticks += late and self._started
        stamp, world = self._time, self.world
        odometry = world.base.odometry(stamp, ODOM)
        fields = wire.odometry_fields(odometry, odometry.velocity or Twist())
        self._transforms.send(fields)
        if scan := self._lidar.scan(world.base.pose, world.t, seconds(stamp)):
            self._scan.send(scan_fields(scan, stamp, FRAME))
        self._odom.send(fields)
        return stamp

    def _on_command(self, message: Any) -> None:
        if self._started:
            self._move_to(min(time.time_ns(), self._due))
            self.world.base.command(wire.read_twist(message))
            self._commanded, self.commands = self._time, self.commands + 1

    def _move_to(self, now: int) -> None:
        while self._time + _STEP <= now:
            self._time += _STEP
            if self._started:
                if seconds(self._time - self._commanded) > _COMMAND_LIFE:
                    self.world.base.command(Twist())
                self.world.advance()
                self.touched |= bool(self.world.truth.touched)
