"""A beam search over the base's true motion.

At each step every state tries a dozen manoeuvres. The most promising results are kept, one for
each cell of a coarse grid over the state, if the body fits all the way and could then stop.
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
from feas_select_ros.planning.problem import Move, Problem
from feas_select_ros.planning.rollout import aim, movers_near, roll
from feas_select_ros.planning.work import SLICE, Slices

_MOST_SUBSTEPS = 10  # in a step, which bounds the time of a plan for a quick base
_HYSTERESIS = 0.02  # of its cost: by so much must another plan beat the last, or it would dither
_HEADING_CELL = 0.3  # [rad] nearer headings are not worth a place each in the beam
_TRY_WORK, _MOVER_WORK, _FIT_WORK = 3.3, 0.4, 60.0  # for a manoeuvre, a mover near it, and a check

# The columns of a node, after those of its state. A node that is _OLD follows the last plan.
_COST, _PROMISE, _CAUTIOUS, _PARENT, _OLD, _MANOEUVRE = range(6, 12)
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
    near: Array  # movers
    path: Array  # (substeps + 1, 6)


class Search:
    """For the best motion from the state `start`, with manoeuvres that change at `times`.

    `last` (k, 3) holds the last plan's manoeuvres for the first steps.
    """

    def __init__(
        self,
        problem: Problem,
        start: Array,
        times: Array,
        breadth: Breadth,
        last: Array,
        substep: float,
    ) -> None:
        counts = np.clip(np.ceil(np.diff(times) / substep - 1e-6), 1, _MOST_SUBSTEPS)
        width, numbers = breadth.width, np.array(breadth.manoeuvres, np.int64)
        nodes, room = np.empty((len(times), width, _COLUMNS)), width * (len(numbers) + 3)
        nodes[0, 0], nodes[0, 0, :6], nodes[0, 0, _OLD] = 0.0, start, len(last) > 0
        self._problem, self.times, self._front = problem, times, _Front()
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
            np.empty(len(problem.movers.price), np.int64),
            np.empty((_MOST_SUBSTEPS + 1, 6)),
        )

    @property
    def most_work(self) -> float:
        """About, where few movers are near."""
        return _TRY_WORK * len(self._beam.results) * len(self._beam.counts)

    def begin_as(self, other: Search, until: float) -> None:
        """Keep to the best motion of `other`, which has the same steps, up to the time `until`."""
        line = other._line()[0][: int(np.searchsorted(self.times, until)) + 1]
        self._beam.nodes[: len(line), 0] = line
        self._beam.nodes[: len(line), 0, _PARENT] = 0
        self._front = _Front(level=len(line) - 1, arrival_level=len(line) - 1)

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
def _is_new(problem: Problem, node: Array, duration: float, table: Array, enter: bool) -> bool:
    """Whether no kept state shares this one's cell. With `enter`, the cell is then taken."""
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
    key = key << 1 | 1
    slot = (key >> 1 ^ key >> 17) & (len(table) - 1)
    while table[slot]:
        if table[slot] == key:
            return False
        slot = (slot + 1) & (len(table) - 1)
    if enter:
        table[slot] = key
    return True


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
def _expand(problem: Problem, beam: _Beam, k: int, index: int, made: int) -> tuple[int, int]:
    """Add the results of step k from node `index` to those `made`. Count them, and the movers."""
    parent, path, count, last = beam.nodes[k, index], beam.path, beam.counts[k], beam.last
    start, end, usual = beam.times[k], beam.times[k + 1], beam.times[-1] - beam.times[-2]
    facing, duration = (math.cos(parent[2]), math.sin(parent[2])), end - start
    toward = aim(problem, parent[0], parent[1], math.hypot(parent[3], parent[4]))
    movers = beam.near[: movers_near(problem, parent[0], parent[1], start, duration, beam.near)]
    for column in range(6):
        path[0, column] = parent[column]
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
        ending = roll(problem, path, count, duration, twist, facing, toward)
        node = beam.results[made]
        for column in range(6):
            node[column] = path[count, column]
        needed, lost = time_to_go(problem, node, ending)
        move = Move(path, count, start, duration, twist, needed, movers)
        node[_COST] = parent[_COST] + total_cost(problem.weights, problem, move)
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
    return made - first, len(movers)


@step
def _fits(problem: Problem, beam: _Beam, k: int, node: Array) -> bool:
    """Whether the body fits along step k to `node`, and can stop there."""
    walls, body, floor = problem.walls, problem.body, problem.floor
    _replay(problem, beam, k, beam.nodes[k, int(node[_PARENT])], node, beam.path)
    fits = path_fits(walls, body, beam.path, beam.counts[k], floor)
    return fits and stop_gap(walls, body, problem.limits, node, floor) >= floor


@step
def _keep(problem: Problem, beam: _Beam, k: int, made: int) -> int:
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
        if cautious and (kept + 1) % beam.cautious_every == 0:
            node, cautious = results[items[1, 0]], pop(keys[1], items[1], cautious)
        else:
            node, hopeful = results[items[0, 0]], pop(keys[0], items[0], hopeful)
        if node[_PARENT] < 0.0:  # the other heap has given it already
            continue
        wanted = _has_arrived(problem, node) or _is_new(problem, node, usual, beam.cells, False)
        if wanted and (not problem.walls.normal.size or _fits(problem, beam, k, node)):
            if not node[_OLD]:
                _is_new(problem, node, usual, beam.cells, True)
            for column in range(_COLUMNS):
                beam.nodes[k + 1, kept, column] = node[column]
            kept += 1
        node[_PARENT] = -1.0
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
                tried, movers = _expand(problem, beam, level, index, made)
                made, work = made + tried, work + tried * (_TRY_WORK + _MOVER_WORK * movers)
        kept = _keep(problem, beam, level, made)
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
