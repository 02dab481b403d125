"""The cost to go of a point over space and time, by dynamic programming from the horizon back.

    value[k][node] = cost[k][node] + min over the nodes within a step's reach of value[k + 1]

It knows no heading and no inertia. It is the heuristic of the search that does.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.compiled import inlined, kernel
from feas_select_ros.core.geometry import core_distance
from feas_select_ros.core.zones import Array
from feas_select_ros.planning.costs import TERMS
from feas_select_ros.planning.grid import (
    NO_GRID,
    OUT_OF_REACH,
    Grid,
    SpaceTime,
    blend,
    cover,
    sample,
    span,
)
from feas_select_ros.planning.movers import Movers, exposure, risk_at
from feas_select_ros.planning.scales import DETOUR, ELBOW_ROOM, STEP
from feas_select_ros.planning.terrain import Terrain
from feas_select_ros.planning.work import SLICE, Slices

_MOST_NODES = 45_000  # in each step, which bounds the time and the memory
_MOST_PAINTED = 400_000  # nodes in each step, likewise
_NODE_WORK, _RESAMPLING = 0.035, 0.5  # to sweep or to paint one, and to find its standing costs
_MOVE = 2  # [cells] along an axis in each step: the least that gives more than eight directions
_START = 4 * _MOVE  # [cells] about the robot that the first step covers


class Trip(NamedTuple):
    way: Array  # (k, 2) from the robot, among the standing zones
    target: Array
    speed: float
    square: bool  # the velocities fill a square along the axes, and not a disc
    horizon: float  # [s]
    allowed: float  # [s] for the run at full speed; infinite with no deadline
    late: float  # the cost of each second, for each second of lateness
    pressed: bool  # there is no time for `way`


def cost_over_time(terrain: Terrain, movers: Movers, trip: Trip) -> Slices[SpaceTime]:
    """Time counts from that of the zones."""
    robot, target, speed = trip.way[0], trip.target, trip.speed
    cell = max(ELBOW_ROOM, speed * STEP) / _MOVE
    reach = speed * trip.horizon + (_START + _MOVE) * cell
    detour = min(DETOUR, max((trip.allowed * speed - math.dist(robot, target)) / 2, 0.0) + 2.0)
    low = np.maximum(trip.way.min(axis=0) - detour, robot - reach)
    high = np.minimum(trip.way.max(axis=0) + detour, robot + reach)
    grid = cover(low, high, cell, _MOST_NODES, target)
    step, (x, y) = _MOVE * grid.cell / speed, grid.coordinates()
    dx, dy = np.abs(x - target[0]), np.abs(y - target[1])
    needed = floor = (np.maximum(dx, dy) if trip.square else np.sqrt(dx * dx + dy * dy)) / speed
    haste = TERMS["moving_zones"] * movers.newcomers
    rate = np.full(needed.shape, 1.0 + haste)
    if terrain.exposure is not NO_GRID:
        narrow = grid.cell / 2 if len(terrain.hard) else 0.0  # so that no door is lost
        rate += TERMS["standing_zones"] * _resampled(terrain.exposure, grid, narrow)
        floor = _resampled(terrain.cost_to(target), grid, narrow)
        if trip.allowed < math.inf and (distance := terrain.distance_to_goal()) is not NO_GRID:
            needed = _resampled(distance, grid, narrow) / speed
    row, column = map(int, grid.nodes(robot))
    # A robot that is late already loses no more time than it must.
    spare = np.minimum(max(trip.allowed, needed[row, column] + step) - needed, 1e9)
    # Haste must count the way round too, or the straight line would lure the robot into a corner.
    onward = needed if trip.pressed else np.maximum(needed, floor)
    end = floor + haste * np.minimum(onward, OUT_OF_REACH)
    values = np.empty((math.ceil(trip.horizon / step) + 1, *needed.shape))
    field = SpaceTime(*grid[:3], step, row, column, values)
    i, j = map(int, grid.nodes(target)) if grid.holds(target) else (-1, -1)
    floor = floor * (math.sqrt(0.5) if trip.square else 1.0)
    costs = rate * step, spare, floor, end, trip.late * step
    price = movers.price * (TERMS["moving_zones"] * step)
    painted = movers._replace(price=price, blur=max(movers.blur, grid.cell / 2))
    scratch, steps = np.empty((2, *needed.shape)), len(values)
    yield _RESAMPLING * needed.size
    while steps:
        steps, nodes = _sweep_back(field, steps, *costs, trip.square, (i, j), painted, scratch)
        yield _NODE_WORK * nodes
    return field


def _resampled(source: Grid, onto: Grid, reach: float) -> Array:
    values = np.empty(onto.values.shape)
    _resample(source, onto._replace(values=values), reach)
    return values


@kernel
def _resample(source: Grid, onto: Grid, reach: float) -> None:
    """The least value within `reach` of each node."""
    (rows, columns), cells = source.values.shape, reach / source.cell
    for i in range(onto.values.shape[0]):
        for j in range(onto.values.shape[1]):
            x, y = onto.x + i * onto.cell, onto.y + j * onto.cell
            least = sample(source, x, y)
            top, bottom = span((x - source.x) / source.cell, cells, rows)
            left, right = span((y - source.y) / source.cell, cells, columns)
            for u in range(top, bottom):
                for v in range(left, right):
                    least = min(least, source.values[u, v])
            onto.values[i, j] = least


@inlined
def _box(field: SpaceTime, k: int) -> tuple[int, int, int, int]:
    far, (_, rows, columns) = _START + _MOVE * k, field.values.shape
    top, left = max(field.row - far, 0), max(field.column - far, 0)
    return top, min(field.row + far + 1, rows), left, min(field.column + far + 1, columns)


@inlined
def _least_of_three(source: Array, out: Array, cross: bool, box: tuple[int, int, int, int]) -> None:
    """Within `box`, the least of each node's 3 x 3 square, or of its cross."""
    top, bottom, left, right = box
    for i in range(top, bottom):
        above = source[max(i - 1, top), left:right]
        below = source[min(i + 1, bottom - 1), left:right]
        here, row, n = source[i, left:right], out[i, left:right], right - left
        row[0] = min(min(above[0], below[0]), min(here[0], here[1]))
        row[n - 1] = min(min(above[n - 1], below[n - 1]), min(here[n - 1], here[n - 2]))
        for j in range(n - 2):
            middle = min(here[j + 1], min(above[j + 1], below[j + 1]))
            least = min(min(here[j], here[j + 2]), middle)
            if not cross:
                least = min(least, min(min(above[j], above[j + 2]), min(below[j], below[j + 2])))
            row[j + 1] = least


