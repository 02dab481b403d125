"""Tracking, open loop: scans are cast along a scripted path, and compared with the script."""

import math

import numpy as np
import pytest
from scan_makers import FRONT, FULL, Rig, cast, post, wall

from feas_select_ros.core.geometry import distances
from feas_select_ros.core.scan_settings import Mount
from feas_select_ros.obstacles.scans.sweep import UNSEEN

ROOM = [wall(-7, -6, 7, -6), wall(7, -6, 7, 6), wall(7, 6, -7, 6), wall(-7, 6, -7, -6)]
COARSE = np.linspace(-math.pi, math.pi, 230, endpoint=False)


def body(at, velocity, t):
    return post(at.real, at.imag, 0.2)


def cylinder(at, velocity, t):
    return post(at.real, at.imag, 0.5, 32)


def legs(at, velocity, t):
    offset = velocity / abs(velocity) * 0.1j + velocity / 6 * math.sin(6 * t)
    return [side for leg in (at + offset, at - offset) for side in post(leg.real, leg.imag, 0.06)]


def cart(at, velocity, t):
    corners = at + velocity / abs(velocity) * np.array([0.6 + 0.35j, -0.6 + 0.35j])
    corners = [*corners, *(2 * at - corners)]
    return [(corners[i - 1], corners[i]) for i in range(4)]


def standing(t):
    return 0, 0, 0


def watch(world, seconds, path=standing, angles=FULL, every=1, noise=0.01, odometry=None, **more):
    """The time and the view of each tick, at 10 Hz."""
    rig, rng = Rig(), np.random.default_rng(0)
    for k in range(round(10 * seconds)):
        t = k / 10
        if k % every == 0:
            ranges = cast(world(t), path(t), angles) + rng.normal(0, noise, len(angles))
            rig.put(ranges, angles, **more)
        yield t, rig.tick((odometry or path)(t), distance=8.0)


def gap(zones, at):
    return (distances(zones, at.real, at.imag)[0] - zones.radius).min(initial=math.inf)


@pytest.mark.parametrize("shape", [body, cylinder, legs, cart])
@pytest.mark.parametrize(("start", "velocity"), [(2.5 - 3j, 1.2j), (1.5 + 0.5j, 0.7)])
@pytest.mark.parametrize("lidar", [{}, {"angles": COARSE, "every": 2, "noise": 0.02}])
def test_a_mover_is_one_zone_and_no_wall_while_the_robot_turns(shape, start, velocity, lidar):
    def world(t):
        return ROOM + shape(start + velocity * t, velocity, t)

    errors, ids = [], set()
    for t, view in watch(world, 4, lambda t: (0.1 * t, -0.1 * t, 0.8 * t), **lidar):
        if t >= 2:
            movers, at = view.movers, start + velocity * t
            ids |= set(movers.id.tolist())
            assert len(ids) == 1 and movers.name == (f"mover {min(ids)}",) and movers.hard.all()
            assert gap(movers, at) < (0.6 if shape is cart else 0)  # only its back may be seen
            assert gap(view.near, at) > 1 and gap(view.whole, at) > 1
            assert gap(view.returns, at) < 0.65
            errors.append(abs(complex(*movers.velocity[0]) - velocity))
    assert np.mean(errors) < 0.12


def drifting(path):
    """Odometry that is 5% long, and turns by 0.02 rad/s of itself."""

    def odometry(t):
        x, y, heading = path(t)
        at = 1.05 * complex(x, y) * np.exp(0.01j * t)
        return at.real, at.imag, heading + 0.02 * t

    return odometry


def weaving(t):
    return 0.8 * t - 4, 0.2 * math.sin(t), 0.8 * math.sin(1.5 * t)


def thin_posts():
    places = np.random.default_rng(1).uniform((-4, 0.7), (4, 3), (40, 2))
    return [side for x, y in places for side in post(x, y, 0.015, 4)]


STANDING = {
    "a smooth corridor": [wall(-40, 0.8, 40, 0.8), wall(-40, -0.8, 40, -0.8)],
    "walls behind a corner": [*ROOM, wall(-6, 0.7, -1, 0.7), wall(-2, 2, 0.5, 2), *post(1, 1, 0.3)],
    "chairs' legs": ROOM + thin_posts(),
}


