"""The limit for any controller: the best on-time path, with full knowledge of the future."""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.core.settings import Settings
from feas_select_ros.core.values import TOUCHING
from feas_select_ros.core.zones import Array, join
from feas_select_ros.models.robot import make_model
from feas_select_ros.planning.lattice import MOVE_LENGTHS, Lattice
from feas_select_ros.planning.search import MAX_MOVE, Search
from feas_select_ros.planning.zone_costs import CostWeights, make_table, paint
from feas_select_ros.scenarios.scenario import Scenario
from feas_select_ros.sim.loop import patience

CELL = 0.1  # [m]
_MAX_NODES = 2 * 10**9
_COUNT = CostWeights(1.0, 0.0, 1e-9, 0.0)


def best_zone_seconds(scenario: Scenario, settings: Settings) -> float:
    """The fewest zone-seconds of any path on a 0.1 m grid that arrives by the deadline.

    The path moves by up to a cell along each axis of the body's starting frame in each step, at
    the robot's top speed, and turns in no time. It stays out of hard zones, and counts as a run
    does: each zone that the body is in at the start of a step, whatever its weight. The result is
    infinite where there is no such path.
    """
    pose, goal = scenario.task()
    duration = settings.deadline or patience(scenario, settings)
    lattice, steps = _lattice(scenario, settings, duration)
    i, j = np.round(lattice.to_cells(np.array(pose[:2]))).astype(int).tolist()
    away = lattice.steps_to(np.array(goal)) * (MAX_MOVE * CELL)
    arrived = np.nonzero(away <= max(settings.goal_tolerance, away.min()) + 1e-9)
    if (i, j) in zip(*arrived):
        return 0.0

    search = Search(lattice.shape, (i, j), np.where(lattice.moves, 0.0, np.inf), traced=False)
    cost = np.zeros(lattice.shape)

    def count_zones(step: int, hard_price: float) -> None:
        t = step * lattice.step
        parts = [scenario.zones.after(t), *([scenario.tracks.exact(t)] if scenario.tracks else [])]
        zones = join(parts)
        price = np.where(zones.hard, hard_price, 1.0)
        table, vertices = make_table(zones, lattice, settings.robot_radius - TOUCHING, price)
        top, bottom, left, right = box = search.next_box()
        cost[top:bottom, left:right] = 0.0
        paint(cost, box, table, vertices, 0.0, _COUNT, _MAX_NODES)

    count_zones(0, 1.0)
    at_start, best = float(cost[i, j]), math.inf
    for step in range(1, steps + 1):
        count_zones(step, np.inf)
        cost[arrived] = np.where(np.isinf(cost[arrived]), np.inf, 0.0)  # the run ends there
        least = search.advance(cost)
        best = min(best, float(search.values(arrived).min()))
        if least >= best:
            break
    return (at_start + best) * lattice.step


def _lattice(scenario: Scenario, settings: Settings, duration: float) -> tuple[Lattice, int]:
    """A grid with a node on the start that holds every on-time path, and its number of steps."""
    pose, goal = scenario.task()
    cos, sin = math.cos(pose.heading), math.sin(pose.heading)
    axes = np.array([[cos, -sin], [sin, cos]])
    model = make_model(settings)
    inputs = np.maximum(model.upper, -model.lower)
    speeds = np.abs(axes.T @ model.input_matrix(pose)[:2]) @ inputs
    step = CELL / float((speeds + np.abs(axes.T @ model.drift(pose)[:2])).max())
    steps = int(duration / step + 1e-9)
    start = np.array(pose[:2])
    way: Array = (goal - start) @ axes / CELL
    spare = np.maximum(steps + settings.goal_tolerance / CELL - np.abs(way), 0.0)
    room = np.ceil(spare / 2) + MAX_MOVE + 1
    first, last = np.floor(np.minimum(way, 0.0)) - room, np.ceil(np.maximum(way, 0.0)) + room
    rows, columns = (int(size) for size in last - first + 1)
    if rows * columns * max(steps, 100) > _MAX_NODES:
        raise ValueError(
            f"the best path of {scenario.name!r} needs {rows} x {columns} cells for {steps} steps, "
            f"more than {_MAX_NODES:.0e} nodes: shorten the deadline or the journey"
        )
    corner = start + CELL * axes @ first
    return Lattice(corner, axes, CELL, step, (rows, columns), MOVE_LENGTHS < MAX_MOVE), steps
