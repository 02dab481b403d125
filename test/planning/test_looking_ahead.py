"""The guide, the funnel, selection and the QP together, in closed loop."""

from dataclasses import replace

import numpy as np
import pytest
from guide_worlds import MODELS, Run, crossings, shipped, walls, world

from feas_select_ros.core.values import Pose
from feas_select_ros.core.zones import make_zones
from feas_select_ros.scenarios.tracks import read_tracks
from feas_select_ros.sim.worlds import paper_world
from feas_select_ros.tools.study.best_path import best_zone_seconds

HARD_POCKET = walls((3, 3, 6, 3), (6, 3, 6, -3), (6, -3, 3, -3), hard=True)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("name", ["dead_ahead", "pocket", "wall_gap"])
def test_the_robot_goes_round_and_enters_no_zone(name, model):
    run = Run(shipped(name), model=model, plan_delay=0.3, latency=0.03)
    assert run.on_time and not run.entered
    assert Run(shipped(name), model=model, preset="paper").entered


def test_the_gap_in_the_wall_is_taken():
    assert crossings(Run(shipped("wall_gap")).path, 5.0) == pytest.approx([3.3], abs=0.3)


@pytest.mark.parametrize("model", MODELS)
def test_a_ring_is_crossed_at_its_lightest_zone(model):
    run = Run(shipped("ring"), model=model)
    assert run.on_time and run.entered == {"gate"}


def test_a_ring_is_crossed_at_its_lowest_priority_whatever_the_weights():
    ring = shipped("ring")
    low = np.arange(12) == 9  # opposite the gate, and five times as heavy
    run = Run(replace(ring, zones=replace(ring.zones, priority=(~low).astype(np.int32))))
    assert run.on_time and run.entered == {"9"}


def test_a_ring_of_equal_zones_is_crossed_where_it_is_thinnest():
    sides = [(5, -3, 5, 3), (5, 3, 11, 3), (11, 3, 11, -3), (11, -3, 5, -3)]
    ring = world(replace(walls(*sides), radius=np.array([0.8, 0.8, 0.8, 0.2])))
    run = Run(ring, deadline=18)
    assert run.on_time and run.entered == {"3"}
    assert run.zone_seconds <= best_zone_seconds(ring, ring.settings({"deadline": 18})) + 0.4


def test_random_worlds_cost_a_tenth_of_what_the_paper_preset_spends():
    worlds = [paper_world(100, 2000, index) for index in range(5)]
    ours = [Run(each, plan_delay=0.2) for each in worlds]
    theirs = sum(Run(each, preset="paper", method="ica").zone_seconds for each in worlds)
    assert all(run.on_time and not run.hard_rows_broken for run in ours)
    assert sum(run.zone_seconds for run in ours) < theirs / 10


def test_a_recorded_crowd_costs_half_of_what_the_paper_preset_spends(shared_data):
    tracks = read_tracks(shared_data / "ucy_students03_obsmat.txt", 0.6)
    low, high = tracks.bounds
    y = (low[1] + high[1]) / 2
    across = world(goal=(high[0], y), start=(low[0], y, 0.0))
    trips = [replace(across, tracks=tracks.starting_at(t)) for t in (33.3, 77.7, 141.1)]
    ours = [Run(trip) for trip in trips]
    theirs = sum(Run(trip, preset="paper").zone_seconds for trip in trips)
    assert all(run.on_time for run in ours)
    assert sum(run.zone_seconds for run in ours) < theirs / 2


@pytest.mark.parametrize(
    "values",
    [
        {"max_speed": 0.2, "deadline": 90, "dt": 0.2, "plan_period": 1.5},
        {"max_speed": 3.0, "model": "diff_drive"},
        {"max_turn_rate": 0.5, "model": "diff_drive"},
        {"dt": 0.01, "max_speed": 2.0},
        {"deadline": 0},
        {"deadline": 1e8},
    ],
    ids=str,
)
def test_the_pocket_is_avoided_by_unlike_robots(values):
    run = Run(replace(shipped("pocket"), start=Pose(0.0, 0.0, 2.0)), plan_delay=0.1, **values)
    assert run.on_time and not run.entered


def test_the_first_side_is_kept_although_plans_come_late():
    run = Run(shipped("pocket"), plan_delay=0.3, plan_period=0.2, until=4)
    sides = {np.sign(crossings(plan.points, 5.0)[0]) for plan in run.plans}
    assert len(run.plans) > 15 and len(sides) == 1


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("start", [(0.0, 0.0, 0.0), (5.7, 0.0, 0.0)])
def test_a_late_robot_still_goes_round_hard_walls(model, start):
    run = Run(world(HARD_POCKET, (10.0, 0.0), start), model=model, deadline=3)
    assert run.arrived and run.late and run.duration < 18
    assert (np.abs(crossings(run.path, 6.0)) > 3).all()


def test_the_goal_gives_way_to_a_hard_zone_on_it():
    run = Run(world(make_zones([4], [0], [1], hard=[True]), (4.0, 0.0)), deadline=5, until=7)
    assert run.gave_way_ticks and not run.entered and not run.arrived


def test_a_wall_longer_than_the_lattice_is_walked_round():
    run = Run(world(walls((2, -12, 2, 12)), (4.0, 0.0)), max_speed=2.0, plan_period=1.5)
    assert run.on_time and (np.abs(crossings(run.path, 2.0)) > 12).all()


@pytest.mark.parametrize("model", MODELS)
def test_a_goal_inside_a_soft_zone_is_reached_in_time(model):
    assert Run(world(make_zones([4], [0], [1]), (4.0, 0.0)), model=model, deadline=8).on_time
