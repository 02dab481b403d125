"""A search over the body's poses for strokes through a tight place: hybrid A*, a share at a time.

Poses are continuous, and one is kept for each cell and heading. Steps and cells are fine where the
body is near a wall or the target, and coarse elsewhere. Costs are in metres of plain driving.
"""

from __future__ import annotations

import math
from itertools import groupby
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.body import Body
from feas_select_ros.core.compiled import kernel, step
from feas_select_ros.core.motion import Limits
from feas_select_ros.core.zones import Array
from feas_select_ros.models.dynamics import Triple
from feas_select_ros.planning.collision import body_gap, path_fits
from feas_select_ros.planning.costs import TERMS
from feas_select_ros.planning.grid import Grid, sample
from feas_select_ros.planning.heap import pop, push
from feas_select_ros.planning.painting import NEAR, DistanceField
from feas_select_ros.planning.scales import CELL, ELBOW_ROOM
from feas_select_ros.planning.strokes import Stroke, along
from feas_select_ros.planning.work import SLICE, Slices

MOST_POSES = 400_000  # in a search: all of some 500 m² with its walls
_STEP_WORK = 14.0  # to try one step
_HEADINGS = 64  # one bit each
_TURN = math.tau / _HEADINGS
_RADII = (0.4, 0.8, 1.6)  # [m] of the arcs
_GENTLE_RADII = (3.2, 6.4, 12.8, 25.6, 51.2)  # these peel a long body off a wall
_LAST_ARC = 2.0  # [m] at most, of an arc that is aimed at the target itself
_FINE, _COARSE = 0.1, 0.25  # [m] to spare, from which steps and cells double, and double again
_ZONE_COST = TERMS["standing_zones"]
_NEARNESS = 4.0  # more for each metre with nothing to spare, fading over _FINE
_REVERSING = 0.5  # more for each metre
_NEW_STROKE = 0.5  # [m] for the stop between two
_GREED = 2.0  # the weight of the cost to go, which knows nothing of turning

# The columns of a node, after those of its pose. _LENGTH and _KIND are of the step that led to it.
_COST, _GAP, _PARENT, _KIND, _LENGTH, _OPENING = range(3, 9)
_KIND_BITS = 6
_POSES, _HEAP, _FOUND, _BY_ARC = range(4)


class Passage(NamedTuple):
    """It ends at the target, or wherever the body can turn and the cost to go is below `beyond`."""

    body: Body
    walls: DistanceField
    floor: float  # [m] the gap to keep; a body that has less gets no closer
    opening_floor: float  # the same for the first stroke
    turning_room: float
    exposure: Grid
    cost_to_go: Grid
    speed: float  # of the point whose cost that is
    beyond: float
    axis: float  # a heading along the walls, which turns end on
    target: Triple  # its heading is NaN where any will do
    tolerance: float
    heading_tolerance: float


class _Arrays(NamedTuple):
    kinds: Array  # (n, 3) the `rates` of each kind of stroke
    common: int  # so many of them may follow another stroke
    reverses: bool
    nodes: Array
    keys: Array  # with `items`, a heap of steps not yet taken: a node's index, and a kind
    items: Array
    taken: Array  # for each cell, a bit for each heading
    path: Array
    counts: Array  # by _POSES, _HEAP, _FOUND and _BY_ARC


