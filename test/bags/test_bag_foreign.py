"""Bags that were recorded without this package's nodes."""

import csv
import math

import numpy as np
import pytest
from bag_makers import (
    GOAL,
    START,
    TICK,
    ZONES,
    assert_same,
    before,
    disc,
    link,
    noted,
    odometry,
    replay_json,
    scenario_in,
    write,
)

from feas_select_ros.bags.layout import TRANSFORMS
from feas_select_ros.bags.replay import Replay
from feas_select_ros.control.errands import Goal
from feas_select_ros.conversions import goals, topics, wire
from feas_select_ros.core.values import Twist

PAPER = {"preset": "paper"}
WORLD = "goal: [4, 0]\nzones: [{center: [2, 3], radius: 0.5, velocity: [0, -1]}]\n"


def replayed(folder, messages, overrides=PAPER, **options):
    replay = Replay(
        write(folder / "bag", sorted(messages, key=lambda m: m[2])), overrides, **options
    )
    return list(replay.ticks()), replay


def test_the_turtlebot_bag_works_with_and_without_a_scenario(shared_data, tmp_path, capsys):
    bag = shared_data / "turtlebot3_bag"
    bare = replay_json(capsys, next(bag.glob("*.db3")), "--out", tmp_path)
    assert (bare["ticks"], bare["stopped_ticks"], bare["p_matches"]) == (976, 0, None)
    assert noted(bare["notes"], "no zones") and noted(bare["notes"], "no goal")
    scenario_in(tmp_path, "goal: [9, 0]\nzones: [{center: [0, 0], radius: 6}]\n")
    words = ("--scenario", tmp_path / "world.yaml", "--preset", "paper", "--out", tmp_path)
    result = replay_json(capsys, bag, *words)
    assert (result["ticks"], result["stopped_ticks"], result["max_disregarded"]) == (976, 0, 1)
    with (tmp_path / "turtlebot3_bag-replay.csv").open() as file:
        times = [float(line["t"]) for line in csv.DictReader(file)]
    assert (len(times), times[0]) == (976, 0) and 48 < times[-1] < 49


def test_a_scenario_starts_at_the_first_header_stamp_whatever_the_recorders_clock(tmp_path):
    drive = [odometry(k, "/base/wheel_odometry") for k in range(20)]
    slowed = [(topic, kind, 7 * k * TICK + 5, x) for k, (topic, kind, _, x) in enumerate(drive)]
    ticks, replay = replayed(tmp_path, slowed, scenario=scenario_in(tmp_path, WORLD))
    assert [tick.scene.stamp for tick in ticks] == [START + k * TICK for k in range(20)]
    np.testing.assert_allclose(ticks[10].scene.zones.center, [[2, 2]])
    assert (ticks[10].scene.time_left, ticks[10].command.state, replay.gaps) == (29, "active", 0)


def test_two_odometry_topics_are_a_tie_until_one_is_named(tmp_path):
    messages = [odometry(0), odometry(0, "/odometry/filtered", y=7.0)]
    with pytest.raises(ValueError, match="/odom, /odometry/filtered.*--odom"):
        replayed(tmp_path, messages)
    for name, y in (("odometry/filtered", 7.0), ("/odom", 0.0)):
        assert next(Replay(tmp_path / "bag", odom=name).ticks()).scene.pose.y == y


def test_a_bag_without_odometry_is_refused_with_its_topics(tmp_path):
    with pytest.raises(ValueError, match="no nav_msgs/msg/Odometry.*/zones"):
        replayed(tmp_path, [before(0, "/zones", ZONES, disc(1, 1))])


def test_two_robots_in_one_bag_do_not_mix(paper_run, tmp_path):
    messages = [(f"/fleet/a{topic}", *rest) for topic, *rest in paper_run.messages]
    messages += [odometry(k, "/fleet/b/odom") for k in range(3)]
    bag = write(tmp_path / "bag", messages)
    assert_same(Replay(bag).ticks(), paper_run.ticks)
    assert_same(Replay(bag, {"zone_timeout": 2}, odom="/fleet/a/odom").ticks(), paper_run.ticks)
    other = list(Replay(bag, odom="/fleet/b/odom").ticks())
    assert [(len(tick.scene.zones), tick.scene.goal) for tick in other] == [(0, None)] * 3


