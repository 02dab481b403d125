"""A beam search over the base's true motion.

At each step every state tries a dozen manoeuvres. The most promising results are kept, one for
each cell of a coarse grid over the state, if the body fits all the way and could then stop.
A result is priced in full only once it might be kept: until then, it has the least cost of a step.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.compiled import inlined, kernel, step
from feas_select_ros.core.zones import Array
from feas_select_ros.models.dynamics import Triple
from feas_select_ros.models.kinematics import manoeuvre
from feas_select_ros.models.kinematics.kind import FEEDBACK
from feas_select_ros.planning.collision import path_fits, stop_gap
from feas_select_ros.planning.costs import total_cost
from feas_select_ros.planning.heap import pop, push
from feas_select_ros.planning.heuristic import cautious_heuristic, heuristic, time_to_go
from feas_select_ros.planning.movers import NEAR_COLUMNS, list_near
from feas_select_ros.planning.problem import Move, Problem
from feas_select_ros.planning.rollout import aim, roll
from feas_select_ros.planning.work import SLICE, Slices

_MOST_SUBSTEPS = 10  # in a step, which bounds the time of a plan for a quick base
_HYSTERESIS = 0.02  # of its cost: by so much must another plan beat the last, or it would dither
_HEADING_CELL = 0.3  # [rad] nearer headings are not worth a place each in the beam
_TRY_WORK, _MOVER_WORK, _FIT_WORK = 3.0, 0.1, 45.0  # for a manoeuvre, a mover near it, and a check

# The columns of a node, after those of its state. A node that is _OLD follows the last plan.
# One that is not priced yet has the time that is _NEEDED from it; the others have -1.
_COST, _PROMISE, _CAUTIOUS, _NEEDED, _PARENT, _OLD, _MANOEUVRE = range(6, 13)
_COLUMNS = _MANOEUVRE + 3


class Found(NamedTuple):
    times: Array  # (k,) [s]
    states: Array  # (k, 6)
    manoeuvres: Array  # (steps, 3)
    cost: float
    arrives: bool


class Breadth(NamedTuple):
    width: int  # states kept at each step. With 1, a search only follows the cost to go
    manoeuvres: tuple[int, ...] = ()  # the base's, that each tries beside plain steering and a stop
    cautious_every: int = 3  # one kept state in so many is chosen with caution


class _Front(NamedTuple):
    """How far a search has come, and the promise of its best nodes that do and do not arrive."""

    level: int = 0
    size: int = 1  # of that level
    is_over: bool = False  # no node could be kept for the next
    hope: float = math.inf
    hope_index: int = 0
    arrival: float = math.inf
    arrival_level: int = 0
    arrival_index: int = 0


class _Beam(NamedTuple):
    """The arrays that a search works in."""

    times: Array  # (steps + 1,)
    counts: Array  # (steps,) of substeps
    numbers: Array  # of the base's manoeuvres
    cautious_every: int
    last: Array  # (k, 3) the last plan's manoeuvres
    nodes: Array  # (steps + 1, width, _COLUMNS)
    results: Array  # of one step, before any is kept
    keys: Array  # (2, results) with `items`, a heap by each heuristic
    items: Array
    cells: Array  # a hash set of those that are taken
    near: Array  # the movers that a step may meet
    paths: Array  # (results, substeps + 1, 6)


class Search:
    """For the best motion from the state `start`, with manoeuvres that change at `times`.

    `last` (k, 3) holds the last plan's manoeuvres for the first steps.
    """

    def __init__(
        self, problem: Problem, start: Array, times: Array, breadth: Breadth, last: Array
    ) -> None:
        counts = np.clip(np.ceil(np.diff(times) / problem.substep - 1e-6), 1, _MOST_SUBSTEPS)
        width, numbers = breadth.width, np.array(breadth.manoeuvres, np.int64)
        nodes, room = np.empty((len(times), width, _COLUMNS)), width * (len(numbers) + 3)
        nodes[0, 0], nodes[0, 0, :6], nodes[0, 0, _OLD] = 0.0, start, len(last) > 0
        self._problem, self.times, self._breadth, self._front = problem, times, breadth, _Front()
        self._beam = _Beam(
            times,
            counts.astype(np.int64),
            numbers,
            breadth.cautious_every,
            last,
            nodes,
            np.empty((room, _COLUMNS)),
            np.empty((2, room)),
            np.empty((2, room), np.int64),
            np.empty(1 << (4 * width).bit_length(), np.int64),
            np.empty((len(problem.movers.price), NEAR_COLUMNS)),
            np.empty((room, int(counts.max(initial=1)) + 1, 6)),
        )

    def continued(self, problem: Problem, times: Array, until: float) -> Search:
        """A search with more steps, which keeps to this one's best motion up to time `until`."""
        line = self._line()[0][: int(np.searchsorted(times, until)) + 1]
        longer = Search(problem, line[0, :6], times, self._breadth, self._beam.last)
        longer._beam.nodes[: len(line), 0] = line
        longer._beam.nodes[: len(line), 0, _PARENT] = 0
        longer._front = _Front(level=len(line) - 1, arrival_level=len(line) - 1)
        return longer

    def run(self) -> Slices[Found]:
        while self._front.level < len(self.times) - 1 and not self._front.is_over:
            self._front, work = _advance(self._problem, self._beam, self._front)
            yield work
        line, states, arrives = self._line()
        ends = np.append(0, np.cumsum(self._beam.counts[: len(line) - 1]))
        sampled = np.interp(np.arange(len(states)), ends, self.times[: len(line)])
        manoeuvres = np.ascontiguousarray(line[1:, _MANOEUVRE:])
        return Found(sampled, states, manoeuvres, float(line[-1, _COST]), arrives)

    def _line(self) -> tuple[Array, Array, bool]:
        """The nodes and the states of the best motion, and whether it arrives."""
        front = self._front
        steps, index, arrives = front.arrival_level, front.arrival_index, front.arrival < math.inf
        if not (arrives and front.is_over) and front.hope < front.arrival:
            steps, index, arrives = front.level, front.hope_index, False
        line = np.empty((steps + 1, _COLUMNS))
        states = np.empty((self._beam.counts[:steps].sum() + 1, 6))
        _trace(self._problem, self._beam, index, line, states)
        return line, states, arrives


