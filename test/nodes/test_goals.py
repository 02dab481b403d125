"""Goals as actions, and the services that cancel, pause and resume."""

import math

import pytest

from feas_select_ros.control.errands import Goal
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.given_up import read_given_up, read_reasoning
from feas_select_ros.core.motion import Behaviour
from feas_select_ros.core.reasons import Cause
from feas_select_ros.core.values import Pose, Twist
from feas_select_ros.scenarios.base import REAL_BASE

SUCCEEDED, CANCELED, ABORTED = 4, 5, 6  # from action_msgs/GoalStatus


class Client:
    def __init__(self, g, kind=None, name="drive_to_pose"):
        from rclpy.action import ActionClient

        from feas_select_ros.action import DriveToPose

        self._g, self._kind, self.feedback = g, kind or DriveToPose, []
        self._client = ActionClient(g.node, self._kind, name)
        g.wait(self._client.server_is_ready, "the action server")
        g.ticks(3)

    def send(self, x, y, heading=0.0, **fields):
        from feas_select_ros.ros.messages import fill

        goal = fill(
            self._kind.Goal(), {"pose": {"pose": wire.pose_fields(x, y, heading)}, **fields}
        )
        sent = self._client.send_goal_async(goal, lambda m: self.feedback.append(m.feedback))
        return self._g.answer(sent)

    def ending(self, handle):
        answer = self._g.answer(handle.get_result_async())
        return answer.status, answer.result


def idles(g):
    g.until(lambda s: s.state == "idle", "idle")
    g.wait(lambda: g.commands[-1] == Twist(), "a zero command")


def test_an_action_reports_progress_and_ends_in_each_way(driving):
    g = driving(abort_timeout=3.0)
    client = Client(g)
    mat = {"x": [1.02], "y": [0.0], "radius": [1.0], "name": ["mat"]}
    g.send("zones", {"source": "floor", **mat})
    first = client.send(8.0, 0.0, deadline=0.5)
    seen = g.wait(lambda: next((f for f in client.feedback if f.disregarded), None), "feedback")
    assert (seen.distance, seen.disregarded_names) == (8.0, ["mat"])
    assert seen.time_left <= 0.5
    g.send("zones", {"source": "floor"})

    second = client.send(-8.0, 0.0, deadline=-1.0)
    status, result = client.ending(first)
    assert (status, result.reason) == (ABORTED, "pre-empted by a new goal")
    g.wait(lambda: client.feedback[-1].time_left == math.inf, "a goal with no deadline")

    status, result = client.ending(client.send(math.nan, 0.0))
    assert status == ABORTED and "not finite" in result.reason
    assert g.drives().forward < 0  # the bad goal has pre-empted nothing
    g.answer(second.cancel_goal_async())
    assert client.ending(second)[0] == CANCELED
    idles(g)

    turned = client.send(0.0, 0.0, heading=2.0)
    g.wait(lambda: client.feedback[-1].distance == 0, "feedback on the spot")
    assert client.feedback[-1].state != "arrived"
    g.pose = Pose(0.0, 0.0, 1.9)
    assert client.ending(turned)[0] == SUCCEEDED

    stuck = client.send(8.0, 0.0, ignore_heading=True)
    g.sends_odometry = False
    status, result = client.ending(stuck)
    assert status == ABORTED and "odom is stale" in result.reason
    g.sends_odometry = True
    idles(g)

    last = client.send(8.0, 0.0)
    answer = last.get_result_async()
    g.ticks(3)
    g.processes.children["constraint_aggregator"].terminate()
    assert "shut down" in g.answer(answer).result.reason


def test_an_action_that_ends_at_the_nearest_place_says_how_far_off_that_is(graph):
    g = graph("pipeline --with-guide", nearest_place_within=1.0)
    g.send("zones", {"x": [1.0], "y": [0.0], "radius": [0.94], "hard": [True]})
    client = Client(g)
    status, result = client.ending(client.send(0.5, 0.0))
    assert (status, result.reason) == (SUCCEEDED, "at the nearest place, 0.50 m from the goal")
    g.until(lambda s: (s.state, s.reason) == ("arrived", result.reason), "the same on status")


