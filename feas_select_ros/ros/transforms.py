"""tf2 as a `core.frames.Lookup`."""

from __future__ import annotations

import importlib
import time
from typing import Any

from rclpy.node import Node
from rclpy.time import Time

from feas_select_ros.core.frames import Transform, planar_transform
from feas_select_ros.core.stamps import read_time, seconds
from feas_select_ros.ros import qos
from feas_select_ros.ros.node import ControlNode

_GLOBAL = ("/tf", "/tf_static")
_NAMESPACED = ("tf", "tf_static")
_POLL_PERIOD = 0.5  # [s] between looks for tf under the namespace


def tf_topics(node: Node) -> tuple[str, str]:
    """The robot's own pair of topics, where they are remapped as Nav2 does; or else the global."""
    namespaced = node.get_namespace() != "/" and any(
        node.count_publishers(node.resolve_topic_name(topic)) for topic in _NAMESPACED
    )
    return _NAMESPACED if namespaced else _GLOBAL


class Tf2Lookup:
    """Never waits. It loads tf2 and listens only from the first lookup on: most runs need none."""

    def __init__(self, node: ControlNode) -> None:
        self._node = node
        self._tf2: Any = None
        self._buffer: Any = None
        self._topics: tuple[str, str] | None = None
        self._subscriptions: list[Any] = []
        self._static: dict[str, Any] = {}  # by child frame
        self._now = 0
        self._next_poll = 0.0

    def __call__(self, target: str, source: str, stamp: int) -> Transform:
        found = self.lookup(target, source, stamp)
        shift, q = found.translation, found.rotation
        return planar_transform((shift.x, shift.y), (q.x, q.y, q.z, q.w))

    def lookup(self, target: str, source: str, stamp: int) -> Any:
        """A geometry_msgs/Transform at `stamp`, or else the latest; or a LookupError."""
        self._listen()
        now = self._see_clock()
        frames = target.lstrip("/"), source.lstrip("/")
        exact = stamp > 0 and self._buffer.can_transform(*frames, Time(nanoseconds=stamp))
        try:
            found = self._buffer.lookup_transform(*frames, Time(nanoseconds=stamp if exact else 0))
        except self._tf2.TransformException as error:
            raise LookupError(str(error).strip()) from error
        made = read_time(found.header.stamp)  # 0 for a static transform
        if not exact and made and seconds(now - made) > self._node.settings.transform_timeout:
            raise LookupError(f"the latest is {seconds(now - made):.1f} s old (transform_timeout)")
        return found.transform

    def _listen(self) -> None:
        if self._topics != _NAMESPACED and time.monotonic() >= self._next_poll:
            self._next_poll = time.monotonic() + _POLL_PERIOD
            if (topics := tf_topics(self._node)) != self._topics:
                self._subscribe(topics)
        if self._tf2 is None:
            raise LookupError("tf2_ros is not installed")

    def _subscribe(self, topics: tuple[str, str]) -> None:
        self._topics, node = topics, self._node
        try:
            self._tf2 = importlib.import_module("tf2_ros")
        except ImportError:
            return
        for subscription in self._subscriptions:
            node.destroy_subscription(subscription)
        self._buffer, self._static = self._tf2.Buffer(), {}
        kind = "tf2_msgs/msg/TFMessage"
        self._subscriptions = [
            node.subscribe(topics[0], self._on_transforms, qos.TRANSFORMS, kind),
            node.subscribe(topics[1], self._on_static_transforms, qos.LATCHED_QUEUE, kind),
        ]

    def _see_clock(self) -> int:
        """After a jump back, tf2 would refuse all that follows as too old."""
        now = self._node.now()
        if now < self._now:
            self._buffer.clear()
            for transform in self._static.values():  # newer releases of tf2 clear these too
                self._buffer.set_transform_static(transform, "static")
        self._now = now
        return now

    def _on_transforms(self, message: Any) -> None:
        self._see_clock()
        for transform in message.transforms:
            self._buffer.set_transform(transform, "tf")

    def _on_static_transforms(self, message: Any) -> None:
        for transform in message.transforms:
            self._static[transform.child_frame_id] = transform
            self._buffer.set_transform_static(transform, "static")
