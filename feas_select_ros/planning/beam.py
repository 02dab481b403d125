"""A beam search over the base's true motion.

At each step every state tries a dozen manoeuvres. The most promising results are kept, one for
each cell of a coarse grid over the state, if the body fits all the way and could then stop.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.compiled import inlined, kernel
from feas_select_ros.core.zones import Array
from feas_select_ros.planning.collision import path_gap, stop_gap
from feas_select_ros.planning.heap import pop, push
from feas_select_ros.planning.rollout import (
    FEEDBACK,
    Manoeuvre,
    Problem,
    aim,
    heuristic,
    roll,
    time_to_go,
    zone_cost,
)
from feas_select_ros.planning.space_time import value_at

MOST_SUBSTEPS = 10
_MANOEUVRES = 14  # the first is feedback alone, and the last is the last plan's
_REVERSING = 1.5  # the cost of each second backward
_TIGHT = 10.0  # the cost of each second that is spent barely above the least gap
_HYSTERESIS = 0.02  # of its cost: by so much must another plan beat the last one
_CHECKS = 6  # times the width: the most results that are checked for collisions in a step

# The columns of a node, after those of the state.
_COST, _PROMISE, _PARENT, _KEPT, _CAUTIOUS, _MANOEUVRE, _COLUMNS = 6, 7, 8, 9, 10, 11, 14


class Found(NamedTuple):
    times: Array  # (k,) [s]
    states: Array  # (k, 6)
    manoeuvres: Array  # (steps, 3)
    cost: float
    arrives: bool


def search(
    problem: Problem, start: Array, times: Array, width: int, last: Array, substep: float
) -> Found:
    """The best motion from the state `start`, with manoeuvres that change at `times`.

    `last` (k, 3) holds the last plan's manoeuvres for the first steps. A `width` of 1 only follows
    the cost to go.
    """
    nodes = np.empty((len(times), width + 2, _COLUMNS))
    nodes[0, 0] = (*start, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0)
    counts = np.clip(np.ceil(np.diff(times) / substep - 1e-6), 1, MOST_SUBSTEPS).astype(np.int64)
    room = max((width + 2) * _MANOEUVRES, len(times))
    table = np.empty(1 << (4 * room).bit_length(), np.int64)
    scratch = np.empty((room, _COLUMNS)), np.empty(2 * room), np.empty(2 * room, np.int64), table
    near = np.empty(len(problem.movers.cost), np.int64)
    states, manoeuvres = np.empty((counts.sum() + MOST_SUBSTEPS + 1, 6)), np.empty((len(counts), 3))
    steps, cost, arrives = _search(
        problem, nodes, times, counts, last, *scratch, near, states, manoeuvres
    )
    ends = np.append(0, np.cumsum(counts[:steps]))
    sampled = np.interp(np.arange(ends[-1] + 1), ends, times[: steps + 1])
    return Found(sampled, states[: len(sampled)], manoeuvres[:steps], cost, arrives)


@inlined
def _choices(value: float, low: float, high: float, change: float, which: int) -> float:
    """Less, the same or more; or, for a base that is quick enough, either limit or zero."""
    if change >= high:
        return low if which == 0 else high if which == 2 else 0.0
    return min(max(value + (which - 1) * change, low), high)


@inlined
def _manoeuvre(problem: Problem, state: Array, number: int, duration: float) -> Manoeuvre:
    limits = problem.limits
    if number == 0:
        return FEEDBACK, FEEDBACK, FEEDBACK
    if number == 1:
        return 0.0, 0.0, 0.0
    change = limits.acceleration * duration
    if number <= 10:
        forward = _choices(state[3], -limits.reverse, limits.forward, change, (number - 2) // 3)
        if limits.side:
            return (
                forward,
                _choices(state[4], -limits.side, limits.side, change, (number - 2) % 3),
                0.0,
            )
        change = min(limits.turn_acceleration * duration, 0.99 * limits.turn)
        return forward, 0.0, _choices(state[5], -limits.turn, limits.turn, change, (number - 2) % 3)
    if limits.side:
        return (state[3], state[4], 0.0) if number == 11 else (state[3] / 2, state[4] / 2, 0.0)
    if number == 11:
        return min(max(state[3], 0.15 * limits.forward), limits.forward), 0.0, FEEDBACK
    return max(min(state[3], limits.forward) - min(change, limits.forward / 2), 0.0), 0.0, FEEDBACK


@inlined
def _is_new(problem: Problem, node: Array, duration: float, table: Array, enter: bool) -> bool:
    """Whether no kept state shares this one's cell. With `enter`, the cell is then taken."""
    limits = problem.limits
    cell = (0.25 if problem.walls.normal.size else problem.mcell) * limits.forward * duration
    speed = problem.mspeed * min(limits.acceleration * duration, limits.forward / 2)
    key = int(math.floor(node[0] / cell)) * 73856093 + int(math.floor(node[1] / cell)) * 19349663
    if limits.acceleration * duration < 2 * limits.forward:
        key += round(node[3] / speed) * 83492791 + round(node[4] / speed) * 2654435761
    if not limits.side:
        key += round(node[2] % math.tau / problem.mhead) * 40503001
        key += round(node[5] / (problem.mturn * limits.turn_acceleration * duration)) * 805459861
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
def _movers_near(
    problem: Problem, x: float, y: float, start: float, duration: float, near: Array
) -> int:
    """List the movers that a step from (x, y) could meet, and return their number."""
    movers, pieces, count = problem.movers, problem.movers.pieces, 0
    limits, middle = problem.limits, start + duration / 2
    room = math.hypot(max(limits.forward, limits.reverse), limits.side) * duration
    room += max(movers.blur, movers.fringe)
    for n in range(len(movers.cost)):
        vx, vy = pieces.velocity[n, 0], pieces.velocity[n, 1]
        dx, dy = pieces.center[n, 0] + middle * vx - x, pieces.center[n, 1] + middle * vy - y
        far = movers.extent[n] + room + (abs(vx) + abs(vy)) * duration / 2
        if dx * dx + dy * dy < far * far:
            near[count] = n
            count += 1
    return count


