"""Plays simulated ticks into a graph, and times the commands that come back."""

from __future__ import annotations

import itertools
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from rclpy.serialization import serialize_message

from feas_select_ros.control.errands import Goal
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.topics import INPUTS, twist_type
from feas_select_ros.core.values import Twist
from feas_select_ros.ros import qos
from feas_select_ros.ros.messages import fill, message_class
from feas_select_ros.sim.loop import Step


class Feed:
    """Goes round `steps`, whose messages are serialised beforehand and stamped "now"."""

    def __init__(
        self, node: Any, namespace: str, steps: Sequence[Step], goal: tuple[float, float]
    ) -> None:
        def publisher(topic: str, profile: Any) -> Any:
            return node.create_publisher(
                message_class(INPUTS[topic]), f"{namespace}/{topic}", profile
            )

        self._odom, self._zones = publisher("odom", qos.SENSOR), publisher("zones", qos.STREAM)
        self._goal = publisher("goal_pose", qos.LATCHED)
        self._goal.publish(_serialised("goal_pose", wire.goal_fields(Goal(0, "", goal))))
        self._messages = itertools.cycle([_messages(step) for step in steps])
        self._next_odom = b""
        self.commands = 0  # those that move the robot: a stop is no answer
        self.answered = 0.0
        twist = message_class(twist_type(False))
        node.create_subscription(twist, f"{namespace}/cmd_vel", self._on_message, qos.STREAM)

    def send_zones(self) -> None:
        zones, self._next_odom = next(self._messages)
        self._zones.publish(zones)

    def send_odometry(self) -> float:
        """Returns the time just before it was sent."""
        sent = time.perf_counter()
        self._odom.publish(self._next_odom)
        return sent

    def _on_message(self, message: Any) -> None:
        if any(wire.read_twist(message)):
            self.answered = time.perf_counter()
            self.commands += 1


def _messages(step: Step) -> tuple[bytes, bytes]:
    zones = wire.zone_update_fields(replace(step.updates[0], stamp=0))
    odometry = wire.odometry_fields(replace(step.odometry, stamp=0), Twist())
    return _serialised("zones", zones), _serialised("odom", odometry)


def _serialised(topic: str, fields: wire.Fields) -> bytes:
    return bytes(serialize_message(fill(message_class(INPUTS[topic])(), fields)))
