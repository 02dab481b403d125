"""The limit for any controller: the best on-time path, with full knowledge of the future.

By dynamic programming over a grid, one step after another:

    value[node] = zones at the node + the least value among its neighbours a step before
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from feas_select_ros.core.footprint import footprint_vertices
from feas_select_ros.core.geometry import core_distance
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.values import TOUCHING
from feas_select_ros.core.zones import Array, Zones
from feas_select_ros.models.robot import make_model
from feas_select_ros.scenarios.scenario import Scenario
from feas_select_ros.sim.loop import patience
from feas_select_ros.sim.world import true_zones

CELL = 0.1  # [m]
_MAX_NODES = 2 * 10**9


class _Grid(NamedTuple):
    """Node (i, j) lies at ``corner + CELL * axes @ (i, j)``."""

    corner: Array
    axes: Array
    shape: tuple[int, int]
    step: float  # [s] for a move to a neighbour
    steps: int

    def cells(self, point: Array) -> Array:
        return (point - self.corner) @ self.axes / CELL


def best_zone_seconds(scenario: Scenario, settings: Settings) -> float:
    """The fewest zone-seconds of any path on a 0.1 m grid that arrives by the deadline.

    The path moves by up to a cell along each axis of the body's starting frame in each step, at
    the robot's top speed, and turns and brakes in no time. A footprint counts as its inner circle.
    It stays out of hard zones, and counts as a run does: each zone that the body is in at the
    start of a step, whatever its weight. The result is infinite where there is no such path.
    """
    pose, goal = scenario.task()
    grid = _fit_grid(scenario, settings)
    start = tuple(np.round(grid.cells(np.array(pose[:2]))).astype(int))
    away = CELL * np.hypot(*(np.indices(grid.shape).T - grid.cells(np.array(goal))).T)
    arrived = away <= max(settings.goal_tolerance, away.min()) + 1e-9
    if arrived[start]:
        return 0.0
    radius = _inner_radius(settings) - TOUCHING
    value, best = np.full(grid.shape, np.inf, np.float32), math.inf
    value[start] = _count(grid, true_zones(scenario, 0.0), radius, 1.0)[start]
    for step in range(1, grid.steps + 1):
        cost = _count(grid, true_zones(scenario, step * grid.step), radius, np.inf)
        cost[arrived & np.isfinite(cost)] = 0.0  # the run ends there
        for along in (value, value.T):
            pairs = np.minimum(along[:-1], along[1:])
            along[0], along[1:-1], along[-1] = (
                pairs[0],
                np.minimum(pairs[:-1], pairs[1:]),
                pairs[-1],
            )
        value += cost
        best = min(best, float(value[arrived].min()))
        if value.min() >= best:
            break
    return best * grid.step


def _inner_radius(settings: Settings) -> float:
    if not settings.footprint:
        return settings.robot_radius
    return max(0.0, -core_distance(0.0, 0.0, footprint_vertices(settings.footprint))[0])


def _fit_grid(scenario: Scenario, settings: Settings) -> _Grid:
    """A grid with a node on the start that holds every on-time path."""
    pose, goal = scenario.task()
    cos, sin = math.cos(pose.heading), math.sin(pose.heading)
    axes = np.array([[cos, -sin], [sin, cos]])
    model = make_model(settings)
    inputs = np.maximum(model.upper, -model.lower)
    speeds = np.abs(axes.T @ model.input_matrix(pose)[:2]) @ inputs
    step = CELL / float((speeds + np.abs(axes.T @ model.drift(pose)[:2])).max())
    steps = int((settings.deadline or patience(scenario, settings)) / step + 1e-9)
    start = np.array(pose[:2])
    way: Array = (goal - start) @ axes / CELL
    room = np.ceil(np.maximum(steps + settings.goal_tolerance / CELL - np.abs(way), 0.0) / 2) + 1
    first, last = np.floor(np.minimum(way, 0.0)) - room, np.ceil(np.maximum(way, 0.0)) + room
    rows, columns = (int(size) for size in last - first + 1)
    if rows * columns * max(steps, 100) > _MAX_NODES:
        raise ValueError(
            f"the best path of {scenario.name!r} needs {rows} x {columns} cells for {steps} steps, "
            f"more than {_MAX_NODES:.0e} nodes: shorten the deadline or the journey"
        )
    return _Grid(start + CELL * axes @ first, axes, (rows, columns), step, steps)


def _count(grid: _Grid, zones: Zones, radius: float, hard_price: float) -> Array:
    """At each node, how many zones a body of `radius` is in."""
    cost, counted = np.zeros(grid.shape, np.float32), np.full(grid.shape, -1, np.int32)
    _paint(
        cost,
        counted,
        np.argsort(zones.id, kind="stable"),
        np.unique(zones.id, return_inverse=True)[1],
        grid.cells(zones.center),
        (zones.radius + radius) / CELL,
        np.append(0, np.cumsum(zones.vertex_count)),
        np.ascontiguousarray(zones.vertices @ grid.axes / CELL),
        np.where(zones.hard, hard_price, 1.0),
    )
    return cost


@njit(cache=True)
def _paint(
    cost: Array,
    counted: Array,
    order: Array,
    zone: Array,
    center: Array,
    radius: Array,
    ends: Array,
    vertices: Array,
    price: Array,
) -> None:
    """Add each zone's price once where any piece of it lies. `order` keeps its pieces together."""
    for n in order:
        core, x, y = vertices[ends[n] : ends[n + 1]], center[n, 0], center[n, 1]
        far_x = far_y = radius[n] + 1.0
        for k in range(len(core)):
            far_x = max(far_x, abs(core[k, 0]) + radius[n] + 1.0)
            far_y = max(far_y, abs(core[k, 1]) + radius[n] + 1.0)
        for i in range(max(int(x - far_x), 0), min(int(x + far_x), cost.shape[0])):
            for j in range(max(int(y - far_y), 0), min(int(y + far_y), cost.shape[1])):
                if counted[i, j] != zone[n] and core_distance(i - x, j - y, core)[0] < radius[n]:
                    cost[i, j] += price[n]
                    counted[i, j] = zone[n]
