"""The recorder and the player, as processes on the real graph."""

import json
import os
import signal
import subprocess
import sys
from collections import Counter
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from bag_makers import (
    GOAL,
    ODOM,
    START,
    TICK,
    ZONES,
    before,
    contents,
    disc,
    noted,
    odometry,
    replay_json,
    scenario_in,
    write,
)
from rosbags.rosbag2 import Reader
from rosbags.typesys import get_types_from_msg

from feas_select_ros.bags.codec import codec
from feas_select_ros.bags.reader import Bag
from feas_select_ros.bags.replay import Replay
from feas_select_ros.conversions import topics, wire
from feas_select_ros.conversions.maps import maps_fields
from feas_select_ros.conversions.scans import SCAN_TYPE, scan_fields
from feas_select_ros.core.map_settings import MapOptions
from feas_select_ros.core.settings import AGGREGATOR
from feas_select_ros.core.stamps import read_header
from feas_select_ros.obstacles.maps import fence_map
from feas_select_ros.obstacles.scans.laser import Scan
from feas_select_ros.tools.processes import Processes

PATIENCE = 120.0


@pytest.fixture
def processes(ros):
    with Processes() as started:
        yield started


@pytest.fixture
def observer(ros):
    from feas_select_ros.tools.observer import Observer

    with Observer("tester", "/robot") as opened:
        yield opened


def kind_of(name):
    from feas_select_ros.ros.messages import message_class

    return message_class(name)


def listen(observer, topic, kind):
    heard = []
    observer.node.create_subscription(kind_of(kind), topic, heard.append, 1000)
    return heard


def counts_in(path):
    """What a bag holds so far, by topic."""
    with suppress(ValueError):
        return Counter({topic.name: count for topic, count in Bag(path).counts.items()})
    return Counter()


