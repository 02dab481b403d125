"""Which standing pieces may be people, against shapely's union of the same discs."""

import numpy as np
import pytest
import shapely

from feas_select_ros.core.zones import make_zones
from feas_select_ros.planning.bystanders import bystanders

ROBOT = np.zeros(2)


def discs(points, radius):
    x, y = np.reshape(points, (-1, 2)).T
    return make_zones(x, y, np.full(len(x), radius), hard=np.full(len(x), True))


@pytest.mark.parametrize("seed", range(8))
def test_each_small_cluster_is_one_disc(seed):
    points = np.random.default_rng(seed).uniform(-3, 3, (280, 2))
    blobs = shapely.union_all(shapely.buffer(shapely.points(points), 0.15, quad_segs=256)).geoms
    clusters = [points[shapely.contains_xy(blob, *points.T)] for blob in blobs]
    circles = [(*c.mean(axis=0), np.hypot(*(c - c.mean(axis=0)).T).max() + 0.1) for c in clusters]
    found = bystanders(discs(points, 0.1), ROBOT)
    expected = sorted(circle for circle in circles if circle[2] <= 0.6)
    assert 10 < len(expected) < len(circles)
    assert np.allclose(sorted(zip(*found.center.T, found.radius)), expected)


def test_a_wall_is_nobody_whether_it_is_one_piece_or_many_and_nor_is_what_is_far():
    many = discs([(x, 1) for x in np.arange(-2, 2, 0.08)], 0.01)
    one = make_zones([0], [1], [0], vertex_count=[2], vertex_x=[-2, 2], vertex_y=[0, 0])
    for walls in (many, one, discs([(20, 0)], 0.2), make_zones()):
        assert not len(bystanders(walls, ROBOT))
