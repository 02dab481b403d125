"""What a second among movers costs, in zone-seconds.

Those that are predicted fade, but others come and turn. If time were free, the robot would always
wait for the fading, and never go.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.zones import Array, Zones
from feas_select_ros.planning.scales import DETOUR, ELBOW_ROOM

_NEWCOMERS = 0.01, 0.45  # among soft ones; and how much more if they covered all the ground
_SPARE = 2.0, 10.0, 16.0  # [s] before a deadline: the least, that of those prices, and the most
_IMPATIENCE = 0.06  # more than waiting for a gap saves by the fading
_PATIENCE = 8.0  # [s] of being held up, after which that has doubled
_LONGEST_WAIT = 30.0  # [s] that count: a second then costs nearly as much as one in a zone
_FAIR_PACE = 0.25  # of its speed: a robot that makes less headway is held up


class Progress(NamedTuple):
    robot: Array
    goal: Array
    spare: float = math.inf  # [s] that a deadline leaves beyond a run at full speed
    held_up: float = 0.0  # [s], by `Headway`


class Headway:
    def __init__(self, speed: float) -> None:
        self._pace, self._goal = _FAIR_PACE * speed, np.full(2, math.inf)
        self._least = self._due = 0.0

    def held_up(self, goal: Array, to_go: float, time: float) -> float:
        """The seconds lost against a fair pace, with a way `to_go` [m]. None are saved up."""
        if math.dist(goal, self._goal) > ELBOW_ROOM:
            self._goal, self._least, self._due = goal, to_go, time
        gained = max(self._least - to_go, 0.0)
        self._least, self._due = self._least - gained, min(self._due + gained / self._pace, time)
        self._due = max(self._due, time - _LONGEST_WAIT)
        return time - self._due


def price_of_time(zones: Zones, turns: Array, unsure: float, progress: Progress) -> float:
    """By the zones in a disc round the way. `turns` has each one's price for turning, times r²."""
    robot, goal, spare, held_up = progress
    radius = (math.dist(robot, goal) + DETOUR) / 2
    near = np.hypot(*(zones.center - (robot + goal) / 2).T) < radius
    soft, price = near & ~zones.hard, _IMPATIENCE * bool((near & zones.hard).any())
    if soft.any() and spare == math.inf:  # nothing else would end a wait for one that stays
        price = _IMPATIENCE * (1.0 + (held_up / _PATIENCE) ** 2)
    if not zones.hard.all():
        covered = min(float((zones.radius[soft] ** 2).sum()) / radius**2, 1.0)
        scarcity = _SPARE[1] / min(max(spare, _SPARE[0]), _SPARE[2])
        price += scarcity * (_NEWCOMERS[0] + _NEWCOMERS[1] * covered)
    return unsure * price + float(turns[near].sum()) / radius**2
