"""The speed that the slow zones allow at each place.

    speed * hold + (speed^2 - limit^2) / (2 * braking) <= gap

The gap is that of a disc which holds the body, so the rule holds whichever way the robot turns.
"""

from __future__ import annotations

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from feas_select_ros.core.body import Pieces, pieces_of
from feas_select_ros.core.compiled import kernel, step
from feas_select_ros.core.geometry import core_distance, distances
from feas_select_ros.core.slow_zones import SlowZones
from feas_select_ros.core.zones import Array, Zones
from feas_select_ros.models.dynamics import stopping_distance, stopping_speed
from feas_select_ros.models.robot import RobotModel
from feas_select_ros.planning.grid import Grid
from feas_select_ros.planning.painting import VISITS_PER_SLICE, in_slices, nodes_near
from feas_select_ros.planning.scales import CELL
from feas_select_ros.planning.work import Slices, Work

_BRAKING_SHARE = 0.7  # of the stated acceleration: the rest is for a base that is weaker
_MOST_SAMPLES = 1000  # along a straight run


class Approach(NamedTuple):
    """How a robot slows down for a zone."""

    size: float  # [m] the disc's radius
    braking: float
    hold: float  # [s] a tick, and as much again and a delay for the base to settle
    top: float  # [m/s] the robot's own limit


class SpeedField(NamedTuple):
    slow: SlowZones
    approach: Approach

    def at(self, x: float, y: float, near: Zones) -> float:
        """The speed allowed at one place, by the pieces `near` it. Infinite where none binds."""
        speeds = _allowed(distances(near, x, y)[0], near.weight, self.approach)
        speed = float(speeds.min(initial=self.slow.everywhere))
        return speed if speed < self.approach.top else math.inf

    def over(self, grid: Grid, pieces: Zones | None = None) -> Slices[Grid]:
        """The speed allowed at each node, which is at most the robot's own."""
        pieces = self.slow.pieces if pieces is None else pieces
        speeds = grid.like(min(self.slow.everywhere, self.approach.top))
        given = speeds, pieces_of(pieces), pieces.weight, self.approach
        yield from in_slices(partial(_paint, *given), np.arange(len(pieces)))
        return speeds

    def straight_time(self, start: Array, goal: Array, short: float) -> float:
        """From `start` straight to within `short` of `goal`, at the speeds allowed."""
        if (length := math.dist(start, goal)) <= short:
            return 0.0
        cos, sin = (start - goal) / length
        rotation = np.array([[cos, sin], [-sin, cos]])  # the run lies along the x axis, from 0
        count = min(math.ceil((length - short) / CELL), _MOST_SAMPLES)
        cell = (length - short) / count
        line = Grid(short + cell / 2, 0.0, cell, np.empty((count, 1)))
        speeds = Work().do(
            self.over(line, self.slow.pieces.transformed(rotation, -rotation @ goal))
        )
        return float((cell / speeds.values).sum())


def speed_field(model: RobotModel, slow: SlowZones, period: float) -> SpeedField:
    settings = model.settings
    size, hold = model.body.outer + settings.safety_margin, 2 * period + settings.command_delay
    braking = _BRAKING_SHARE * model.limits.acceleration
    return SpeedField(slow, Approach(size, braking, hold, model.top_speed))


@step
def _allowed(distance: Any, limit: Any, approach: Approach) -> Any:
    """At `distance` from the robot's origin to a piece, for numbers or arrays."""
    room = distance - approach.size + limit * limit / (2 * approach.braking)
    return np.maximum(limit, stopping_speed(room, approach.braking, approach.hold))


@kernel
def _paint(
    speeds: Grid, pieces: Pieces, limits: Array, approach: Approach, order: Array
) -> tuple[int, int]:
    far = approach.size + stopping_distance(approach.top, approach.braking, approach.hold)
    painted = visits = 0
    while painted < len(order) and visits < VISITS_PER_SLICE:
        n, painted = order[painted], painted + 1
        top, bottom, left, right = nodes_near(speeds, pieces, n, far)
        core = pieces.vertices[pieces.ends[n] : pieces.ends[n + 1]]
        for i in range(top, bottom):
            x = speeds.x + i * speeds.cell - pieces.center[n, 0]
            for j in range(left, right):
                if speeds.values[i, j] > limits[n]:
                    y = speeds.y + j * speeds.cell - pieces.center[n, 1]
                    allowed = _allowed(core_distance(x, y, core)[0], limits[n], approach)
                    speeds.values[i, j] = min(speeds.values[i, j], allowed)
                    visits += len(core)
        visits += (bottom - top) * (right - left)
    return painted, visits
