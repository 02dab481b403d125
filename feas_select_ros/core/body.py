"""The robot's body, and the gap between it and a zone."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.compiled import inlined, kernel, step
from feas_select_ros.core.geometry import core_distance
from feas_select_ros.core.zones import Array, Zones


class Body(NamedTuple):
    """Every point within `radius` of a point or a convex polygon, in the body frame."""

    vertices: Array  # (k, 2): one, or three and more anticlockwise
    radius: float
    extent: float  # from the origin to the farthest vertex

    @property
    def outer(self) -> float:
        """The radius of a disc about the origin that holds the body."""
        return self.extent + self.radius

    @property
    def inner(self) -> float:
        """The radius of a disc about the origin that the body holds."""
        return max(self.radius - core_distance(0.0, 0.0, self.vertices)[0], 0.0)


def make_body(vertices: Array, radius: float) -> Body:
    vertices = np.array(vertices, float).reshape(-1, 2)
    return Body(vertices, float(radius), float(np.hypot(*vertices.T).max()))


class Pieces(NamedTuple):
    """Zones as kernels take them."""

    center: Array
    velocity: Array
    radius: Array
    ends: Array  # (n + 1,) piece i has the vertices from ends[i] to ends[i + 1]
    vertices: Array


def pieces_of(zones: Zones) -> Pieces:
    ends = np.zeros(len(zones) + 1, np.int64)
    if len(zones.vertices):
        np.add.accumulate(zones.vertex_count, out=ends[1:])
    return Pieces(zones.center, zones.velocity, zones.radius, ends, zones.vertices)


@step
def piece_extent(pieces: Pieces, i: int) -> float:
    """From a piece's centre to its farthest point."""
    farthest = 0.0
    for k in range(pieces.ends[i], pieces.ends[i + 1]):
        farthest = max(farthest, pieces.vertices[k, 0] ** 2 + pieces.vertices[k, 1] ** 2)
    return math.sqrt(farthest) + pieces.radius[i]


@step
def _polygons(
    body: Array, x: float, y: float, cos: float, sin: float, core: Array
) -> tuple[float, float, float, float]:
    """`core_gap` for a polygon at (x, y), and a segment or polygon about the origin.

    Apart, the nearest points include a vertex. Overlapping, the way out is along an edge's normal.
    """
    gap, nx, ny, px, py = math.inf, 1.0, 0.0, 0.0, 0.0
    depth, ox, oy, qx, qy = -math.inf, 1.0, 0.0, 0.0, 0.0
    for k in range(len(body)):
        ax, ay = cos * body[k, 0] - sin * body[k, 1], sin * body[k, 0] + cos * body[k, 1]
        distance, dx, dy = core_distance(x + ax, y + ay, core)
        if distance < gap:
            gap, nx, ny, px, py = distance, dx, dy, ax, ay
        ex, ey = (
            body[(k + 1) % len(body), 0] - body[k, 0],
            body[(k + 1) % len(body), 1] - body[k, 1],
        )
        length = math.sqrt(ex * ex + ey * ey)
        dx, dy = (-cos * ey - sin * ex) / length, (cos * ex - sin * ey) / length  # inward
        least, deepest = math.inf, 0
        for j in range(len(core)):
            beyond = dx * (x + ax - core[j, 0]) + dy * (y + ay - core[j, 1])
            if beyond < least:
                least, deepest = beyond, j
        if least > depth:
            depth, ox, oy, qx, qy = least, dx, dy, core[deepest, 0] - x, core[deepest, 1] - y
    area = 0.0
    for j in range(len(core)):
        area += core[j - 1, 0] * core[j, 1] - core[j - 1, 1] * core[j, 0]
    for j in range(len(core)):
        ax, ay = core[j, 0] - x, core[j, 1] - y
        distance, dx, dy = core_distance(cos * ax + sin * ay, cos * ay - sin * ax, body)
        if distance < gap:
            gap, nx, ny, px, py = distance, sin * dy - cos * dx, -sin * dx - cos * dy, ax, ay
        ex, ey = core[j, 0] - core[j - 1, 0], core[j, 1] - core[j - 1, 1]
        length = math.sqrt(ex * ex + ey * ey) * (-1.0 if area < 0.0 else 1.0)
        if length == 0.0:
            continue
        dx, dy = ey / length, -ex / length  # outward
        least, bx, by = math.inf, 0.0, 0.0
        for k in range(len(body)):
            cx, cy = cos * body[k, 0] - sin * body[k, 1], sin * body[k, 0] + cos * body[k, 1]
            beyond = dx * (cx - ax) + dy * (cy - ay)
            if beyond < least:
                least, bx, by = beyond, cx, cy
        if least > depth:
            depth, ox, oy, qx, qy = least, dx, dy, bx, by
    if depth <= 0.0:
        return depth, ox, oy, qx * oy - qy * ox
    return gap, nx, ny, px * ny - py * nx