@inlined
def _cell(problem: Problem, node: Array, duration: float) -> int:
    """A number, never 0, that states share if they are too alike for both to be kept."""
    limits = problem.limits
    cell = limits.forward * duration / (4 if problem.walls.normal.size else 2)
    speed = min(limits.acceleration * duration, limits.forward / 2)
    key = int(math.floor(node[0] / cell)) * 73856093 + int(math.floor(node[1] / cell)) * 19349663
    if limits.acceleration * duration < 2 * limits.forward:
        key += round(node[3] / speed) * 83492791 + round(node[4] / speed) * 2654435761
    if not problem.slides:
        heading = node[2] - math.tau * math.floor(node[2] / math.tau)
        key += round(heading / _HEADING_CELL) * 40503001
        key += round(node[5] / (2 * limits.turn_acceleration * duration)) * 805459861
    return key << 1 | 1


@inlined
def _slot(table: Array, cell: int) -> int:
    """Where the hash set holds `cell`, or else would."""
    slot = (cell >> 1 ^ cell >> 17) & (len(table) - 1)
    while table[slot] and table[slot] != cell:
        slot = (slot + 1) & (len(table) - 1)
    return slot


@inlined
def _has_arrived(problem: Problem, node: Array) -> bool:
    slow = max(abs(node[3]), abs(node[4])) <= problem.limits.acceleration * problem.hold
    dx, dy = node[0] - problem.target_x, node[1] - problem.target_y
    within = dx * dx + dy * dy <= problem.tolerance**2
    return problem.terminal and (slow or problem.passes) and within


@inlined
def _is_among(twist: Triple, nodes: Array) -> bool:
    found = False
    for i in range(len(nodes)):
        found |= twist == (nodes[i, _MANOEUVRE], nodes[i, _MANOEUVRE + 1], nodes[i, _MANOEUVRE + 2])
    return found


