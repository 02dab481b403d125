"""The standing zones as costs on a grid, and the cheapest way among them for a point."""

from __future__ import annotations

import copy
import math
from typing import Any, NamedTuple

import numpy as np

from feas_select_ros.core.body import Body
from feas_select_ros.core.zones import Array, Zones, join
from feas_select_ros.planning.costs import TERMS
from feas_select_ros.planning.fast_marching import cost_to_go, descent
from feas_select_ros.planning.grid import BLOCKED, NO_GRID, OUT_OF_REACH, Grid, cover, sample
from feas_select_ros.planning.painting import NEAR, paint_distances, paint_soft
from feas_select_ros.planning.scales import CELL, DETOUR, ELBOW_ROOM
from feas_select_ros.planning.speed_field import SpeedField
from feas_select_ros.planning.work import SLICE, Job, Slices, Work

_MOST_NODES = 1_000_000  # which bounds the time and the memory
_FARTHEST = 500.0  # [m] from the robot: beyond it, so many nodes would be wider than a door
_SQUEEZE = 40.0  # the cost of each second with less than a cell to spare, which may not be enough
_PRICING = 0.2  # the work of pricing a node
_MOST_FIELDS = 5  # that are kept: no fewer than one plan can ask for, or it would never be finished

_Target = tuple[float, ...] | None  # of a cost to go; None stands for the distance to the goal


class Way(NamedTuple):
    """A way from the robot to the goal, for a point."""

    points: Array  # (k, 2), a cell apart
    length: float
    barrier: int | None = None  # the first point that is in a zone, if it enters one
    impassable: bool = False  # that zone is hard
    detour: float | None = None  # [s] to go round it, if it is a mover that has stopped
    slowed: float = 0.0  # [m] that could be driven in the time that the slow zones add

    @property
    def timed_length(self) -> float:
        """[m] that would take as long at full speed."""
        return self.length + self.slowed


