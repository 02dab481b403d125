"""The guide's advice: a motion that the base can follow, and the way on from its end."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from feas_select_ros.core.body import Body, least_gaps
from feas_select_ros.core.motion import NO_IDS
from feas_select_ros.core.reasons import NO_REASON, Reason
from feas_select_ros.core.values import TOUCHING
from feas_select_ros.core.zones import Array, Zones

WATCH = 2.0  # [s] of a plan are checked against each scene: time enough to plan again, and to stop


@dataclass(frozen=True)
class Trajectory:
    """The next seconds of a plan. Its message is Trajectory."""

    stamp: int  # that of the scene it was made for
    frame: str
    times: Array  # (k,) [s] after `stamp`, rising
    states: Array  # (k, 6) the pose, and the twist with which the robot comes to it
    given_up: Array  # ids of the zones that it enters
    blocked: Reason = NO_REASON  # what keeps it from the goal
    yields: bool = False  # there are moving zones, so standing still may be part of the plan

    def twist_at(self, time: float) -> list[float]:
        """The twist that the base makes for at `time`."""
        return self.states[self._index(time), 3:].tolist()

    def error(self, pose: tuple[float, float, float], time: float) -> tuple[float, float, float]:
        """Where the plan is at `time`, in the body frame of `pose`."""
        later = self._index(time)
        x, y, heading = self.states[later, :3].tolist()
        if later and time < self._times[later]:
            back = (self._times[later] - time) / (self._times[later] - self._times[later - 1])
            px, py, turned = self.states[later - 1, :3].tolist()
            x, y = x + back * (px - x), y + back * (py - y)
            heading += back * (turned - heading)
        cos, sin, dx, dy = math.cos(pose[2]), math.sin(pose[2]), x - pose[0], y - pose[1]
        return cos * dx + sin * dy, cos * dy - sin * dx, math.remainder(heading - pose[2], math.tau)

    def entered(self, body: Body, zones: Zones, now: float, until: float) -> Array:
        """The ids of the `zones` of time `now` that it is in between then and `until`."""
        chosen = slice(self._index(now), self._index(until) + 1)
        gaps = least_gaps(body, self.states[chosen], self.times[chosen] - now, zones, TOUCHING)
        return sorted_ids(zones.id[gaps <= 0.0].tolist())

    @cached_property
    def _times(self) -> list[float]:
        return self.times.tolist()

    def _index(self, time: float) -> int:
        """Of the first state from `time` on, or else the last."""
        return bisect_left(self._times, time, hi=len(self._times) - 1)


def sorted_ids(ids: Iterable[int]) -> Array:
    """Each once. For so few, this is many times quicker than numpy's `unique`."""
    return np.array(ordered, np.int64) if (ordered := sorted(set(ids))) else NO_IDS


@dataclass(frozen=True)
class Plan:
    """A timed path. Its message is nav_msgs/Path, with a stamp on each pose."""

    stamp: int  # that of the scene it was made for
    frame: str
    stamps: Array  # (k,) int64, rising
    points: Array  # (k, 2)
    trajectory: Trajectory | None = None  # a Path message does not hold it
    needed: float = 0.0  # [s] to the goal at least, where there are slow zones; nor this

    def times(self, stamp: int) -> Array:
        """The poses' times, in seconds after `stamp`."""
        return (self.stamps - stamp) / 1e9

    def at(self, stamp: int, delays: Array) -> Array:
        """The points (k, 2) that the plan reaches `delays` seconds after `stamp`."""
        times = self.times(stamp)
        return np.array([np.interp(delays, times, axis) for axis in self.points.T]).T