class PoseSearch:
    def __init__(self, passage: Passage, start: Triple, limits: Limits) -> None:
        self._passage, self._lever = passage, max(passage.body.extent, ELBOW_ROOM)
        common, gentle = _kinds(limits, _RADII), _kinds(limits, _GENTLE_RADII)
        kinds = np.array([*common, *(kind for kind in gentle if kind not in common)])
        kinds /= np.linalg.norm(kinds * (1, 1, self._lever), axis=1, keepdims=True)
        nodes = np.empty((MOST_POSES, _OPENING + 1))
        nodes[0] = *start, 0.0, math.inf, -1, -1, 0.0, True
        heap = np.empty(4 * MOST_POSES), np.empty(4 * MOST_POSES, np.int64)
        taken = np.zeros(passage.exposure.values.shape, np.int64)
        counts = np.array([0, 0, -1, 0])
        self._arrays = _Arrays(
            kinds, len(common), limits.reverse > 0, nodes, *heap, taken, np.zeros((2, 3)), counts
        )

    def run(self) -> Slices[list[Stroke]]:
        """No strokes: there is no way."""
        while not _search(self._passage, self._arrays, round(SLICE / _STEP_WORK)):
            yield SLICE
        nodes, kinds, line = self._arrays.nodes, self._arrays.kinds, []
        index = int(self._arrays.counts[_FOUND])
        if index < 0:
            return []
        x, y, heading = nodes[index, :3].tolist()
        while index:
            line.append(nodes[index])
            index = int(nodes[index, _PARENT])
        strokes = []
        for kind, group in groupby(reversed(line), lambda node: int(node[_KIND])):
            run = np.array(list(group))
            start, rates = (
                tuple(nodes[int(run[0, _PARENT]), :3].tolist()),
                tuple(kinds[kind].tolist()),
            )
            strokes.append(Stroke(start, rates, float(run[:, _LENGTH].sum()), self._lever))
        if self._arrays.counts[_BY_ARC]:
            rates, length = _arc_to_target(self._passage, (x, y, heading))
            scale = math.hypot(1.0, self._lever * rates[2])
            rates = rates[0] / scale, 0.0, rates[2] / scale
            strokes.append(Stroke((x, y, heading), rates, length * scale, self._lever))
        elif _is_at_target(self._passage, x, y) and (turn := _last_turn(self._passage, heading)):
            rates = 0.0, 0.0, math.copysign(1 / self._lever, turn)
            strokes.append(Stroke((x, y, heading), rates, abs(turn) * self._lever, self._lever))
        return strokes


def _kinds(limits: Limits, radii: tuple[float, ...]) -> list[Triple]:
    ways = (1.0, -1.0) if limits.reverse else (1.0,)
    if limits.side:
        moves = [(way, side, 0.0) for way in (0.0, *ways) for side in (0.0, 1.0, -1.0)][1:]
    else:
        curvatures = 0.0, *(side / radius for radius in radii for side in (1, -1))
        moves = [(way, 0.0, curvature) for way in ways for curvature in curvatures]
    return [*moves, (0.0, 0.0, 1.0), (0.0, 0.0, -1.0)]


@step
def _is_at_target(passage: Passage, x: float, y: float) -> bool:
    return math.hypot(x - passage.target[0], y - passage.target[1]) <= passage.tolerance


@step
def _last_turn(passage: Passage, heading: float) -> float:
    """The least turn into the tolerance of the target's heading."""
    if math.isnan(passage.target[2]):
        return 0.0
    off = (passage.target[2] - heading + math.pi) % math.tau - math.pi
    return math.copysign(max(abs(off) - passage.heading_tolerance, 0.0), off)


@step
def _arc_to_target(passage: Passage, pose: Triple) -> tuple[Triple, float]:
    """The rates and the length of the one arc that leads there, forward or in reverse."""
    dx, dy = passage.target[0] - pose[0], passage.target[1] - pose[1]
    cos, sin, chord = math.cos(pose[2]), math.sin(pose[2]), math.hypot(dx, dy) + 1e-12
    ahead, aside = cos * dx + sin * dy, cos * dy - sin * dx
    way = math.copysign(1.0, ahead)
    half = math.atan2(way * aside, abs(ahead))  # of the turn
    length = chord * (half / math.sin(half) if half else 1.0)
    return (way, 0.0, 2 * half / length), length


