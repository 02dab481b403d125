"""Notices a robot that has a goal and does not get on. The status and the guide both go by it."""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.core import reasons
from feas_select_ros.core.body import gaps
from feas_select_ros.core.motion import Motion
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import Scene

_STALL = 3.0  # [s]
_STALL_AMONG_MOVERS = 30.0  # [s] where the plan may be to let them pass
_HEADWAY = (0.15, 0.4)  # [m], [rad] that count as getting on, unless the robot is too slow for that
_IN_THE_WAY = 1.0  # [m] beyond the margin


class Progress:
    """Of one journey. Only a new place, or a heading that is new in this place, is headway."""

    def __init__(self, scene: Scene) -> None:
        self._place, self._headings = scene.pose[:2], [scene.pose.heading]
        self._since = self._stamp = scene.stamp

    def blocked(self, scene: Scene, motion: Motion, yields: bool) -> reasons.Reason:
        """Why the robot has stood for some seconds, or nothing. Call it at each tick."""
        pose, limits, previous, self._stamp = scene.pose, motion.limits, self._stamp, scene.stamp
        stopped = seconds(scene.stamp - previous) > 2 * scene.period  # no sign of being blocked
        headway = min(_HEADWAY[0], limits.forward, scene.slowdown.speed)
        if stopped or math.dist(pose[:2], self._place) > headway:
            self._place, self._headings = pose[:2], []
        turn = min(_HEADWAY[1], limits.turn)
        if all(abs(math.remainder(pose.heading - old, math.tau)) > turn for old in self._headings):
            self._headings.append(pose.heading)
            self._since = scene.stamp
        starting = math.sqrt(2 * _HEADWAY[0] / limits.acceleration) + motion.delay
        allowed = starting + (_STALL_AMONG_MOVERS if yields else _STALL)
        if seconds(scene.stamp - self._since) < allowed:
            return reasons.NO_REASON
        room = gaps(motion.body, pose, scene.zones) - motion.margin
        if len(room) and room[nearest := int(np.argmin(room))] < _IN_THE_WAY:
            return reasons.blocked_by(scene.label(nearest), scene.zones.hard[nearest])
        unseen = [side for side, seen in scene.sight._asdict().items() if seen < _HEADWAY[0]]
        return reasons.unseen(unseen) if unseen else reasons.STALLED
