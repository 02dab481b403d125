"""Bags for tests: our own from the simulator, and other people's straight from rosbags."""

import json

import numpy as np
from rosbags.rosbag2 import CompressionFormat, CompressionMode, Reader, StoragePlugin, Writer

from feas_select_ros.bags.codec import codec
from feas_select_ros.bags.recording import SimRecording
from feas_select_ros.cli.main import main
from feas_select_ros.control.scene_builder import Odometry
from feas_select_ros.conversions import topics, wire
from feas_select_ros.core.values import Pose, Twist
from feas_select_ros.scenarios.scenario import load_scenario
from feas_select_ros.sim.loop import simulate

# Zones that close on the robot, so that the method and the warm start both decide what is kept.
CROWDED = """\
start: [0, 0]
goal: [3, 0]
deadline: 4
zones:
  - {center: [1.5, 0.1], radius: 0.7, name: "=pillar"}
  - {center: [1.6, 1.2], radius: 0.8}
  - {center: [1.4, -1.1], radius: 0.8}
  - {center: [3.5, 0.3], radius: 1.0, velocity: [-2, 0]}
  - {center: [1, 4], radius: 1.0, velocity: [0, -2]}
  - {center: [0.8, -4.5], radius: 1.0, velocity: [0, 2]}
  - {segment: [[-2, -3], [-2, 3]], radius: 0.1, hard: true}
  - {polygon: [[5, 2], [6, 2], [6, 3]]}
  - {center: [0.4, -3.1], radius: 1.0, velocity: [1, 2]}
  - {center: [2.8, -3.8], radius: 1.0, velocity: [0, 1]}
  - {center: [2.3, -5.0], radius: 1.0, velocity: [0, 2]}
  - {center: [1.4, -2.7], radius: 1.0, velocity: [-1, 2]}
  - {center: [3.4, -2.5], radius: 1.0, velocity: [1, -2]}
  - {center: [0.8, -4.5], radius: 1.0, velocity: [0, 2]}
"""
START = 1_700_000_000 * 10**9  # the robot's clock in other people's bags
LAPTOP = 86_400 * 10**9  # and how far their recorder's clock is ahead of it
TICK = 10**8
ODOM, ZONES, GOAL = (topics.INPUTS[name] for name in ("odom", "zones", "goal_pose"))


def scenario_in(folder, text=CROWDED):
    (folder / "world.yaml").write_text(text)
    return load_scenario(folder / "world.yaml")


def record(path, scenario, **values):
    """Simulate into a bag, and return the steps."""
    settings = scenario.settings(values)
    steps = list(simulate(scenario, settings))
    with SimRecording(path, settings) as recording:
        for step in steps:
            recording.add(step)
    return steps


def contents(path):
    """Each message as (topic, type, time, bytes), by rosbags alone."""
    with Reader(path) as reader:
        return [(c.topic, c.msgtype, time, data) for c, time, data in reader.messages()]


def write(path, messages, storage="MCAP", compression="NONE", version=9):
    """A bag of (topic, type, time, bytes or fields), by rosbags alone."""
    writer = Writer(path, version=version, storage_plugin=StoragePlugin[storage])
    writer.set_compression(CompressionMode[compression], CompressionFormat.ZSTD)
    store, connections = codec().store, {}
    with writer:
        for topic, kind, time, data in messages:
            if topic not in connections:
                odd = {} if kind in store.types else {"msgdef": "?? no !!", "rihs01": "RIHS01_0"}
                connections[topic] = writer.add_connection(topic, kind, typestore=store, **odd)
            raw = data if isinstance(data, bytes) else codec().encode(kind, data)
            writer.write(connections[topic], time, raw)
    return path


def odometry(k, topic="/odom", y=0.0, stamp=None):
    """Message number k of a robot that drives along x at 0.5 m/s."""
    stamp = START + k * TICK if stamp is None else stamp
    fields = wire.odometry_fields(Odometry(stamp, "odom", Pose(0.05 * k, y)), Twist(0.5))
    return topic, ODOM, START + LAPTOP + k * TICK, fields


def before(k, topic, kind, fields):
    """A message that was recorded just before odometry number k."""
    return topic, kind, START + LAPTOP + k * TICK - 1000, fields


def disc(x, y, frame="", stamp=0):
    header = wire.header_fields(stamp, frame)
    return {"header": header, "x": [x], "y": [y], "radius": [0.5]}


def link(parent, child, stamp, x=0.0, y=0.0, yaw=0.0):
    pose = wire.pose_fields(x, y, yaw)
    transform = {"translation": pose["position"], "rotation": pose["orientation"]}
    header = wire.header_fields(stamp, parent)
    return {"transforms": [{"header": header, "child_frame_id": child, "transform": transform}]}


def with_settings(messages, **values):
    """`messages`, with other values on the settings topic."""
    for topic, kind, time, data in messages:
        if topic == "/settings":
            old = codec().decode(kind, data)
            data = wire.settings_fields(old.node, {**json.loads(old.json), **values}, time)
        yield topic, kind, time, data


def assert_same(ticks, expected):
    ticks = list(ticks)
    assert len(ticks) == len(expected) > 0
    for tick, wanted in zip(ticks, expected):
        assert tick.selection.P.tolist() == wanted.selection.P.tolist()
        np.testing.assert_allclose(tick.command.u, wanted.command.u, rtol=0, atol=1e-9)


def replay_json(capsys, *words):
    capsys.readouterr()
    assert main(["replay", *map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def noted(notes, *words):
    return any(all(word in note for word in words) for note in notes)