@inlined
def _has_arrived(problem: Problem, node: Array) -> bool:
    if not problem.terminal:
        return False
    slow = max(abs(node[3]), abs(node[4])) <= problem.limits.acceleration * problem.hold
    return (
        slow
        and math.hypot(node[0] - problem.target_x, node[1] - problem.target_y) <= problem.tolerance
    )


@inlined
def _replay(
    problem: Problem, parent: Array, node: Array, path: Array, count: int, duration: float
) -> None:
    """Fill `path` with the step from `parent` to `node`."""
    for column in range(6):
        path[0, column] = parent[column]
    manoeuvre = (node[_MANOEUVRE], node[_MANOEUVRE + 1], node[_MANOEUVRE + 2])
    toward = (0.0, 0.0)
    if manoeuvre[2] == FEEDBACK:
        toward = aim(problem, parent[0], parent[1], math.hypot(parent[3], parent[4]))
    roll(
        problem,
        path,
        count,
        duration,
        manoeuvre,
        (math.cos(parent[2]), math.sin(parent[2])),
        toward,
    )


@inlined
def _expand(
    problem: Problem,
    parent: Array,
    index: int,
    step: int,
    times: Array,
    count: int,
    last: Array,
    tries: int,
    results: Array,
    made: int,
    near: Array,
    path: Array,
) -> int:
    """Add the results of each manoeuvre from `parent` to the `made` so far, and count them."""
    start, duration = times[step], times[step + 1] - times[step]
    facing = (math.cos(parent[2]), math.sin(parent[2]))
    toward = aim(problem, parent[0], parent[1], math.hypot(parent[3], parent[4]))
    movers = near[: _movers_near(problem, parent[0], parent[1], start, duration, near)]
    for column in range(6):
        path[0, column] = parent[column]
    for number in range(tries):
        kept = number == _MANOEUVRES - 1
        if kept and not (parent[_KEPT] and len(last)):
            continue
        manoeuvre = _manoeuvre(problem, parent, 0 if kept else number, times[-1] - times[-2])
        if kept and step < len(last):
            manoeuvre = (last[step, 0], last[step, 1], last[step, 2])
        ending = roll(problem, path, count, duration, manoeuvre, facing, toward)
        node = results[made]
        for column in range(6):
            node[column] = path[count, column]
        cost = zone_cost(problem, path, count, start, duration, movers)
        cost += (
            duration * problem.effort * ((manoeuvre[0] != FEEDBACK) + (manoeuvre[2] != FEEDBACK))
        )
        if node[3] < 0.0 and not problem.limits.side:
            cost += duration * _REVERSING
        needed, lost = time_to_go(problem, node, ending)
        lateness = max(start + duration + needed - problem.allowed, 0.0)
        node[_COST] = parent[_COST] + cost + duration * (problem.late * lateness)
        # Lost time is never made up, so it is paid for until the arrival.
        node[_PROMISE] = node[_COST] + problem.late * lateness * needed
        if not _has_arrived(problem, node):
            node[_PROMISE] += heuristic(problem, node, ending, start + duration, needed, lost)
        if problem.delta2 and problem.space_time.values.size:
            node[_CAUTIOUS] = (
                node[_COST]
                + problem.late * lateness * needed
                + value_at(
                    problem.space_time,
                    node[0],
                    node[1],
                    start + duration + problem.delta2 * min(needed / 5.0, 1.0),
                )
                + 0.3 * needed
                + lost
            )
        node[_PARENT], node[_KEPT] = index, kept and step < len(last)
        node[_MANOEUVRE], node[_MANOEUVRE + 1], node[_MANOEUVRE + 2] = manoeuvre
        made += 1
    return made


