"""A route on the real nodes, and what a restarted aggregator makes of it."""

import itertools

import pytest

from feas_select_ros.control.errands import Goal, Route
from feas_select_ros.control.scene_builder import Odometry, SceneBuilder
from feas_select_ros.conversions import memory, wire
from feas_select_ros.conversions.goals import CANCEL
from feas_select_ros.conversions.inputs import Inputs
from feas_select_ros.conversions.routes import errand_message, read_progress, route_fields
from feas_select_ros.conversions.topics import INPUTS
from feas_select_ros.core.frames import planar_transform
from feas_select_ros.core.reasons import StopRequired
from feas_select_ros.core.settings import make_settings
from feas_select_ros.core.values import Pose

POINTS = [(2.0, 0.0), (4.0, 0.0), (4.0, 3.0)]
START = 10**18


def route(frame="odom", points=POINTS, **more):
    return Route(tuple(Goal(0, frame, point) for point in points), **more)


def path(*given, **more):
    return errand_message(route(*given, **more))[1]


def test_a_pause_a_restart_and_a_cancellation_keep_the_place(graph):
    g = graph(deadline=500)
    scenes = g.listen("scene", read=wire.read_scene)
    reports = g.listen("route_progress", read=read_progress, profile=g.qos.LATCHED)
    copies = g.listen("route_memory_copy", "feas_select_ros/msg/RouteMemory")

    def reports_that(state, index):
        def now():
            return reports and (last := reports[-1].route) and (last.state, last.index)

        g.wait(lambda: now() == (state, index), f"{state} at point {index}")

    g.send("zones", {"source": "map"})
    send = g.publisher("route", profile=g.qos.LATCHED)
    send(path())
    reports_that("active", 0)
    g.pose = Pose(1.8, 0.0)
    reports_that("active", 1)
    g.call("pause")
    g.pose = Pose(4.0, 0.0)  # somebody pushes it across the next point
    g.ticks(3)
    g.pose = Pose(3.0, 0.0)
    g.wait(lambda: copies and copies[-1].index == 1, "the copy")
    left = scenes[-1].time_left

    g.processes.stop("constraint_aggregator")
    g.until(lambda s: "paused" not in s.reason, "the aggregator to go")
    g.start("constraint_aggregator")
    g.until(lambda s: "paused" in s.reason, "the pause")
    scenes.clear()
    g.call("resume")
    scene = g.wait(lambda: next(iter(scenes), None), "a scene")
    assert scene.goal.tolist() == [4, 0] and left - 1 < scene.time_left <= left

    g.call("cancel")
    reports_that("cancelled", 1)
    send(path())
    reports_that("active", 1)
    for g.pose, state in ((Pose(4.0, 0.1), "active"), (Pose(4.0, 3.0), "arrived")):
        reports_that(state, 2)
    send({})
    g.wait(lambda: reports[-1].route is None, "no route")


class Aggregator:
    """Its inputs and its memory, with the real messages but no graph."""

    def __init__(self):
        self.shift, self._clock, self.warnings = 0.0, itertools.count(START, 10**8), []
        settings = make_settings({"guide": False})
        self.builder = SceneBuilder(settings, lambda *_: self._transform())
        self.inputs = Inputs(self.builder, settings, self.warnings.append)
        self.hear("zones", {"source": "map"})

    def _transform(self):
        return planar_transform((self.shift, 0.0), (0, 0, 0, 1))

    def hear(self, topic, fields):
        getattr(self.inputs, topic)(message(INPUTS[topic], fields), next(self._clock))
        return self

    def at(self, x, y=0.0):
        now = next(self._clock)
        return self.builder.tick(Odometry(now, "odom", Pose(x, y)), now)

    def restarted(self, before=(), after=()):
        """`before` and `after` are heard round the time at which its memory comes back."""
        makers = memory.memory_fields, memory.state_fields, memory.route_memory_fields
        kinds = (f"feas_select_ros/{kind}" for kind in ("Memory", "RestartState", "RouteMemory"))
        saved = [message(k, make(self.builder, self.inputs)) for k, make in zip(kinds, makers)]
        new = Aggregator()
        new._clock = self._clock
        for heard in before:
            new.hear(*heard)
        memory.restore(new.builder, new.inputs, *saved, next(new._clock))
        for heard in after:
            new.hear(*heard)
        return new


def message(kind, fields):
    from feas_select_ros.ros.messages import fill, message_class

    return fill(message_class(kind)(), fields)


ROUTE, GOAL = ("route", path()), ("goal_pose", wire.goal_fields(Goal(0, "odom", (9.0, 9.0))))
CANCELLED = ("goal_events", {"kind": CANCEL})


@pytest.mark.parametrize("early", [0, 1, 2])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("first", "then", "state", "goal"),
    [
        ([GOAL], [], "active", [4, 0]),
        ([], [GOAL], "cancelled", [9, 9]),
        ([GOAL], [CANCELLED], "cancelled", None),
    ],
)
def test_latched_orders_that_come_again_change_nothing(ros, first, then, state, goal, early, order):
    old = Aggregator()
    for heard in (*first, ROUTE):
        old.hear(*heard)
    old.at(2.0)
    for heard in then:
        old.hear(*heard)
    old.at(3.0)
    latched = [ROUTE, GOAL][::order]
    scene = old.restarted(latched[:early], latched[early:]).at(3.0)
    assert (scene.route.state, scene.route.index) == (state, 1)
    assert (None if scene.goal is None else scene.goal.tolist()) == goal


def test_a_new_order_wins_over_the_memory_and_an_actions_route_is_cancelled(ros):
    old = Aggregator().hear(*ROUTE)
    old.at(2.0)
    assert old.restarted([GOAL]).at(3.0).goal.tolist() == [9, 9]
    assert old.restarted([("route", path(points=[(7, 7), (8, 8)]))]).at(3.0).goal.tolist() == [7, 7]
    old.hear("route_requests", route_fields(route(first=2))).at(3.0)
    scene = old.restarted().at(3.0)
    assert scene.goal is None and (scene.route.state, scene.route.index) == ("cancelled", 2)


@pytest.mark.parametrize(("frame", "moved"), [("map", 0.5), ("base_link", 0.0)])
def test_points_move_with_the_map_but_not_with_the_robot(ros, frame, moved):
    old = Aggregator().hear("route", path(frame))
    old.at(2.0)
    for each in (old, old.restarted(after=[("route", path(frame))])):
        each.shift = 0.5
        scene = each.at(3.0)
        assert scene.goal.tolist() == [4 + moved, 0] and scene.route.points[2, 0] == 4 + moved


def test_a_route_that_stops_takes_its_loops_and_a_deadline_for_each_point(ros):
    each = Aggregator().hear("route_requests", route_fields(route(first=1, stops=True, loops=1)))
    for point in (*POINTS[1:], *POINTS):
        scene = each.at(point[0] + 0.2, point[1])
        assert scene.goal.tolist() == list(point) and scene.time_left == 30 and not scene.arrived
        assert each.at(point[0] + 0.2, point[1]).time_left < 30  # it is not yet near enough
        scene = each.at(*point)
    assert scene.arrived and scene.route.state == "arrived"


def test_bad_routes_are_refused_with_their_cause(ros):
    each = Aggregator().hear("route_requests", {"poses": [1.0]})
    assert "three numbers" in each.warnings[0]
    with pytest.raises(StopRequired, match="route refused: point 1: .* is not finite"):
        each.hear("route", path(points=[(1, 1), (float("nan"), 0)])).at(0.0)
    assert each.hear("route", {}).at(0.0).goal is None