class Terrain:
    """A `wide` one covers all zones; any other, the straight way and room round it.

    It is painted, and its fields are marched, within the allowance of `work`. So `finish` it first.
    """

    def __init__(
        self,
        zones: Zones,
        price: Array,
        body: Body,
        margin: float,
        speed: float,
        ends: tuple[Array, Array],
        wide: bool,
        soft_cell: float = CELL,
        slow: SpeedField | None = None,
        work: Work | None = None,
    ) -> None:
        self.zones, self._speed, (self.robot, self.goal) = zones, speed, ends
        self.hard, self.has_soft = zones.take(zones.hard), not zones.hard.all()
        self.exposure, self.covers_all = NO_GRID, True  # zone-seconds for each second
        self.slow, self.speeds, self._work = slow, NO_GRID, work or Work()
        self.is_open = not (len(zones) or slow)
        inner, outer = body.inner + margin, body.outer + margin
        if not self.is_open:
            self.exposure = self._cover(outer, wide, CELL if len(self.hard) else soft_cell)
        self._least_pace = max(speed / slow.slow.everywhere, 1.0) if slow else 1.0
        self._painting = Job(self._paint(price, inner, outer))
        self._fields: dict[_Target, Job[Grid]] = {}  # the last that was asked for comes last
        self._asked: set[_Target] = set()

    @property
    def work(self) -> float:
        """What it took, with the fields that it was asked for."""
        return self._painting.work + sum(self._fields[target].work for target in self._asked)

    def finish(self) -> None:
        self._work.finish(self._painting)

    def jobs_to_replace(self, old: Terrain) -> list[Job[Any]]:
        """What must be done before it can answer all that `old` was asked."""
        targets = [target for target in old._fields if target in old._asked]
        if (self.goal != old.goal).any():
            targets = [tuple(self.goal.tolist())]
        return [] if self.is_open else [self._painting, *map(self._job, targets)]

    def _paint(self, price: Array, inner: float, outer: float) -> Slices[None]:
        if self.is_open:
            return
        grid, zones, shape = self.exposure, self.zones, self.exposure.values.shape
        self._inside, self._blocked = np.zeros(shape, bool), np.zeros(shape, bool)
        self._pace = np.broadcast_to(1.0, shape)  # the time of a metre, over that at full speed
        self._rate = grid._replace(values=np.empty(shape))
        if self.has_soft:
            soft = ~zones.hard
            self._inside = yield from paint_soft(grid, zones.take(soft), price[soft], inner, outer)
        # A thinner body could slip across a wall between two nodes.
        inner = max(inner, CELL, grid.cell / math.sqrt(2))
        fringe = max(outer - inner, 0.0) + ELBOW_ROOM
        if len(self.hard):
            self.walls = yield from paint_distances(grid, self.hard, inner + fringe, self.robot)
            self._distance = self.walls.distance.values
        if self.slow:
            self.speeds = yield from self.slow.over(grid)
            self._pace = np.maximum(self._speed / self.speeds.values, 1.0)
        rows = math.ceil(SLICE / _PRICING / shape[1])
        for top in range(0, shape[0], rows):
            yield _PRICING * self._price_band(slice(top, top + rows), inner, fringe)

    def _price_band(self, rows: slice, inner: float, fringe: float) -> int:
        """Work out the cost of each second in these rows, and count their nodes."""
        exposure, rate = self.exposure.values[rows], self._rate.values[rows]
        rate[:] = 1.0
        if len(self.hard):
            spare = self._distance[rows] - inner
            exposure += NEAR * np.clip(1 - spare / fringe, 0, 1) ** 2
            rate += _SQUEEZE * np.clip(1 - spare / CELL, 0, 1)
            self._blocked[rows] = spare < 0.0
        rate += TERMS["standing_zones"] * exposure
        rate *= self._pace[rows]
        rate[self._blocked[rows]] = BLOCKED
        return rate.size

    def _cover(self, size: float, wide: bool, cell: float) -> Grid:
        zones = join([self.zones, self.slow.slow.pieces]) if self.slow else self.zones
        robot, goal = self.robot, self.goal
        corners = np.repeat(zones.center, zones.vertex_count, axis=0) + zones.vertices
        points = np.vstack([zones.center, corners, robot, goal])
        beyond = zones.radius.max(initial=0.0) + size + 2.0
        points = np.ascontiguousarray(points.T)  # numpy is slow along a short axis
        low, high = points.min(axis=1) - beyond, points.max(axis=1) + beyond
        least, most = robot - _FARTHEST, robot + _FARTHEST
        if not wide:
            ahead = robot + np.clip(goal - robot, -2 * DETOUR, 2 * DETOUR)
            least, most = np.minimum(robot, ahead) - DETOUR, np.maximum(robot, ahead) + DETOUR
            self.covers_all = bool((least <= low).all() and (high <= most).all())
        return cover(np.maximum(low, least), np.minimum(high, most), cell, _MOST_NODES, goal)

    def cost_to(self, target: Array) -> Grid:
        """The least cost to go from each node."""
        return NO_GRID if self.is_open else self._field((float(target[0]), float(target[1])))

    def distance_to_goal(self) -> Grid:
        """Round the hard zones, and through the soft ones [m]. A slow metre counts for its time."""
        return self._field(None) if len(self.hard) or self.slow else NO_GRID

    def _field(self, target: _Target) -> Grid:
        self._asked.add(target)
        return self._work.finish(self._job(target))

    def _job(self, target: _Target) -> Job[Grid]:
        known = target in self._fields
        self._fields[target] = self._fields.pop(target) if known else Job(self._march(target))
        if len(self._fields) > _MOST_FIELDS:
            self._asked.discard(oldest := next(iter(self._fields)))
            del self._fields[oldest]
        return self._fields[target]

    def _march(self, target: _Target) -> Slices[Grid]:
        yield from self._painting
        if target is not None:
            return (yield from cost_to_go(self._rate, np.array(target), self._speed))
        rate = self._rate._replace(values=np.where(self._blocked, BLOCKED, self._pace))
        return (yield from cost_to_go(rate, self.goal, 1.0))

    def time_to_goal(self, point: Array, short: float, beyond: float) -> float:
        """The least time among slow zones, to `short` of the goal or `beyond` it; else 0."""
        if not self.slow:
            return 0.0
        grid = self.distance_to_goal()
        length = sample(grid, *point.tolist()) - short * self._pace[grid.nodes(self.goal)]
        if not grid.holds(self.goal, grid.cell):  # the field ends at the border
            beyond += math.dist(
                self.goal, np.array(grid[:2]) + grid.cell * np.array(grid.nodes(self.goal))
            )
        length += beyond * self._least_pace
        return max(float(length), 0.0) / self._speed if length < OUT_OF_REACH else 0.0

    def clearance(self, points: Array) -> Array:
        """From `points` (..., 2) to the hard zones, as far as the body's size makes that matter."""
        if not len(self.hard):
            return np.full(np.shape(points)[:-1], np.inf)
        return self._distance[self.exposure.nodes(points)]

    def clearest_near(self, point: Array, radius: float, wanted: float) -> Array:
        """The nearest place within `radius` that is `wanted` from hard zones, or the clearest."""
        if not len(self.hard) or not self.exposure.holds(point) or self.clearance(point) >= wanted:
            return point
        cells = np.arange(-(most := int(min(radius, DETOUR) / self.exposure.cell)), most + 1)
        shifts = self.exposure.cell * np.stack(np.meshgrid(cells, cells), axis=-1).reshape(-1, 2)
        shifts = shifts[np.hypot(*shifts.T) <= radius]
        clear = np.minimum(self.clearance(point + shifts), wanted)
        return point + shifts[np.lexsort((np.hypot(*shifts.T), -clear))[0]]

    def way(self, start: Array, target: Array) -> Way:
        if self.is_open:
            return Way(np.array([start, target]), math.dist(start, target))
        points = descent(self.cost_to(target), start)
        length = self.exposure.cell * (len(points) - 1) + math.dist(points[-1], target)
        nodes = self.exposure.nodes(points)
        strides = np.hypot(*np.diff(points, axis=0, append=target[None]).T)
        way = Way(points, length, slowed=float(strides @ (self._pace[nodes] - 1.0)))
        # The descent cuts the corners of blocked nodes, so only the cost tells of a true barrier.
        blocked = self._blocked[nodes]
        costs = self.cost_to(target).values[nodes]
        free, per_cell = int(np.argmin(blocked)), self.exposure.cell / self._speed
        if blocked.all() or costs[free] >= BLOCKED * per_cell / 2:
            ahead = np.flatnonzero(blocked[free:])
            first = free + int(ahead[0]) if len(ahead) else len(points) - 1
            return way._replace(barrier=first, impassable=True)
        inside = self._inside[nodes]
        inside[1:] |= self._inside[nodes[0][1:], nodes[1][:-1]]  # a diagonal step may pass between
        for entry in np.flatnonzero(inside[1:] & ~inside[:-1]).tolist():
            before, after = costs[max(entry - 2, 0)], costs[entry + 1 :][~inside[entry + 1 :]]
            if not len(after) or before - after[0] > TERMS["standing_zones"] * per_cell / 4:
                return way._replace(barrier=entry + 1)
        return way

    def hurried(self, detour: float) -> Terrain:
        """The same, where a second in the cheapest zone is worth a `detour` of only so long."""
        other, relief = copy.copy(self), (TERMS["standing_zones"] - detour) * self._inside
        other._rate = self._rate._replace(
            values=self._rate.values - relief * self._pace * self.exposure.values
        )
        other._fields, other._asked = {}, set()
        return other

    def zone_seconds(self, way: Way) -> float:
        """What `way` costs in the soft zones, at their prices."""
        if not self.has_soft:
            return 0.0
        nodes, grid = self.exposure.nodes(way.points), self.exposure
        return (
            float(grid.values[nodes] @ (self._inside[nodes] * self._pace[nodes]))
            * grid.cell
            / self._speed
        )

    def is_straight(self, start: Array, target: Array) -> bool:
        """Whether the straight way is as cheap as any."""
        if self.is_open:
            return True
        length = min(math.dist(start, target), 2 * _FARTHEST)
        count = int(length / self.exposure.cell) + 2
        shares = np.linspace(0, length / (math.dist(start, target) or 1.0), count)
        nodes = self.exposure.nodes(start + shares[:, None] * (target - start))
        rates = self._rate.values[nodes]
        if rates.max() == self._least_pace:
            return True
        best = self.cost_to(target).values[self.exposure.nodes(start)]
        only_near = (rates / self._pace[nodes]).max() < 1 + NEAR * TERMS["standing_zones"]
        return bool(only_near and rates.mean() * length / self._speed <= best)