def test_gaps_and_a_clock_that_goes_back_are_reported(tmp_path):
    drive = [odometry(k) for k in (*range(10), *range(30, 40))]
    drive += [odometry(40 + k, stamp=START + k * TICK) for k in range(10)]
    ticks, replay = replayed(tmp_path, drive, scenario=scenario_in(tmp_path, WORLD))
    assert noted(replay.notes, "1 gap in /odom: 2.10 s at t = 0.90 s")
    assert noted(replay.notes, "go back 1 time")
    assert "jumped back" in ticks[20].command.reason and ticks[-1].command.state == "active"


def test_stamps_a_little_out_of_order_do_not_restart_the_deadline(tmp_path):
    drive = [odometry(k, stamp=START + j * TICK) for k, j in enumerate((0, 1, 3, 2, 4))]
    ticks, _ = replayed(tmp_path, drive, scenario=scenario_in(tmp_path, WORLD))
    assert [tick.scene.time_left for tick in ticks] == [30, 29.9, 29.7, 29.8, 29.6]


def test_unstamped_broken_and_not_finite_odometry_is_survived_and_named(tmp_path):
    drive = [odometry(k, stamp=0, y=math.nan if k == 3 else 0.0) for k in range(5)]
    drive[1] = (*drive[1][:3], b"\0\1\0\0 short")
    ticks, replay = replayed(tmp_path, drive)
    assert [tick.command.state for tick in ticks] == ["idle", "idle", "stopped", "idle"]
    assert noted(replay.notes, "stamp of 0") and noted(replay.notes, "/odom", "not a valid")


def test_a_trackers_markers_a_click_and_a_goal_are_heard_in_their_turn(tmp_path):
    def marker(k):
        shape = {"type": 3, "scale": {"x": 1, "y": 1}, "pose": wire.pose_fields(2, 3 - 0.1 * k)}
        fields = {"markers": [{"header": wire.header_fields(START + k * TICK, "odom"), **shape}]}
        return before(k, "/zone_markers", topics.INPUTS["zone_markers"], fields)

    messages = [*map(odometry, range(8)), *map(marker, range(8))]
    messages.append(before(3, "/goal_pose", GOAL, {"pose": wire.pose_fields(4, 0)}))
    messages.append(
        before(5, "/clicked_point", topics.INPUTS["clicked_point"], {"point": {"x": 9}})
    )
    ticks, _ = replayed(tmp_path, messages)
    assert [tick.command.state for tick in ticks] == ["idle"] * 3 + ["active"] * 5
    assert [len(tick.scene.zones) for tick in ticks] == [1] * 5 + [2] * 3
    np.testing.assert_allclose(ticks[4].scene.zones.velocity, [[0, -1]])


def test_an_actions_goal_a_pause_and_a_cancellation_are_followed(tmp_path):
    goal = goals.goal_event_fields(Goal(0, "odom", (4.0, 0.0), deadline=9.0))
    events = {
        1: goal,
        3: {"kind": goals.PAUSE},
        5: {"kind": goals.RESUME},
        7: {"kind": goals.CANCEL},
    }
    kind = topics.INPUTS["goal_events"]
    messages = [
        *map(odometry, range(8)),
        *(before(k, "/goal_events", kind, events[k]) for k in events),
    ]
    ticks, replay = replayed(tmp_path, messages)
    states = "idle active active stopped stopped active active idle"
    assert [tick.command.state for tick in ticks] == states.split()
    assert ticks[1].scene.time_left == 9 and "paused" in ticks[3].command.reason
    assert not noted(replay.notes, "no goal")