def test_a_robot_that_waits_to_cross_says_why_and_only_a_blocked_one_is_aborted(graph):
    g = graph("pipeline --with-guide", abort_timeout=2.0, **REAL_BASE)
    name = "plate, which it will cross in 3 s"
    reports = g.listen("given_up", read=read_given_up)
    reasons = g.listen("reasoning", read=read_reasoning)
    g.send("zones", {"x": [1.2], "y": [0.0], "radius": [1.0], "name": [name]})
    client = Client(g)

    waiting = client.send(1.2, 0.0, deadline=500.0).get_result_async()
    began = g.wait(lambda: next((r for r in reasons if r.cause is Cause.WAITING), None), "a wait")
    g.wait(lambda: waiting.done() or reasons[-1].stamp > began.stamp + 3e9, "abort_timeout to pass")
    assert not waiting.done(), waiting.result()
    assert reasons[-1].cause is Cause.WAITING
    assert reasons[-1].behaviour is Behaviour.FOLLOW_PLAN
    (zone,) = reports[-1].zones
    assert (zone.cause, zone.name) == ("no_way_round", name) and zone.enters_in > 0
    said = f"drive_to_pose gives up {name}: the goal lies in it"
    assert g.processes.log("pipeline").count(said) == 1

    reasons.clear()
    status, result = client.ending(client.send(1.2, 0.0, deadline=-1.0))  # it may never cross
    assert status == ABORTED and name in result.reason and "abort_timeout" in result.reason
    blocked = {r.tick for r in reasons if r.cause is Cause.BLOCKED}
    assert not [report.zones for report in reports if report.tick in blocked][-1]
    idles(g)
    assert "the clock jumped back" not in g.processes.log("pipeline")


def test_a_pause_holds_the_deadline_and_with_a_cancellation_outlasts_a_restart(graph):
    g = graph(deadline=500)
    scenes = g.listen("scene", read=wire.read_scene)
    events = g.listen("goal_events", "feas_select_ros/msg/GoalEvent", profile=g.qos.LATCHED_QUEUE)
    copies = g.listen("restart_state_copy", "feas_select_ros/msg/RestartState")
    g.send("zones", {"source": "map"})
    g.publisher("goal_pose", profile=g.qos.LATCHED)(wire.goal_fields(Goal(0, "odom", (20, 0))))
    g.drives()
    g.wait(lambda: scenes and scenes[-1].goal is not None, "a scene")

    assert g.call("pause").message == "paused"
    g.until(lambda s: "paused" in s.reason and s.twist == Twist(), "a pause")
    g.ticks(10)
    before = scenes[-1]
    assert g.call("resume").message == "resumed"
    after = g.wait(lambda: next((s for s in scenes if s.tick > before.tick), None), "a scene")
    assert before.time_left - after.time_left < (after.stamp - before.stamp) / 1e9 - 0.4

    assert g.call("cancel").message == "cancelled"
    idles(g)
    assert g.call("cancel").message == "there was no goal"
    g.call("pause")
    g.wait(lambda: copies and copies[-1].paused and copies[-1].cancelled, "the copy")
    g.wait(lambda: [event.kind for event in events] == [2, 3, 1, 1, 2], "each event")

    g.processes.stop("constraint_aggregator")
    g.stops("is constraint_aggregator running?")
    g.start("constraint_aggregator")
    g.until(lambda s: "paused" in s.reason, "the pause")
    g.call("resume")
    idles(g)
    assert "active" not in [status.state for status in g.ticks(10)]  # the goal is still latched


def test_in_filter_mode_a_pause_stops_and_an_action_says_why_it_is_aborted(graph):
    g = graph("pipeline", mode="filter")
    g.send("zones", {})
    teleop = g.publisher("cmd_vel_ref", g.twist_type)
    g.streams["teleop"] = lambda: teleop(wire.twist_fields(Twist(0.3)))
    g.drives()
    client = Client(g)
    status, result = client.ending(client.send(1.0, 0.0))
    assert status == ABORTED and "filter" in result.reason
    g.call("pause")
    g.until(lambda s: "paused" in s.reason and s.twist == Twist(), "a pause")


def test_navigate_to_pose_is_served_until_another_node_serves_it(driving):
    nav2 = pytest.importorskip("nav2_msgs.action", reason="nav2_msgs is not installed")
    from rclpy.action import ActionServer

    g = driving()
    client = Client(g, nav2.NavigateToPose, "navigate_to_pose")
    handle = client.send(3.0, 4.0)
    assert g.wait(lambda: client.feedback, "feedback")[0].distance_remaining == 5
    g.pose = Pose(3.0, 4.0)
    assert client.ending(handle)[0] == SUCCEEDED

    handle = client.send(9.0, 0.0)
    answer = handle.get_result_async()
    g.ticks(3)
    ActionServer(g.node, nav2.NavigateToPose, "navigate_to_pose", lambda _: None)
    assert g.answer(answer).status == ABORTED
    status = f"{g.namespace}/navigate_to_pose/_action/status"
    g.wait(lambda: g.node.count_publishers(status) == 1, "our server to go")


def test_the_plan_is_emptied_when_its_goal_is_cancelled(driving):
    g = driving("pipeline --with-guide")
    paths = [g.listen(topic) for topic in ("plan", "guide_plan")]
    g.wait(lambda: all(heard and heard[-1].poses for heard in paths), "a plan")
    g.call("cancel")
    g.wait(lambda: not any(heard[-1].poses for heard in paths), "empty paths")
