"""Places where the robot must go slowly, and what they ask of it at one tick."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

from feas_select_ros.core.zones import Zones


@dataclass(frozen=True, eq=False)
class SlowZones:
    """All speed limits, in the tick's frame. It is the same object for as long as it holds."""

    pieces: Zones  # convex; the weight of each is its limit [m/s]
    everywhere: float = math.inf  # [m/s]


class Slowdown(NamedTuple):
    """What the speed limits mean for one tick. Its message is Slowdown."""

    speed: float = math.inf  # [m/s] that its command may have
    needed: float = 0.0  # [s] to the goal under them, at least; 0 where that is not known


class SlowdownReport(NamedTuple):
    stamp: int
    tick: int
    slowdown: Slowdown
