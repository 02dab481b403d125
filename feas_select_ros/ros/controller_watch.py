"""Reports a controller that has died, which DDS would notice only after many seconds."""

from __future__ import annotations

import time

from std_msgs.msg import Empty

from feas_select_ros.ros import qos
from feas_select_ros.ros.node import ControlNode

_TOPIC = "controller_heartbeat"
_PERIOD = 0.5  # [s]
_TIMEOUT = 2.0  # [s]


def send_heartbeat(node: ControlNode) -> None:
    publisher, beat = node.create_publisher(Empty, _TOPIC, qos.NEWEST), Empty()
    node.every(_PERIOD, lambda: publisher.publish(beat))


class ControllerWatch:
    def __init__(self, node: ControlNode) -> None:
        self._health = node.health
        self._received: float | None = None
        node.create_subscription(Empty, _TOPIC, self._on_heartbeat, qos.NEWEST, raw=True)

    def check(self) -> None:
        """Call it often."""
        if self._received is not None and time.monotonic() - self._received > _TIMEOUT:
            self._health.error("qp_controller has fallen silent, so nothing commands the base")

    def _on_heartbeat(self, _: bytes) -> None:
        self._received = time.monotonic()
        self._health.clear_errors()
