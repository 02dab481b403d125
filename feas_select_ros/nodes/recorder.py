"""The graph's topics -> a bag. Messages are stored as they come."""

from __future__ import annotations

import json
import os
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from feas_select_ros.bags.layout import LATCHED, TRANSFORMS, TWISTS
from feas_select_ros.bags.writer import BagWriter
from feas_select_ros.conversions import topics
from feas_select_ros.conversions.scans import CLOUD_TYPE, SCAN_TYPE
from feas_select_ros.core.scan_settings import ScanSettings, sensors
from feas_select_ros.core.settings import AGGREGATOR, check_setting
from feas_select_ros.ros import qos
from feas_select_ros.ros.health import ERROR
from feas_select_ros.ros.listener import Listener
from feas_select_ros.ros.messages import message_class
from feas_select_ros.ros.node import ControlNode, run
from feas_select_ros.ros.transforms import tf_topics

_FLUSH_PERIOD = 2.0  # [s] the most that is lost if this process is killed
_TYPE_PERIOD = 0.2  # [s]


class RecorderNode(ControlNode):
    """A remapped topic is stored under its name in the graph, so that replay knows its part."""

    def __init__(self) -> None:
        super().__init__("recorder", {"bag": ""})
        if not self.options["bag"]:
            raise ValueError("the parameter bag must name the new folder to record to")
        self._listeners: list[Listener] = []
        for name, kind in {**topics.INPUTS, **topics.OUTPUTS}.items():
            self._listen(name, kind)
        self._sensors: set[str] = set()
        self._listen_to_sensors(self.settings)
        self.subscribe("settings", self._on_settings, qos.LATCHED_QUEUE)
        self._tf_topics: set[str] = set()
        self._find_tf()
        self._untyped = ["cmd_vel", "cmd_vel_ref"]
        self._epoch = time.time_ns() - time.monotonic_ns()  # recorded times never go back
        self._path = Path(self.options["bag"]).expanduser()
        try:
            self._bag = BagWriter(self._path, os.environ.get("ROS_DISTRO") or "jazzy")
        except OSError as error:
            raise ValueError(f"cannot record to {self._path} (bag): {error}") from error
        self.every(_TYPE_PERIOD, self._find_types)
        self.every(_TYPE_PERIOD, self._find_tf)
        self.every(_FLUSH_PERIOD, partial(self._store, self._bag.flush))
        self.get_logger().info(f"recording to {self._path}")

    def watch(self) -> None:
        for listener in self._listeners:
            listener.poll()

    def close(self) -> None:
        self._store(self._bag.close)

    def _find_types(self) -> None:
        """Take each twist topic as its publisher sends it, stamped or not."""
        for name in list(self._untyped):
            peers = self.get_publishers_info_by_topic(self.resolve_topic_name(name))
            if kinds := [peer.topic_type for peer in peers if peer.topic_type in TWISTS]:
                self._untyped.remove(name)
                self._listen(name, kinds[0])

    def _on_settings(self, message: Any) -> None:
        """The aggregator's sensors, which this node's own parameters need not name."""
        if message.node == AGGREGATOR:
            try:
                given = dict(json.loads(message.json))
                names = given.keys() & {"scan_topics", "cloud_topics"}
                self._listen_to_sensors(
                    ScanSettings(**{n: check_setting(n, given[n]) for n in names})
                )
            except (ValueError, TypeError) as error:
                self.health.warn(f"the aggregator's sensors are not recorded: {error}")

    def _listen_to_sensors(self, settings: ScanSettings) -> None:
        for sensor in sensors(settings):
            if sensor.topic not in self._sensors:
                self._sensors.add(sensor.topic)
                self._listen(sensor.topic, CLOUD_TYPE if sensor.is_cloud else SCAN_TYPE)

    def _find_tf(self) -> None:
        """The robot's own pair of topics may appear later, and replay prefers it."""
        new = set(tf_topics(self)) - self._tf_topics
        self._tf_topics |= new
        try:
            for name in sorted(new):
                self._listen(name, TRANSFORMS)
        except ImportError:
            self.get_logger().info("tf2_msgs is not installed, so /tf is not recorded")

    def _listen(self, name: str, kind: str) -> None:
        stored = name if name.startswith("/") else f"{self.get_namespace().rstrip('/')}/{name}"
        latched = name.lstrip("/") in LATCHED

        def on_message(data: bytes, _: object) -> None:
            now = self._epoch + time.monotonic_ns()
            self._store(partial(self._bag.write, stored, kind, now, data, latched))

        self._listeners.append(Listener(self, message_class(kind), name, on_message, raw=True))

    def _store(self, action: Callable[[], None]) -> None:
        """A full disk ends the recording, and leaves what was written."""
        try:
            if not self.finished:
                action()
        except OSError as error:
            self.health.set(ERROR, f"recording to {self._path} has ended: {error}")
            self.finished = self.failed = True


def main() -> None:
    run(RecorderNode)


if __name__ == "__main__":
    main()
