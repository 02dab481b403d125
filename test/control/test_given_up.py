"""`given_up`: each cause, that it is the true one, and that no zone is entered unannounced."""

import math
import pickle

import numpy as np
import pytest
from true_base import REAL, Drive, zone

from feas_select_ros.core.settings import make_settings
from feas_select_ros.giving_up import by_plan
from feas_select_ros.scenarios.base import REAL_BASE
from feas_select_ros.sim.loop import simulate
from feas_select_ros.sim.worlds import paper_world

BASES = [{}, {**REAL, "robot_radius": 0.15}]
LAWN = zone((3, -5), (3, 5), radius=0.3, hard=False, name="lawn")


def room(*doors):
    """Round (4, 0), walls whose only gaps are the doors at y = 1 and y = -1."""
    corners = [(2, 1.4), (2, 3), (6, 3), (6, -3), (2, -3), (2, -1.4)]
    return [*doors, zone((2, -0.6), (2, 0.6), name="wall"), *map(zone, corners, corners[1:])]


def mat(y, **more):
    return zone((2, y - 0.4), (2, y + 0.4), **{"radius": 0.1, "hard": False, **more})


def first(drive):
    return next(status.given_up[0] for status in drive.statuses if status.given_up)


def entered(drive):
    return {i for status in drive.statuses for i in status.inside}


def assert_announced(ticks):
    """`ticks` holds pairs: the zones that the body is in, and those that are given up."""
    listed = set(ticks[0][0])
    for inside, given_up in ticks:
        assert set(inside) <= listed
        assert {z.id for z in given_up if not z.enters_in} == set(inside)
        listed = {z.id for z in given_up}


@pytest.mark.parametrize("base", BASES)
def test_deadline_says_how_much_longer_it_would_have_to_be(base):
    drive = Drive([LAWN], goal=(6, 0), deadline=8, **base).run(10)
    lawn = first(drive)
    assert (lawn.id, lawn.cause, lawn.against) == (0, "deadline", (-1,))
    words = lawn.text.split()
    assert f"lawn: going round needs {words[4]} s more than the deadline allows" == str(lawn)
    longer = Drive([LAWN], goal=(6, 0), deadline=8 + float(words[4]), **base).run(20)
    assert longer.status.state == "arrived" and not any(s.given_up for s in longer.statuses)


@pytest.mark.parametrize("base", BASES)
def test_a_zone_is_listed_from_the_first_plan_until_it_is_left_and_its_time_counts_down(base):
    drive = Drive([LAWN], goal=(6, 0), deadline=8, **base).run(10)
    listed = [i for i, status in enumerate(drive.statuses) if status.given_up]
    inside = [i for i, status in enumerate(drive.statuses) if status.inside]
    assert listed == list(range(1, inside[-1] + 1))
    for i in listed:
        waits = max(inside[0] - i, 0) * drive.dt
        assert drive.statuses[i].given_up[0].enters_in == pytest.approx(waits, abs=0.35)


@pytest.mark.parametrize("base", BASES)
def test_no_way_round_names_the_heavier_way(base):
    zones = room(mat(1, name="mat"), mat(-1, name="cables", weight=5))
    drive = Drive(zones, goal=(4, 0), deadline=0, patience=1, **base).run(15)
    assert first(drive)[:3] == (0, "no_way_round", (1,)) and entered(drive) == {0}
    assert first(drive).text == "mat: the lightest way through; the others cross cables"


def test_no_way_round_where_there_is_one_door_or_the_goal_lies_in_the_zone():
    door = Drive(room(mat(1, name="mat"), mat(-1, hard=True)), goal=(4, 0), patience=0).run(0.3)
    assert first(door).cause == "no_way_round" and "mat: the only way through" in first(door).text
    bed = Drive([zone((3, 0), radius=1, hard=False, name="bed")], goal=(3, 0)).run(0.3)
    assert (first(bed).cause, first(bed).text) == ("no_way_round", "bed: the goal lies in it")


@pytest.mark.parametrize("base", [{}, REAL])
def test_a_robot_that_starts_just_before_a_zone_waits_there_too(base):
    drive = Drive([zone((1.1, 0), radius=1, hard=False)], goal=(1.1, 0), deadline=0, **base)
    drive.pose[0] = -0.1 * (not base)  # an ideal one gets that far before its first plan
    assert drive.run(3).status.cause == "blocked" and not entered(drive)


def test_a_zone_that_will_never_be_crossed_is_not_given_up():
    drive = Drive(room(mat(1), mat(-1)), goal=(4, 0), deadline=0).run(5)
    assert drive.status.cause == "blocked" and not any(s.given_up for s in drive.statuses)


@pytest.mark.parametrize("base", BASES)
@pytest.mark.parametrize(("patience", "least", "most"), [(3, 2.9, 3.7), (None, 8, 15)])
def test_the_wait_has_a_steady_reason_and_patience_bounds_it_under_a_deadline(
    base, patience, least, most
):
    rng = np.random.default_rng(0)

    def noisy(pose, twist):
        return pose + rng.normal(0, 0.005, 3), twist

    zones = room(mat(1, name="mat"), mat(-1, hard=True))
    drive = Drive(zones, goal=(4, 0), deadline=20, patience=patience, odometry=noisy, **base).run(
        20
    )
    waiting = [i for i, status in enumerate(drive.statuses) if status.cause == "waiting"]
    assert waiting == list(range(waiting[0], waiting[-1] + 1))
    assert least < len(waiting) * drive.dt < most and drive.status.state == "arrived"
    assert all(drive.statuses[i].given_up[0].name == "mat" for i in waiting)


