"""Grids as zones, and what a tick sees of them."""

import math

import numpy as np
import pytest
import shapely
from map_makers import pixels

from feas_select_ros.control.scene_builder import SceneBuilder
from feas_select_ros.core.frames import Frames, Transform
from feas_select_ros.core.geometry import distances
from feas_select_ros.core.map_settings import MapOptions, map_entries
from feas_select_ros.core.reasons import StopRequired
from feas_select_ros.core.settings import make_settings
from feas_select_ros.core.values import Pose, Scene
from feas_select_ros.core.zones import make_zones
from feas_select_ros.obstacles import map_grid, map_source
from feas_select_ros.obstacles.map_grid import Grid
from feas_select_ros.obstacles.map_source import MapSource
from feas_select_ros.obstacles.maps import Maps, fence_map, grid_map

HARD, SOFT = MapOptions(hard=True), MapOptions()


def grid(picture, origin=(0, 0)):
    cells = np.select([pixels(picture) == 0, pixels(picture) == 205], [100, -1], 0)
    return Grid(cells[::-1].astype(np.int8), 1.0, Pose(*origin))


def random_grid(seed):
    rng = np.random.default_rng(seed)
    cells = np.kron(rng.random((7, 9)) < 0.3, np.ones((3, 2))) + (rng.random((21, 18)) < 0.1)
    return Grid((100 * (cells > 0)).astype(np.int8), 0.25, Pose(*rng.uniform(-3, 3, 3)))


def cell_union(grid):
    squares = [shapely.box(j, i, j + 1, i + 1) for i, j in np.argwhere(grid.cells == 100)]
    x, y, yaw = grid.origin
    cos, sin = grid.resolution * math.cos(yaw), grid.resolution * math.sin(yaw)
    return shapely.affinity.affine_transform(
        shapely.union_all(squares), [cos, -sin, sin, cos, x, y]
    )


def view(source, x, y, now=0, distance=1.0):
    return source.view(Scene(now, "odom", 1, 0.1, Pose(x, y), make_zones()), now, distance)


def clearance(zones, x, y):
    return (distances(zones, x, y)[0] - zones.radius).min(initial=math.inf)


def turned(yaw, x, y):
    cos, sin = math.cos(yaw), math.sin(yaw)
    return Transform(np.array([[cos, -sin], [sin, cos]]), np.array([x, y], float))


@pytest.mark.parametrize("seed", range(5))
def test_rectangles_cover_the_cells_exactly_and_each_region_is_one_zone(seed, monkeypatch):
    monkeypatch.setattr(map_grid, "BLOCK", 70)  # several blocks of rows
    zones, union = grid_map("m", random_grid(seed), SOFT).zones, cell_union(random_grid(seed))
    pieces = np.array([shapely.Polygon(core) for core in zones.cores()])
    assert shapely.area(pieces).sum() == pytest.approx(union.area)
    assert shapely.contains(union.buffer(1e-6), pieces).all()
    regions = shapely.get_parts(union.buffer(1e-3))
    owners = [set(zones.id[shapely.intersects(pieces, region)].tolist()) for region in regions]
    assert sorted(owners, key=min) == [{zone} for zone in range(len(regions))]


def test_a_zone_is_named_by_a_point_inside_it_and_carries_the_maps_importance():
    options = MapOptions(weight=2, priority=3)
    zones = grid_map("mask", grid("###.. #...# ####.", Pose(10, 0)), options).zones
    assert set(zones.name) == {"mask at (12.00, 0.50)"}
    assert set(zones.weight) == {2} and set(zones.priority) == {3} and not zones.hard.any()


def test_a_grey_cell_is_a_lighter_part_of_a_soft_zone_and_a_wall_from_65():
    graded = Grid(np.array([[100, 65, 64, 1, 0, -1]], np.int8), 1.0, Pose(0, 0))
    soft = grid_map("m", graded, MapOptions(weight=10)).zones
    assert soft.weight.tolist() == pytest.approx([10, 7, 1]) and set(soft.id) == {0}
    assert np.ptp(grid_map("m", graded, HARD).zones.vertices[:, 0]) == 2
    assert np.ptp(grid_map("m", graded, MapOptions(True, threshold=1)).zones.vertices[:, 0]) == 4


def test_unknown_cells_and_all_off_the_map_are_zones_only_on_request():
    site, frames = grid("..... ..?.. .....", Pose(0, 0, math.pi / 2)), Frames((), None)
    assert len(grid_map("m", site, HARD).zones) == 0
    source = MapSource(grid_map("m", site, MapOptions(True, unknown="occupied")), frames)
    for x, y, expected in [(-1.5, 2.5, -0.5), (-0.3, 1, 0.3), (40, 1, -40), (-1, -7, -7)]:
        assert clearance(view(source, x, y).near, x, y) == pytest.approx(expected, abs=1e-4)


