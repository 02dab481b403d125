"""A bag's /tf and /tf_static as the SceneBuilder's Lookup, where there is no tf2."""

from __future__ import annotations

import bisect
from collections import deque
from typing import Any, NamedTuple

import numpy as np

from feas_select_ros.core.frames import Transform, planar_transform
from feas_select_ros.core.stamps import nanoseconds, read_header, seconds
from feas_select_ros.core.zones import Array

_HISTORY = nanoseconds(10.0)  # as tf2 keeps


class _Sample(NamedTuple):
    stamp: int | None  # None: for all time
    parent: str
    pose: tuple[float, ...]  # x, y, z, then the quaternion's x, y, z, w


class Transforms:
    """The tree of frames. Set `now` before each tick; links older than `timeout` are refused."""

    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self._links: dict[str, deque[_Sample]] = {}
        self.now = 0

    def on_transforms(self, message: Any, static: bool) -> None:
        for link in message.transforms:
            stamp, parent = read_header(link)
            t, q = link.transform.translation, link.transform.rotation
            pose = (t.x, t.y, t.z, q.x, q.y, q.z, q.w)
            if not (np.isfinite(pose).all() and any(pose[3:])):
                continue
            history = self._links.setdefault(link.child_frame_id.lstrip("/"), deque())
            while history and (static or not _precedes(history[-1], stamp)):
                history.pop()
            while history and stamp - (history[0].stamp or 0) > _HISTORY:
                history.popleft()
            history.append(_Sample(None if static else stamp, parent.lstrip("/"), pose))

    def lookup(self, target: str, source: str, stamp: int) -> Transform:
        """The part in the ground plane of the transform at `stamp`; the latest, for 0."""
        x, y, _, qx, qy, qz, qw = self.pose(target, source, stamp)
        return planar_transform((x, y), (qx, qy, qz, qw))

    def pose(self, target: str, source: str, stamp: int) -> tuple[float, ...]:
        """The whole transform: x, y, z, then the quaternion's x, y, z, w."""
        if not self._links:
            raise LookupError("the bag has no transforms up to here")
        up, down = self._ancestry(source.lstrip("/")), self._ancestry(target.lstrip("/"))
        shared = next((frame for frame in up if frame in down), None)
        if shared is None:
            raise LookupError("the bag's transforms do not join them")
        (to_source, turn), (to_target, back) = (
            self._chain(way[: way.index(shared)], stamp) for way in (up, down)
        )
        return (*back.inv().apply(to_source - to_target), *(back.inv() * turn).as_quat())

    def _ancestry(self, frame: str) -> list[str]:
        way = [frame]
        while way[-1] in self._links and (parent := self._links[way[-1]][-1].parent) not in way:
            way.append(parent)
        return way

    def _chain(self, frames: list[str], stamp: int) -> tuple[Array, Any]:
        """The first frame's position and rotation in the parent of the last."""
        from scipy.spatial.transform import Rotation

        position, rotation = np.zeros(3), Rotation.identity()
        for frame in frames:
            pose = self._pose(frame, stamp)
            turn = Rotation.from_quat(pose[3:])
            position, rotation = turn.apply(position) + pose[:3], turn * rotation
        return position, rotation

    def _pose(self, frame: str, stamp: int) -> Array:
        """A frame's pose in its parent: between the samples around `stamp`, or else the latest."""
        history = self._links[frame]
        stamps = [sample.stamp or 0 for sample in history] if stamp else []
        if not 0 < (after := bisect.bisect(stamps, stamp)) < len(stamps):
            made = history[-1].stamp
            if made is not None and (age := seconds(self.now - made)) > self._timeout:
                raise LookupError(f"the latest is {age:.1f} s old (transform_timeout)")
            return np.array(history[-1].pose)
        a, b = np.array(history[after - 1].pose), np.array(history[after].pose)
        if a[3:] @ b[3:] < 0:  # q and -q are one rotation; take the short way
            b[3:] *= -1
        return a + (b - a) * ((stamp - stamps[after - 1]) / (stamps[after] - stamps[after - 1]))


def _precedes(sample: _Sample, stamp: int) -> bool:
    return sample.stamp is not None and sample.stamp < stamp
