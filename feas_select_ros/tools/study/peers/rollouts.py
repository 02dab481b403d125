"""MPPI's kernels. Each inner loop runs over the samples, in single precision, and vectorises."""

from __future__ import annotations

import math

import numpy as np
from numba import njit
from numpy import float32 as single

from feas_select_ros.core.geometry import core_distance
from feas_select_ros.core.zones import Array

_kernel = njit(cache=True, fastmath=True, error_model="numpy")


@_kernel
def sample(
    plan: Array,
    noise: Array,
    first: int,
    spread: Array,
    now: Array,
    limits: Array,
    step: float,
    inputs: Array,
) -> None:
    """Fill `inputs` (2, steps, samples) with what the base reaches by the end of each step."""
    samples = inputs.shape[2]
    for part in range(2):
        low, high, change = limits[part, 0], limits[part, 1], limits[part, 2] * single(step)
        before, scale = np.full(samples, now[part]), spread[part]
        for t in range(inputs.shape[1]):
            after, mean, push = inputs[part, t], plan[part, t], noise[part, t, first:]
            for k in range(samples):
                wanted = min(max(mean + scale * push[k], low), high)
                after[k] = min(max(wanted, before[k] - change), before[k] + change)
            before = after


@_kernel
def _travel(before: Array, after: Array, change: single, step: single, travel: Array) -> None:
    """The integral over a step of an input that ramps at its limit, and then holds."""
    lag = single(0.5) / change
    for k in range(len(travel)):
        rise = after[k] - before[k]
        travel[k] = step * (after[k] - rise * abs(rise) * lag)


@_kernel
def integrate(
    inputs: Array,
    now: Array,
    limits: Array,
    heading: float,
    slides: bool,
    step: float,
    paths: Array,
) -> None:
    """Fill `paths` (2, steps, samples) with x and y at the end of each step, from the origin."""
    samples, h = inputs.shape[2], single(step)
    cos, sin = (
        np.full(samples, single(math.cos(heading))),
        np.full(samples, single(math.sin(heading))),
    )
    x, y = np.zeros(samples, single), np.zeros(samples, single)
    v, w = np.full(samples, now[0]), np.full(samples, now[1])
    forward, other = np.empty(samples, single), np.empty(samples, single)
    for t in range(inputs.shape[1]):
        _travel(v, inputs[0, t], limits[0, 2] * h, h, forward)
        _travel(w, inputs[1, t], limits[1, 2] * h, h, other)
        if slides:
            for k in range(samples):
                ahead, left = forward[k], other[k]
                forward[k], other[k] = (
                    cos[k] * ahead - sin[k] * left,
                    sin[k] * ahead + cos[k] * left,
                )
        else:
            _along_arcs(cos, sin, forward, other)
        v, w = inputs[0, t], inputs[1, t]
        np.add(x, forward, paths[0, t])
        np.add(y, other, paths[1, t])
        x, y = paths[0, t], paths[1, t]


@_kernel
def _along_arcs(cos: Array, sin: Array, length: Array, turn: Array) -> None:
    """Turn each heading, and replace each arc's length and turn by its chord's x and y."""
    for k in range(len(cos)):
        half = turn[k] * single(0.5)
        square = half * half
        sinc = single(1) - square * (single(1 / 6) - square * single(1 / 120))
        c, s = single(1) - square * (single(0.5) - square * single(1 / 24)), half * sinc
        x, y = cos[k] * c - sin[k] * s, sin[k] * c + cos[k] * s
        cos[k], sin[k] = x * c - y * s, y * c + x * s
        chord = length[k] * sinc
        length[k], turn[k] = chord * x, chord * y


