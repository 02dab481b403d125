"""The guide's heuristics, against independent solutions."""

import heapq
import math

import numpy as np
import pytest
from guide_worlds import walls
from scipy.ndimage import minimum_filter

from feas_select_ros.core.body import make_body
from feas_select_ros.core.zones import make_zones
from feas_select_ros.planning.fast_marching import cost_to_go, descent
from feas_select_ros.planning.grid import Grid, sample
from feas_select_ros.planning.prices import prices
from feas_select_ros.planning.space_time import least_within_a_move
from feas_select_ros.planning.terrain import Terrain
from feas_select_ros.planning.work import Work

POINT = make_body(np.zeros(2), 0.0)


def test_fast_marching_obeys_snells_law():
    rate = Grid(-5.0, -5.0, 0.05, np.ones((201, 201)))
    rate.values[100:] = 3.0
    start, goal = np.array([-4.0, -3.0]), np.array([3.0, 3.0])
    y = np.linspace(-3, 3, 6001)
    costs = (np.hypot(4, y + 3) + 3 * np.hypot(3, y - 3)) / 2.0
    field = Work().do(cost_to_go(rate, goal, 2.0))
    assert sample(field, *start) == pytest.approx(costs.min(), rel=0.02)
    way = descent(field, start)
    assert way[np.argmin(np.abs(way[:, 0])), 1] == pytest.approx(y[costs.argmin()], abs=0.15)
    assert math.dist(way[-1], goal) < 0.1


@pytest.mark.parametrize("angle", np.linspace(0, math.pi / 2, 7))
@pytest.mark.parametrize("hard", [True, False])
def test_no_way_slips_through_a_closed_wall_of_no_thickness(angle, hard):
    corners = 1.013 * np.exp(1j * (angle + np.arange(5) * math.pi / 2))
    box = walls(
        *[(a.real, a.imag, b.real, b.imag) for a, b in zip(corners, corners[1:])], hard=hard
    )
    ends = np.array([3.0, 0.2]), np.zeros(2)
    way = Terrain(box, prices(box), POINT, 0.0, 1.0, ends, False).way(*ends)
    assert way.barrier is not None and way.impassable == hard


@pytest.mark.parametrize("square", [True, False])
def test_a_step_over_time_takes_the_least_value_within_a_move(square):
    values, scratch = np.random.default_rng(0).random((12, 15)), np.empty((2, 12, 15))
    moves = np.ones((5, 5), bool)
    moves[::4, ::4] = square
    least_within_a_move(values, np.zeros_like(values), scratch, square, (0, 12, 0, 15))
    assert (scratch[1] == minimum_filter(values, footprint=moves, mode="constant", cval=9))[
        :, 2:-2
    ].all()


def test_a_step_over_time_jumps_no_wall_of_one_node():
    values, floor, scratch = np.ones((12, 15)), np.zeros((12, 15)), np.empty((2, 12, 15))
    values[:5], values[5], floor[5] = 0.0, 1e9, 1e9
    least_within_a_move(values, floor, scratch, True, (0, 12, 0, 15))
    assert (scratch[1, 6:] == 1).all()


def test_prices_follow_weights_within_a_priority_and_priorities_above_all():
    def priced(weight, priority):
        n = len(weight)
        return prices(make_zones([0] * n, [0] * n, [1] * n, weight=weight, priority=priority))

    assert priced([0.5, 2.0, 1.0], [7, 7, 7]) == pytest.approx([1, 4, 2])
    assert priced([3.0, 9.0, 0.1], [-1, -1, 2]) == pytest.approx([1, 3, 450])
    wide = priced([1e-300, 1e300, 1.0, 1e-9], [-(2**31), -(2**31), 0, 2**31 - 1])
    assert (np.diff(wide) > 0).all() and wide.max() <= 1.001e4


def tidy_march(rate, goal):
    """Sethian's method as the books give it, with a heap."""
    values, done, heap = np.full(rate.shape, np.inf), set(), [(0.0, goal)]
    while heap:
        value, node = heapq.heappop(heap)
        if node in done:
            continue
        done.add(node)
        values[node] = value
        for i, j in np.add(node, [(1, 0), (-1, 0), (0, 1), (0, -1)]).tolist():
            if 0 < i < rate.shape[0] - 1 and 0 < j < rate.shape[1] - 1:
                a, b = sorted([values[[i - 1, i + 1], j].min(), values[i, [j - 1, j + 1]].min()])
                cost = rate[i, j]
                both = (a + b + np.sqrt(2 * cost**2 - (b - a) ** 2)) / 2 if b - a < cost else np.inf
                heapq.heappush(heap, (min(a + cost, both), (i, j)))
    return values


@pytest.mark.parametrize("seed", range(4))
def test_the_untidy_queue_gives_nearly_the_values_of_a_heap(seed):
    rng, rate = np.random.default_rng(seed), np.ones((50, 60))
    for price in (3.0, 40.0, 2000.0, 1e12) * 3:
        i, j = rng.integers(5, 45, 2)
        rate[i : i + rng.integers(1, 12), j : j + rng.integers(1, 12)] = price
    field = Work().do(cost_to_go(Grid(0.0, 0.0, 1.0, rate), np.array([2.0, 2.0]), 1.0))
    ours, exact = field.values[1:-1, 1:-1], tidy_march(rate, (2, 2))[1:-1, 1:-1]
    assert ours == pytest.approx(exact, rel=0.03)
    assert ours.mean() == pytest.approx(exact.mean(), rel=1e-3)
