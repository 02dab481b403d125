"""Seconds at less than the speed that is to be kept in the turn after a route's point."""

import math

from feas_select_ros.core.compiled import inlined
from feas_select_ros.planning.grid import sample
from feas_select_ros.planning.problem import Move, Problem


@inlined
def least_speed(problem: Problem, x: float, y: float) -> float:
    """The speed to keep, within the limits, and never so high that it would circle its target."""
    to_go = math.hypot(problem.target_x - x, problem.target_y - y) - problem.tolerance
    top = sample(problem.speeds, x, y) if problem.speeds.values.size else math.inf
    return min(
        min(problem.rolling, min(top, problem.limits.forward)), to_go * problem.limits.turn / 4
    )


@inlined
def cost(problem: Problem, move: Move) -> float:
    path, lacking = move.path, 0.0
    for k in range(1, move.substeps + 1 if problem.rolling else 0):
        speed = math.hypot(path[k, 3], path[k, 4])
        lacking += max(least_speed(problem, path[k, 0], path[k, 1]) - speed, 0.0) / problem.rolling
    return lacking * move.duration / move.substeps