@_kernel
def task_costs(
    paths: Array,
    goal: Array,
    tolerance: float,
    speed: float,
    time_left: float,
    step: float,
    lateness: float,
    progress: float,
) -> tuple[Array, Array]:
    """Each sample's cost of being late and of the way left, and its steps before it arrives."""
    steps, samples = paths.shape[1:]
    goal_x, goal_y, near, slowness = (
        single(goal[0]),
        single(goal[1]),
        single(tolerance),
        single(1 / speed),
    )
    cost, under_way = np.zeros(samples, single), np.zeros(samples, single)
    late_price, step_price = single(lateness * step), single(progress * step)
    for t in range(steps):
        x, y, left = paths[0, t], paths[1, t], single(time_left - (t + 1) * step)
        way_price = single(progress if t == steps - 1 else 0.0)
        for k in range(samples):
            distance = math.sqrt(
                (x[k] - goal_x) * (x[k] - goal_x) + (y[k] - goal_y) * (y[k] - goal_y)
            )
            going = single(1) if (under_way[k] == single(t)) & (distance > near) else single(0)
            needed = distance * slowness
            behind = max(needed - left, single(0))
            cost[k] += going * (late_price * behind + step_price + way_price * needed)
            under_way[k] += going
    return cost, under_way


@_kernel
def add_zone_costs(
    cost: Array,
    paths: Array,
    under_way: Array,
    zones: Array,
    ends: Array,
    vertices: Array,
    step: float,
    margin: float,
    margin_cost: float,
    discount: float,
) -> None:
    """A row of `zones` is x, y, vx, vy, radius, weight. Discs far from all samples are skipped."""
    here = np.empty(len(cost), single)
    for t in range(paths.shape[1]):
        x, y, time = paths[0, t], paths[1, t], (t + 1) * step
        (left, right), (bottom, top) = _range(x), _range(y)
        here[:] = 0
        for n in range(len(zones)):
            zone_x, zone_y = zones[n, 0] + time * zones[n, 2], zones[n, 1] + time * zones[n, 3]
            radius, weight = zones[n, 4], zones[n, 5]
            off_x, off_y = (
                max(left - zone_x, zone_x - right, 0.0),
                max(bottom - zone_y, zone_y - top, 0.0),
            )
            if ends[n + 1] > ends[n]:
                core = vertices[ends[n] : ends[n + 1]]
                _add_shape(here, x, y, zone_x, zone_y, core, radius, weight, margin, margin_cost)
            elif off_x * off_x + off_y * off_y < (radius + margin) ** 2:
                _add_disc(here, x, y, zone_x, zone_y, radius, weight, margin, margin_cost)
        price = single(step * math.exp(-discount * time))
        for k in range(len(cost)):
            cost[k] += price * here[k] if under_way[k] > single(t) else single(0)


@_kernel
def _range(values: Array) -> tuple[float, float]:
    """Rounded outward, since integers' minima vectorise and those of floats do not."""
    low = high = np.int32(values[0] * single(16))
    for k in range(len(values)):
        value = np.int32(values[k] * single(16))
        low, high = min(low, value), max(high, value)
    return (low - 1) / 16, (high + 1) / 16


@_kernel
def _add_disc(
    cost: Array,
    x: Array,
    y: Array,
    zone_x: float,
    zone_y: float,
    radius: float,
    weight: float,
    margin: float,
    margin_cost: float,
) -> None:
    """The cost fades with the square of the distance, which needs no root."""
    at_x, at_y, inner, outer = (
        single(zone_x),
        single(zone_y),
        single(radius**2),
        single((radius + margin) ** 2),
    )
    slope, inside = (
        single(weight * margin_cost) / (outer - inner),
        single(weight * (1 + margin_cost)),
    )
    for k in range(len(cost)):
        square = (x[k] - at_x) * (x[k] - at_x) + (y[k] - at_y) * (y[k] - at_y)
        cost[k] += inside if square < inner else slope * max(outer - square, single(0))


@_kernel
def _add_shape(
    cost: Array,
    x: Array,
    y: Array,
    zone_x: float,
    zone_y: float,
    core: Array,
    radius: float,
    weight: float,
    margin: float,
    margin_cost: float,
) -> None:
    for k in range(len(cost)):
        gap = core_distance(x[k] - zone_x, y[k] - zone_y, core)[0] - radius
        cost[k] += weight * ((gap < 0) + margin_cost * min(max(1 - gap / margin, 0.0), 1.0))
