"""Routes through Pilot, on a base that shares no code with it."""

import itertools
import math

import numpy as np
import pytest
from true_base import REAL, Drive, zone

from feas_select_ros import Pilot
from feas_select_ros.planning.slack import _best

ROBOT = {**REAL, "robot_radius": 0.25, "safety_margin": 0.05, "deadline": 0}
CORNERS = [(3, 0), (6, 0), (6, 3), (3, 3), (6, 3.2), (6, 6)]  # straight on, square, and a hairpin
PILLAR = zone((6, 0), radius=1.0, name="pillar")


def routed(points, zones=(), heading=None, **settings):
    drive = Drive(zones, **{**ROBOT, **settings})
    drive.pilot.set_route(points, heading)
    return drive


def visited(drive):
    return [index for index, _ in itertools.groupby(s.waypoint for s in drive.statuses)]


def passes_in_order(drive, points, tolerance=0.3):
    path = drive.path[:, :2]
    for point in points:
        if not len(near := np.flatnonzero(np.hypot(*(path - point).T) <= tolerance + 0.01)):
            return False
        path = path[near[0] :]
    return True


@pytest.mark.parametrize("more", [{}, {"guide": False}, {"max_speed": 2.0}, {"weaker": 0.15}])
def test_it_passes_each_point_in_order_and_stops_only_at_the_last(more):
    drive = routed(CORNERS, heading=0.0, **more).run(60)
    assert drive.status.state == "arrived" and visited(drive) == list(range(len(CORNERS)))
    assert passes_in_order(drive, CORNERS) and math.dist(drive.pose[:2], CORNERS[-1]) < 0.12
    assert abs(math.remainder(drive.pose[2], math.tau)) <= 0.2
    last = [status.waypoint for status in drive.statuses].index(len(CORNERS) - 1)
    assert drive.commands[10 : last + 15, 0].min() > 0.15


def test_points_in_a_line_cost_no_speed_however_close_they_lie():
    drive = routed([(x, 0) for x in (2, 4, *np.arange(4.05, 7, 0.05), 9)]).run(30)
    assert drive.status.state == "arrived" and drive.commands[12:80, 0].min() > 0.95


@pytest.mark.parametrize("settings", [{}, {"preset": "paper"}, {"waypoint_tolerance": 0.04}])
def test_the_ideal_robot_drives_a_route_by_its_deadline(settings):
    drive = Drive(deadline=22, **settings)
    drive.pilot.set_route(CORNERS)
    assert drive.run(22).status.state == "arrived"
    assert passes_in_order(drive, CORNERS[:-1], settings.get("waypoint_tolerance", 0.3))


@pytest.mark.parametrize(
    ("deadline", "weights", "crossed"),
    [
        (23, (1, 5), []),
        (23, (5, 1), []),
        (21, (1, 5), [0]),
        (21, (5, 1), [1]),
        (18.5, (1, 1), [0, 1]),
    ],
)
def test_spare_time_goes_to_the_leg_where_it_saves_the_most(deadline, weights, crossed):
    """Round both fences takes 21.2 s, and through both 17.9 s."""
    fences = [((4, -2), (4, 2)), ((6, 4), (10, 4))]
    zones = [zone(*f, radius=0.3, hard=False, weight=w) for f, w in zip(fences, weights)]
    drive = routed([(8, 0), (8, 8)], zones, deadline=deadline).run(deadline)
    assert drive.status.state == "arrived"
    assert [index for index in (0, 1) if drive.clearance(index) < 0] == crossed
    causes = {zone.cause for status in drive.statuses for zone in status.given_up}
    assert ("deadline" in causes) == bool(crossed)


def test_the_choices_that_are_kept_are_those_that_none_beats():
    choices = np.random.default_rng(0).integers(0, 40, (200, 2)) * (0.3, 1.0)
    unbeaten = {
        tuple(c) for c in choices if not ((choices <= c).all(1) & (choices < c).any(1)).any()
    }
    assert set(map(tuple, _best(choices))) == unbeaten


def test_lateness_counts_the_whole_route():
    assert routed([(2, 0), (20, 0)], deadline=10).run(0.5).status.late


def test_a_point_that_cannot_be_reached_ends_the_route_and_is_named():
    drive = routed([(3, 0), (6, 0), (3, 3)], [PILLAR], abort_timeout=2).run(8)
    status = drive.status
    assert (status.state, status.cause, status.missed) == ("idle", "unreachable", (1,))
    assert "point 1 " in status.reason and "pillar" in status.reason and not drive.twist.any()
    drive.zones = []
    drive.pilot.set_route([(3, 0), (6, 0), (3, 3)])  # it tries that point again
    assert drive.run(20).status.state == "arrived" and visited(drive) == [0, 1, 2]
    assert drive.status.missed == ()


@pytest.mark.parametrize(
    ("last", "state", "missed"), [((3, 3), "arrived", (1,)), ((6, 0.5), "idle", (1, 2))]
)
def test_or_it_is_skipped(last, state, missed):
    drive = routed([(3, 0), (6, 0), last], [PILLAR], abort_timeout=2, skip_unreachable=True).run(14)
    assert (drive.status.state, drive.status.missed) == (state, missed) and drive.clearance() > 0


def test_a_route_keeps_its_place_until_it_is_driven_to_its_end():
    points = [(2, 0), (4, 0), (4, 2)]
    drive = routed(points).run(3)
    drive.pilot.set_route(points)
    assert drive.run(0.2).status.waypoint == 1
    drive.pilot.cancel_goal()
    assert (drive.run(2).status.state, drive.status.waypoint) == ("idle", 1)
    drive.pilot.set_goal(3, -1)
    assert drive.run(10).status.state == "arrived"
    drive.pilot.set_route(points)
    assert drive.run(15).status.state == "arrived" and visited(drive) == [0, 1, 2]
    drive.pilot.set_route(points)
    assert (drive.run(0.1).status.state, drive.status.waypoint) == ("active", 0)
    drive.pilot.set_route(points, start=1)
    assert drive.run(0.1).status.waypoint == 1


@pytest.mark.parametrize(
    ("points", "more", "cause"),
    [
        ([], {}, "no points"),
        ([1, 2], {}, r"list of \[x, y\]"),
        ([(0, math.nan)], {}, r"list of \[x, y\]"),
        ([(0, 1)], {"heading": math.inf}, "heading"),
        ([(0, 1)], {"start": 1}, "no point 1"),
        ([(0, 1)], {"start": 0.5}, "index"),
    ],
)
def test_a_bad_route_is_refused_with_its_cause(points, more, cause):
    with pytest.raises(ValueError, match=cause):
        Pilot().set_route(points, **more)