def test_a_robots_own_tf_is_preferred_to_the_global(tmp_path):
    messages = [
        before(0, "/tf_static", TRANSFORMS, link("odom", "lidar", 0, x=9.0)),
        before(0, "/tb/tf_static", TRANSFORMS, link("odom", "lidar", 0, x=1.0)),
        before(0, "/tb/zones", ZONES, disc(2, 0, "lidar")),
        odometry(0, "/tb/odom"),
    ]
    assert replayed(tmp_path, messages)[0][0].scene.zones.center.tolist() == [[3, 0]]


def test_zones_in_another_frame_go_through_the_bags_transforms(tmp_path):
    seen = START + 3 * TICK // 2
    messages = [
        *map(odometry, range(4)),
        before(0, "/tf_static", TRANSFORMS, link("base", "lidar", 0, x=1.0)),
        before(0, "/tf_static", TRANSFORMS, link("map", "odom", 0, y=5.0, yaw=math.pi / 2)),
        before(1, "/tf", TRANSFORMS, link("odom", "base", START + TICK, x=1.0)),
        before(2, "/tf", TRANSFORMS, link("odom", "base", START + 2 * TICK, x=3.0, yaw=math.pi)),
        before(3, "/perception/found", ZONES, {**disc(2, 0, "lidar", seen), "source": "a"}),
        before(3, "/perception/found", ZONES, {**disc(1, 7, "map"), "source": "b"}),
    ]
    ticks, _ = replayed(tmp_path, messages)
    np.testing.assert_allclose(ticks[3].scene.zones.center, [[2, 3], [2, -1]], atol=1e-9)


@pytest.mark.parametrize(
    ("links", "cause"),
    [([], "no transforms"), ([("earth", "moon")], "do not join"), ([("map", "odom")], "9.0 s old")],
)
def test_with_no_usable_transform_the_robot_stops_and_names_both_frames(tmp_path, links, cause):
    messages = [before(0, "/tf", TRANSFORMS, link(*pair, START - 90 * TICK)) for pair in links]
    messages += [before(0, "/zones", ZONES, disc(1, 1, "map")), odometry(0)]
    (tick,), _ = replayed(tmp_path, messages)
    assert tick.command.state == "stopped"
    assert all(word in tick.command.reason for word in ("'map'", "'odom'", cause))


def test_filter_mode_filters_the_recorded_cmd_vel_where_there_is_no_reference(tmp_path):
    asked = wire.twist_fields(Twist(0.5))
    messages = [before(k, "/cmd_vel", topics.twist_type(False), asked) for k in range(30)]
    messages += map(odometry, range(30))
    scenario = scenario_in(tmp_path, "zones: [{center: [2, 0], radius: 0.5}]\n")
    ticks, replay = replayed(tmp_path, messages, {"mode": "filter"}, scenario=scenario)
    assert ticks[0].command.twist == Twist(0.5)
    assert ticks[-1].command.twist.forward == pytest.approx(replay.settings.gain * 0.05)
    assert noted(replay.notes, "/cmd_vel was filtered")


def test_replay_counts_and_draws_what_the_filter_changed(tmp_path, capsys):
    kind, speeds = topics.twist_type(False), [1.5] * 3 + [0.5] * 27
    asked = [before(k, "/cmd_vel", kind, wire.twist_fields(Twist(v))) for k, v in enumerate(speeds)]
    bag = write(tmp_path / "bag", sorted([*asked, *map(odometry, range(30))], key=lambda m: m[2]))
    scenario_in(tmp_path, "zones: [{center: [2.02, 0], radius: 0.5}]\nsettings: {gain: 1}")
    words = ("--scenario", tmp_path / "world.yaml", "--out", tmp_path, "--picture")
    result = replay_json(capsys, bag, "--set", "mode=filter", *words)
    # Too fast on three ticks; and from x = 1.05 on, gain * distance is below 0.5 m/s.
    counts = [result[f"{name}_ticks"] for name in ("filtered", "changed", "changed_by_zones")]
    assert counts == [30, 3 + 9, 9]
    assert (result["max_speed_change"], result["max_turn_change"]) == pytest.approx((0.5, 0))
    assert result["files"][1].endswith("bag-replay.png")
    assert (tmp_path / "bag-replay.png").read_bytes().startswith(b"\x89PNG")