@pytest.mark.parametrize("name", STANDING)
@pytest.mark.parametrize("lidar", [{"odometry": drifting(weaving)}, {"angles": COARSE, "every": 2}])
def test_what_stands_is_never_a_mover(name, lidar):
    for _, view in watch(lambda t: STANDING[name], 8, weaving, **lidar):
        assert not len(view.movers) and not len(view.returns) and len(view.near)


def boxes():
    places = 2.5 * np.exp(1j * np.linspace(0, math.tau, 12, endpoint=False))
    return [side for at in places for side in post(at.real, at.imag, 0.4, 4)]


@pytest.mark.parametrize("world", [[*ROOM, *post(2, 1, 0.2), *post(-1, 2, 0.3)], boxes()])
def test_a_jump_of_odometry_sets_nothing_moving(world):
    def jumping(t):
        return (0.15 * np.clip(10 * t - 20, 0, 4), 0, 0.05 * np.clip(10 * t - 20, 0, 4))

    assert not any(len(view.movers) for _, view in watch(lambda t: world, 5, odometry=jumping))


def test_a_mover_that_stops_keeps_its_id_for_half_a_minute_and_is_then_a_wall():
    views = dict(watch(lambda t: ROOM + post(2, min(t - 2, 0), 0.2), 34))
    for t in (3.5, 31.5):
        assert views[t].movers.id.tolist() == [1] and not views[t].movers.velocity.any()
        assert gap(views[t].movers, 2) == pytest.approx(-0.2, abs=0.04)
        assert gap(views[t].whole, 2) > 1
    assert not len(views[33.9].movers) and gap(views[33.9].whole, 2) < 0.25


@pytest.mark.parametrize("shape", [body, legs])
def test_and_it_keeps_its_id_when_it_walks_on(shape):
    def world(t):
        walked = min(t, 2) + max(t - 6, 0)
        return ROOM + shape(2 + (walked - 2) * 1j, 1j, walked)

    views = dict(watch(world, 8))
    assert all(view.movers.id.tolist() == [1] for t, view in views.items() if t > 1)
    assert views[7.0].movers.velocity[0] == pytest.approx((0, 1), abs=0.15)


def test_someone_who_appears_where_beams_passed_is_a_mover_that_stands():
    *_, (_, view) = watch(lambda t: ROOM + post(3, 0, 0.2) * (t > 1), 4)
    assert view.movers.id.tolist() == [1] and not view.movers.velocity.any()
    assert gap(view.whole, 3) > 1


def test_discs_that_pass_through_each_other_keep_their_ids():
    def world(t):
        return ROOM + cylinder(3 + (t - 2) * 1j, 0, 0) + cylinder(3.1 - (t - 2) * 1.3j, 0, 0)

    views = dict(watch(world, 4))
    before, after = (views[t].movers for t in (1.0, 3.5))
    assert before.id.tolist() == after.id.tolist() and len(after) == 2
    assert after.velocity == pytest.approx(before.velocity, abs=0.15)


def test_a_robot_as_slow_as_a_turtlebot_is_a_mover():
    *_, (_, view) = watch(lambda t: ROOM + post(2 - 0.22 * t, 0.3, 0.1), 3)
    assert view.movers.velocity.tolist() == [pytest.approx([-0.22, 0], abs=0.06)]


def test_a_track_outlives_a_pillar_and_grows_while_it_is_hidden():
    world = [*ROOM, *post(1.5, 0, 0.25)]
    views = dict(watch(lambda t: world + post(3, t - 2.5, 0.2), 4.5))
    assert all(view.movers.id.tolist() == [1] for t, view in views.items() if t > 1)
    assert views[2.7].movers.radius[0] > views[1.5].movers.radius[0] + 0.04
    assert gap(views[2.7].movers, 3 + 0.2j) < -0.1


def test_a_mover_that_leaves_the_view_leaves_no_trail():
    *_, (_, view) = watch(lambda t: ROOM + post(3 - t, 0.8, 0.2), 7, angles=FRONT)
    assert gap(view.whole, 0.8j) > 3 and not len(view.movers) and not len(view.returns)


