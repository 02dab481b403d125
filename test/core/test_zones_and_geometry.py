"""Zones are checked, and their distances agree with brute force."""

import numpy as np
import pytest
from scipy.spatial import ConvexHull

from feas_select_ros.core.frames import planar_transform
from feas_select_ros.core.geometry import distances, outline
from feas_select_ros.core.zones import join, make_zones


def shaped(vertices, radius=0.0):
    x, y = np.transpose(vertices)
    return make_zones([0], [0], [radius], vertex_count=[len(x)], vertex_x=x, vertex_y=y)


@pytest.mark.parametrize("seed", range(20))
def test_signed_distance_agrees_with_a_densely_sampled_rim(seed):
    rng = np.random.default_rng(seed)
    cloud = rng.normal(size=(7, 2))
    hull = ConvexHull(cloud)
    core = cloud[:2] if seed % 4 == 0 else cloud[hull.vertices][:: (-1) ** seed]
    steps = np.linspace(0, 1, 4001)[:, None, None]
    rim = (core + steps * (np.roll(core, -1, axis=0) - core)).reshape(-1, 2)
    for point in rng.normal(size=(20, 2)):
        inside = len(core) > 2 and (hull.equations @ [*point, 1] < 0).all()
        expected = np.hypot(*(rim - point).T).min() * (-1 if inside else 1)
        distance, normal = distances(shaped(core), *point)
        assert distance[0] == pytest.approx(expected, abs=1e-3)
        farther, _ = distances(shaped(core), *(point + 1e-6 * normal[0]))
        assert (farther - distance)[0] == pytest.approx(1e-6, rel=1e-3)


@pytest.mark.parametrize("winding", [1, -1])
def test_on_an_edge_the_normal_points_out(winding):
    square = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])[::winding]
    distance, normal = distances(shaped(square), 1.0, 0.2)
    assert (distance[0], normal[0].tolist()) == (0, [1, 0])


def test_an_outline_lies_on_the_rim():
    triangle = np.array([[0.0, 0], [2, 0], [0, 1]])
    for core in (triangle, triangle[:2]):
        for point in outline(core, 0.4):
            assert distances(shaped(core), *point)[0][0] == pytest.approx(0.4)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"radius": [np.nan]}, "zone 0: radius is nan"),
        ({"vx": [np.inf], "vy": [0], "name": ["Ann"]}, "zone 'Ann': velocity"),
        ({"vx": [1]}, "vx has 1 entries but vy has 0"),
        ({"weight": [0]}, "weight is 0.0"),
        ({"id": [-1]}, "id is -1"),
        ({"hard": [True, False]}, "hard has 2 entries"),
        ({"radius": []}, "radius has 0 entries"),
        ({"vertex_count": [3], "vertex_x": [0], "vertex_y": [0]}, "adds up to 3"),
        ({"vertex_count": [1], "vertex_x": [0], "vertex_y": [0]}, "vertex_count is 1"),
    ],
)
def test_malformed_zones_are_refused_by_name(fields, cause):
    with pytest.raises(ValueError, match=cause):
        make_zones(**{"x": [0], "y": [0], "radius": [1], **fields})


@pytest.mark.parametrize(
    ("vertices", "cause"),
    [
        ([[0, 0], [1, 1], [1, 0], [0, 1]], "crosses itself"),
        ([[0, 0], [1, 1], [2, 2]], "no area"),
        ([[0, 0], [1, np.nan]], "finite"),
    ],
)
def test_bad_polygons_are_refused(vertices, cause):
    with pytest.raises(ValueError, match=cause):
        shaped(vertices)


def test_joined_zones_keep_their_shapes_and_names():
    both = join([make_zones([5], [5], [1], name=["tree"]), shaped([[0, 0], [1, 0]])])
    assert both.name == ("tree", "")
    assert [core.tolist() for core in both.cores()] == [[[5, 5]], [[0, 0], [1, 0]]]


@pytest.mark.parametrize("roll", [0.0, np.pi])
def test_a_planar_transform_agrees_with_scipy_upright_or_upside_down(roll):
    from scipy.spatial.transform import Rotation

    rotation = Rotation.from_euler("xyz", [roll, 0, 0.7])
    transform = planar_transform((1, 2), tuple(rotation.as_quat()))
    assert transform.rotation == pytest.approx(rotation.as_matrix()[:2, :2])
    with pytest.raises(LookupError, match="not vertical"):
        planar_transform((0, 0), tuple(Rotation.from_euler("x", np.pi / 2).as_quat()))
