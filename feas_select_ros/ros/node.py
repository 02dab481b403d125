"""What all nodes share: settings, health, and a watchdog."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping
from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import QoSProfile

from feas_select_ros.conversions import wire
from feas_select_ros.conversions.topics import INPUTS, OUTPUTS
from feas_select_ros.core.settings import Settings, values_for
from feas_select_ros.ros import cdr, parameters, qos
from feas_select_ros.ros.health import Health
from feas_select_ros.ros.live_settings import LiveSettings
from feas_select_ros.ros.messages import fill, message_class
from feas_select_ros.ros.process import run

__all__ = ["ControlNode", "Publisher", "run", "timeout_margin"]

WATCH_PERIOD = 0.05  # [s]
_COMPILING = (
    "compiling, which takes a few minutes and is kept for later starts; "
    "`feas-select compile` does it ahead of time"
)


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
        self._as_bytes = topic in cdr.TOPICS
        if self._as_bytes:
            cdr.encode(self._class, {})  # works out its layout

    @property
    def wanted(self) -> bool:
        return bool(self.publisher.get_subscription_count())

    def send(self, fields: wire.Fields) -> None:
        kind = self._class
        self.publisher.publish(cdr.encode(kind, fields) if self._as_bytes else fill(kind(), fields))


class ControlNode(Node):
    """A node with `settings`, `options` (its other parameters, by name) and `health`."""

    watch_period = WATCH_PERIOD

    def __init__(self, name: str, options: Mapping[str, Any] | None = None) -> None:
        super().__init__(name, automatically_declare_parameters_from_overrides=True)
        self.role = name
        self.finished = False  # set it to end the process
        self.failed = False  # and this, to end it with status 1
        self.settings, self.options = parameters.declare(self, name, options or {})
        self.health = Health(self)
        self._settings_publisher = Publisher(self, "settings", profile=qos.LATCHED)
        self.last_tick_stamp: int | None = None
        self._announce_settings(self.now())
        self._live: LiveSettings | None = None
        if name in parameters.LIVE_NODES:
            self._live = LiveSettings(self, name, self.settings, self._change, self.health.warn)
        if "numba" in sys.modules:
            from feas_select_ros.core.compile_notice import announce_compilation

            announce_compilation(lambda: self.get_logger().warning(_COMPILING))

    def declare_parameters(
        self, namespace: str, parameters: list[Any], ignore_override: bool = False
    ) -> Any:
        """rcl gives a file's `[]` no value, which rclpy cannot declare: [""] stands for it."""
        typed = [(p[0], [""], *p[2:]) if p[1:2] == (None,) else p for p in parameters]
        return super().declare_parameters(namespace, typed, ignore_override)

    def set_parameters_atomically(self, parameter_list: list[Any]) -> SetParametersResult:
        """The parameter services call this. Unlike rclpy's, its refusals say what to do."""
        for parameter in parameter_list:
            if reason := parameters.why_not_settable(self, parameter.name):
                return SetParametersResult(successful=False, reason=reason)
        return super().set_parameters_atomically(parameter_list)

    def has_heard_changes_from(self, role: str) -> bool:
        """Whether that node has told this one of the settings changed while running, if any."""
        return self._live is not None and role in self._live.heard_from

    def now(self) -> int:
        """The node's clock in nanoseconds: simulated under use_sim_time."""
        return int(self.get_clock().now().nanoseconds)

    def subscribe(
        self,
        topic: str,
        callback: Callable[[Any], None],
        profile: QoSProfile = qos.STREAM,
        kind: str = "",
    ) -> Any:
        kind = kind or {**INPUTS, **OUTPUTS}[topic]
        return cdr.subscribe(self, message_class(kind), topic, callback, profile)

    def every(self, period: float, callback: Callable[[], None]) -> Any:
        """A timer that goes on while simulated time stands still."""
        return self.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def configure(self, settings: Settings) -> None:
        """Called before live settings change. A ValueError refuses the change."""

    def watch(self) -> None:
        """Called every `watch_period`."""

    def end_requests(self) -> bool:
        """Called when spinning ends. Return whether there are now answers to send."""
        return False

    def close(self) -> None:
        """Called once before the process ends, however it ends, while publishing still works."""

    def _change(self, settings: Settings) -> None:
        """The stamp lies between the last tick under the old values and the next, for replay."""
        self.configure(settings)
        self.settings = settings
        last = self.last_tick_stamp
        self._announce_settings(self.now() if last is None else last + 1)

    def _announce_settings(self, stamp: int) -> None:
        if values := values_for(self.settings, self.role):
            self._settings_publisher.send(wire.settings_fields(self.role, values, stamp))
