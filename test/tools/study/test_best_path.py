"""The best path, against scipy's Dijkstra on the graph written out in full."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

from feas_select_ros.core.values import Pose
from feas_select_ros.core.zones import make_zones
from feas_select_ros.scenarios.scenario import Scenario
from feas_select_ros.scenarios.tracks import read_tracks
from feas_select_ros.tools.study.best_path import best_zone_seconds


def world(zones=None, goal=(8.0, 0.0)):
    return Scenario("world", Pose(0.0, 0.0), goal, zones or make_zones())


def least_costs(costs, start, moves):
    """For costs (steps, n, m) of standing on nodes, and a dict of moves' costs."""
    index = np.arange(costs.size).reshape(costs.shape)
    _, n, m = costs.shape
    edges = []
    for (di, dj), fee in moves.items():
        here = np.s_[:-1, max(-di, 0) : n - max(di, 0), max(-dj, 0) : m - max(dj, 0)]
        there = np.s_[1:, max(di, 0) : n - max(-di, 0), max(dj, 0) : m - max(-dj, 0)]
        # Each edge costs 1 more, since to scipy an edge of no cost is no edge.
        edges.append([part.ravel() for part in (index[here], index[there], costs[there] + fee + 1)])
    source, target, weight = map(np.concatenate, zip(*edges))
    graph = coo_matrix((weight, (source, target)), (costs.size, costs.size)).tocsr()
    found = dijkstra(graph, indices=index[(0, *start)]).reshape(costs.shape)
    return found - np.arange(len(costs))[:, None, None]


@pytest.mark.parametrize("seed", range(1, 7))
def test_the_best_path_is_the_least_over_all_paths_on_its_grid(seed):
    rng = np.random.default_rng(seed)
    x, y, vx, vy = rng.uniform(-1, 1, (4, 14))
    hard = (np.arange(14) < 2) & (np.hypot(x, y) > 0.5)
    zones = make_zones(x + 0.5, y, np.where(hard, 0.1, 0.4), vx=vx, vy=vy, hard=hard)
    scenario = world(zones, (1.03, 0.31))
    settings = scenario.settings({"deadline": 1.6, "robot_radius": 0.05})

    gx, gy = np.mgrid[-16:17, -16:17] * 0.1
    counts = np.zeros((17, *gx.shape))
    for step, (center, velocity, radius, is_hard) in itertools.product(
        range(17), zip(zones.center, zones.velocity, zones.radius, hard)
    ):
        cx, cy = center + step * 0.1 * velocity
        counts[step][np.hypot(gx - cx, gy - cy) < radius + 0.05] += np.inf if is_hard else 1
    at_goal = np.hypot(gx - 1.03, gy - 0.31) <= 0.1
    counts[:, at_goal] = np.where(np.isinf(counts[:, at_goal]), np.inf, 0)
    moves = dict.fromkeys(itertools.product((-1, 0, 1), repeat=2), 0)
    least = least_costs(counts, (16, 16), moves)[:, at_goal].min() + counts[0, 16, 16]
    assert least > 0 and best_zone_seconds(scenario, settings) == pytest.approx(least * 0.1)


def test_a_wall_of_two_overlapping_pieces_is_counted_once():
    ends = {"vertex_count": [2, 2], "vertex_x": [0] * 4, "vertex_y": [-30, 30] * 2}
    wall = world(make_zones([3.9, 4.1], [0, 0], [0.95, 0.95], id=[3, 3], checked=False, **ends))
    assert best_zone_seconds(wall, wall.settings({"deadline": 7.9})) == pytest.approx(2.1)


def test_the_best_path_knows_where_recorded_movers_will_go(tmp_path):
    standing = "".join(f"{t},a,2,0\n" for t in range(1, 10))
    (tmp_path / "t.csv").write_text("t,id,x,y\n0,a,2,5\n" + standing)
    scenario = replace(world(goal=(2.0, 0.0)), tracks=read_tracks(tmp_path / "t.csv", 0.55))
    # From (1.5, 0.3), three nodes inside the zone lead to (1.9, 0), which counts as arrival.
    assert best_zone_seconds(scenario, scenario.settings({"deadline": 5})) == pytest.approx(0.3)
    assert best_zone_seconds(scenario, scenario.settings({"deadline": 20})) == 0


def test_the_best_path_is_infinite_where_none_is_on_time_and_refused_where_too_large():
    scenario = world()
    assert best_zone_seconds(scenario, scenario.settings({"deadline": 7})) == math.inf
    with pytest.raises(ValueError, match="shorten the deadline"):
        best_zone_seconds(scenario, scenario.settings({"deadline": 1e4}))
