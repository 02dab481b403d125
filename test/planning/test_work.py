"""A plan's work is shared among ticks."""

import math
from dataclasses import replace

import numpy as np
import pytest
from guide_worlds import Run, scene_of, walls, world

from feas_select_ros.core.geometry import distances
from feas_select_ros.core.settings import make_settings
from feas_select_ros.core.zones import join, make_zones
from feas_select_ros.planning import fast_marching, journey
from feas_select_ros.planning.doubt import prediction_errors
from feas_select_ros.planning.grid import cover
from feas_select_ros.planning.guide import IN_LINE, Guide
from feas_select_ros.planning.painting import paint_distances
from feas_select_ros.planning.work import PER_SECOND, SLICE, Job, OutOfWork, Work
from feas_select_ros.scenarios.base import REAL_BASE
from feas_select_ros.sim.worlds import paper_world

REAL = make_settings(REAL_BASE)
HALL = walls((-9, -20, -9, 20), (24, -20, 24, 20), (4, -3, 4, 3), hard=True)


def slices(number):
    for _ in range(number):
        yield 10
    return "done"


def test_a_job_that_runs_out_of_work_goes_on_where_it_stopped():
    work, job = Work(), Job(slices(7))
    for _ in range(2):
        work.renew(30)
        with pytest.raises(OutOfWork):
            work.finish(job)
    work.renew(30)
    assert work.finish(job) == "done" and work.left == 20


def test_the_background_gets_on_though_searches_use_up_every_tick():
    work, job = Work(), Job(slices(7))
    work.background.append(job)
    for _ in range(4):
        assert not job.is_done
        work.renew(80)
        work.do(slices(9))
        work.catch_up()
    assert job.is_done and not work.background


def test_no_tick_marches_over_more_nodes_than_its_allowance(monkeypatch):
    march, marched = fast_marching._march, []

    def counted(values, rate, states, *rest):
        before, result = (states == fast_marching._DONE).sum(), march(values, rate, states, *rest)
        marched[-1] += ((states == fast_marching._DONE).sum() - before) * fast_marching._NODE_WORK
        return result

    monkeypatch.setattr(fast_marching, "_march", counted)
    scenario, guide, plan = world(HALL, goal=(15, 9)), Guide(REAL, IN_LINE / 4), None
    while plan is None:
        marched.append(0)
        plan = guide.advise(scene_of(scenario, len(marched) / 10, math.inf, REAL))
    allowance = PER_SECOND * IN_LINE / 4 * REAL.dt
    assert sum(marched) > allowance and max(marched) <= allowance + SLICE
    at_once = Guide(REAL).plan(scene_of(scenario, len(marched) / 10, math.inf, REAL))
    assert np.array_equal(plan.trajectory.states, at_once.trajectory.states)


@pytest.mark.parametrize("mover", [False, True])
def test_plans_keep_coming_while_the_goal_creeps_and_the_walls_change_at_every_tick(mover):
    guide, planned = Guide(REAL), []
    for tick in range(25):
        post = make_zones([2 + tick / 10], [5], [0.2], id=[7], hard=[True])
        walker = make_zones([9], [9], [0.3], vx=[0.5], vy=[0], id=[8], hard=[True])
        zones = join([HALL, post, *[walker] * mover])
        scene = scene_of(world(zones, goal=(15, tick / 20)), tick / 10, math.inf, REAL)
        planned += [tick] * bool(guide.advise(scene))
    assert np.diff([0, *planned, 25]).max() <= 8


def test_a_terrain_that_is_made_in_the_background_is_used_once_it_is_ready():
    guide, walker = Guide(REAL), make_zones([9], [9], [0.3], vx=[0.5], vy=[0], id=[8])
    known = []
    for tick in range(30):
        zones = join([HALL.take(np.arange(3) < 2 + (tick > 5)), walker])
        if guide.advise(scene_of(world(zones, goal=(15, 0)), tick / 10, math.inf, REAL)):
            known.append((tick, len(guide.itinerary.leg.terrain.zones)))
    assert (known[0][1], known[-1][1]) == (2, 3) and known[-1][0] >= 25


def test_a_search_to_the_goal_is_driven_while_it_goes_on_and_keeps_its_beginning():
    scenario, guide, legs = paper_world(100, 3, 0, feasible=False), Guide(REAL), []
    began = 0
    for tick in range(20):
        scene = scene_of(scenario, tick / 10, 30.0, REAL)
        if legs:
            state = legs[0].states[np.searchsorted(legs[0].times, (tick - began) / 10 + 0.0999)]
            scene.motion = scene.motion._replace(pose=type(scene.pose)(*state[:3]))
        if guide.advise(scene):
            legs, began = [*legs, guide.itinerary.leg], began if legs else tick
        if len(legs) == 2:
            break
    short, whole = legs
    assert short.scene is whole.scene and whole.arrives and not short.arrives
    driven = np.searchsorted(short.times, short.times[1] + journey._COMMITTED) + 1
    assert np.array_equal(short.states[:driven], whole.states[:driven])


def test_a_robot_with_a_quick_loop_and_so_little_work_in_each_tick_gets_round_a_wall():
    run = Run(world(HALL, goal=(6, 0), start=(2, 0, 0)), dt=0.02, deadline=0, max_speed=2)
    assert run.as_dict()["arrived"] and not run.entered


@pytest.mark.parametrize("seed", range(3))
def test_painted_distances_and_normals_are_those_of_the_nearest_piece(seed):
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(-1, 1, (2, 3))
    corners = {"vertex_x": [0.3, -0.1, -0.2, *rng.normal(0, 0.3, 2)], "vertex_count": [3, 2, 0]}
    zones = make_zones(x, y, [0, 0.05, 0.2], vertex_y=[0, 0.3, -0.2, 0.1, -0.2], **corners)
    grid = cover(np.full(2, -2.0), np.full(2, 2.0), 0.13, math.inf, np.zeros(2))
    field = Work().do(paint_distances(grid, zones, 0.6, np.zeros(2)))
    for i, j in np.ndindex(grid.values.shape):
        cores, normals = distances(zones, grid.x + i * grid.cell, grid.y + j * grid.cell)
        gaps = cores - zones.radius
        if gaps.min() > 0:
            assert field.distance.values[i, j] == pytest.approx(min(gaps.min(), 0.6))
        if 0 < gaps.min() < 0.6:
            assert field.normal[i, j] == pytest.approx(normals[gaps.argmin()], abs=1e-5)


def test_prediction_errors_match_zones_by_id_in_any_order():
    rng = np.random.default_rng(0)

    def zones(ids):
        x, y, vx, vy = rng.normal(size=(4, len(ids)))
        return make_zones(x, y, np.ones(len(ids)), vx=vx, vy=vy, id=ids)

    old, new = zones(rng.permutation(30)[:20]), zones(rng.permutation(32)[:25])
    expected = dict(zip(old.id.tolist(), old.after(1.3).center))
    wanted = [
        math.dist(expected[zone], center) if zone in expected else -1
        for zone, center in zip(new.id.tolist(), new.after(1.0).center)
    ]
    assert prediction_errors(old, new, 0.3, 1.0) == pytest.approx(wanted)
    assert (prediction_errors(old, replace(new, id=new.id + 99), 0.3) == -1).all()