@step
def _arc_fits(passage: Passage, arrays: _Arrays, pose: Triple) -> bool:
    """No lattice of poses may hit a target beside a wall, which only a gentle arc can reach."""
    rates, length = _arc_to_target(passage, pose)
    end, path, floor = along(pose, rates, length), arrays.path, passage.floor
    gentle = length < _LAST_ARC and abs(rates[2]) * _RADII[-1] < 1.0
    if not (gentle and (rates[0] > 0.0 or arrays.reverses)) or _last_turn(passage, end[2]):
        return False
    count = int(length / CELL) + 1
    for k in range(count, 0, -1):  # the end is the tightest
        path[0, 0], path[0, 1], path[0, 2] = along(pose, rates, length * (k - 1) / count)
        path[1, 0], path[1, 1], path[1, 2] = x, y, heading = along(pose, rates, length * k / count)
        is_clear = body_gap(passage.walls, passage.body, x, y, heading, floor) >= floor
        is_clear = is_clear and path_fits(passage.walls, passage.body, path, 1, floor)
        if not is_clear or sample(passage.exposure, x, y) > 2 * NEAR:  # or in a soft zone
            return False
    return True


@step
def _ends(passage: Passage, pose: Triple, floor: float) -> bool:
    x, y, heading = pose
    if _is_at_target(passage, x, y):
        turn = _last_turn(passage, heading)
        if abs(turn) <= _TURN / 2:
            return body_gap(passage.walls, passage.body, x, y, heading + turn, floor) >= floor
    roomy = sample(passage.walls.distance, x, y) >= passage.turning_room
    return roomy and sample(passage.cost_to_go, x, y) < passage.beyond


@step
def _step(passage: Passage, arrays: _Arrays, node: Array, kind: int) -> tuple[Triple, float, int]:
    """The pose after one step from `node`, its length, and the size of the cell that it claims."""
    pose, cell = (node[0], node[1], node[2]), passage.exposure.cell
    rates = (arrays.kinds[kind, 0], arrays.kinds[kind, 1], arrays.kinds[kind, 2])
    dx, dy = passage.target[0] - pose[0], passage.target[1] - pose[1]
    spare = min(node[_GAP] - passage.floor, math.hypot(dx, dy) / 4)
    size = 1 if spare < _FINE else 2 if spare < _COARSE else 4
    length = 1.5 * size * cell  # so that it leaves its cell
    if rates[2] == 0.0:  # it stops abreast of the target
        cos, sin = math.cos(pose[2]), math.sin(pose[2])
        abreast = rates[0] * (cos * dx + sin * dy) + rates[1] * (cos * dy - sin * dx)
        length = abreast if CELL / 10 < abreast < length and size == 1 else length
    elif kind < arrays.common:
        turn = math.copysign(size * _TURN, rates[2])
        heading = passage.axis + _TURN * math.floor((pose[2] + turn - passage.axis) / _TURN + 0.5)
        length = (heading - pose[2]) / rates[2]
    return along(pose, rates, length), length, size


@step
def _cell(passage: Passage, pose: Triple, size: int) -> tuple[int, int, int]:
    """The row, the column and the bit; no bit where the body would reach off the grid."""
    grid = passage.exposure
    i = size * int(math.floor((pose[0] - grid.x) / (size * grid.cell) + 0.5))
    j = size * int(math.floor((pose[1] - grid.y) / (size * grid.cell) + 0.5))
    k = size * int(math.floor((pose[2] - passage.axis) / (size * _TURN) + 0.5))
    rim, (rows, columns) = passage.turning_room / grid.cell + size, grid.values.shape
    if not (rim < i < rows - rim and rim < j < columns - rim):
        return 0, 0, 0
    return i, j, 1 << k % _HEADINGS


@step
def _cost(
    passage: Passage, arrays: _Arrays, node: Array, kind: int, pose: Triple, length: float
) -> float:
    rate = 1.0 + _ZONE_COST * sample(passage.exposure, pose[0], pose[1])
    rate += _REVERSING * (arrays.kinds[kind, 0] < 0.0)
    return node[_COST] + rate * length + _NEW_STROKE * (node[_KIND] != kind)


