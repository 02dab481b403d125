"""Single plans: what they respect, when they are made, and what they may cost."""

import math
from dataclasses import replace

import numpy as np
import pytest
from guide_worlds import MODELS, crossings, scene_of, shipped, walls, world

from feas_select_ros.control import RobotModel
from feas_select_ros.core.geometry import distances
from feas_select_ros.core.settings import make_settings
from feas_select_ros.core.values import Pose, Twist
from feas_select_ros.core.zones import join, make_zones
from feas_select_ros.models.robot import make_model
from feas_select_ros.planning import route, search
from feas_select_ros.planning import zone_costs as zone_tables
from feas_select_ros.planning.guide import MAX_POSES, Guide
from feas_select_ros.planning.lattice import MAX_SIDE, MAX_STEPS
from feas_select_ros.planning.plan import Plan


class Crab(RobotModel):
    """Slower sideways than forward, and turning is an input."""

    upper = np.array([1.0, 0.5, 2.0])
    lower = -upper
    twist_map = np.eye(3)


def plan_for(scenario, time_left=30.0, **values):
    return Guide(make_settings(values)).plan(scene_of(scenario, time_left=time_left))


def clearance(plan, zones):
    """The least distance between the plan and a zone, at every fiftieth of a second."""
    times = np.arange(0.0, plan.times(plan.stamp)[-1], 0.02)
    points = plan.at(plan.stamp, times)
    return min(
        (distances(zones.after(t), *p)[0] - zones.radius).min() for t, p in zip(times, points)
    )


def velocities(plan):
    return np.diff(plan.points, axis=0) / np.diff(plan.times(plan.stamp))[:, None]


def test_a_clear_way_is_taken_at_full_speed():
    scene = scene_of(world(goal=(8.0, 5.0)))
    plan = Guide(make_settings()).plan(scene)
    assert (plan.stamp, plan.stamps[0], plan.frame) == (scene.stamp, scene.stamp, scene.frame)
    assert plan.points[[0, -1]] == pytest.approx(np.array([[0, 0], [8, 5]]))
    assert plan.times(plan.stamp)[-1] == pytest.approx(8.0)


def test_of_two_clear_ways_the_quicker_is_taken():
    for low, high, side in [(-3, 6, -1), (-6, 3, 1)]:
        plan = plan_for(world(walls((4, low, 4, high))))
        assert side * crossings(plan.points, 4.0) == pytest.approx([3.3], abs=0.3)


@pytest.mark.parametrize("heading", [0.0, 0.5, -2.2])
@pytest.mark.parametrize("model", ["holonomic", f"{__name__}:Crab"])
def test_a_plan_keeps_to_the_limits_in_the_body_frame(model, heading):
    scenario = replace(shipped("pocket"), start=Pose(0.03, 0.04, heading))
    plan = plan_for(scenario, time_left=60.0, model=model)
    cos, sin = math.cos(heading), math.sin(heading)
    body = np.abs(velocities(plan) @ np.array([[cos, -sin], [sin, cos]]))
    assert (body <= make_model(make_settings({"model": model})).upper[:2] + 1e-6).all()
    assert clearance(plan, scenario.zones) > 0


def test_a_differential_drive_can_keep_up_with_its_plan():
    settings = make_settings({"model": "diff_drive", "max_turn_rate": 0.7})
    model, scenario = make_model(settings), replace(shipped("pocket"), start=Pose(0.0, 0.0, -0.5))
    plan = Guide(settings).plan(scene_of(scenario))
    pose, lag = scenario.start, 0.0
    for stamp in range(plan.stamp, plan.stamps[-1], 2 * 10**7):
        point = model.point(pose)
        lag = max(lag, math.dist(point, plan.at(stamp, np.zeros(1))[0]))
        u = model.input_for(model.point_motion(pose)[1], plan.advice(point, stamp, 0.02))
        twist = model.twist_map @ np.clip(u, model.lower, model.upper)
        pose = model.advance(pose, Twist(*twist), 0.02)
    assert lag < 0.1


@pytest.mark.parametrize("model", MODELS)
def test_a_gap_is_left_alone_once_the_body_and_margin_do_not_fit(model):
    gap = shipped("wall_gap")
    plan = plan_for(gap, time_left=60.0, model=model, robot_radius=0.2, safety_margin=0.15)
    assert clearance(plan, gap.zones) > 0.35 + (0.2 if model == "diff_drive" else 0.0)
    assert abs(crossings(plan.points, 5.0)[0]) > 10


@pytest.mark.parametrize(
    "zones",
    [
        make_zones([4.03], [0.02], [0.01]),
        walls((3, -2, 5.1, 2.3)),
        walls((0.02, -2, 0.02, 2), hard=True),
        make_zones([4], [0], [0], vertex_count=[3], vertex_x=[-1, 1, 1], vertex_y=[0, 2, -2]),
        make_zones([4], [0], [0], vertex_count=[3], vertex_x=[0, 0.01, 0], vertex_y=[-2, 0, 2]),
        make_zones([4], [-8], [1], vx=[0], vy=[2]),
        make_zones([20], [0], [0.1], vx=[-5], vy=[0]),
        walls((3, -4, 5, -4), vx=0.0, vy=1.0, hard=True),
    ],
)
@pytest.mark.parametrize("max_speed", [0.4, 1.0, 3.0])
def test_small_thin_and_quick_zones_are_kept_clear_of(zones, max_speed):
    plan = plan_for(world(zones), time_left=math.inf, max_speed=max_speed)
    assert plan.points[-1] == pytest.approx([8, 0])
    assert clearance(plan, zones) > 0.01