@step
def core_gap(
    body: Array, x: float, y: float, cos: float, sin: float, pieces: Pieces, i: int, time: float
) -> tuple[float, float, float, float]:
    """From the body's core at a pose to piece i's core after `time`; negative where they overlap.

    It gives the distance, the unit direction of travel in which that grows, and its rate of
    growth as the body turns.
    """
    x -= pieces.center[i, 0] + time * pieces.velocity[i, 0]
    y -= pieces.center[i, 1] + time * pieces.velocity[i, 1]
    core = pieces.vertices[pieces.ends[i] : pieces.ends[i + 1]]
    if len(body) == 1:
        ax, ay = cos * body[0, 0] - sin * body[0, 1], sin * body[0, 0] + cos * body[0, 1]
        distance, nx, ny = core_distance(x + ax, y + ay, core)
        return distance, nx, ny, ax * ny - ay * nx
    if len(core) == 0:
        distance, dx, dy = core_distance(-cos * x - sin * y, sin * x - cos * y, body)
        nx, ny = sin * dy - cos * dx, -sin * dx - cos * dy
        return distance, nx, ny, y * nx - x * ny
    return _polygons(body, x, y, cos, sin, core)


@kernel
def _core_gaps(
    body: Body, pose: tuple[float, float, float], pieces: Pieces, time: float, out: Array
) -> None:
    """Each row of `out` gets a `core_gap`, and then the gap between the rims."""
    cos, sin = math.cos(pose[2]), math.sin(pose[2])
    for i in range(len(out)):
        gap, nx, ny, lever = core_gap(body.vertices, pose[0], pose[1], cos, sin, pieces, i, time)
        if nx == 0.0 and ny == 0.0:  # at the very centre of a disc, straight on leads out
            nx, ny = cos, sin
        out[i, 0], out[i, 1], out[i, 2], out[i, 3] = gap, nx, ny, lever
        out[i, 4] = gap - pieces.radius[i] - body.radius


def _gap_table(body: Body, pose: tuple[float, float, float], zones: Zones, time: float) -> Array:
    out = np.empty((len(zones), 5))
    _core_gaps(body, (float(pose[0]), float(pose[1]), float(pose[2])), pieces_of(zones), time, out)
    return out


def core_gaps(
    body: Body, pose: tuple[float, float, float], zones: Zones, time: float = 0.0
) -> tuple[Array, Array]:
    """Each zone's `core_gap`: the distances (n,), and their gradients (n, 3) in the pose."""
    table = _gap_table(body, pose, zones, float(time))
    return table[:, 0], table[:, 1:4]


def gaps(body: Body, pose: tuple[float, float, float], zones: Zones) -> Array:
    """From the body to each zone [m]; negative where they overlap."""
    return _gap_table(body, pose, zones, 0.0)[:, 4].copy()


@inlined
def _stride(poses: Array, k: int) -> float:
    """No less than the distance from the pose before."""
    return abs(poses[k, 0] - poses[k - 1, 0]) + abs(poses[k, 1] - poses[k - 1, 1]) if k else 0.0


@kernel
def _least_gaps(
    body: Body, poses: Array, times: Array, pieces: Pieces, far: float, out: Array
) -> None:
    spread = longest = lasting = 0.0  # of the poses about the middle one, a stride, and the times
    middle = len(times) // 2
    for k in range(len(times)):
        dx, dy = poses[k, 0] - poses[middle, 0], poses[k, 1] - poses[middle, 1]
        spread, lasting = (
            max(spread, dx * dx + dy * dy),
            max(lasting, abs(times[k] - times[middle])),
        )
        longest = max(longest, _stride(poses, k))
    for i in range(len(out)):
        out[i] = far
        size = piece_extent(pieces, i) + body.extent + body.radius
        before, vx, vy = (math.inf, 0.0, 0.0), pieces.velocity[i, 0], pieces.velocity[i, 1]
        if not len(times):
            continue
        dx = poses[middle, 0] - pieces.center[i, 0] - times[middle] * vx
        dy = poses[middle, 1] - pieces.center[i, 1] - times[middle] * vy
        reach = size + far + longest + math.sqrt(spread) + lasting * (abs(vx) + abs(vy))
        for k in range(len(times) if dx * dx + dy * dy < reach * reach else 0):
            dx = poses[k, 0] - pieces.center[i, 0] - times[k] * vx
            dy, stride = poses[k, 1] - pieces.center[i, 1] - times[k] * vy, _stride(poses, k)
            if dx * dx + dy * dy < (size + far + stride) ** 2:
                cos, sin = math.cos(poses[k, 2]), math.sin(poses[k, 2])
                x, y = poses[k, 0], poses[k, 1]
                distance, nx, ny, _ = core_gap(body.vertices, x, y, cos, sin, pieces, i, times[k])
                # Two poses on opposite sides of a thin zone: it lies between them.
                crossed = distance + before[0] <= stride and nx * before[1] + ny * before[2] < -0.9
                before = (distance, nx, ny)
                out[i] = min(
                    out[i], (0.0 if crossed else distance) - pieces.radius[i] - body.radius
                )


def least_gaps(body: Body, poses: Array, times: Array, zones: Zones, far: float) -> Array:
    """Each zone's least gap, up to `far`, to a body that is at `poses` after `times`.

    Each row of `poses` begins with a pose, so states will do too.
    """
    out = np.empty(len(zones))
    _least_gaps(body, np.ascontiguousarray(poses), times, pieces_of(zones), float(far), out)
    return out