@inlined
def least_within_a_move(
    values: Array, floor: Array, scratch: Array, square: bool, box: tuple[int, int, int, int]
) -> None:
    """Into `scratch[1]`, the least of each node's 5 x 5 square, with or without corners.

    A move goes by way of a node between, and is worth no more than `floor` there: it jumps no wall.
    """
    _least_of_three(values, scratch[0], False, box)
    for i in range(box[0], box[1]):
        row, least = scratch[0, i, box[2] : box[3]], floor[i, box[2] : box[3]]
        for j in range(len(row)):
            row[j] = max(row[j], least[j])
    _least_of_three(scratch[0], scratch[1], not square, box)


@inlined
def _paint_movers(field: SpaceTime, k: int, movers: Movers) -> int:
    top, bottom, left, right = _box(field, k)
    pieces, cell, time, work = movers.pieces, field.cell, k * field.step, 0
    for n in range(len(movers.price)):
        x = pieces.center[n, 0] + time * pieces.velocity[n, 0] - field.x
        y = pieces.center[n, 1] + time * pieces.velocity[n, 1] - field.y
        risk, core = risk_at(movers, n, time), pieces.vertices[pieces.ends[n] : pieces.ends[n + 1]]
        far, radius = (movers.extent[n] + risk.range) / cell, pieces.radius[n]
        (above, below), (first, last) = span(x / cell, far, bottom), span(y / cell, far, right)
        first = max(first, left)
        for i in range(max(above, top), below if first < last else 0):
            row, dx, dy = field.values[k, i, first:last], i * cell - x, first * cell - y
            if len(core):
                for j in range(len(row)):
                    row[j] += exposure(core_distance(dx, dy + j * cell, core)[0] - radius, risk)
            else:  # a disc, in a loop that vectorises
                for j in range(len(row)):
                    row[j] += exposure(math.sqrt(dx * dx + (dy + j * cell) ** 2) - radius, risk)
            work += len(row) * (1 + 4 * len(core))
        if work > _MOST_PAINTED:
            break
    return work


@kernel
def _sweep_back(
    field: SpaceTime,
    steps: int,
    cost: Array,
    spare: Array,
    floor: Array,
    end: Array,
    late: float,
    square: bool,
    goal: tuple[int, int],
    movers: Movers,
    scratch: Array,
) -> tuple[int, int]:
    """Fill a slice of the first `steps`. Count those left, and the nodes swept or painted.

    No value lies below `floor`, which has seen the thin zones that a step passes over.
    """
    k, last, nodes = steps, len(field.values) - 1, 0
    while k and nodes < SLICE / _NODE_WORK:
        k -= 1
        if k < last:
            least_within_a_move(field.values[k + 1], floor, scratch, square, _box(field, k + 1))
        onward, (top, bottom, left, right) = scratch[1] if k < last else end, _box(field, k)
        for i in range(top, bottom):
            row, rest = field.values[k, i, left:right], onward[i, left:right]
            own, time, least = cost[i, left:right], spare[i, left:right], floor[i, left:right]
            for j in range(len(row)):
                row[j] = max(rest[j] + own[j] + late * max(k * field.step - time[j], 0.0), least[j])
        nodes += (bottom - top) * (right - left) + _paint_movers(field, k, movers)
        if goal[0] >= 0:
            field.values[k, goal[0], goal[1]] = late * max(k * field.step - spare[goal], 0.0)
    return k, nodes


@inlined
def value_at(field: SpaceTime, x: float, y: float, time: float) -> float:
    steps = min(max(time * (1.0 / field.step), 0.0), len(field.values) - 1 - 1e-6)
    k = int(steps)
    top, bottom, left, right = _box(field, k)
    u, v = (x - field.x) * (1.0 / field.cell), (y - field.y) * (1.0 / field.cell)
    inner_u, inner_v = min(max(u, top), bottom - 1 - 1e-6), min(max(v, left), right - 1 - 1e-6)
    now = blend(field.values[k], inner_u, inner_v)
    later = blend(field.values[k + 1], inner_u, inner_v)
    beyond = abs(u - inner_u) + abs(v - inner_v)
    return (now + (steps - k) * (later - now)) * (1.0 + beyond / _START) + beyond
