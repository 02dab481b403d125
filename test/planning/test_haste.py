"""What a second among movers costs."""

import math

import numpy as np

from feas_select_ros.core.zones import make_zones
from feas_select_ros.planning.haste import Headway, Progress, price_of_time

ROBOT, GOAL = np.array([-7.0, 0.0]), np.array([7.0, 0.0])


def price(count, spare=math.inf, held_up=0.0, hard=False, unsure=1.0):
    x, y = np.random.default_rng(0).uniform(-6, 6, (2, count))
    zones = make_zones(x, y, np.full(count, 0.6), hard=np.full(count, hard))
    return price_of_time(zones, np.zeros(count), unsure, Progress(ROBOT, GOAL, spare, held_up))


def test_time_is_dearer_in_a_dense_crowd_and_near_a_deadline():
    assert 0 < 3 * price(5, spare=10) < price(50, spare=10) < price(50, spare=3) / 3
    assert price(50, spare=-5) == price(50, spare=0) < 1


def test_time_is_free_among_movers_that_keep_to_their_predictions():
    assert price(50, spare=3, unsure=0.0) == price(50, held_up=60, unsure=0.0) == 0


def test_a_long_wait_makes_it_bolder_only_among_soft_movers_and_with_no_deadline():
    assert price(5, held_up=30) > 5 * price(5)
    assert price(5, held_up=30, hard=True) == price(5, hard=True) > 0
    assert price(5, spare=10, held_up=30) == price(5, spare=10)


def test_going_to_and_fro_is_no_headway_and_inching_is_little_but_a_new_goal_ends_the_wait():
    headway = Headway(1.0)
    ways = 9, 8, 9, 8, 7.875, 6, 6
    assert [headway.held_up(GOAL, way, t) for t, way in enumerate(ways)] == [0, 0, 1, 2, 2.5, 0, 1]
    assert price(5, held_up=headway.held_up(GOAL, 6, 1000)) < 1
    assert headway.held_up(ROBOT, 20, 1001) == 0