def test_nor_does_someone_who_stood_by_the_lidar_with_nothing_behind_them():
    *_, (_, view) = watch(lambda t: post(0.45, max(t - 2, 0), 0.2), 4.5, range_max=10)
    assert len(view.movers) == 1 and not len(view.whole) and gap(view.returns, 0.25) > 1


def test_two_lidars_and_a_cloud_see_one_mover_as_one():
    rig, ids = Rig(), set()
    for k in range(40):
        world = ROOM + post(2 - k / 10, 1.5, 0.2)
        for name, x, yaw in ("front", 0.3, 0.0), ("rear", -0.3, math.pi):
            angles = 1.3 * FRONT
            rig.put(cast(world, (x, 0, yaw), angles), angles, Mount(x, yaw=yaw), name)
        flat = cast(world, (0, 0, 0), FULL / 2 + math.pi / 2) * np.exp(1j * (FULL + math.pi) / 2)
        points = np.stack([flat.real, flat.imag, np.zeros(len(flat))], axis=1)
        view = rig.see_cloud(points, Mount(z=0.5))
        ids |= set(view.movers.id.tolist())
    assert ids == {1} and view.movers.velocity[0] == pytest.approx((-1, 0), abs=0.1)


def test_a_cloud_alone_shows_a_mover():
    rig, angles = Rig(), np.linspace(-0.7, 0.7, 400)
    for k in range(20):
        flat = cast(ROOM + post(3, k / 10 - 1, 0.2), (0, 0, 0), angles) * np.exp(1j * angles)
        rows = [np.c_[flat.real, flat.imag, slope * abs(flat)] for slope in (-0.05, 0.0, 0.1)]
        view = rig.see_cloud(np.concatenate(rows), Mount(z=0.5))
    assert view.movers.velocity.tolist() == [pytest.approx([0, 1], abs=0.1)]


def test_people_side_by_side_are_two():
    def world(t):
        return [*ROOM, *post(5 - t, 0.25, 0.2), *post(5 - t, -0.25, 0.2)]

    *_, (t, view) = watch(world, 3)
    assert view.movers.radius == pytest.approx([0.2, 0.2], abs=0.04)
    assert sorted(view.movers.center[:, 1]) == pytest.approx([-0.25, 0.25], abs=0.05)


def test_a_walker_is_followed_through_the_place_where_someone_had_stood():
    def world(t):
        return ROOM + post(2 + max(t - 2, 0), 0, 0.2) + post(2, 0.8 * (t - 4), 0.2)

    for t, view in watch(world, 5):
        if t > 1:
            walker = np.argmin(abs(view.movers.center[:, 0] - 2) - view.movers.velocity[:, 1])
            assert view.movers.id[walker] == 1
            assert view.movers.radius[walker] == pytest.approx(0.2, abs=0.02)  # so it is in sight


def test_someone_who_has_long_stood_is_a_mover_within_their_first_step():
    *_, (_, view) = watch(lambda t: ROOM + post(2 + 0.5 * max(t - 2, 0), 0, 0.2), 2.5)
    assert view.movers.velocity.tolist() == [pytest.approx([0.5, 0], abs=0.15)]


def test_a_walker_who_was_long_hidden_is_recognised():
    world = [*ROOM, wall(1.5, -0.7, 1.5, 0.7)]
    views = dict(watch(lambda t: world + post(3, t - 3, 0.2), 5.2))
    assert [views[t].movers.id.tolist() for t in (1.0, 3.5, 5.1)] == [[1], [], [1]]


def test_but_a_post_of_their_size_is_not_taken_for_them():
    def world(t):
        hidden = post(3, t - 2, 0.2) * (t < 2) + post(3, 0.6, 0.2)
        return ROOM + hidden + [wall(1.5, -0.4, 1.5, 0.6)] * (t < 3)

    views = dict(watch(world, 4))
    assert len(views[1.0].movers) == 1 and not len(views[3.9].movers)


