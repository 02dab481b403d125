"""The guide's advice: where the steered point should be, and when."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from feas_select_ros.core.zones import Array

_PULL = 2.0  # [1/s] how quickly the robot is drawn back onto the plan


@dataclass(frozen=True)
class Plan:
    """A timed path. Its message is nav_msgs/Path, with a stamp on each pose."""

    stamp: int  # that of the scene it was made for
    frame: str
    stamps: Array  # (k,) int64, rising
    points: Array  # (k, 2)

    def times(self, stamp: int) -> Array:
        """The poses' times, in seconds after `stamp`."""
        return (self.stamps - stamp) / 1e9

    def at(self, stamp: int, delays: Array) -> Array:
        """The points (k, 2) that the plan reaches `delays` seconds after `stamp`."""
        times = self.times(stamp)
        return np.array([np.interp(delays, times, axis) for axis in self.points.T]).T

    def advice(self, point: Array, stamp: int, period: float) -> Array | None:
        """The velocity that follows the plan from `point`, or None where the plan has ended."""
        if len(self.stamps) < 2 or stamp >= self.stamps[-1]:
            return None
        here, ahead = self.at(stamp, np.array([0.0, period]))
        return (ahead - here) / period + min(_PULL, 1.0 / period) * (here - point)