@kernel
def _search(
    problem: Problem,
    nodes: Array,
    times: Array,
    counts: Array,
    last: Array,
    results: Array,
    keys: Array,
    items: Array,
    table: Array,
    near: Array,
    states: Array,
    manoeuvres: Array,
) -> tuple[int, float, bool]:
    width, path = nodes.shape[1] - 2, states[: MOST_SUBSTEPS + 1]
    tries = _MANOEUVRES if width > 1 else 1
    size, level = 1, 0
    best, best_level, best_index = math.inf, 0, 0  # of those that arrive
    for step in range(len(counts)):
        made, duration = 0, times[step + 1] - times[step]
        for index in range(size):
            parent = nodes[step, index]
            if parent[_PROMISE] < best and not (step and _has_arrived(problem, parent)):
                made = _expand(
                    problem,
                    parent,
                    index,
                    step,
                    times,
                    counts[step],
                    last,
                    tries,
                    results,
                    made,
                    near,
                    path,
                )
        waiting = kept = 0
        for i in range(made):  # the last plan goes first, so that it is never merged away
            waiting = push(
                keys, items, waiting, -1.0 if results[i, _KEPT] else results[i, _PROMISE], i
            )
        keys2, items2, waiting2 = keys[len(results) :], items[len(results) :], 0
        if problem.delta2 and problem.space_time.values.size:
            for i in range(made):
                waiting2 = push(keys2, items2, waiting2, results[i, _CAUTIOUS], i)
        table[:] = 0
        checks, usual = 0, times[-1] - times[-2]
        while waiting and kept < width and checks < _CHECKS * width:
            if waiting2 and kept % 3 == 2:
                node = results[items2[0]]
                waiting2 = pop(keys2, items2, waiting2)
            else:
                node = results[items[0]]
                waiting = pop(keys, items, waiting)
            arrives = _has_arrived(problem, node)
            if not (arrives or _is_new(problem, node, usual, table, False)):
                continue
            if problem.walls.normal.size:
                checks += kept > 0
                _replay(
                    problem, nodes[step, int(node[_PARENT])], node, path, counts[step], duration
                )
                gap = path_gap(problem.walls, problem.body, path, counts[step], problem.floor)
                if gap < problem.floor:
                    continue
                if (
                    stop_gap(problem.walls, problem.body, problem.limits, node, problem.floor)
                    < problem.floor
                ):
                    continue
                tight = duration * _TIGHT * max(1.0 - (gap - problem.floor) / 0.04, 0.0) ** 2
                node[_COST], node[_PROMISE] = node[_COST] + tight, node[_PROMISE] + tight
            if not node[_KEPT]:
                _is_new(problem, node, usual, table, True)
            for column in range(_COLUMNS):
                nodes[step + 1, kept, column] = node[column]
            promise = node[_PROMISE] * (1.0 - _HYSTERESIS * node[_KEPT])
            if arrives and promise < best:
                best, best_level, best_index = promise, step + 1, kept
            kept += 1
        if not kept:
            break
        size, level = kept, step + 1
    arrives = best < math.inf
    if level == len(counts) or not arrives:
        for index in range(size):
            if nodes[level, index, _PROMISE] < best and not _has_arrived(
                problem, nodes[level, index]
            ):
                best, best_level, best_index = nodes[level, index, _PROMISE], level, index
                arrives = False
    cost = nodes[best_level, best_index, _COST]
    for step in range(best_level, 0, -1):
        items[step] = best_index
        best_index = int(nodes[step, best_index, _PARENT])
    items[0] = first = 0
    for column in range(6):
        states[0, column] = nodes[0, 0, column]
    for step in range(best_level):
        node, duration = nodes[step + 1, items[step + 1]], times[step + 1] - times[step]
        _replay(problem, nodes[step, items[step]], node, states[first:], counts[step], duration)
        for part in range(3):
            manoeuvres[step, part] = node[_MANOEUVRE + part]
        first += counts[step]
    return best_level, cost, arrives
