"""One step of the search: what a manoeuvre does to the base."""

from __future__ import annotations

import math

from feas_select_ros.core.compiled import inlined
from feas_select_ros.core.zones import Array
from feas_select_ros.models.dynamics import Triple, ramp
from feas_select_ros.models.kinematics import drive_toward
from feas_select_ros.models.kinematics.kind import FEEDBACK
from feas_select_ros.planning.costs.rolling import least_speed
from feas_select_ros.planning.grid import downhill, sample
from feas_select_ros.planning.problem import Problem
from feas_select_ros.planning.scales import ELBOW_ROOM, STEP


@inlined
def aim(problem: Problem, x: float, y: float, speed: float) -> tuple[float, float]:
    """The point to steer for: a little way down the cost to go."""
    field = problem.cost_to_go
    distance = max(2 * STEP * speed, ELBOW_ROOM, 2 * field.cell)
    if problem.straight or math.hypot(problem.target_x - x, problem.target_y - y) < distance:
        return problem.target_x, problem.target_y
    for _ in range(int(distance / field.cell)):
        dx, dy = downhill(field, x, y)
        x, y = x + field.cell * dx, y + field.cell * dy
    return x, y


@inlined
def roll(
    problem: Problem,
    path: Array,
    count: int,
    duration: float,
    manoeuvre: Triple,
    facing: tuple[float, float],
    toward: tuple[float, float],
) -> tuple[float, float]:
    """Fill `path[1 : count + 1]` from `path[0]`. `facing` and the result are (cos, sin)."""
    limits, (cos, sin), h = problem.limits, facing, duration / count
    x, y, heading = path[0, 0], path[0, 1], path[0, 2]
    forward, left, turn = path[0, 3], path[0, 4], path[0, 5]
    wanted, hold = manoeuvre, max(h, problem.hold)
    for k in range(1, count + 1):
        if manoeuvre[2] == FEEDBACK:
            dx, dy = toward[0] - x, toward[1] - y
            length = math.sqrt(dx * dx + dy * dy) + 1e-12
            ahead, aside = (cos * dx + sin * dy) / length, (cos * dy - sin * dx) / length
            to_go = math.sqrt((problem.target_x - x) ** 2 + (problem.target_y - y) ** 2)
            slack = problem.tolerance / 2 / max(to_go, 1.0) if problem.straight else 0.0
            to_stop = to_go + problem.run_out
            wanted = drive_toward(problem.kind, limits, ahead, aside, to_stop, slack, hold)
            if problem.rolling and not problem.slides:
                wanted = (max(wanted[0], least_speed(problem, x, y)), wanted[1], wanted[2])
            if to_go < problem.tolerance and not problem.terminal:
                wanted = (0.0, 0.0, 0.0)
            if manoeuvre[0] != FEEDBACK:
                wanted = (manoeuvre[0], manoeuvre[1], wanted[2])
        share = 1.0
        if problem.speeds.values.size:
            speed = math.sqrt(wanted[0] ** 2 + wanted[1] ** 2)
            share = min(sample(problem.speeds, x, y) / speed, 1.0)
        forward, ahead = ramp(forward, share * wanted[0], limits.acceleration, h)
        left, aside = ramp(left, share * wanted[1], limits.acceleration, h)
        turn, turned = ramp(turn, wanted[2], limits.turn_acceleration, h)
        half = turned / 2  # a small angle, whose series is quicker than its sine and cosine
        c, s = 1 - half * half / 2 * (1 - half * half / 12), half * (1 - half * half / 6)
        cos, sin = cos * c - sin * s, sin * c + cos * s
        x, y = x + cos * ahead - sin * aside, y + sin * ahead + cos * aside
        heading += turned
        cos, sin = cos * c - sin * s, sin * c + cos * s
        path[k, 0], path[k, 1], path[k, 2] = x, y, heading
        path[k, 3], path[k, 4], path[k, 5] = forward, left, turn
    return cos, sin
