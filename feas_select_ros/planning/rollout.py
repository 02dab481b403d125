"""One step of the search: what a manoeuvre does to the base, and what it costs."""

from __future__ import annotations

import math
from typing import NamedTuple

from feas_select_ros.core.body import Body
from feas_select_ros.core.compiled import inlined
from feas_select_ros.core.geometry import core_distance
from feas_select_ros.core.motion import Limits
from feas_select_ros.core.zones import Array
from feas_select_ros.models.dynamics import ramp, top_speed, travel_time
from feas_select_ros.models.steering import drive_toward
from feas_select_ros.planning.grid import Grid, downhill, sample
from feas_select_ros.planning.movers import Movers, exposure, risk_at
from feas_select_ros.planning.painting import DistanceField
from feas_select_ros.planning.space_time import SpaceTime, value_at

# A manoeuvre is a twist to make for. A part that is FEEDBACK is left to `drive_toward`.
FEEDBACK = 1e30
Manoeuvre = tuple[float, float, float]

_AIM = 0.6  # [s] of driving, from the robot to the point that it steers for
_NEAREST_AIM = 0.25  # [m]
_PROGRESS = 0.3  # for each second still to drive: go first, and wait later


class Problem(NamedTuple):
    """All that the search reads. Times count from that of the movers. A grid may be empty."""

    limits: Limits
    body: Body
    hold: float  # [s] that a command lasts
    target_x: float
    target_y: float
    tolerance: float  # [m] from the target
    straight: bool  # the way to the target is the straight one
    rate: Grid  # the cost of each second among the standing zones
    cost_to_go: Grid  # among them
    distance_to_go: Grid  # round the hard ones
    walls: DistanceField
    floor: float  # [m] the least gap to those
    movers: Movers
    space_time: SpaceTime
    allowed: float  # [s] the time by which to arrive
    late: float  # the cost of each second, for each second of lateness
    haste: float  # the cost of each second, beyond 1
    ahead: float
    effort: float
    mcell: float
    mspeed: float
    mhead: float
    mturn: float
    delta2: float
    delta: float
    cap: float
    greed: float
    terminal: bool  # the plan ends on arrival


@inlined
def aim(problem: Problem, x: float, y: float, speed: float) -> tuple[float, float]:
    """The point to steer for: a little way down the cost to go."""
    field = problem.cost_to_go
    distance = max(_AIM * speed, _NEAREST_AIM, 2 * field.cell)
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
    manoeuvre: Manoeuvre,
    facing: tuple[float, float],
    toward: tuple[float, float],
) -> tuple[float, float]:
    """Fill `path[1 : count + 1]` from `path[0]`. `facing` and the result are (cos, sin)."""
    limits, (cos, sin), h = problem.limits, facing, duration / count
    x, y, heading, forward, left, turn = (
        path[0, 0],
        path[0, 1],
        path[0, 2],
        path[0, 3],
        path[0, 4],
        path[0, 5],
    )
    wanted = manoeuvre
    for k in range(1, count + 1):
        if manoeuvre[2] == FEEDBACK:
            dx, dy = toward[0] - x, toward[1] - y
            length = math.sqrt(dx * dx + dy * dy) + 1e-12
            ahead, aside = (cos * dx + sin * dy) / length, (cos * dy - sin * dx) / length
            to_go = math.hypot(problem.target_x - x, problem.target_y - y)
            slack = 0.4 * problem.tolerance / max(to_go, 1.0) if problem.straight else 0.0
            wanted = drive_toward(ahead, aside, to_go, slack, limits, max(h, problem.hold))
            if to_go < problem.tolerance and not problem.terminal:
                wanted = (0.0, 0.0, 0.0)
            if manoeuvre[0] != FEEDBACK:
                wanted = (manoeuvre[0], manoeuvre[1], wanted[2])
        forward, ahead = ramp(forward, wanted[0], limits.acceleration, h)
        left, aside = ramp(left, wanted[1], limits.acceleration, h)
        turn, turned = ramp(turn, wanted[2], limits.turn_acceleration, h)
        half = turned / 2  # a small angle, whose series is quicker than its sine and cosine
        c, s = 1 - half * half / 2 * (1 - half * half / 12), half * (1 - half * half / 6)
        cos, sin = cos * c - sin * s, sin * c + cos * s
        x, y, heading = (
            x + cos * ahead - sin * aside,
            y + sin * ahead + cos * aside,
            heading + turned,
        )
        cos, sin = cos * c - sin * s, sin * c + cos * s
        path[k, 0], path[k, 1], path[k, 2] = x, y, heading
        path[k, 3], path[k, 4], path[k, 5] = forward, left, turn
    return cos, sin


