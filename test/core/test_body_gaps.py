"""The gap between a body and a zone, against shapely and finite differences."""

import math

import numpy as np
import pytest
import shapely
from shapely import affinity

from feas_select_ros.core.body import core_gaps, least_gaps, make_body
from feas_select_ros.core.footprint import footprint_text, footprint_vertices
from feas_select_ros.core.settings import make_settings
from feas_select_ros.core.zones import make_zones

BOX = [[0.3, 0.2], [-0.3, 0.2], [-0.3, -0.2], [0.3, -0.2]]


def hull(rng, count):
    shape = shapely.MultiPoint(rng.uniform(-1, 1, (count, 2))).convex_hull
    points = np.array((shape.exterior if count > 2 else shape).coords)
    return shape, points[:-1] if count > 2 else points


def zone_of(points):
    if len(points) == 1:
        return make_zones(*points.T, [0])
    x, y = points.T
    return make_zones([0], [0], [0], vertex_count=[len(x)], vertex_x=x, vertex_y=y)


@pytest.mark.parametrize("corners", [1, 3, 7])
@pytest.mark.parametrize("zone_corners", [1, 2, 3, 7])
def test_the_gap_and_its_gradient_are_right(corners, zone_corners):
    rng, overlaps = np.random.default_rng([corners, zone_corners]), 0
    for _ in range(100):
        (outline, points), (core, vertices) = hull(rng, corners), hull(rng, zone_corners)
        points = footprint_vertices(footprint_text(points)) if corners > 1 else points
        body, zones = make_body(points, 0), zone_of(vertices[:: rng.choice([1, -1])])
        pose = rng.uniform((-1.5, -1.5, -4), (1.5, 1.5, 4))

        def placed(x, y, heading, outline=outline):
            return affinity.translate(affinity.rotate(outline, heading, (0, 0), True), x, y)

        (gap,), (gradient,) = core_gaps(body, pose, zones)
        if gap > 0:
            assert gap == pytest.approx(placed(*pose).distance(core), abs=1e-12)
            moved = [placed(*pose + step).distance(core) for step in 1e-7 * np.eye(3)]
            assert gradient == pytest.approx((np.array(moved) - gap) / 1e-7, abs=1e-3)
        else:  # moving out along the gradient by the depth just clears it
            overlaps += 1
            out = [pose + np.append(gradient[:2], 0) * (more - gap) for more in (-1e-6, 1e-6)]
            assert [placed(*at).intersects(core) for at in out] == [True, False]
    assert overlaps or corners + zone_corners < 4


def test_a_thin_wall_between_two_poses_is_noticed():
    wall, point = zone_of(np.array([[0.0, -1], [0, 1]])), make_body(np.zeros(2), 0)
    for end, touched in ((0.05, True), (-0.01, False)):
        poses = np.array([[-0.05, 0, 0], [end, 0, 0]])
        assert (least_gaps(point, poses, np.zeros(2), wall, 0.01)[0] <= 0) == touched


@pytest.mark.parametrize(
    "given",
    [
        BOX,
        BOX[::-1],
        np.array(BOX),
        [*BOX, BOX[0]],
        str(BOX),
        "[ [.3,.2],[-.3,.2],[-.3,-.2],[.3,-.2] ]",
    ],
)
def test_a_footprint_is_a_list_or_nav2s_string_in_either_order(given):
    vertices = footprint_vertices(make_settings({"footprint": given}).footprint)
    assert sorted(vertices.tolist()) == sorted(BOX) and shapely.LinearRing(vertices).is_ccw


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ([[1, 1], [-1, 1], [0, 0], [-1, -1], [1, -1]], "is not convex"),
        ([[0, 0], [1, 1], [2, 2]], "has no area"),
        ([[0, 0], [1, 1]], "needs 3"),
        ([[0, 0], [1, math.nan], [1, 0]], "must be a list"),
        ("[[0, 0], [1", "must be a list"),
    ],
)
def test_a_bad_footprint_is_refused_with_the_cause(given, cause):
    with pytest.raises(ValueError, match=f"footprint.*{cause}"):
        make_settings({"footprint": given})
