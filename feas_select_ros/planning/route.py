"""The cheapest timed path over a lattice.

From dearest to cheapest, a path pays for: hard zones, lateness, soft zones, passing close to
them, time, and distance driven.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from feas_select_ros.core.zones import Array
from feas_select_ros.planning.deadline import FUNNEL_GAIN
from feas_select_ros.planning.lattice import MAX_STEPS, MOVE_LENGTHS, Lattice
from feas_select_ros.planning.search import MAX_MOVE, Box, Node, Search
from feas_select_ros.planning.zone_costs import CostWeights, ZoneTables, hard_only, paint

# Costs of one step.
_DELAY = 1000.0  # of any step; large, since the search rounds to integers
_DRIVING = 0.2 * _DELAY  # at full speed
_URGENCY = 0.3 * _DELAY  # as far from the goal as at the start: go first, and wait later
_INSIDE = 1000 * _DELAY  # in the cheapest zone
_STILL_TOLL = 3 * _DELAY  # on the rim of a zone that stands: the barrier slides along it safely
_MOVING_TOLL = _INSIDE / 2  # on the rim of one that moves, where any error is an entry
_LATE = 30 * _INSIDE  # per second outside the funnel, times the dearest zone's price
_EARLY = 3.0  # times its price to cross a zone with time to spare, which selection will not allow
_HYSTERESIS = 0.9  # times any cost, beside the last plan: another way must be clearly better
_BEYOND = 10 * _DELAY  # of each step that is still to go when the horizon ends

_STILL_FRINGE = 0.3  # [m]
_MOVING_FRINGE = 0.3  # [m]
_CLEARANCE_COST = 5.0  # [s] of lateness on the rim of a hard zone, so that haste does not shave it
_LEAD = 0.2  # [s] a barrier starts to push this long before a zone arrives
_BESIDE = 3  # [cells]

# The most work, as `paint` counts it.
STILL_BUDGET = 20_000_000
MOVING_BUDGET = 300_000  # in each step


class Trip(NamedTuple):
    """What is asked of a route."""

    start: Node
    end: Node | None  # None where the goal lies beyond the lattice
    goal: Array  # (2,) [m]
    time_allowed: float  # [s]
    last_plan: Array  # (k, 2) the node where the last plan is at each step


class Route(NamedTuple):
    nodes: Array  # (steps + 1, 2)
    arrives: bool
    crosses: bool  # it enters a zone that stands
    work: int  # nodes searched and painted


class _Ground(NamedTuple):
    """For each node, the costs that do not move, and how they depend on the spare time."""

    relaxed: Array  # with time to spare
    pressed: Array  # where the funnel binds
    needed: Array  # [s] for the straight run to the goal
    pressing: float  # [s] the spare time below which the funnel binds
    late: float  # per second of lateness


class Terrain:
    """The costs of one scene's zones over a lattice."""

    def __init__(self, lattice: Lattice, zone_tables: ZoneTables) -> None:
        self.lattice, self.zone_tables = lattice, zone_tables
        self.work = 0
        fringe = _STILL_FRINGE / lattice.cell
        self.still = self._paint_once(zone_tables.still, CostWeights(_INSIDE, 0.0, fringe, 0.0))
        self.tolls = self._paint_once(zone_tables.still, CostWeights(0.0, _STILL_TOLL, fringe, 0.0))
        self.clearance_cost = self._paint_once(
            hard_only(zone_tables.still), CostWeights(0.0, _CLEARANCE_COST, fringe, 0.0)
        )
        self._weights = CostWeights(
            _INSIDE, _MOVING_TOLL, _MOVING_FRINGE / lattice.cell, _LEAD / lattice.step
        )

    def _paint_once(self, table: Array, weights: CostWeights) -> Array:
        rows, columns = self.lattice.shape
        cost, box = np.zeros((rows, columns)), (0, rows, 0, columns)
        self.work += paint(cost, box, table, self.zone_tables.vertices, 0.0, weights, STILL_BUDGET)
        return cost

    def add_moving(self, cost: Array, box: Box, step: int) -> None:
        table, vertices = self.zone_tables.moving, self.zone_tables.vertices
        self.work += paint(cost, box, table, vertices, float(step), self._weights, MOVING_BUDGET)


def find_route(terrain: Terrain, trip: Trip) -> Route:
    """The cheapest route to the goal, or toward it where the horizon ends first."""
    lattice = terrain.lattice
    to_go = lattice.steps_to(trip.goal)
    to_go -= to_go.min()
    ground = _ground(terrain, trip, to_go)
    # A robot that is late already loses no more time than it must.
    allowed = max(trip.time_allowed, ground.needed[trip.start] + lattice.step)

    move_costs = np.where(lattice.moves, _DRIVING / MAX_MOVE * MOVE_LENGTHS, np.inf)
    search = Search(lattice.shape, trip.start, move_costs)
    cost = np.empty(lattice.shape)
    best, arrival, least = (0.0 if trip.end == trip.start else math.inf), 0, 0.0
    while least < best and search.steps < MAX_STEPS:
        step, box = search.steps + 1, search.next_box()
        _lay_ground(cost, box, ground, allowed - step * lattice.step)
        terrain.add_moving(cost, box, step)
        if step < len(trip.last_plan):
            _favour(cost, box, *trip.last_plan[step].tolist())
        least = search.advance(cost)
        if trip.end is not None and search.value(trip.end) < best:
            best, arrival = search.value(trip.end), step

    end, arrives = trip.end, True
    if least < best or best == math.inf:
        totals = search.values() + _BEYOND * to_go + MAX_STEPS * _DELAY
        node = divmod(int(np.argmin(totals)), lattice.shape[1])
        if totals[node] < best:
            end, arrival, arrives = node, search.steps, False
    assert end is not None
    nodes = search.path(end, arrival)
    inside = terrain.still[nodes[:, 0], nodes[:, 1]]
    return Route(nodes, arrives, bool((np.diff(inside) > 0).any()), search.nodes + terrain.work)


def _ground(terrain: Terrain, trip: Trip, to_go: Array) -> _Ground:
    lattice, late = terrain.lattice, _LATE * terrain.zone_tables.dearest
    base = terrain.tolls + _DELAY + _URGENCY / max(to_go[trip.start], 10.0) * to_go
    return _Ground(
        base + _EARLY * terrain.still,
        base + terrain.still + late * terrain.clearance_cost,
        lattice.straight_times(trip.goal),
        1.0 / FUNNEL_GAIN + 2 * lattice.step,
        late,
    )


def _favour(cost: Array, box: Box, i: int, j: int) -> None:
    top, bottom = max(i - _BESIDE, box[0]), min(i + _BESIDE + 1, box[1])
    left, right = max(j - _BESIDE, box[2]), min(j + _BESIDE + 1, box[3])
    if top < bottom and left < right:
        cost[top:bottom, left:right] *= _HYSTERESIS


@njit(cache=True)
def _lay_ground(cost: Array, box: Box, ground: _Ground, time_left: float) -> None:
    """Set `cost` to that of all that does not move."""
    top, bottom, left, right = box
    for i in range(top, bottom):
        row, needed = cost[i, left:right], ground.needed[i, left:right]
        relaxed, pressed = ground.relaxed[i, left:right], ground.pressed[i, left:right]
        for j in range(len(row)):
            spare = time_left - needed[j]
            fixed = relaxed[j] if spare > ground.pressing else pressed[j]
            row[j] = fixed + ground.late * max(-spare, 0.0)
