"""Estimates of what is still to come, from a state of the base."""

from __future__ import annotations

import math

from feas_select_ros.core.compiled import inlined
from feas_select_ros.core.zones import Array
from feas_select_ros.models.kinematics import travel_time
from feas_select_ros.planning.grid import downhill, sample
from feas_select_ros.planning.problem import Problem
from feas_select_ros.planning.space_time import value_at

_LAG, _LAG_SHARE = 1.5, 0.3  # [s], and of the time still to drive: how far a base may fall behind
_PROGRESS = 0.3  # for each second still to drive: go first, and wait later
_CONSTANCY = 0.3  # for each metre from the last plan's end, so that a tie is broken only once


@inlined
def time_to_go(problem: Problem, state: Array, facing: tuple[float, float]) -> tuple[float, float]:
    """The least time to the target, soft zones aside, and how much of it inertia costs."""
    x, y, limits = state[0], state[1], problem.limits
    dx, dy = problem.target_x - x + 1e-9, problem.target_y - y  # so that there is a direction
    distance = math.sqrt(dx * dx + dy * dy) + 1e-300
    dx, dy = dx / distance, dy / distance
    way = problem.distance_to_go
    if not way.values.size and not problem.straight and not problem.space_time.values.size:
        way = problem.cost_to_go
    if way.values.size and distance > 3 * way.cell:
        dx, dy = downhill(way, x, y)
        dx += 1e-9
        if problem.distance_to_go.values.size:
            distance = sample(way, x, y)
    ahead, aside = facing[0] * dx + facing[1] * dy, facing[0] * dy - facing[1] * dx
    distance = max(distance - problem.tolerance, 0.0) + problem.run_out
    time, least = travel_time(problem.kind, limits, ahead, aside, distance, state[3], state[4])
    return time - problem.run_out / limits.forward, time - least


@inlined
def heuristic(
    problem: Problem,
    state: Array,
    facing: tuple[float, float],
    time: float,
    needed: float,
    lost: float,
) -> float:
    """An estimate of the cost from `state` on. `needed` and `lost` are those of `time_to_go`."""
    x, y, field = state[0], state[1], problem.space_time
    standing = needed - lost
    if problem.cost_to_go.values.size and (problem.walls.normal.size or not field.values.size):
        standing = sample(problem.cost_to_go, x, y)
    if not field.values.size:
        astray = math.hypot(x - problem.last_x, y - problem.last_y)
        astray = 0.0 if math.isnan(astray) else astray
        return problem.greed * (standing + lost) + _CONSTANCY * astray
    # What lies where its momentum takes it cannot be avoided any more.
    (cos, sin), forward, left = facing, state[3], state[4]
    coasting = math.sqrt(forward * forward + left * left) / (2 * problem.limits.acceleration)
    value = value_at(field, x, y, time)
    if coasting > 1e-6:
        dx, dy = coasting * (cos * forward - sin * left), coasting * (sin * forward + cos * left)
        value = max(value, value_at(field, x + dx, y + dy, time + coasting))
    if problem.walls.normal.size:
        value = max(value, standing)
    return problem.greed * value + lost + _PROGRESS * needed


@inlined
def cautious_heuristic(
    problem: Problem, state: Array, time: float, needed: float, lost: float
) -> float:
    """The same for a base that lags behind the point. Some states are kept by it, in case."""
    lag = min(_LAG, _LAG_SHARE * needed)
    return value_at(problem.space_time, state[0], state[1], time + lag) + lost + _PROGRESS * needed


def least_time(problem: Problem, state: Array) -> float:
    """A plan asks once, so it is not worth compiling."""
    return float(time_to_go(problem, state, (math.cos(state[2]), math.sin(state[2])))[0])
