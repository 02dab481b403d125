"""What all nodes share: settings, health, a watchdog, and a main loop that ends cleanly."""

from __future__ import annotations

import gc
import signal
import sys
import time
from collections.abc import Callable, Mapping
from typing import Any

import rclpy
from rclpy.clock import Clock, ClockType
from rclpy.logging import get_logger
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.signals import SignalHandlerOptions

from feas_select_ros.conversions import wire
from feas_select_ros.conversions.topics import INPUTS, OUTPUTS
from feas_select_ros.core.settings import values_for
from feas_select_ros.ros import parameters, qos
from feas_select_ros.ros.executor import LeanExecutor
from feas_select_ros.ros.health import Health
from feas_select_ros.ros.messages import fill, message_class

WATCH_PERIOD = 0.05  # [s]
BAD_INPUT = 2
_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def timeout_margin(timeout: float) -> float:
    """How early `watch` must see a timeout coming, to act within it and not after it [s]."""
    return min(WATCH_PERIOD, timeout / 6)


class Publisher:
    """A publisher that takes the fields of `conversions.wire`. Its type defaults to the topic's."""

    def __init__(
        self, node: Node, topic: str, kind: str = "", profile: QoSProfile = qos.STREAM
    ) -> None:
        self._class = message_class(kind or {**INPUTS, **OUTPUTS}[topic])
        self.publisher = node.create_publisher(self._class, topic, profile)
        self._blank = self._class()

    @property
    def wanted(self) -> bool:
        return bool(self.publisher.get_subscription_count())

    def send(self, fields: wire.Fields) -> None:
        self.publisher.publish(fill(self._blank, fields))
        self._blank = self._class()  # made now, while nobody waits for it


class ControlNode(Node):
    """A node with `settings`, `options` (its other parameters, by name) and `health`."""

    def __init__(self, name: str, options: Mapping[str, Any] | None = None) -> None:
        super().__init__(name, automatically_declare_parameters_from_overrides=True)
        self.role = name
        self.finished = False  # set it to end the process
        self.failed = False  # and this, to end it with status 1
        self.settings, self.options = parameters.declare(self, name, options or {})
        self.health = Health(self)
        self._settings_publisher = Publisher(self, "settings", profile=qos.LATCHED)
        self.announce_settings()

    def declare_parameters(
        self, namespace: str, parameters: list[Any], ignore_override: bool = False
    ) -> Any:
        """rcl gives a file's `[]` no value, which rclpy cannot declare: [""] stands for it."""
        typed = [(p[0], [""], *p[2:]) if p[1:2] == (None,) else p for p in parameters]
        return super().declare_parameters(namespace, typed, ignore_override)

    def now(self) -> int:
        """The node's clock in nanoseconds: simulated under use_sim_time."""
        return int(self.get_clock().now().nanoseconds)

    def announce_settings(self) -> None:
        if values := values_for(self.settings, self.role):
            self._settings_publisher.send(wire.settings_fields(self.role, values, self.now()))

    def subscribe(
        self,
        topic: str,
        callback: Callable[[Any], None],
        profile: QoSProfile = qos.STREAM,
        kind: str = "",
    ) -> Any:
        kind = kind or {**INPUTS, **OUTPUTS}[topic]
        return self.create_subscription(message_class(kind), topic, callback, profile)

    def every(self, period: float, callback: Callable[[], None]) -> Any:
        """A timer that goes on while simulated time stands still."""
        return self.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def watch(self) -> None:
        """Called every WATCH_PERIOD."""

    def close(self) -> None:
        """Called once before the process ends, however it ends, while publishing still works."""


def run(*makers: Callable[[], ControlNode]) -> None:
    """Spin nodes until SIGINT, SIGTERM or SIGHUP, or until one has finished."""
    signals: list[int] = []
    # rclpy's own handlers would shut it down before a last command could be sent.
    for number in _SIGNALS:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, lambda received, _: signals.append(received))
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:  # such as a parameter file that cannot be read
        get_logger("feas_select_ros").fatal(str(error).partition(", at /")[0])
        sys.exit(BAD_INPUT)
    nodes: list[ControlNode] = []
    try:
        try:
            nodes.extend(make() for make in makers)
        except ValueError as error:
            get_logger("feas_select_ros").fatal(str(error))
            sys.exit(BAD_INPUT)
        _spin(nodes, signals)
    finally:
        for number in _SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        for node in reversed(nodes):
            node.close()
        for node in nodes:
            node.destroy_node()
        rclpy.try_shutdown()
    if any(node.failed for node in nodes):
        sys.exit(1)


def _spin(nodes: list[ControlNode], signals: list[int]) -> None:
    executor = LeanExecutor(nodes)
    nodes[0].every(1.0, lambda: None)  # a wait set may not be empty
    gc.collect()
    gc.freeze()  # or a full collection would walk all of numba's objects in the middle of a tick
    for node in nodes:
        node.get_logger().info("ready")
    next_watch = time.monotonic()
    try:
        while not signals and not any(node.finished for node in nodes):
            executor.spin_once(next_watch - time.monotonic())
            if time.monotonic() >= next_watch:
                next_watch = time.monotonic() + WATCH_PERIOD
                executor.serve()
                for node in nodes:
                    node.watch()
                    node.health.heartbeat()
    finally:
        executor.shutdown()
