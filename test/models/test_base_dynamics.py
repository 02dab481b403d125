"""The controller's model of a base, against an ODE solver."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from feas_select_ros.core.motion import Limits
from feas_select_ros.core.values import Pose, Twist
from feas_select_ros.models.dynamics import advance, run_time, stopping_speed
from feas_select_ros.models.estimator import BaseEstimator

LIMITS = Limits(1.0, 1.0, 1.0, 2.0, 1.0, 3.0)
TICK = 10**8


def solved(state, command, duration):
    start, most = np.array(state[3:]), np.array([1.0, 1.0, 3.0])

    def twist(t):
        return start + np.clip(np.array(command) - start, -most * t, most * t)

    def rate(t, pose):
        (forward, left, turn), cos, sin = twist(t), math.cos(pose[2]), math.sin(pose[2])
        return cos * forward - sin * left, sin * forward + cos * left, turn

    pose = solve_ivp(rate, (0, duration), state[:3], rtol=1e-10, atol=1e-11).y[:, -1]
    return (*pose, *twist(duration))


@pytest.mark.parametrize("seed", range(5))
def test_a_held_command_moves_the_base_as_an_ode_solver_says(seed):
    state, command = np.split(np.random.default_rng(seed).uniform(-1, 1, 9), [6])
    state, command = tuple(state.tolist()), tuple(command.tolist())
    assert advance(state, command, LIMITS, 1.5) == pytest.approx(
        solved(state, command, 1.5), abs=1e-4
    )


@pytest.mark.parametrize(
    ("distance", "speed", "time"),
    [(10, 0, 11), (10, 1, 10.5), (0.25, 0, 1), (10, -1, 12.5), (0.25, 1, 2), (0, 0, 0)],
)
def test_a_straight_run_takes_the_time_worked_out_by_hand(distance, speed, time):
    assert run_time(distance, speed, 1.0, 1.0) == pytest.approx(time)


def test_the_stopping_speed_uses_up_the_distance():
    speed = stopping_speed(2.0, 0.5, 0.3)
    assert speed * 0.3 + speed**2 / (2 * 0.5) == pytest.approx(2.0)


@pytest.mark.parametrize("odometry", ["measured", "missing", "zero"])
def test_the_estimator_predicts_the_state_in_which_the_next_command_lands(odometry):
    rng = np.random.default_rng(0)
    commands = [Twist()] * 2 + [
        Twist(*rng.uniform(-1, 1, 3)) for _ in range(20)
    ]  # two are in flight
    states = [(0.0,) * 6]
    for command in commands:
        states.append(solved(states[-1], command, 0.1))
    estimator = BaseEstimator(LIMITS, 0.2)
    for k, state in enumerate(states[:20]):
        measured = {"measured": Twist(*state[3:]), "missing": None, "zero": Twist()}[odometry]
        pose, twist, _ = estimator.update(k * TICK, Pose(*state[:3]), measured)
        assert (*pose, *twist) == pytest.approx(states[k + 2], abs=1e-4)
        estimator.on_command(k * TICK, commands[k + 2])


@pytest.mark.parametrize("measured", [Twist(0.8, 0, 0), None])
def test_a_base_that_moves_otherwise_than_it_is_told_is_believed(measured):
    estimator = BaseEstimator(LIMITS._replace(acceleration=0.2), 0.0)
    for k in range(40):
        _, twist, _ = estimator.update(k * TICK, Pose(0.08 * k, 0, 0), measured)
        estimator.on_command(k * TICK, Twist())
    assert twist.forward == pytest.approx(0.8, abs=0.03 if measured else 0.2)
