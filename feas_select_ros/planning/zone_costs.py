"""Zones as costs on a lattice: a price for each step inside one, and a toll that fades around it.

Lengths are in cells and times in steps.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from feas_select_ros.core.geometry import core_distance
from feas_select_ros.core.zones import Array, Zones
from feas_select_ros.planning.lattice import MAX_STEPS, Lattice
from feas_select_ros.planning.search import MAX_COST, Box

_PRICE_RANGE = 1e5  # dearest over cheapest soft zone; wider ranges are compressed, in order
_STILL = 0.02  # [m/s] a slower zone is taken to stand
_MAX_SAMPLES = 8  # of a quick zone's position within one step
_MAX_ZONES = 20_000  # the nearest; a lattice has room for no more than that

# The columns of a table, which has one row per zone.
_X, _Y, _VX, _VY, _RADIUS, _EXTENT, _PRICE, _FIRST, _COUNT, _SAMPLES = range(10)


class ZoneTables(NamedTuple):
    """Tables of zones, the nearest to the robot first."""

    still: Array
    moving: Array
    vertices: Array
    dearest: float  # the price of the dearest soft zone, or 1


class CostWeights(NamedTuple):
    """How `paint` turns a zone into costs."""

    inside: float  # per unit of the zone's price
    toll: float  # at the rim
    fringe: float  # the distance over which the toll fades
    lead: float  # the toll starts where the rim will be after this time


def prices(zones: Zones) -> Array:
    """For each soft zone, 1 or more: in proportion to weight, and a priority above all below it."""
    logs, below = np.zeros(len(zones)), -math.inf
    soft = np.flatnonzero(~zones.hard)
    soft = soft[np.argsort(zones.priority[soft], kind="stable")]
    ranks = zones.priority[soft]
    for level in np.split(soft, np.flatnonzero(ranks[1:] != ranks[:-1]) + 1) if len(soft) else ():
        weights = np.log(zones.weight[level])
        # One step in this level outweighs a whole plan inside all the zones below.
        logs[level] = weights - weights.min() + max(below + math.log(MAX_STEPS), 0.0)
        below = np.logaddexp(below, np.logaddexp.reduce(logs[level]))
    return np.exp(logs / max(1.0, logs.max(initial=0.0) / math.log(_PRICE_RANGE)))


def make_table(zones: Zones, lattice: Lattice, reach: float, price: Array) -> tuple[Array, Array]:
    """The table of `zones`, grown by `reach` [m], and the vertices that it points into."""
    table = np.zeros((len(zones), _SAMPLES + 1))
    table[:, _X : _Y + 1] = lattice.to_cells(zones.center)
    table[:, _VX : _VY + 1] = zones.velocity @ lattice.axes * (lattice.step / lattice.cell)
    table[:, _RADIUS] = (zones.radius + reach) / lattice.cell
    table[:, _PRICE], table[:, _SAMPLES] = price, 1
    table[:, _FIRST] = np.cumsum(zones.vertex_count) - zones.vertex_count
    table[:, _COUNT] = zones.vertex_count
    vertices = np.ascontiguousarray(zones.vertices @ lattice.axes / lattice.cell)
    table[:, _EXTENT] = table[:, _RADIUS]
    if len(vertices):
        shaped = np.flatnonzero(zones.vertex_count)
        firsts = table[shaped, _FIRST].astype(int)
        table[shaped, _EXTENT] += np.maximum.reduceat(np.hypot(*vertices.T), firsts)
    return table, vertices


def zone_tables(zones: Zones, lattice: Lattice, reach: float, gaps: Array) -> ZoneTables:
    """`zones`, grown by `reach`, for a robot that is `gaps` [m] from their grown rims."""
    price = prices(zones)
    moving = np.hypot(*zones.velocity.T) > _STILL
    # A hard zone that the robot is in, or that may run it down, must leave some way out.
    hard_price = np.where(moving | (gaps < -lattice.cell / 2), MAX_COST, np.inf)
    table, vertices = make_table(zones, lattice, reach, np.where(zones.hard, hard_price, price))
    nearest = np.argsort(gaps, kind="stable")[:_MAX_ZONES]
    table, moving = table[nearest], moving[nearest]
    _thicken(table, vertices, lattice.longest_move)
    return ZoneTables(table[~moving], table[moving], vertices, float(price.max(initial=1.0)))


def hard_only(table: Array) -> Array:
    return table[table[:, _PRICE] >= MAX_COST]


@njit(cache=True, inline="always")
def _core(zone: Array, vertices: Array) -> Array:
    return vertices[int(zone[_FIRST]) : int(zone[_FIRST] + zone[_COUNT])]


@njit(cache=True)
def _thicken(table: Array, vertices: Array, hop: float) -> None:
    """Grow thin zones, and sample quick ones, until no move of length `hop` passes over one."""
    for n in range(len(table)):
        zone = table[n]
        core = _core(zone, vertices)
        x = y = 0.0
        for k in range(len(core)):
            x, y = x + core[k, 0] / len(core), y + core[k, 1] / len(core)
        half_width = zone[_RADIUS] - core_distance(x, y, core)[0]
        speed = math.hypot(zone[_VX], zone[_VY])
        zone[_SAMPLES] = min(1.0 + speed // max(half_width, hop), _MAX_SAMPLES)
        growth = max((hop + speed / zone[_SAMPLES]) / 2 + 1e-6 - half_width, 0.0)
        zone[_RADIUS] += growth
        zone[_EXTENT] += growth


@njit(cache=True, inline="always")
def _cost(gap: float, closing: float, price: float, toll: float, fringe: float) -> float:
    """At `gap` from a zone whose rim will soon have come `closing` nearer."""
    near = min(max(1.0 - (gap - max(closing, 0.0)) / fringe, 0.0), 1.0)
    return toll * near * near + (price if gap < 0.0 else 0.0)


@njit(cache=True, error_model="numpy")
def _paint_row(
    row: Array, x: float, y: float, zone: Array, core: Array, weights: CostWeights
) -> None:
    """`row` starts at (x, y) from the zone's centre."""
    radius, lead_x, lead_y = zone[_RADIUS], weights.lead * zone[_VX], weights.lead * zone[_VY]
    price = weights.inside * zone[_PRICE] / zone[_SAMPLES] if weights.inside else 0.0
    toll, fringe = weights.toll / zone[_SAMPLES], weights.fringe
    if len(core) == 0:  # a disc, in a loop that vectorises
        for j in range(len(row)):
            distance = math.sqrt(x * x + (y + j) * (y + j))
            closing = (x * lead_x + (y + j) * lead_y) / (distance + 1e-9)
            row[j] += _cost(distance - radius, closing, price, toll, fringe)
    else:
        for j in range(len(row)):
            distance, nx, ny = core_distance(x, y + j, core)
            row[j] += _cost(distance - radius, nx * lead_x + ny * lead_y, price, toll, fringe)


