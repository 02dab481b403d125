"""Single plans: what they respect, when they are made, and what they may cost."""

import math
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from guide_worlds import MODELS, Run, crossings, scene_of, shipped, walls, world

from feas_select_ros.control import RobotModel
from feas_select_ros.core.geometry import distances
from feas_select_ros.core.settings import make_settings
from feas_select_ros.core.values import Pose
from feas_select_ros.core.zones import join, make_zones
from feas_select_ros.models.robot import make_model
from feas_select_ros.planning.guide import MAX_POSES, Guide
from feas_select_ros.scenarios.base import REAL_BASE

DEFAULTS = make_settings()


class Crab(RobotModel):
    """Slower sideways than forward, and turning is an input."""

    upper = np.array([1.0, 0.5, 2.0])
    lower = -upper
    twist_map = np.eye(3)


class Wheels(RobotModel):
    """A differential drive whose inputs are its wheels' speeds."""

    upper = np.array([1.0, 1.0])
    lower = -upper
    twist_map = np.array([[0.5, 0.5], [0, 0], [-2, 2]])
    offset = 0.1


def plan_for(scenario, time_left=30.0, **values):
    settings = make_settings(values)
    return Guide(settings).plan(scene_of(scenario, time_left=time_left, settings=settings))


def clearance(plan, zones):
    """The least distance between the plan and a zone, at every fiftieth of a second."""
    times = np.arange(0.0, plan.times(plan.stamp)[-1], 0.02)
    points = plan.at(plan.stamp, times)
    return min(
        (distances(zones.after(t), *p)[0] - zones.radius).min() for t, p in zip(times, points)
    )


def test_a_clear_way_is_taken_straight_and_at_full_speed():
    plan = plan_for(world(goal=(8.0, 5.0)))
    assert plan.stamps[0] == plan.stamp
    assert plan.points[[0, -1]] == pytest.approx(np.array([[0, 0], [8, 5]]))
    assert np.abs(plan.points @ (5, -8)).max() < 1e-6
    assert plan.trajectory.states[-1, 3:] == pytest.approx([1, 5 / 8, 0])


def test_of_two_clear_ways_the_quicker_is_taken():
    for low, high, side in [(-3, 6, -1), (-6, 3, 1)]:
        plan = plan_for(world(walls((4, low, 4, high))))
        assert side * crossings(plan.points, 4.0) == pytest.approx([3.3], abs=0.3)


@pytest.mark.parametrize("heading", [0.0, 0.5, -2.2])
@pytest.mark.parametrize("model", [*MODELS, f"{__name__}:Crab"])
def test_a_trajectory_keeps_to_the_limits_of_the_base(model, heading):
    values = {**REAL_BASE, "model": model, "max_reverse_speed": 0.3}
    scenario = replace(shipped("pocket"), start=Pose(0.03, 0.04, heading))
    trajectory = plan_for(scenario, time_left=60.0, **values).trajectory
    limits, twists = make_model(make_settings(values)).limits, trajectory.states[:, 3:]
    assert (np.abs(twists) <= np.array([1.0, limits.side, 2.0]) + 1e-9).all()
    assert twists[:, 0].min() >= -0.3 - 1e-9
    rates = np.diff(twists, axis=0) / np.diff(trajectory.times)[:, None]
    assert (np.abs(rates) <= np.array([1.0, 1.0, 3.0]) + 1e-6).all()


@pytest.mark.parametrize("model", ["Crab", "Wheels"])
@pytest.mark.parametrize("base", [{}, REAL_BASE, {"footprint": "[[.2,.1],[-.2,0],[.2,-.1]]"}])
def test_a_users_own_model_goes_round(model, base):
    scenario = replace(shipped("pocket"), start=Pose(0.0, 0.0, 1.0))
    run = Run(scenario, deadline=60, **{**base, "command_delay": 0, "model": f"{__name__}:{model}"})
    assert run.on_time and not run.entered and not run.stopped_ticks


@pytest.mark.parametrize("model", MODELS)
def test_a_gap_is_left_alone_once_the_body_and_margin_do_not_fit(model):
    plan = plan_for(shipped("wall_gap"), 60.0, model=model, robot_radius=0.2, safety_margin=0.15)
    assert clearance(plan, shipped("wall_gap").zones) > 0.35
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
    run = Run(world(zones), deadline=0, max_speed=max_speed)
    times = np.arange(0, 0.1 * (len(run.path) - 1), 0.02)
    path = [np.interp(times, 0.1 * np.arange(len(run.path)), axis) for axis in run.path.T]
    gaps = [distances(zones.after(t), x, y)[0] - zones.radius for t, x, y in zip(times, *path)]
    assert run.arrived and np.min(gaps) > 0.01


