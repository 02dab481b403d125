"""Where a map lies in the frame of the ticks."""

from __future__ import annotations

from feas_select_ros.core.frames import Frames, Transform
from feas_select_ros.core.values import Pose


class Placement:
    """A frame that moves is looked up once, so that the map does not ride with the robot."""

    def __init__(self, name: str, frame: str, stamp: int, frames: Frames) -> None:
        self._what, self._own, self._stamp, self._frames = f"map {name!r}", frame, stamp, frames
        self._pinned: dict[str, Transform | None] = {}  # by the tick's frame

    def transform(self, frame: str) -> Transform | None:
        if self._frames.is_fixed(self._own):
            return self._frames.between(frame, self._own, 0, self._what)
        if frame not in self._pinned:
            self._pinned[frame] = self._frames.between(frame, self._own, self._stamp, self._what)
        return self._pinned[frame]


def on_map(pose: Pose, transform: Transform | None) -> tuple[float, float]:
    if not transform:
        return pose.x, pose.y
    x, y = ((pose[:2] - transform.translation) @ transform.rotation).tolist()
    return x, y