@step
def _offer(passage: Passage, arrays: _Arrays, index: int, is_new: bool) -> None:
    """Queue the steps from a node. The first stroke goes on through cells that are taken."""
    node = arrays.nodes[index]
    for kind in range(len(arrays.kinds)):
        opens = index == 0 or (
            node[_OPENING] > 0.0 and node[_KIND] == kind and kind >= arrays.common
        )
        if opens or (is_new and kind < arrays.common):
            pose, length, size = _step(passage, arrays, node, kind)
            i, j, bit = _cell(passage, pose, size)
            if bit and (
                opens or not arrays.taken[i, j] & bit or _is_at_target(passage, pose[0], pose[1])
            ):
                to_go = _GREED * passage.speed * sample(passage.cost_to_go, pose[0], pose[1])
                key, item = (
                    _cost(passage, arrays, node, kind, pose, length) + to_go,
                    index << _KIND_BITS | kind,
                )
                arrays.counts[_HEAP] = push(
                    arrays.keys, arrays.items, arrays.counts[_HEAP], key, item
                )


@step
def _take(passage: Passage, arrays: _Arrays, index: int, kind: int) -> None:
    """Add the node that a step leads to, if the body fits all the way."""
    node, path, made = arrays.nodes[index], arrays.path, arrays.counts[_POSES]
    pose, length, size = _step(passage, arrays, node, kind)
    i, j, bit = _cell(passage, pose, size)
    is_new = not arrays.taken[i, j] & bit
    if not (is_new or kind >= arrays.common or _is_at_target(passage, pose[0], pose[1])):
        return
    opening = index == 0 or (node[_OPENING] > 0.0 and node[_KIND] == kind)
    floor = passage.opening_floor if opening else min(passage.floor, node[_GAP])
    for column in range(3):
        path[0, column], path[1, column] = node[column], pose[column]
    gap = body_gap(passage.walls, passage.body, pose[0], pose[1], pose[2], passage.floor + _COARSE)
    if gap < floor or not path_fits(passage.walls, passage.body, path, 1, floor):
        return
    nearness = _NEARNESS * min(max(1.0 - (gap - passage.floor) / _FINE, 0.0), 1.0) ** 2
    child = arrays.nodes[made]
    child[0], child[1], child[2] = pose
    child[_COST] = _cost(passage, arrays, node, kind, pose, length) + nearness * length
    child[_GAP], child[_PARENT], child[_KIND] = gap, index, kind
    child[_LENGTH], child[_OPENING] = length, opening
    arrays.counts[_POSES] += 1
    arrays.taken[i, j] |= bit
    if _ends(passage, pose, floor):
        arrays.counts[_FOUND] = made
    elif _arc_fits(passage, arrays, pose):
        arrays.counts[_FOUND], arrays.counts[_BY_ARC] = made, 1
    else:
        _offer(passage, arrays, made, is_new)


@kernel
def _search(passage: Passage, arrays: _Arrays, steps: int) -> bool:
    """Whether the search has ended."""
    counts = arrays.counts
    if not counts[_POSES]:
        counts[_POSES], arrays.nodes[0, _GAP] = 1, passage.opening_floor
        _offer(passage, arrays, counts[_HEAP], counts[_HEAP] == 0)
    for _ in range(steps):
        full = counts[_POSES] == len(arrays.nodes) or counts[_HEAP] + len(arrays.kinds) > len(
            arrays.keys
        )
        if full or counts[_FOUND] >= 0 or not counts[_HEAP]:
            return True
        item = arrays.items[0]
        counts[_HEAP] = pop(arrays.keys, arrays.items, counts[_HEAP])
        _take(passage, arrays, item >> _KIND_BITS, item & (1 << _KIND_BITS) - 1)
    return False
