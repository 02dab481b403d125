"""Reading a base's limits from bags of a simulated base, whose truth is known."""

import json

import numpy as np
import pytest

from feas_select_ros.bags.writer import BagWriter
from feas_select_ros.cli.main import main
from feas_select_ros.conversions import topics, wire
from feas_select_ros.core.settings import make_settings
from feas_select_ros.core.values import Pose, Twist
from feas_select_ros.models.robot import make_model
from feas_select_ros.scenarios.base import BaseParameters
from feas_select_ros.scenarios.parameter_files import load_settings
from feas_select_ros.sim.base import Base

TRUTH = {
    "max_speed": 0.6,
    "max_turn_rate": 1.2,
    "max_acceleration": 0.7,
    "max_turn_acceleration": 2.5,
    "command_delay": 0.17,
}
STEPS = np.repeat([[1, 0], [0, 0], [0, 2], [0.3, -2], [-1, 0.5], [0, 0], [0.9, 1], [0, 0]], 50, 0)


def record(path, commands, truth=TRUTH, clock_rate=1.0, topic="/cmd_vel", **more):
    """At 20 Hz. Odometry is stamped by a clock of its own, as a simulator's is."""
    model = make_model(make_settings({"model": "diff_drive"}))
    base, bag = Base(model, BaseParameters(**truth, **more), Pose(0.0, 0.0)), BagWriter(path)
    for tick, (forward, turn) in enumerate(np.asarray(commands, float).tolist()):
        odometry = base.odometry(10**9 + tick * 50_000_000, "odom")
        time, twist = (
            1_700_000_000 * 10**9 + int(tick * 5e7 / clock_rate),
            Twist(forward, 0.0, turn),
        )
        fields = wire.odometry_fields(odometry, odometry.velocity or Twist())
        bag.write("/odom", topics.INPUTS["odom"], time, fields)
        bag.write(topic, topics.twist_type(False), time, wire.cmd_vel_fields(twist, 0, False))
        base.command(twist)
        base.drive(0.05)
    bag.close()
    return path


def identify(capsys, bag):
    assert main(["identify", str(bag), "--json"]) == 0
    return {name: item["value"] for name, item in json.loads(capsys.readouterr().out).items()}


@pytest.mark.parametrize(
    ("flaws", "tolerance"),
    [
        ({"clock_rate": 0.5}, 0.01),
        ({"velocity_noise": 0.02}, 0.12),
        ({"velocity": "zero", "pose_noise": 0.0005}, 0.1),
    ],
    ids=["slow clock", "noisy", "no velocity"],
)
def test_sudden_commands_show_every_limit(tmp_path, capsys, flaws, tolerance):
    found = identify(capsys, record(tmp_path / "bag", STEPS, **flaws))
    assert {name: found[name] for name in TRUTH} == pytest.approx(TRUTH, rel=tolerance)
    assert found["max_reverse_speed"] == pytest.approx(0.6, rel=tolerance)
    assert (found["dt"], found["model"]) == (0.05, "diff_drive")


def test_gentle_driving_shows_the_delay_and_no_limit(tmp_path, capsys):
    wave = 1 - np.cos(np.arange(500) * 0.05)
    bag = record(tmp_path / "bag", np.outer(wave, [0.25, 0.5]), velocity_noise=0.01)
    assert main(["identify", str(bag)]) == 0
    printed = capsys.readouterr().out
    (tmp_path / "base.yaml").write_text(printed)
    settings = load_settings(tmp_path / "base.yaml")
    assert set(settings) == {"dt", "model", "command_delay"}
    assert settings["command_delay"] == pytest.approx(0.17, abs=0.05)
    assert "# max_acceleration: not shown" in printed


def test_a_base_that_ignores_its_commands_shows_nothing(tmp_path, capsys):
    bag = record(tmp_path / "bag", STEPS, {"command_delay": 9.0})
    assert {name for name, value in identify(capsys, bag).items() if value} == {"dt"}


def test_commands_on_another_topic_are_found_or_asked_for(tmp_path, capsys):
    bag = record(tmp_path / "bag", STEPS[:100], topic="/wheels")
    assert identify(capsys, bag)["max_acceleration"] == pytest.approx(0.7, rel=0.02)
    assert main(["identify", str(bag), "--cmd-vel", "cmd_vel"]) == 2
    assert "choose one of /wheels with --cmd-vel" in capsys.readouterr().err


def test_the_neatos_starts_show_its_acceleration(shared_data, capsys):
    """Its odometry rises by 0.1 m/s with each message, at 10 Hz."""
    found = identify(capsys, shared_data / "neato_bag")
    assert found["max_acceleration"] == pytest.approx(1.0, rel=0.15) and found["max_speed"] is None