@step
def _replay(problem: Problem, beam: _Beam, k: int, parent: Array, node: Array, path: Array) -> None:
    """Fill `path` with step k, from `parent` to `node`."""
    for column in range(6):
        path[0, column] = parent[column]
    twist, toward = (node[_MANOEUVRE], node[_MANOEUVRE + 1], node[_MANOEUVRE + 2]), (0.0, 0.0)
    if twist[2] == FEEDBACK:
        toward = aim(problem, parent[0], parent[1], math.hypot(parent[3], parent[4]))
    facing, duration = (math.cos(parent[2]), math.sin(parent[2])), beam.times[k + 1] - beam.times[k]
    roll(problem, path, beam.counts[k], duration, twist, facing, toward)


@step
def _expand(problem: Problem, beam: _Beam, k: int, index: int, made: int) -> int:
    """Add the results of step k from node `index` to those `made`, and count them all."""
    parent, count, last = beam.nodes[k, index], beam.counts[k], beam.last
    start, end, usual = beam.times[k], beam.times[k + 1], beam.times[-1] - beam.times[-2]
    facing, duration = (math.cos(parent[2]), math.sin(parent[2])), end - start
    toward = aim(problem, parent[0], parent[1], math.hypot(parent[3], parent[4]))
    first, goes_on = made, parent[_OLD] > 0.0 and k < len(last)
    tried = len(beam.numbers) + 2
    for number in range(tried + goes_on if beam.nodes.shape[1] > 1 else 1):
        if number < 2:
            twist = (0.0, 0.0, 0.0) if number else (FEEDBACK, FEEDBACK, FEEDBACK)
        elif number < tried:
            twist = manoeuvre(problem.kind, problem.limits, parent, beam.numbers[number - 2], usual)
        else:
            twist = (last[k, 0], last[k, 1], last[k, 2])
        if number < tried and _is_among(twist, beam.results[first:made]):
            continue  # at a limit, more is the same
        node, path = beam.results[made], beam.paths[made]
        for column in range(6):
            path[0, column] = parent[column]
        ending = roll(problem, path, count, duration, twist, facing, toward)
        for column in range(6):
            node[column] = path[count, column]
        needed, lost = time_to_go(problem, node, ending)
        node[_COST], node[_NEEDED] = parent[_COST] + problem.least_rate * duration, max(needed, 0.0)
        # Lost time is never made up, so it is paid for until the arrival.
        lateness = max(end + needed - problem.allowed, 0.0)
        node[_PROMISE] = node[_CAUTIOUS] = node[_COST] + problem.late * lateness * needed
        if not _has_arrived(problem, node):
            node[_PROMISE] += heuristic(problem, node, ending, end, needed, lost)
        if problem.space_time.values.size:
            node[_CAUTIOUS] += cautious_heuristic(problem, node, end, needed, lost)
        node[_PARENT], node[_OLD] = index, number == tried
        node[_MANOEUVRE], node[_MANOEUVRE + 1], node[_MANOEUVRE + 2] = twist
        made += 1
    return made


@inlined
def _movers_near(problem: Problem, beam: _Beam, k: int, size: int) -> int:
    """List those that step k may meet, from any of its `size` nodes, and count them."""
    west, south, east, north = math.inf, math.inf, -math.inf, -math.inf
    for index in range(size):
        x, y = beam.nodes[k, index, 0], beam.nodes[k, index, 1]
        west, south, east, north = min(west, x), min(south, y), max(east, x), max(north, y)
    limits, start, end = problem.limits, beam.times[k], beam.times[k + 1]
    room = math.hypot(max(limits.forward, limits.reverse), limits.side) * (end - start)
    return list_near(problem.movers, (west, south, east, north), room, start, end, beam.near)


@inlined
def _price(problem: Problem, beam: _Beam, k: int, node: Array, path: Array, near: Array) -> None:
    start, duration = beam.times[k], beam.times[k + 1] - beam.times[k]
    twist = node[_MANOEUVRE], node[_MANOEUVRE + 1], node[_MANOEUVRE + 2]
    move = Move(path, beam.counts[k], start, duration, twist, node[_NEEDED], near)
    more = total_cost(problem.weights, problem, move) - problem.least_rate * duration
    for column in (_COST, _PROMISE, _CAUTIOUS):
        node[column] += more
    node[_NEEDED] = -1.0


