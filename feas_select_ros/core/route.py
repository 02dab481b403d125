"""Where the robot is in its route."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.reasons import Word
from feas_select_ros.core.zones import Array

_MOST_SHOWN = 30


class RouteState(Word):
    ACTIVE = "active"
    ARRIVED = "arrived"
    CANCELLED = "cancelled"  # or replaced by a goal
    UNREACHABLE = "unreachable"  # it has ended at a point that was missed


@dataclass(frozen=True, eq=False)
class RouteProgress:
    """In the frame of its scene. See msg/RouteProgress.msg."""

    serial: int
    state: RouteState
    index: int
    points: Array  # (n, 2)
    heading: float | None  # at the last point
    tolerance: float  # [m] 0: the robot stops at each point
    missed: tuple[int, ...] = ()
    reason: str = ""

    @property
    def passes(self) -> bool:
        """Whether the robot is bound for a point at which it will not stop."""
        is_last = self.index == len(self.points) - 1
        return self.state is RouteState.ACTIVE and self.tolerance > 0 and not is_last

    @property
    def has_passed_one(self) -> bool:
        """Whether the robot has come by the point before this one, without stopping."""
        is_under_way = self.state is RouteState.ACTIVE and self.tolerance > 0
        return is_under_way and self.index > 0 and self.index - 1 not in self.missed

    @cached_property
    def lengths(self) -> Array:
        """Of the straight lines from the present point on [m]."""
        return np.hypot(*np.diff(self.points[self.index :], axis=0).T)

    @cached_property
    def rest(self) -> float:
        """No way on from the present point is shorter [m]."""
        return float(np.maximum(self.lengths - 2 * self.tolerance, 0.0).sum())

    def shown(self) -> list[int]:
        """The points worth a mark and a number: all, or where they lie dense, one in so many."""
        stride = len(self.points) // _MOST_SHOWN + 1
        every = range(0, len(self.points), stride)
        return sorted({*every, *self.missed, len(self.points) - 1}) if len(self.points) else []

    def index_after(self, path: Array) -> int:
        """The point that a robot is bound for once it has driven `path` (k, 2), with k above 1."""
        index, step = self.index, 0
        while index < len(self.points) - 1 and self.tolerance:
            near = np.flatnonzero(_distances(self.points[index], path[step:]) <= self.tolerance)
            if not len(near):
                break
            index, step = index + 1, step + int(near[0])
        return index


class RouteReport(NamedTuple):
    """It holds from this tick until the next report."""

    stamp: int
    tick: int
    route: RouteProgress | None


def _distances(point: Array, path: Array) -> Array:
    """From `point` to each segment of `path`."""
    steps, offsets = np.diff(path, axis=0), point - path[:-1]
    shares = (steps * offsets).sum(axis=1) / np.maximum((steps * steps).sum(axis=1), 1e-300)
    return np.hypot(*(offsets - np.clip(shares, 0.0, 1.0)[:, None] * steps).T)