def test_an_abrupt_turn_is_followed_within_two_scans():
    *_, (_, view) = watch(lambda t: ROOM + cylinder(2 - 1j + 2j * abs(t - 1.55), 0, 0), 1.8)
    assert view.movers.velocity.tolist() == [pytest.approx([0, 2], abs=0.25)]


def test_a_mover_keeps_its_size_at_arms_length():
    *_, (_, view) = watch(lambda t: ROOM + cylinder(0.75 + (t - 2) * 1j, 0, 0), 2.3)
    assert view.movers.radius == pytest.approx([0.5], abs=0.01)


@pytest.mark.parametrize("velocity", [-1.2, 1j, -0.6 - 0.6j])
def test_legs_that_meet_one_beam_each_are_a_mover_within_a_second(velocity):
    def world(t):
        return ROOM + legs(5.5 + velocity * (t - 1), velocity, t) * (t > 0.5)

    *_, (t, view) = watch(world, 1.7, angles=COARSE, every=2)
    assert gap(view.movers, 5.5 + velocity * (t - 1)) < 0.15


def test_a_wheel_that_slips_in_a_turn_and_back_sets_nothing_moving():
    def swerving(t):
        return 0, 0, max(0.6 - 2 * abs(t - 2.6), 0)

    def slipping(t):
        return 0, 0, swerving(t)[2] + 0.25 * np.clip(t - 2.3, 0, 0.6)

    world = post(2, 0, 0.2) + post(0, 2, 0.3, 4)
    views = watch(lambda t: world, 4.5, swerving, odometry=slipping, range_max=10)
    assert not any(len(view.movers) for _, view in views)


@pytest.mark.parametrize(("shape", "pole", "when"), [(body, 1.2, 2.05), (cart, 1.1, 1.85)])
def test_a_post_that_a_mover_brushes_as_it_leaves_the_view_is_not_forgotten(shape, pole, when):
    """The robot turns away just as the two are one outline, and the mover goes on in view."""

    def world(t):
        return ROOM + post(pole, 0, 0.03) + shape(1.5 + (t - 2) * 1j, 1j, t)

    def turning(t):
        return 0, 0, math.pi / 2 - 0.1 + 0.2 * (t > when)

    *_, (_, view) = watch(world, 3.5, turning, angles=FRONT)
    assert len(view.movers) == 1
    assert min(gap(view.near, pole), gap(view.returns, pole)) < 0.04


@pytest.mark.parametrize(("shape", "lane"), [(body, 0.99), (legs, 0.93), (cart, 1.12)])
def test_nor_is_one_that_a_mover_brushes_as_it_enters_the_blind_range(shape, lane):
    rig = Rig(robot_radius=0.05)
    for k in range(40):
        pose = min(0.03 * k, 0.6), 0, 0
        world = ROOM[:1] + post(0.73, 0, 0.03) + shape(lane + (k / 10 - 1.8) * 1j, 1j, k / 10)
        ranges = cast(world, pose, FULL)
        rig.put(np.where(ranges < 0.15, np.inf, ranges), range_max=10)
        view = rig.tick(pose)
    assert len(view.movers) == 1
    assert min(gap(view.near, 0.7), gap(view.returns, 0.7)) < 0.03


@pytest.mark.parametrize("side", [0.8j, -0.5 + 1j, 1 - 0.6j])
def test_someone_who_keeps_beside_the_robot_in_the_open_is_no_edge_of_a_mask(side):
    rig = Rig()
    for k in range(25):
        x = 0.08 * k
        rig.see(post(x + side.real, side.imag, 0.2), (x, 0, 0), range_max=10)
    (history,) = rig.source._seen._histories.values()
    assert not (history.latest[-1].kind == UNSEEN).any()


def test_a_mover_that_leaves_the_sensors_sector_goes_on_for_three_seconds():
    gaps = {}
    for t, view in watch(lambda t: ROOM + body(4 + 1j - t, -1, t), 8, angles=FRONT):
        gaps[round(t, 1)] = gap(view.movers, 4 + 1j - t)
    assert all(gap < 0 for t, gap in gaps.items() if 2 <= t <= 6.5)
    assert gaps[7.9] == math.inf