@njit(cache=True)
def _span(middle: float, lead: float, far: float, low: int, high: int) -> tuple[int, int]:
    """The nodes from `low` to `high` within `far` of the stretch from `middle` to `lead` on."""
    first, last = middle + min(lead, 0.0) - far + 1.0, middle + max(lead, 0.0) + far + 1.0
    return int(min(max(first, low), high)), int(min(max(last, low), high))


@njit(cache=True)
def paint(
    cost: Array,
    box: Box,
    table: Array,
    vertices: Array,
    time: float,
    weights: CostWeights,
    budget: int,
) -> int:
    """Add the zones' costs at `time` to `cost` within `box`, and return the work done.

    Work counts nodes, and more for each edge. Past `budget`, the remaining zones are left out.
    """
    work = 0
    for n in range(len(table)):
        zone = table[n]
        core, far = _core(zone, vertices), zone[_EXTENT] + weights.fringe
        for sample in range(int(zone[_SAMPLES])):
            when = time + (sample + 0.5) / zone[_SAMPLES] - 0.5
            x, y = zone[_X] + when * zone[_VX], zone[_Y] + when * zone[_VY]
            top, bottom = _span(x, weights.lead * zone[_VX], far, box[0], box[1])
            left, right = _span(y, weights.lead * zone[_VY], far, box[2], box[3])
            for i in range(top, bottom if left < right else top):
                _paint_row(cost[i, left:right], i - x, left - y, zone, core, weights)
                work += (right - left) * (1 + 4 * len(core))
                if work > budget:
                    return work
    return work


@njit(cache=True)
def exposure(cells: Array, times: Array, table: Array, vertices: Array) -> Array:
    """For each of `cells` (k, 2), how many zones it is in at its time."""
    count = np.zeros(len(times))
    for n in range(len(table)):
        zone = table[n]
        for k in range(len(times)):
            x = cells[k, 0] - zone[_X] - times[k] * zone[_VX]
            y = cells[k, 1] - zone[_Y] - times[k] * zone[_VY]
            if max(abs(x), abs(y)) < zone[_EXTENT]:
                count[k] += core_distance(x, y, _core(zone, vertices))[0] < zone[_RADIUS]
    return count