def test_a_fence_is_one_zone_however_far_outside_the_robot_is():
    ell = np.array([[0.0, 0], [4, 0], [4, 2], [2, 2], [2, 4], [0, 4]])
    source = MapSource(fence_map(ell, HARD), Frames((), None))
    for x, y, expected in [(1, 3.5, 0.5), (3, 2.4, -0.4), (104, 1, -100), (-3, -4, -5)]:
        near = view(source, x, y).near
        assert clearance(near, x, y) == pytest.approx(expected, abs=1e-4)
        assert set(near.name) == {"fence"}


@pytest.mark.parametrize("layer_limit", [50_000, 25])
def test_a_walk_sees_the_true_distance_inside_and_out_through_a_transform(layer_limit, monkeypatch):
    monkeypatch.setattr(map_source, "MAX_LAYER", layer_limit)
    monkeypatch.setattr(map_source, "_WIDE_SLACK", 0.3)
    site, transform = random_grid(7), turned(0.7, 2, -1)
    source = MapSource(grid_map("m", site, HARD, "map"), Frames(("map",), lambda *_: transform))
    union, layers, depths = cell_union(site), [], []
    for t in np.linspace(0, 6, 150):
        point = np.array(union.centroid.coords[0]) + 2 * np.array([np.cos(t), np.sin(2 * t)])
        x, y = transform.rotation @ point + transform.translation
        seen, at = view(source, x, y, distance=0.6), shapely.Point(point)
        depths.append(union.boundary.distance(at) * (-1 if union.contains(at) else 1))
        assert min(clearance(seen.near, x, y), 0.6) == pytest.approx(min(depths[-1], 0.6), abs=1e-4)
        layers.append(seen.whole)
    assert min(depths) < -0.1 and (layers[0] is layers[-1]) == (layer_limit > 25)


def test_the_layer_is_renewed_only_when_the_transform_has_moved_it():
    shift = [0.0]
    frames = Frames(("map",), lambda *_: turned(0, shift[0], 0))
    source = MapSource(grid_map("m", grid("#"), HARD, "map"), frames)
    first = view(source, 2, 0.5).whole
    shift[0] = 0.01
    seen = view(source, 2, 0.5, now=5 * 10**9)
    assert seen.whole is first and clearance(seen.near, 2, 0.5) == pytest.approx(0.99)
    shift[0] = 0.03
    assert view(source, 2, 0.5, now=6 * 10**9).whole.center[0, 0] == pytest.approx(0.53)


def test_a_grid_in_a_moving_frame_stays_where_it_was_seen_and_a_lost_frame_stops_the_robot():
    shift = [1.0]
    frames = Frames(("map",), lambda *_: turned(0, shift[0], 0))
    source = MapSource(grid_map("m", grid("#"), HARD, "base_link", stamp=5), frames)
    view(source, 0, 0.5)
    shift[0] = 9.0
    assert clearance(view(source, 0, 0.5).near, 0, 0.5) == pytest.approx(1.0)
    with pytest.raises(StopRequired, match=r"no transform from frame 'map' \(map 'm'\)"):
        view(MapSource(grid_map("m", grid("#"), HARD, "map"), Frames(("map",), None)), 0, 0)


def test_a_map_of_too_many_rectangles_is_refused(monkeypatch):
    monkeypatch.setattr(map_grid, "MAX_PIECES", 10)
    with pytest.raises(ValueError, match="too detailed: a map may make 10 rectangles"):
        grid_map("m", random_grid(0), HARD)


def test_an_entry_of_the_settings_is_a_topic_or_a_file_with_options():
    entries = ["~/my maps/a.yaml weight=2.5, priority=1 frame=odom", "mask threshold=50"]
    hard, file, topic = map_entries(make_settings({"hard_maps": "/map", "soft_maps": entries}))
    assert (hard.where, hard.is_file, hard.options) == ("/map", False, HARD)
    assert file == ("~/my maps/a.yaml", "soft_maps", MapOptions(False, 2.5, 1), "odom", "")
    assert file.is_file
    assert topic.options.threshold == 50


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"soft_maps": ["mask wieght=2"]}, "nearest valid name is 'weight'"),
        ({"soft_maps": ["mask weight=0"]}, "weight must be a number above 0"),
        ({"soft_maps": ["mask priority=0.5"]}, "priority must be an integer"),
        ({"hard_maps": ["map.pgm"]}, "neither a topic nor a map's .yaml file"),
        ({"hard_maps": ["map frame=odom"]}, "frame is for files"),
        ({"fence": "[[0, 0], [1, 1], [1, 0], [0, 1]]"}, "crosses itself"),
        ({"fence": [[0, 0], [1, 1]]}, "needs 3 to"),
    ],
)
def test_a_bad_setting_is_refused_with_its_cause(values, cause):
    with pytest.raises(ValueError, match=cause):
        make_settings(values)


def test_a_grid_that_is_sent_again_unchanged_is_no_change():
    builder = SceneBuilder(make_settings())
    maps, revisions = Maps(builder.standing, builder.frames), []
    for picture, frame in [("#.", "map"), ("#.", "map"), (".#", "map"), *[(".#", "base_link")] * 2]:
        maps.put(grid_map("m", grid(picture), HARD, frame))
        revisions.append(maps.revision)
    assert revisions == [1, 1, 2, 3, 4]