@step
def _fits(problem: Problem, path: Array, count: int) -> bool:
    """Whether the body fits along a step, and can stop at its end."""
    walls, body, floor = problem.walls, problem.body, problem.floor
    fits = path_fits(walls, body, path, count, floor)
    return fits and stop_gap(walls, body, problem.limits, path[count], floor) >= floor


@step
def _keep(problem: Problem, beam: _Beam, k: int, made: int, near: Array) -> int:
    """Copy the best of step k's `made` results to the nodes, and count them."""
    results, keys, items, width = beam.results, beam.keys, beam.items, beam.nodes.shape[1]
    hopeful = cautious = kept = 0
    for i in range(made):  # the last plan goes first, so that it is never merged away
        promise = -1.0 if results[i, _OLD] else results[i, _PROMISE]
        hopeful = push(keys[0], items[0], hopeful, promise, i)
        if problem.space_time.values.size:
            cautious = push(keys[1], items[1], cautious, results[i, _CAUTIOUS], i)
    beam.cells[:], usual = 0, beam.times[-1] - beam.times[-2]
    while hopeful and kept < width:
        which = int(cautious > 0 and (kept + 1) % beam.cautious_every == 0)
        i, size = items[which, 0], pop(keys[which], items[which], cautious if which else hopeful)
        node, path = results[i], beam.paths[i]
        cell = _cell(problem, node, usual)
        slot = _slot(beam.cells, cell)
        wanted = node[_PARENT] >= 0.0 and (not beam.cells[slot] or _has_arrived(problem, node))
        if wanted and node[_NEEDED] >= 0.0:
            _price(problem, beam, k, node, path, near)
        if wanted and size and node[_PROMISE + which] > keys[which, 0] and not node[_OLD]:
            size = push(keys[which], items[which], size, node[_PROMISE + which], i)
        else:
            if wanted and (not problem.walls.normal.size or _fits(problem, path, beam.counts[k])):
                beam.cells[slot] = beam.cells[slot] if node[_OLD] else cell
                for column in range(_COLUMNS):
                    beam.nodes[k + 1, kept, column] = node[column]
                kept += 1
            node[_PARENT] = -1.0  # so that the other heap does not give it again
        hopeful, cautious = (hopeful, size) if which else (size, cautious)
    return kept


@kernel
def _advance(problem: Problem, beam: _Beam, front: _Front) -> tuple[_Front, float]:
    """Go on for a slice. It also gives the work."""
    level, size, is_over, hope, hope_index, arrival, arrival_level, arrival_index = front
    nodes, work = beam.nodes, 0.0
    while level < len(beam.counts) and work < SLICE:
        made = 0
        for index in range(size):
            parent = nodes[level, index]
            if parent[_PROMISE] < arrival and not (level and _has_arrived(problem, parent)):
                made = _expand(problem, beam, level, index, made)
        near = beam.near[: _movers_near(problem, beam, level, size)]
        kept = _keep(problem, beam, level, made, near)
        work += made * (_TRY_WORK + _MOVER_WORK * len(near))
        if not kept:
            is_over = True
            break
        size, level, hope = kept, level + 1, math.inf
        work += _FIT_WORK * size * (problem.walls.normal.size > 0)
        for index in range(size):
            node = nodes[level, index]
            if _has_arrived(problem, node):
                promise = node[_PROMISE] * (1.0 - _HYSTERESIS * node[_OLD])
                if promise < arrival:
                    arrival, arrival_level, arrival_index = promise, level, index
            elif node[_PROMISE] < hope:
                hope, hope_index = node[_PROMISE], index
    best = hope, hope_index, arrival, arrival_level, arrival_index
    return _Front(level, size, is_over, *best), work


@kernel
def _trace(problem: Problem, beam: _Beam, index: int, line: Array, states: Array) -> None:
    """Fill `line` with the nodes that lead to `index`, and `states` with their path."""
    for k in range(len(line) - 1, -1, -1):
        for column in range(_COLUMNS):
            line[k, column] = beam.nodes[k, index, column]
        index = int(line[k, _PARENT])
    for column in range(6):
        states[0, column] = line[0, column]
    first = 0
    for k in range(len(line) - 1):
        _replay(problem, beam, k, line[k], line[k + 1], states[first:])
        first += beam.counts[k]