def test_a_live_run_is_recorded_and_reproduced(ros, tmp_path, capsys):
    scenario_in(tmp_path)
    demo = [sys.executable, "-m", "feas_select_ros.cli", "demo", "world.yaml", "--json"]
    done = subprocess.run([*demo, "--bag", "live"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    live = json.loads(done.stdout.splitlines()[-1])
    names = "odom zones goal_pose scene plan constraints selection status cmd_vel markers settings"
    assert {f"/{name}" for name in names.split()} <= counts_in(tmp_path / "live").keys()

    result = replay_json(capsys, tmp_path / "live", "--out", tmp_path)
    assert (result["source"], result["changed"], result["arrived"]) == ("scenes", {}, True)
    assert result["p_matches"] is result["u_matches"] is True
    assert result["max_u_difference"] <= 1e-9
    assert result["p_compared_ticks"] >= 0.8 * live["ticks"] > 10
    assert result["max_disregarded"] > 0


@pytest.mark.parametrize(
    "signals", [(signal.SIGINT, signal.SIGINT), (signal.SIGTERM,), (signal.SIGKILL,)], ids=str
)
def test_the_recorder_hears_any_publisher_and_leaves_a_readable_bag(
    processes, observer, tmp_path, signals
):
    from feas_select_ros.ros import qos

    node, bag, stamped = observer.node, tmp_path / "bag", topics.twist_type(True)
    node.create_publisher(kind_of(GOAL), "goal_pose", qos.LATCHED).publish(kind_of(GOAL)())
    odom = node.create_publisher(kind_of(ODOM), "wheels", qos.SENSOR)
    teleop = node.create_publisher(kind_of(stamped), "cmd_vel_ref", 10)
    recorder = processes.start("recorder", {"bag": str(bag)}, ["__ns:=/robot", "odom:=wheels"])

    def all_stored():
        processes.check()
        odom.publish(kind_of(ODOM)())
        teleop.publish(kind_of(stamped)())
        return len(counts_in(bag)) == 3

    observer.wait(all_stored, PATIENCE, "three topics in the bag")
    for number in signals:
        recorder.send_signal(number)
    killed = signals == (signal.SIGKILL,)
    assert recorder.wait(PATIENCE) == (-signal.SIGKILL if killed else 0)
    assert "Traceback" not in processes.log("recorder")
    opened = Bag(bag)
    assert set(opened.counts) == {
        ("/robot/goal_pose", GOAL),
        ("/robot/odom", ODOM),
        ("/robot/cmd_vel_ref", stamped),
    }
    assert sum(1 for _ in opened.messages(opened.counts)) == opened.counts.total()
    assert counts_in(bag)["/robot/goal_pose"] == 1
    assert noted(opened.notes, "cut short") if killed else opened.notes == []
    if not killed:
        with Reader(bag) as reader:
            for each in reader.connections:
                embedded = get_types_from_msg(each.msgdef.data, each.msgtype)
                for kind, (_, fields) in embedded.items():
                    assert [f[0] for f in fields] == [*kind_of(kind).get_fields_and_field_types()]


def test_rclpy_and_our_codec_read_each_others_messages(ros, paper_run):
    from rclpy.serialization import deserialize_message, serialize_message

    ours = codec(os.environ.get("ROS_DISTRO") or "jazzy")
    for kind, data in {kind: data for _, kind, _, data in paper_run.messages}.items():
        theirs = serialize_message(deserialize_message(data, kind_of(kind)))
        assert ours.store.serialize_cdr(ours.decode(kind, theirs), kind) == data


def test_the_nodes_refuse_bad_parameters_by_name(processes, paper_run, tmp_path):
    cases = {
        "never overwritten": ("recorder", {"bag": str(paper_run.bag)}),
        "rate must be": ("bag_player", {"bag": str(paper_run.bag), "rate": 0}),
        "is not a bag": ("bag_player", {"bag": str(Path(__file__))}),
    }
    started = {cause: processes.start(*case, key=cause) for cause, case in cases.items()}
    for cause, child in started.items():
        assert child.wait(PATIENCE) == 2
        assert cause in processes.log(cause)
    assert contents(paper_run.bag) == paper_run.messages


def test_a_foreign_bag_drives_the_live_nodes_on_its_own_time_and_loops(
    processes, observer, tmp_path
):
    reckless = wire.twist_fields(wire.Twist(9.0))
    messages = [
        before(0, "/tb/zones", ZONES, disc(1, 0.1)),
        before(0, "/tb/goal_pose", GOAL, {"pose": wire.pose_fields(4, 0)}),
    ]
    for k in range(20):
        messages += [before(k, "/tb/cmd_vel", topics.twist_type(False), reckless)]
        messages += [odometry(k, "/tb/odometry/filtered")]
    bag = str(write(tmp_path / "bag", messages))
    scenes = listen(observer, "scene", topics.OUTPUTS["scene"])
    commands = listen(observer, "cmd_vel", topics.twist_type(False))
    shared, home = {"preset": "paper", "use_sim_time": True}, ["__ns:=/robot"]
    processes.start("bag_player", {**shared, "bag": bag, "rate": 2, "loop": True}, home)
    observer.wait(lambda: "waiting for" in processes.log("bag_player"), PATIENCE, "the player")
    processes.start("pipeline", shared, home)

    def looped():
        processes.check()
        stamps = [read_header(scene)[0] for scene in scenes]
        return stamps != sorted(stamps) and any(command.linear.x for command in commands)

    observer.wait(looped, PATIENCE, "the bag to start again")
    for scene in map(wire.read_scene, scenes):
        assert scene.pose.x == pytest.approx(0.05 * (scene.stamp - START) / TICK)
        assert scene.zones.center.tolist() == [[1, 0.1]]
    assert list(scenes[-1].goal) == [4, 0]
    assert max(command.linear.x for command in commands) <= 1 + 1e-6
    offered = observer.node.get_publisher_names_and_types_by_node("bag_player", "/robot")
    names = {name for name, _ in offered}
    assert {"/clock", "/robot/odom"} <= names and not any("cmd_vel" in name for name in names)


def test_a_bag_with_no_zones_is_played_to_its_end(processes, observer, tmp_path):
    bag = str(write(tmp_path / "bag", map(odometry, range(20))))
    played = listen(observer, "odom", ODOM)
    shared, home = {"preset": "paper", "use_sim_time": True}, ["__ns:=/robot"]
    player = processes.start("bag_player", {**shared, "bag": bag, "rate": 2}, home)
    # It plays as soon as it finds the graph, so it must have found this observer by then.
    observer.wait(lambda: observer.node.count_publishers("/robot/odom"), PATIENCE, "the player")
    processes.start("pipeline", shared, home)
    observer.wait(lambda: player.poll() is not None, PATIENCE, "the player to end")
    assert player.returncode == 0
    observer.wait(lambda: len(played) == 20, PATIENCE, "all of the odometry")
    observer.wait(lambda: "idle: waiting" in processes.log("pipeline"), PATIENCE, "a whole tick")


def test_a_scan_a_map_and_a_live_change_are_played_recorded_and_reproduced(
    processes, observer, tmp_path
):
    shared = {"guide": False, "scan_topics": ["scan x=0"], "max_acceleration": 2.0}
    fence = fence_map(np.array([[-1.0, -1], [5, -1], [5, 1], [-1, 1]]), MapOptions(hard=True))
    messages = [
        before(0, "/maps", topics.INPUTS["maps"], maps_fields([fence])),
        before(0, "/goal_pose", GOAL, {"pose": wire.pose_fields(4, 0)}),
    ]
    for k, speed in ((0, 1.0), (15, 0.3)):
        fields = wire.settings_fields(AGGREGATOR, {"max_speed": speed}, START + (k - 1) * TICK + 1)
        messages.append(before(k, "/settings", topics.OUTPUTS["settings"], fields))
    open_floor = Scan(np.full(90, 4.0), -np.pi, np.pi / 45, 0.05, 5.0)
    for k in range(30):
        scan = scan_fields(open_floor, START + k * TICK, "laser")
        messages += [before(k, "/scan", SCAN_TYPE, scan), odometry(k)]
    bag, copy = write(tmp_path / "bag", sorted(messages, key=lambda m: m[2])), tmp_path / "copy"
    scenes = listen(observer, "scene", topics.OUTPUTS["scene"])
    shared, home = {**shared, "use_sim_time": True}, ["__ns:=/robot"]
    recorder = processes.start("recorder", {"bag": str(copy)}, home)
    processes.start("pipeline", shared, home)
    observer.wait(lambda: observer.node.count_subscribers("/robot/scan") > 1, PATIENCE, "both")
    player = processes.start("bag_player", {**shared, "bag": str(bag)}, home)
    observer.wait(lambda: player.poll() is not None, PATIENCE, "the player to end")
    recorder.send_signal(signal.SIGINT)
    assert (player.returncode, recorder.wait(PATIENCE)) == (0, 0)
    assert {"scans", "maps/fence"} <= set(scenes[-1].sources)
    assert {"/robot/scan", "/robot/maps", "/robot/layers"} <= counts_in(copy).keys()

    replay = Replay(copy)
    driven = [tick for tick in replay.ticks() if tick.scene is not None]
    assert (driven[0].scene.motion.limits.forward, driven[-1].scene.motion.limits.forward) == (
        1,
        0.3,
    )
    assert replay.agreement.commands >= len(driven) > 5
    assert replay.agreement.other_commands == replay.agreement.other_selections == 0
