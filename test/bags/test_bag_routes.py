"""Routes in recordings, and in the pictures of them."""

import pytest
from bag_makers import assert_same, contents, record, write
from route_makers import routed_scenario

from feas_select_ros.bags.replay import Replay
from feas_select_ros.control.route_run import Place
from feas_select_ros.conversions import topics, wire
from feas_select_ros.conversions.markers import Painter
from feas_select_ros.conversions.routes import place_fields, route_fields

RAW = {"zone_timeout": 2.0}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("routed")
    steps = record(folder / "bag", routed_scenario(folder))
    return folder / "bag", steps


def places(ticks):
    return [(t.scene.route.state, t.scene.route.index, t.scene.route.missed) for t in ticks]


@pytest.mark.parametrize(("asked", "source"), [({}, "scenes"), (RAW, "inputs")])
def test_replay_has_the_same_commands_and_the_same_place_at_each_tick(run, asked, source):
    replay, ticks = Replay(run[0], asked), [step.tick for step in run[1]]
    replayed = list(replay.ticks())
    assert_same(replayed, ticks)
    assert places(replayed) == places(ticks) and places(ticks)[-1] == ("arrived", 3, (1,))
    assert (replay.source, replay.notes) == (source, [])


@pytest.mark.parametrize("asked", [{}, RAW])
def test_a_bag_that_begins_in_the_middle_of_a_route_has_the_place(run, tmp_path, asked):
    """The recorder has got the latched topics, the route among them, and then the ticks."""
    bag, steps = run
    late = [step for step in steps if step.tick.scene.route.index >= 2][3:]
    begin, route = late[0].odometry.stamp, route_fields(steps[0].goal)
    earlier = {m[0]: m for m in contents(bag) if m[2] < begin}
    latched = [m for m in contents(bag) if m[0] == "/settings"]
    latched += [earlier["/route"], earlier["/route_progress"]]
    memory = {"asked": route, "pinned": route, "start": wire.time_fields(steps[0].odometry.stamp)}
    memory |= place_fields(Place(index=2, missed=(1,)))
    latched.insert(0, ("/route_memory", topics.OUTPUTS["route_memory"], 0, memory))
    messages = [(topic, kind, begin - 1, data) for topic, kind, _, data in latched]
    cut = write(tmp_path / "bag", messages + [m for m in contents(bag) if m[2] >= begin])
    replayed = list(Replay(cut, asked).ticks())
    assert places(replayed) == places(step.tick for step in late)
    assert replayed[0].scene.time_left == pytest.approx(late[0].tick.scene.time_left)


def test_rviz_gets_the_numbers_the_way_ahead_and_a_cross_on_the_missed_point(run):
    tick = next(step.tick for step in run[1] if step.tick.scene.route.index == 2)
    markers = Painter().paint(tick.scene, tick.rows, tick.command, ())["markers"]
    drawn = {(m["ns"], m["id"]): m for m in markers if "ns" in m}
    assert [drawn["route_numbers", index]["text"] for index in range(4)] == list("0123")
    assert [(p["x"], p["y"]) for p in drawn["route", 0]["points"]] == [(1.5, 1.5), (0, 1.5)]
    assert sum(p["x"] for p in drawn["route", 2]["points"]) == pytest.approx(4 * 3)
