"""The standing zones as costs on a grid, and the cheapest way among them for a point."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.body import Body
from feas_select_ros.core.zones import Array, Zones
from feas_select_ros.planning.costs import BLOCKED, FRINGE, INSIDE, NEAR
from feas_select_ros.planning.fast_marching import cost_to_go, descent
from feas_select_ros.planning.grid import NO_GRID, Grid, cover
from feas_select_ros.planning.painting import paint_distances, paint_soft

FINE_CELL = 0.05  # [m] among hard zones, where a door may be barely wider than the robot
MOST_NODES = 1_000_000
_SOFT_CELL = 0.1  # [m]
_DETOUR = 8.0  # [m] of room round the straight way
_TIGHT = 0.04  # [m] to spare: the body may not manage a gap that leaves less
_SQUEEZE = 40.0  # the cost of each second there, and where the robot has been stuck
_POINT_BERTH = 0.2  # [m]
_AVOIDED = 0.25  # [m] about such a place
_PAST_ZONES = 1.5  # [m] of room beyond the outermost zone, on top of the body
_NEARBY = 25.0  # [m] from the robot: the most that is covered at first, where there is no map
_FARTHEST = 500.0  # [m] from the robot: the most that is ever covered


class Way(NamedTuple):
    """A way from the robot to the goal, for a point."""

    points: Array  # (k, 2), a cell apart
    length: float
    barrier: int | None = None  # the first point that is in a zone, if it enters one
    impassable: bool = False  # that zone is hard


class Terrain:
    """A `wide` one covers all zones; any other, the straight way and room round it."""

    def __init__(
        self,
        zones: Zones,
        price: Array,
        body: Body,
        margin: float,
        speed: float,
        ends: tuple[Array, Array],
        wide: bool,
        avoided: Sequence[Array],
    ) -> None:
        self.zones, self.wide, self._speed = zones, wide, speed
        self.robot, self.goal = ends
        self.hard = zones.take(zones.hard)
        self.has_soft = not zones.hard.all()
        self.rate, self.covers_all = NO_GRID, True
        self._fields: dict[tuple[float, float], Grid] = {}
        if not len(zones):
            return
        self.rate = rate = self._cover(body.outer + margin).like(1.0)
        inner, outer = body.inner + margin, body.outer + margin
        self._inside = self._blocked = np.zeros(rate.values.shape, bool)
        squeeze: Array | float = 0.0
        if self.has_soft:
            soft = ~zones.hard
            self._inside = paint_soft(rate, zones.take(soft), price[soft], inner, outer)
        if len(self.hard):
            fringe = outer - inner + FRINGE
            far = inner + max(fringe, rate.cell)
            self._distance = paint_distances(rate, self.hard, far, self.robot).distance.values
            rate.values[:] += NEAR * np.clip(1 - (self._distance - inner) / fringe, 0, 1) ** 2
            # Any step across a wall, however thin, has a node within half a cell of it.
            self._blocked = self._distance < max(inner, 0.75 * rate.cell)
            squeeze = _SQUEEZE * np.clip(1 - (self._distance - inner) / _TIGHT, 0, 1)
        passing = np.where(self._blocked, BLOCKED, rate.values + squeeze)
        x, y = rate.coordinates()
        for spot in avoided:
            passing += _SQUEEZE * (np.hypot(x - spot[0], y - spot[1]) < _AVOIDED + rate.cell)
        self._passing = rate._replace(values=passing)

    def _cover(self, size: float) -> Grid:
        zones, (robot, goal) = self.zones, (self.robot, self.goal)
        corners = np.repeat(zones.center, zones.vertex_count, axis=0) + zones.vertices
        points, beyond = np.vstack([zones.center, corners]), zones.radius.max() + size + _PAST_ZONES
        near, far = np.minimum(robot, goal), np.maximum(robot, goal)
        low = np.minimum(points.min(axis=0) - beyond, near - _PAST_ZONES)
        high = np.maximum(points.max(axis=0) + beyond, far + _PAST_ZONES)
        if self.wide:
            bounds = robot - _FARTHEST, robot + _FARTHEST
        else:
            bounds = (
                np.maximum(near - _DETOUR, robot - _NEARBY),
                np.minimum(far + _DETOUR, robot + _NEARBY),
            )
            self.covers_all = bool((bounds[0] <= low).all() and (high <= bounds[1]).all())
        cell = FINE_CELL if len(self.hard) else _SOFT_CELL
        return cover(
            np.maximum(low, bounds[0]), np.minimum(high, bounds[1]), cell, MOST_NODES, goal
        )

    def cost_to(self, target: Array) -> Grid:
        """The least cost to go from each node."""
        if self.rate is NO_GRID:
            return NO_GRID
        key = (float(target[0]), float(target[1]))
        if key not in self._fields:
            if len(self._fields) > 1:
                self._fields.popitem()  # the first is the goal's
            self._fields[key] = cost_to_go(self._passing, target, self._speed)
        return self._fields[key]

    @cached_property
    def distance_to_goal(self) -> Grid:
        """Round the hard zones, and through the soft ones [m]."""
        if not len(self.hard):
            return NO_GRID
        # A robot that is a mere point must not hug a thin wall, whose sides the grid confuses.
        hugging = np.clip(1 - self._distance / _POINT_BERTH, 0, 1)
        rate = self.rate._replace(values=np.where(self._blocked, BLOCKED, 1.0 + 2 * hugging))
        return cost_to_go(rate, self.goal, 1.0)

    def clearance(self, points: Array) -> Array:
        """From `points` (..., 2) to the hard zones, as far as the body's size makes that matter."""
        return self._distance[self.rate.nodes(points)]

    def clearest_near(self, point: Array, radius: float, wanted: float) -> Array:
        """The nearest place within `radius` that is `wanted` from hard zones, or the clearest."""
        if not len(self.hard) or not self.rate.holds(point):
            return point
        cells = np.arange(-(most := min(int(radius / self.rate.cell), 40)), most + 1)
        shifts = self.rate.cell * np.stack(np.meshgrid(cells, cells), axis=-1).reshape(-1, 2)
        shifts = shifts[np.hypot(*shifts.T) <= radius]
        clear = np.minimum(self.clearance(point + shifts), wanted)
        return point + shifts[np.lexsort((np.hypot(*shifts.T), -clear))[0]]

    def way(self, start: Array, target: Array) -> Way:
        if self.rate is NO_GRID:
            return Way(np.array([start, target]), math.dist(start, target))
        points = descent(self.cost_to(target), start)
        length = self.rate.cell * (len(points) - 1) + math.dist(points[-1], target)
        nodes = self.rate.nodes(points)
        # The descent cuts the corners of blocked nodes, so only the cost tells of a true barrier.
        blocked = self._blocked[nodes]
        costs = self.cost_to(target).values[nodes]
        free = int(np.argmin(blocked))
        if blocked.all() or costs[free] >= BLOCKED * self.rate.cell / self._speed / 2:
            ahead = np.flatnonzero(blocked[free:])
            return Way(
                points, length, free + int(ahead[0]) if len(ahead) else len(points) - 1, True
            )
        inside = self._inside[nodes]
        for entry in np.flatnonzero(inside[1:] & ~inside[:-1]).tolist():
            before, after = costs[max(entry - 2, 0)], costs[entry + 1 :][~inside[entry + 1 :]]
            if not len(after) or before - after[0] > INSIDE * self.rate.cell / self._speed / 4:
                return Way(points, length, entry + 1)
        return Way(points, length)

    def is_straight(self, start: Array, target: Array) -> bool:
        """Whether the straight way is as cheap as any."""
        if self.rate is NO_GRID:
            return True
        length = min(math.dist(start, target), 2 * _FARTHEST)
        shares = np.linspace(
            0, length / (math.dist(start, target) or 1.0), int(length / self.rate.cell) + 2
        )
        rates = self._passing.values[self.rate.nodes(start + shares[:, None] * (target - start))]
        if rates.max() == 1.0:
            return True
        best = self.cost_to(target).values[self.rate.nodes(start)]
        return bool(rates.max() < 1 + NEAR and rates.mean() * length / self._speed <= best)