def test_a_hard_wall_is_not_crossed_to_spare_a_soft_one():
    hard = walls((5, -3, 5, 3), (5, 3, 11, 3), (11, 3, 11, -3), hard=True)
    plan = plan_for(world(join([hard, walls((11, -3, 5, -3), weight=1e9)])), time_left=20.0)
    assert plan.points[-1] == pytest.approx([8, 0])
    assert (crossings(plan.points, 5.0) < -3).all() and not len(crossings(plan.points, 11.0))


def test_prices_follow_weights_within_a_priority_and_priorities_above_all():
    def prices(weight, priority):
        n = len(weight)
        return zone_tables.prices(
            make_zones([0] * n, [0] * n, [1] * n, weight=weight, priority=priority)
        )

    assert prices([0.5, 2.0, 1.0], [7, 7, 7]) == pytest.approx([1, 4, 2])
    assert prices([3.0, 9.0, 0.1], [-1, -1, 2]) == pytest.approx([1, 3, 4 * MAX_STEPS])
    wide = prices([1e-300, 1e300, 1.0, 1e-9], [-(2**31), -(2**31), 0, 2**31 - 1])
    assert (np.diff(wide) > 0).all() and wide.max() <= 1.001e5


def test_a_robot_with_no_room_to_move_gets_a_plan_that_advises_nothing():
    plan = plan_for(
        world(
            walls(
                (-1, 0.05, 9, 0.05),
                (-1, -0.05, 9, -0.05),
                *((-1, y, 9, y) for y in (-0.3, 0.3)),
                hard=True,
            )
        )
    )
    assert plan.advice(np.zeros(2), plan.stamp, 0.1) is None


def test_there_is_no_plan_without_a_journey():
    scene = scene_of(world())
    assert Guide(make_settings()).advise(replace(scene, goal=None)) is None
    assert Guide(make_settings()).advise(replace(scene, arrived=True)) is None
    assert Guide(make_settings({"mode": "filter"})).advise(scene) is None


def test_plans_come_every_period_and_at_once_when_the_last_no_longer_holds():
    guide, scenario = Guide(make_settings()), shipped("dead_ahead")
    made = [tick for tick in range(11) if guide.advise(scene_of(scenario, tick / 10))]
    assert made == [0, 5, 10]
    assert guide.advise(scene_of(scenario, 0.5)), "the clock went back"
    assert guide.advise(scene_of(scenario, 0.6, time_left=30.6)), "the deadline restarted"
    scenario = replace(scenario, goal=(0.0, 8.0))
    assert guide.advise(scene_of(scenario, 0.7)), "a new goal"
    assert not guide.advise(scene_of(replace(scenario, zones=make_zones([-5], [1], [1])), 0.8))
    assert guide.advise(scene_of(replace(scenario, zones=make_zones([0], [2], [1])), 0.9))


def test_the_same_scenes_give_the_same_plans():
    first, second = (plan_for(shipped("ring")) for _ in range(2))
    assert (first.points == second.points).all() and (first.stamps == second.stamps).all()


@pytest.mark.parametrize(
    ("count", "radius", "goal"), [(0, 1, 9e8), (3000, 0.2, 5e3), (3000, 30, 20.0)]
)
def test_the_work_is_bounded_however_far_the_goal_and_many_the_zones(count, radius, goal):
    rng = np.random.default_rng(0)
    x, y, vx, vy = rng.uniform(-20, 20, (4, count))
    moves = np.arange(count) % 2 / 20
    zones = make_zones(x, y, np.full(count, radius), vx=vx * moves, vy=vy * moves)
    guide = Guide(make_settings())
    plan = guide.plan(scene_of(world(zones, (goal, goal / 2)), time_left=math.inf))
    row = MAX_SIDE  # painting stops at the end of a row
    search_work = MAX_STEPS * (MAX_SIDE**2 + route.MOVING_BUDGET + row)
    assert 0 < guide.work <= 2 * (search_work + 3 * (route.STILL_BUDGET + row))
    assert len(plan.points) <= MAX_POSES and (np.diff(plan.stamps) > 0).all()
    assert radius == 30 or plan.points[-1, 0] > 10


def test_nothing_compiles_after_the_warm_up():
    def signatures():
        kernels = [v for module in (zone_tables, route, search) for v in vars(module).values()]
        return [len(kernel.signatures) for kernel in kernels if hasattr(kernel, "signatures")]

    Guide(make_settings()).warm_up()
    before = signatures()
    for model in MODELS:
        for scenario in (world(), shipped("turtlesim"), shipped("ring")):
            plan_for(scenario, time_left=math.inf, model=model, max_speed=2)
    assert signatures() == before and max(before) == 1


def test_advice_follows_the_plan_and_pulls_back_onto_it():
    plan = Plan(0, "", np.array([0, 2 * 10**9]), np.array([[0.0, 0.0], [2.0, 0.0]]))
    assert plan.advice(np.array([1.0, 0.0]), 10**9, 0.1) == pytest.approx([1, 0])
    assert plan.advice(np.array([1.0, 0.1]), 10**9, 0.1) == pytest.approx([1, -0.2])
    assert plan.advice(np.array([2.0, 0.0]), 2 * 10**9, 0.1) is None
