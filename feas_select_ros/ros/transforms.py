"""tf2 as a `core.frames.Lookup`."""

from __future__ import annotations

import importlib
from typing import Any

from rclpy.time import Time

from feas_select_ros.core.frames import Transform, planar_transform
from feas_select_ros.core.stamps import read_time, seconds
from feas_select_ros.ros.node import ControlNode


class Tf2Lookup:
    """Never waits. It listens to /tf only from the first lookup on: most runs need none."""

    def __init__(self, node: ControlNode) -> None:
        self._node = node
        self._buffer: Any = None
        self._listener: Any = None
        self._now = 0
        try:
            self._tf2: Any = importlib.import_module("tf2_ros")
        except ImportError:
            self._tf2 = None

    def __call__(self, target: str, source: str, stamp: int) -> Transform:
        if self._tf2 is None:
            raise LookupError("tf2_ros is not installed")
        if self._buffer is None:
            self._buffer = self._tf2.Buffer()
            self._listener = self._tf2.TransformListener(self._buffer, self._node)
        now = self._node.now()
        if now < self._now:  # tf2 would refuse all that follows a jump back as too old
            self._buffer.clear()
        self._now = now
        frames = target.lstrip("/"), source.lstrip("/")
        exact = stamp > 0 and self._buffer.can_transform(*frames, Time(nanoseconds=stamp))
        try:
            found = self._buffer.lookup_transform(*frames, Time(nanoseconds=stamp if exact else 0))
        except self._tf2.TransformException as error:
            raise LookupError(str(error).strip()) from error
        made = read_time(found.header.stamp)  # 0 for a static transform
        if not exact and made and seconds(now - made) > self._node.settings.transform_timeout:
            raise LookupError(f"the latest is {seconds(now - made):.1f} s old (transform_timeout)")
        shift, q = found.transform.translation, found.transform.rotation
        return planar_transform((shift.x, shift.y), (q.x, q.y, q.z, q.w))
