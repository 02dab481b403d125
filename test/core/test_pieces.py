"""Concave polygons in convex pieces, and the way out of them, against shapely."""

import numpy as np
import pytest
import shapely

from feas_select_ros.core.geometry import distances
from feas_select_ros.core.pieces import convex_pieces
from feas_select_ros.core.way_out import with_ways_out
from feas_select_ros.core.zones import is_convex, make_zones

COMB = [
    [0, 0],
    [5, 0],
    [5, 3],
    [4, 3],
    [4, 1],
    [3, 1],
    [3, 3],
    [2, 3],
    [2, 1],
    [1, 1],
    [1, 3],
    [0, 3],
]


def ring(seed):
    """A star of either winding, or a comb: plain, turned, or closed by a repeated point."""
    rng = np.random.default_rng(seed)
    if seed < 3:
        points = np.array(COMB + COMB[: seed // 2]) @ [1, 1j] * np.exp(1j * (seed % 2))
    else:
        count = rng.integers(6, 30)
        turns = (np.arange(count) + rng.uniform(0, 0.9, count)) / count * (-1) ** seed
        points = rng.uniform(0.5, 4, count) * np.exp(2j * np.pi * turns)
    return np.column_stack([points.real, points.imag])


def zones_of(vertices, radius=0.0):
    x, y = vertices.T
    return make_zones(
        [9, 0], [9, 0], [1, radius], id=[3, 7], vertex_count=[0, len(x)], vertex_x=x, vertex_y=y
    )


@pytest.mark.parametrize("seed", range(20))
def test_the_pieces_are_convex_and_tile_the_polygon(seed):
    pieces, polygon = convex_pieces(zones_of(ring(seed))), shapely.Polygon(ring(seed))
    assert pieces.id.tolist() == [3] + [7] * (len(pieces) - 1)
    cores = pieces.cores()[1:]
    assert all(map(is_convex, cores)) and len(cores) <= len(ring(seed))
    parts = [shapely.Polygon(core) for core in cores]
    assert sum(part.area for part in parts) == pytest.approx(polygon.area)
    assert all(map(polygon.buffer(1e-6).contains, parts))


@pytest.mark.parametrize("seed", range(20))
def test_the_nearest_piece_gives_the_true_distance_and_the_true_way_out(seed):
    pieces, polygon = convex_pieces(zones_of(ring(seed), 0.1)), shapely.Polygon(ring(seed))
    for x, y in np.random.default_rng(seed).uniform(-3, 4, (15, 2)):
        near = with_ways_out(pieces, x, y)
        gaps, normals = distances(near, x, y)
        nearest = np.argmin(np.where(near.id == 7, gaps - near.radius, np.inf))
        depth, inside = (
            polygon.exterior.distance(shapely.Point(x, y)),
            polygon.contains(shapely.Point(x, y)),
        )
        expected = -depth if inside else depth
        assert gaps[nearest] - near.radius[nearest] == pytest.approx(expected - 0.1, abs=1e-4)
        on_edge = shapely.Point([x, y] - expected * normals[nearest])
        assert polygon.exterior.distance(on_edge) < 1e-3


def test_convex_zones_are_left_as_they_are():
    zones = zones_of(np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]]))
    assert convex_pieces(zones) is zones
    assert with_ways_out(zones, 0.5, 0.4) is zones
