"""Whether the body fits among the hard zones, by their distance field."""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.core.body import Body
from feas_select_ros.core.compiled import inlined, kernel, step
from feas_select_ros.core.motion import Limits, Motion
from feas_select_ros.core.zones import Array, Zones
from feas_select_ros.models.dynamics import substep
from feas_select_ros.planning.grid import NO_GRID, cover
from feas_select_ros.planning.painting import DistanceField, paint_distances
from feas_select_ros.planning.scales import CELL, DETOUR, ELBOW_ROOM, STEP, TREMBLE
from feas_select_ros.planning.work import Slices

WALL_BUFFER = TREMBLE / 2  # [m] beyond the margin, so that the stop check has no cause to brake
_STRIDE = 0.75  # of the gap, between two places that are checked: the field errs a little
_LEAST_STRIDE = CELL / 2
_NO_WALLS = DistanceField(NO_GRID, np.zeros((0, 0, 2), np.float32))


@inlined
def _distance(field: DistanceField, x: float, y: float) -> float:
    """To the tangent of the nearest node's nearest piece. Off the grid, all is free."""
    grid = field.distance
    u, v = (x - grid.x) / grid.cell, (y - grid.y) / grid.cell
    if not (0.0 <= u <= grid.values.shape[0] - 1 and 0.0 <= v <= grid.values.shape[1] - 1):
        return DETOUR
    i, j = int(u + 0.5), int(v + 0.5)
    along = field.normal[i, j, 0] * (u - i) + field.normal[i, j, 1] * (v - j)
    return grid.values[i, j] + along * grid.cell


@step
def body_gap(
    field: DistanceField, body: Body, x: float, y: float, heading: float, enough: float
) -> float:
    """A lower bound on the body's gap, which is close wherever the gap is below `enough`."""
    gap = _distance(field, x, y) - body.extent - body.radius
    if gap >= enough + 2 * _LEAST_STRIDE or body.extent == 0.0:
        return gap
    cos, sin, gap, vertices = math.cos(heading), math.sin(heading), math.inf, body.vertices
    for k in range(len(vertices)):
        ax, ay = vertices[k, 0], vertices[k, 1]
        ex, ey = vertices[k - 1, 0] - ax, vertices[k - 1, 1] - ay
        length, along = math.sqrt(ex * ex + ey * ey) + 1e-12, 0.0
        while along < length:
            px, py = ax + ex * along / length, ay + ey * along / length
            here = _distance(field, x + cos * px - sin * py, y + sin * px + cos * py) - body.radius
            gap = min(gap, here)
            along += max(_STRIDE * (here - enough), _LEAST_STRIDE)
    return gap


@step
def path_fits(field: DistanceField, body: Body, path: Array, count: int, floor: float) -> bool:
    """Whether the body keeps `floor` between the states `path[: count + 1]`, the last one aside."""
    due, enough = _LEAST_STRIDE, max(floor, 0.0)
    for k in range(count):
        dx, dy = path[k + 1, 0] - path[k, 0], path[k + 1, 1] - path[k, 1]
        turn = path[k + 1, 2] - path[k, 2]
        length = math.sqrt(dx * dx + dy * dy) + body.extent * abs(turn)
        while due <= length:
            x, y = path[k, 0] + due / length * dx, path[k, 1] + due / length * dy
            gap = body_gap(field, body, x, y, path[k, 2] + due / length * turn, enough)
            if gap < floor:
                return False
            due += max(_STRIDE * (gap - enough), _LEAST_STRIDE)
        due -= length
    return True


@kernel
def stop_gap(field: DistanceField, body: Body, limits: Limits, start: Array, floor: float) -> float:
    """The least gap along the stop from the state `start`, or the first that is below `floor`."""
    state = (start[0], start[1], start[2], start[3], start[4], start[5])
    least = math.inf
    for _ in range(int(DETOUR / _LEAST_STRIDE)):
        gap = body_gap(field, body, state[0], state[1], state[2], max(floor, 0.0))
        least = min(least, gap)
        speed = math.sqrt(state[3] ** 2 + state[4] ** 2) + body.extent * abs(state[5])
        if gap < floor or speed == 0.0:
            break
        stride = max(_STRIDE * (gap - max(floor, 0.0)), _LEAST_STRIDE)
        state = substep(state, (0.0, 0.0, 0.0), limits, min(stride / speed, STEP))
    return least


def walls_about(
    start: Array, hard: Zones, body: Body, motion: Motion, horizon: float
) -> Slices[tuple[DistanceField, float]]:
    """The field of the `hard` zones that a plan from `start` can reach, and the gap to keep."""
    if not len(hard):
        return _NO_WALLS, 0.0
    robot, limits, margin = start[:2], motion.limits, motion.margin
    room = min(DETOUR, limits.forward * horizon + 1.0) + body.outer
    grid = cover(robot - room, robot + room, CELL, math.inf, np.zeros(2))
    field = yield from paint_distances(grid, hard, body.outer + margin + ELBOW_ROOM, robot)
    # A point could slip through a thin wall between two checks.
    floor = max(margin + WALL_BUFFER, grid.cell - body.inner)
    # A robot that is too near already may stay so, and its stop must always be allowed.
    return field, min(floor, stop_gap(field, body, limits, start, -math.inf) - WALL_BUFFER / 4)
