"""The cheapest timed path over a lattice.

From dearest to cheapest, a path pays for: hard zones, lateness, soft zones, passing close to
them, time, and distance driven.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from feas_select_ros.control.deadline import FUNNEL_GAIN
from feas_select_ros.control.hazards import Hazards, Tariff, paint
from feas_select_ros.control.lattice import MAX_STEPS, MOVE_LENGTHS, Lattice
from feas_select_ros.control.search import REACH, Box, Node, Search
from feas_select_ros.control.zones import Array

# Costs of one step.
_DELAY = 1000.0  # of any step; large, since the search rounds to integers
_DRIVING = 0.2 * _DELAY  # at full speed
_URGENCY = 0.3 * _DELAY  # as far from the goal as at the start: go first, and wait later
_INSIDE = 1000 * _DELAY  # in the cheapest zone
_STILL_TOLL = 3 * _DELAY  # on the rim of a zone that stands: the barrier slides along it safely
_MOVING_TOLL = _INSIDE / 2  # on the rim of one that moves, where any error is an entry
_LATE = 30 * _INSIDE  # per second outside the funnel, times the dearest zone's price
_EARLY = 3.0  # times its price to cross a zone with time to spare, which selection will not allow
_LOYALTY = 0.9  # times any cost, beside the last plan: another way must be clearly better
_BEYOND = 10 * _DELAY  # of each step that is still to go when the horizon ends

_STILL_FRINGE = 0.3  # [m]
_MOVING_FRINGE = 0.3  # [m]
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
    work: int  # nodes searched and painted


class Terrain:
    """The costs of one scene's zones over a lattice."""

    def __init__(self, lattice: Lattice, hazards: Hazards) -> None:
        self.lattice, self.hazards = lattice, hazards
        self.work = 0
        self.still = self._paint_still(Tariff(_INSIDE, 0.0, 1e-9, 0.0))
        self.tolls = self._paint_still(Tariff(0.0, _STILL_TOLL, _STILL_FRINGE / lattice.cell, 0.0))
        self._tariff = Tariff(
            _INSIDE, _MOVING_TOLL, _MOVING_FRINGE / lattice.cell, _LEAD / lattice.step
        )

    def _paint_still(self, tariff: Tariff) -> Array:
        rows, columns = self.lattice.shape
        cost, box = np.zeros((rows, columns)), (0, rows, 0, columns)
        table, vertices = self.hazards.still, self.hazards.vertices
        self.work += paint(cost, box, table, vertices, 0.0, tariff, STILL_BUDGET)
        return cost

    def add_moving(self, cost: Array, box: Box, step: int) -> None:
        table, vertices = self.hazards.moving, self.hazards.vertices
        self.work += paint(cost, box, table, vertices, float(step), self._tariff, MOVING_BUDGET)


def find_route(terrain: Terrain, trip: Trip) -> Route:
    """The cheapest route to the goal, or toward it where the horizon ends first."""
    lattice = terrain.lattice
    to_go = lattice.steps_to(trip.goal)
    to_go -= to_go.min()
    ground = terrain.tolls + _DELAY + _URGENCY / max(to_go[trip.start], 10.0) * to_go
    needed = lattice.straight_times(trip.goal)
    # A robot that is late already loses no more time than it must.
    allowed = max(trip.time_allowed, needed[trip.start] + lattice.step)
    pressing = 1.0 / FUNNEL_GAIN + 2 * lattice.step
    late = _LATE * terrain.hazards.dearest

    move_costs = np.where(lattice.moves, _DRIVING / REACH * MOVE_LENGTHS, np.inf)
    search = Search(lattice.shape, trip.start, move_costs)
    cost = np.empty(lattice.shape)
    best, arrival, least = (0.0 if trip.end == trip.start else math.inf), 0, 0.0
    while least < best and search.steps < MAX_STEPS:
        step, box = search.steps + 1, search.next_box()
        left = allowed - step * lattice.step
        _lay_ground(cost, box, ground, terrain.still, needed, left, pressing, late, _EARLY)
        terrain.add_moving(cost, box, step)
        if step < len(trip.last_plan):
            _favour(cost, box, *trip.last_plan[step].tolist())
        least = search.advance(cost)
        if trip.end is not None and search.value(trip.end) < best:
            best, arrival = search.value(trip.end), step

    work = search.nodes + terrain.work
    if least < best or best == math.inf:
        totals = search.values() + _BEYOND * to_go + MAX_STEPS * _DELAY
        node = divmod(int(np.argmin(totals)), lattice.shape[1])
        if totals[node] < best:
            return Route(search.path(node, search.steps), False, work)
    assert trip.end is not None
    return Route(search.path(trip.end, arrival), True, work)


def _favour(cost: Array, box: Box, i: int, j: int) -> None:
    top, bottom = max(i - _BESIDE, box[0]), min(i + _BESIDE + 1, box[1])
    left, right = max(j - _BESIDE, box[2]), min(j + _BESIDE + 1, box[3])
    if top < bottom and left < right:
        cost[top:bottom, left:right] *= _LOYALTY


@njit(cache=True)
def _lay_ground(
    cost: Array,
    box: Box,
    ground: Array,
    still: Array,
    needed: Array,
    time_left: float,
    pressing: float,
    late: float,
    early: float,
) -> None:
    """Set `cost` to all that does not move. The funnel binds within `pressing` of being late."""
    top, bottom, left, right = box
    for i in range(top, bottom):
        row, base, zones, need = cost[i, left:], ground[i, left:], still[i, left:], needed[i, left:]
        for j in range(right - left):
            spare = time_left - need[j]
            crossing = zones[j] * (early if spare > pressing else 1.0)
            row[j] = base[j] + crossing + late * max(-spare, 0.0)