def test_a_hard_wall_is_not_crossed_to_spare_a_soft_one():
    hard = walls((5, -3, 5, 3), (5, 3, 11, 3), (11, 3, 11, -3), hard=True)
    soft = walls((11, -3, 5, -3), weight=1e9, id=9)
    run = Run(world(join([hard, soft])), deadline=20)
    assert run.on_time
    assert (crossings(run.path, 5.0) < -3).all() and not len(crossings(run.path, 11.0))


def test_there_is_no_plan_without_a_journey():
    scene = scene_of(world(), settings=DEFAULTS)
    assert Guide(DEFAULTS).advise(scene) is not None
    assert Guide(DEFAULTS).advise(replace(scene, goal=None)) is None
    assert Guide(DEFAULTS).advise(replace(scene, arrived=True)) is None
    assert Guide(make_settings({"mode": "filter"})).advise(scene) is None


def test_plans_come_every_period_and_at_once_when_the_last_no_longer_holds():
    guide, scenario = Guide(DEFAULTS), world()

    def advised(t, astray=0.0, time_left=30.0, **changes):
        at = replace(scenario, start=Pose(max(t - 0.1, 0), astray), **changes)
        return guide.advise(scene_of(at, t, time_left, DEFAULTS)) is not None

    assert [tick for tick in range(6) if advised(tick / 10)] == [0, 5]
    assert advised(0.4), "the clock went back"
    assert advised(0.5, time_left=30.6), "the deadline restarted"
    assert not advised(0.6, zones=make_zones([-5], [1], [1]))
    assert advised(0.7, zones=make_zones([3], [0], [1])), "a zone on the plan"
    assert advised(0.8, astray=0.5), "the robot is off it"
    assert advised(0.8, astray=0.5, goal=(0.0, 8.0)), "a new goal"


def test_the_same_scenes_give_the_same_plans():
    first, second = (plan_for(shipped("ring"), 10.0) for _ in range(2))
    assert (first.points == second.points).all() and (first.stamps == second.stamps).all()


@pytest.mark.parametrize("hard", [False, True])
@pytest.mark.parametrize(
    ("count", "radius", "goal"), [(0, 1, 9e8), (3000, 0.05, 5e3), (3000, 30, 20.0)]
)
def test_a_plan_is_bounded_however_far_the_goal_and_many_the_zones(count, radius, goal, hard):
    rng = np.random.default_rng(0)
    x, y, vx, vy = rng.uniform(-20, 20, (4, count))
    moves = np.arange(count) % 2 / 20
    zones = make_zones(
        x, y, np.full(count, radius), vx=vx * moves, vy=vy * moves, hard=[hard] * count
    )
    tracemalloc.start()
    plan = plan_for(world(zones, (goal, goal / 2)), time_left=math.inf)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200e6
    assert len(plan.points) <= MAX_POSES and (np.diff(plan.stamps) > 0).all()
    assert radius == 30 or plan.points[-1, 0] > 10


def test_a_dead_end_longer_than_the_first_terrain_is_not_entered():
    pocket = walls((2, 2, 50, 2), (50, 2, 50, -2), (50, -2, 2, -2), hard=True)
    plan = plan_for(world(pocket, (55.0, 0.0)), time_left=math.inf, robot_radius=0.2)
    assert (np.abs(crossings(plan.points, 20.0)) > 2).all() and plan.points[-1, 0] > 54


def test_another_way_is_tried_where_the_point_can_pass_and_the_body_cannot():
    bend = walls(
        (1, 0.25, 2.25, 0.25),
        (2.25, 0.25, 2.25, -2),
        (1, -0.25, 1.75, -0.25),
        (1.75, -0.25, 1.75, -2),
        (1, -0.25, 1, -5),
        (1, 0.25, 1, 5),
        hard=True,
    )
    long = "[[.5,.12],[-.5,.12],[-.5,-.12],[.5,-.12]]"
    run = Run(world(bend, (2.0, -3.0)), model="diff_drive", footprint=long, deadline=0, until=90)
    assert run.arrived and not run.entered
