"""The simulated base, against closed forms and scipy's integrator."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from feas_select_ros.core.settings import make_settings
from feas_select_ros.core.values import Pose, Twist
from feas_select_ros.models.robot import make_model
from feas_select_ros.scenarios.base import REAL_BASE, base_parameters
from feas_select_ros.scenarios.scenario import load_scenario
from feas_select_ros.sim.base import Base


def make_base(values=REAL_BASE, **own):
    settings = make_settings(values)
    return Base(make_model(settings), base_parameters(settings, own), Pose(0.0, 0.0))


def test_the_pose_jumps_off_the_truth_and_back():
    base, offsets = make_base(pose_jump=0.05), []
    for _ in range(8):
        offsets.append(complex(*base.odometry(1, "odom").pose[:2]))
        base.drive(1.0)
    assert np.abs(offsets) == pytest.approx([0, 0, 0.05, 0.05] * 2)
    assert offsets[2] == offsets[3] != offsets[6]


@pytest.mark.parametrize("delay", [0.0, 0.037, 0.1, 0.25])
def test_a_step_is_taken_late_and_followed_at_the_limit(delay):
    base = make_base(command_delay=delay, max_acceleration=0.5)
    for _ in range(10):
        base.command(Twist(1.0))
        base.drive(0.1)
    assert base.twist == pytest.approx((0.5 * (1 - delay), 0, 0))
    assert base.pose == pytest.approx((0.25 * (1 - delay) ** 2, 0, 0))
    base.command(Twist())
    assert not base.at_rest
    base.drive(5.0)
    assert base.at_rest and base.pose.x == pytest.approx(0.5)


@pytest.mark.parametrize("model", ["diff_drive", "holonomic"])
def test_the_path_is_that_of_the_differential_equation(model):
    commands = np.random.default_rng(0).uniform(-1, 1, (8, 3)) * (1, model == "holonomic", 2)
    base = make_base({**REAL_BASE, "model": model, "command_delay": 0.13})
    for command in commands:
        base.command(Twist(*command))
        base.drive(0.4)

    def rates(t, state):
        target = commands[int((t - 0.13) / 0.4)] if t >= 0.13 else np.zeros(3)
        velocity = complex(*state[3:5]) * np.exp(1j * state[2])
        pull = np.clip(3e3 * (target - state[3:]), -1, 1) * (1, 1, 3)
        return [velocity.real, velocity.imag, state[5], *pull]

    truth = solve_ivp(rates, (0, 3.2), np.zeros(6), "LSODA", rtol=1e-7, atol=1e-9).y[:, -1]
    assert [*base.pose, *base.twist] == pytest.approx(truth, abs=1e-3)


def test_with_nothing_set_it_is_the_models_own_step():
    base, twist = make_base({"model": "diff_drive"}), Twist(0.7, 0.0, -1.3)
    base.command(twist)
    base.drive(0.1)
    assert base.pose == base.model.advance(Pose(0.0, 0.0), twist, 0.1)
    assert base.odometry(1, "odom").velocity == twist


def test_it_saturates_and_a_differential_drive_never_slides():
    base = make_base(max_speed=0.3, max_turn_rate=0.5)
    base.command(Twist(-2.0, 1.0, 2.0))
    base.drive(2.0)
    assert base.twist == (-0.3, 0.0, 0.5)


def test_odometry_is_as_noisy_as_asked_and_repeatable():
    def readings(**own):
        base = make_base(pose_noise=0.02, heading_noise=0.01, velocity_noise=0.05, **own)
        return np.array(
            [[*o.pose, *o.velocity] for o in (base.odometry(1, "") for _ in range(900))]
        )

    assert readings().std(axis=0) == pytest.approx([0.02, 0.02, 0.01, 0.05, 0, 0.05], rel=0.1)
    assert (readings() == readings()).all() and (readings() != readings(seed=1)).any()


@pytest.mark.parametrize(("kind", "velocity"), [("missing", None), ("zero", (0, 0, 0))])
def test_odometry_may_say_nothing_of_velocity(kind, velocity):
    base = make_base(velocity=kind)
    base.command(Twist(1.0))
    base.drive(1.0)
    assert base.odometry(1, "").velocity == velocity


def test_a_scenario_gives_the_base_limits_of_its_own(tmp_path):
    file = tmp_path / "a.yaml"
    file.write_text("settings: {max_acceleration: 1, command_delay: 0.2}\nbase: {command_delay: 0}")
    scenario = load_scenario(file)
    parameters = base_parameters(scenario.settings(), scenario.base)
    assert (parameters.max_acceleration, parameters.command_delay) == (1, 0)
    file.write_text("base:\n  pose_noise: 0.1\n  comand_delay: 0.1\n")
    with pytest.raises(ValueError, match=r"3.*'command_delay'"):
        load_scenario(file)


def test_each_part_of_a_command_below_the_deadband_counts_as_zero():
    base = make_base({**REAL_BASE, "min_speed": 0.13}, min_turn_rate=0.85)
    for command, followed in [((0.12, 0, -0.85), (0, 0, -0.85)), ((-0.13, 0, 0.8), (-0.13, 0, 0))]:
        base.command(Twist(*command))
        base.drive(1.0)
        assert base.twist == followed