@pytest.mark.parametrize("base", BASES)
def test_cornered_names_the_mover(base):
    forklift = zone((4, 0), radius=0.9, velocity=(-1, 0), name="forklift")
    verge = zone((-9, 1.2), (9, 1.2), radius=0.6, hard=False, name="lawn")
    walls = [zone((-9, y), (9, y)) for y in (-0.6, 1.9)] + [zone((-1, -0.6), (-1, 1.9))]
    drive = Drive([verge, forklift, *walls], goal=(6, 0), deadline=0, **base).run(12)
    assert first(drive)[:3] == (0, "cornered", (1,)) and entered(drive) == {0}
    assert first(drive).text == "lawn: to keep clear of forklift"


def test_conflict_names_the_rows_that_the_selector_kept():
    bed = zone((3, 0), radius=1, hard=False, name="bed")
    drive = Drive([bed], goal=(6, 0), preset="paper", deadline=8).run(8)
    assert first(drive)[:3] == (0, "conflict", (-1,)) and 0 < first(drive).enters_in < math.inf
    assert first(drive).text == "bed: its row conflicts with the goal"
    assert all(set(s.disregarded) <= {z.id for z in s.given_up} for s in drive.statuses)
    assert {z.cause for s in drive.statuses for z in s.given_up} == {"conflict"}


@pytest.mark.parametrize("base", BASES)
def test_started_inside_is_for_a_zone_that_was_there_first_or_appears_on_the_robot(base):
    drive = Drive([zone((0, 0), radius=0.5, hard=False)], goal=(6, 0), **base).run(3)
    drive.zones.append(zone(drive.pose[:2], radius=0.5, hard=False))
    told = {z[:4] for status in drive.run(7).statuses for z in status.given_up}
    assert told == {(0, "started_inside", (), 0), (1, "started_inside", (), 0)}
    assert first(drive).text == "zone 0: the robot found itself inside"


def test_a_step_looks_for_no_cause_until_it_is_read_and_then_only_once(monkeypatch):
    asked, find = [], by_plan._cause
    monkeypatch.setattr(by_plan, "_cause", lambda *given: asked.append(given) or find(*given))
    drive = Drive([LAWN], goal=(6, 0), deadline=8).run(2)
    assert len(drive.status.given_up) == 1 and not asked
    assert [s.given_up[0].cause for s in drive.statuses[1:]] == ["deadline"] * 19
    assert len(asked) == 1 and pickle.loads(pickle.dumps(drive.status)) == drive.status


def random_garden(rng):
    """Discs about the way, and half of the time a ring of hedges round the goal."""
    places = rng.uniform((1.5, -2.5), (4, 2.5), (6, 2))
    zones = [
        zone(at, radius=rng.uniform(0.4, 0.9), hard=False, weight=rng.uniform(1, 3))
        for at in places
    ]
    corners = [(5.5, -1.5), (5.5, 1.5), (8.5, 1.5), (8.5, -1.5)]
    for i, weight in enumerate(rng.permutation([1, 2, 4, 8]) if rng.random() < 0.5 else ()):
        zones.append(zone(corners[i - 1], corners[i], radius=0.15, hard=False, weight=weight))
    return zones


@pytest.mark.parametrize("seeds", [range(6), pytest.param(range(6, 24), marks=pytest.mark.slow)])
def test_a_longer_deadline_spares_just_the_zones_that_were_given_up_to_it(seeds):
    causes = []
    for seed in seeds:
        rng, base = np.random.default_rng(seed), {**BASES[seed % 2], "patience": 0}
        zones, deadline = random_garden(rng), rng.uniform(7.5, 11)
        short = Drive(zones, goal=(7, 0), deadline=deadline, **base).run(15)
        long = Drive(zones, goal=(7, 0), deadline=60, **base).run(60)
        assert short.status.state == long.status.state == "arrived"
        for drive in (short, long):
            assert_announced([(status.inside, status.given_up) for status in drive.statuses])
        for id, cause in {z[:2] for s in short.statuses for z in s.given_up if not z.enters_in}:
            causes.append(cause)
            assert cause == ("no_way_round" if id in entered(long) else "deadline"), (seed, id)
    assert {*causes} == {"deadline", "no_way_round"}


@pytest.mark.parametrize(
    "values",
    [REAL_BASE, {**REAL_BASE, "guide": False}, {"preset": "paper"}, {"deadline": 14}],
    ids=str,
)
def test_every_zone_that_the_body_enters_among_movers_was_listed_beforehand(values):
    crossed = 0
    for index in range(2):
        world = paper_world(100, 3000, index, feasible=False)
        ticks = [step.tick for step in simulate(world, make_settings(values))]
        assert_announced([(tick.command.inside.tolist(), tick.given_up) for tick in ticks])
        crossed += sum(len(tick.command.inside) for tick in ticks)
    assert crossed