@inlined
def zone_cost(
    problem: Problem, path: Array, count: int, start: float, duration: float, near: Array
) -> float:
    """Of the zones and the time along `path`. `near` lists the movers that it may meet."""
    h, total = duration / count, problem.haste * duration
    if problem.rate.values.size:
        for k in range(1, count + 1):
            total += h * sample(problem.rate, path[k, 0], path[k, 1])
    else:
        total += duration
    movers, pieces = problem.movers, problem.movers.pieces
    risk = risk_at(movers, start, 0.0)
    for n in near:
        vx, vy = pieces.velocity[n, 0], pieces.velocity[n, 1]
        cx, cy = pieces.center[n, 0] + start * vx, pieces.center[n, 1] + start * vy
        # The closest approach, which samples might miss where the zone is small and quick.
        x, y = path[0, 0] - cx, path[0, 1] - cy
        dx, dy = (
            path[count, 0] - path[0, 0] - duration * vx,
            path[count, 1] - path[0, 1] - duration * vy,
        )
        share = min(max(-(x * dx + y * dy) / (dx * dx + dy * dy + 1e-12), 0.0), 1.0)
        x, y = x + share * dx, y + share * dy
        if x * x + y * y > (movers.extent[n] + max(risk[1], risk[2])) ** 2:
            continue
        core, inside = pieces.vertices[pieces.ends[n] : pieces.ends[n + 1]], 0.0
        for k in range(1, count + 1):
            px, py = path[k, 0] - cx - k * h * vx, path[k, 1] - cy - k * h * vy
            distance = core_distance(px, py, core)[0] if len(core) else math.sqrt(px * px + py * py)
            inside += exposure(distance - pieces.radius[n], risk)
        if 0.0 < share < 1.0 and not len(core):
            inside = max(
                inside,
                exposure(math.sqrt(x * x + y * y) - pieces.radius[n], risk),
            )
        total += h * movers.cost[n] * inside
    return total


@inlined
def time_to_go(problem: Problem, state: Array, facing: tuple[float, float]) -> tuple[float, float]:
    """The least time to the target, soft zones aside, and how much of it inertia costs."""
    x, y, limits = state[0], state[1], problem.limits
    dx, dy = problem.target_x - x, problem.target_y - y
    distance = math.sqrt(dx * dx + dy * dy) + 1e-12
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
    distance = max(distance - problem.tolerance, 0.0)
    time = travel_time(distance, ahead, aside, state[3], state[4], limits)
    return time, time - distance / (
        top_speed(ahead, aside, limits) if limits.side else limits.forward
    )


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
    standing = sample(problem.cost_to_go, x, y) if problem.cost_to_go.values.size else needed - lost
    if not field.values.size:
        return problem.greed * standing + lost
    # What lies where its momentum takes it cannot be avoided any more.
    (cos, sin), forward, left = facing, state[3], state[4]
    coasting = (
        problem.ahead * math.sqrt(forward * forward + left * left) / problem.limits.acceleration
    )
    value = value_at(field, x, y, time)
    if coasting > 0.01:
        x, y = (
            x + coasting * (cos * forward - sin * left),
            y + coasting * (sin * forward + cos * left),
        )
        value = max(value, value_at(field, x, y, time + coasting))
    if problem.delta:
        value += 0.5 * min(
            max(value_at(field, state[0], state[1], time + problem.delta) - value, 0.0),
            problem.cap * 2000,
        )
    if problem.walls.normal.size:
        value = max(value, standing)
    return problem.greed * value + lost + _PROGRESS * needed
