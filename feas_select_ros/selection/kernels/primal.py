"""The primal simplex method, for the LP of Algorithm 1 and for the elastic LP:

    minimise  gradient @ u + sum of cost_i * max(a_i u - b_i, 0)

A row of infinite cost is enforced, and one of no cost is disregarded. Every step keeps the
enforced rows, so the method can stop at any time.
"""

import numpy as np

from ..results import Floats, Mask
from ..tolerances import EPSILON, SOLVER_TOLERANCE
from . import lean_kernel, routine, step
from .clock import BEGAN, PIVOTS, now, timed_out
from .scores import assign
from .simplex import (
    DUALS,
    FREE,
    POINT,
    SHARES,
    SPARE,
    Simplex,
    lay_out_simplex,
    pivot,
    put_products,
    put_room,
    restart,
    subtract_products,
    take_line,
)
from .vectors import add_multiple, size_of

OPTIMAL, UNBOUNDED, UNFINISHED = 0, 1, 2


@step
def steepest_edge(lp: Simplex, cost: Floats, level: float) -> tuple[int, float, float]:
    """Return the place whose edge goes down most steeply or -1, which way, and the slope."""
    slopes = lp.vectors[SHARES]
    put_products(lp.edges, lp.vectors[DUALS], slopes)
    place, way, slope, steepest = -1, 0.0, 0.0, -level
    for j in range(len(slopes)):
        outward = slopes[j] + (0.0 if lp.basis[j] == FREE else cost[lp.basis[j]])
        down = min(outward, -slopes[j])
        if down < 0.0:
            steepness = down / size_of(lp.edges[j])
            if steepness < steepest:
                place, way, slope, steepest = j, 1.0 if down == outward else -1.0, down, steepness
    return place, way, slope


@step
def put_rates(lp: Simplex, place: int, way: float, rates: Floats) -> None:
    """Write an edge's direction as SPARE, and how fast each row outside the basis gains room."""
    for k in range(len(lp.basis)):
        lp.vectors[SPARE, k] = way * lp.edges[place, k]
    for i in range(len(rates)):
        rates[i] = 0.0
    subtract_products(lp.columns, lp.vectors[SPARE], rates)
    for row in lp.basis:
        if row != FREE:
            rates[row] = 0.0


@step
def advance(lp: Simplex, rates: Floats, row: int, place: int, way: float, distance: float) -> None:
    """Go along the edge that `put_rates` chose, as far as a row, which joins the basis."""
    add_multiple(lp.vectors[POINT], distance, lp.vectors[SPARE])
    add_multiple(lp.room, distance, rates)
    if lp.basis[place] != FREE:
        lp.room[lp.basis[place]] -= way * distance
    put_products(lp.edges, lp.a[row], lp.vectors[SHARES])
    pivot(lp.basis, lp.edges, lp.vectors[SHARES], row, place)
    lp.clock[PIVOTS] += 1.0


@step
def next_crossing(lp: Simplex, cost: Floats, broken: Mask, rates: Floats, small: float) -> int:
    """Return the next row that counts and is crossed, or -1. Of near ties, the steepest wins."""
    row, soonest = -1, 0.0
    for i in range(len(rates)):
        side = 1.0 - 2.0 * broken[i]
        closing, distance = -side * rates[i] * (cost[i] > 0.0), max(side * lp.room[i], 0.0)
        if closing > soonest * (distance + EPSILON) and closing > small:
            row, soonest = i, closing / (distance + EPSILON)
    return row


@routine
def minimise(lp: Simplex, cost: Floats, broken: Mask, rates: Floats) -> int:
    """Go from a point of the enforced rows to the minimum. The gradient is given as DUALS.

    If the LP is UNBOUNDED, SPARE is a ray on which it falls for ever, with these `rates`.
    """
    gradient = lp.vectors[DUALS]
    scale = size_of(gradient)
    for i in range(len(cost)):
        broken[i] = lp.room[i] < 0.0 and 0.0 < cost[i] < np.inf
        scale = max(scale, cost[i] if cost[i] < np.inf else 0.0)
    for row in lp.basis:
        if row != FREE:
            broken[row] = False
    for i in range(len(cost)):
        if broken[i]:
            add_multiple(gradient, cost[i], lp.a[i])
    end, level = UNFINISHED, 0.1 * SOLVER_TOLERANCE * scale
    for _ in range(50 * len(gradient) + 2 * len(cost)):
        place, way, slope = steepest_edge(lp, cost, level)
        if place < 0:
            end = OPTIMAL
            break
        if timed_out(lp.clock):
            break
        put_rates(lp, place, way, rates)
        size, row = size_of(lp.edges[place]), -1
        for _crossed in range(len(cost) + 1):
            row = next_crossing(lp, cost, broken, rates, 0.1 * EPSILON * size)
            if row < 0:
                break
            slope += cost[row] * abs(rates[row])
            if slope >= -level * size or timed_out(lp.clock):
                break
            add_multiple(gradient, -cost[row] if broken[row] else cost[row], lp.a[row])
            broken[row] = not broken[row]
        if row < 0:
            end = UNBOUNDED
            break
        left = lp.basis[place]
        if left != FREE and way > 0.0 and cost[left] > 0.0:
            add_multiple(gradient, cost[left], lp.a[left])
            broken[left] = True
        if broken[row]:
            add_multiple(gradient, -cost[row], lp.a[row])
            broken[row] = False
        advance(lp, rates, row, place, way, max(-lp.room[row] / rates[row], 0.0))
    put_room(lp)
    return end


@lean_kernel
def descend(
    clock: Floats, a: Floats, b: Floats, cost: Floats, gradient: Floats, u: Floats, work: Floats
) -> int:
    """Move u, a point of the enforced rows, to the minimum. Return how that ended."""
    clock[BEGAN] = now()
    lp, work = lay_out_simplex(a, b, clock, work)
    rates, work = take_line(work, len(b))
    restart(lp, u)
    assign(lp.vectors[DUALS], gradient)
    end = minimise(lp, cost, work.view(np.bool_)[: len(b)], rates)
    assign(u, lp.vectors[POINT])
    return end
