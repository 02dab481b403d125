"""A base that moves each part of its twist toward the command, at its limit."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from feas_select_ros.core.compiled import inlined, kernel, step
from feas_select_ros.core.motion import Limits, Motion, Twist
from feas_select_ros.core.zones import Array

State = tuple[float, float, float, float, float, float]  # the pose, then the twist
Triple = tuple[float, float, float]

SUBSTEP = 0.01  # [s] over which the heading is taken as that of its middle
BRAKING_SHARE = 0.85  # of the limit: the rest corrects errors
_TURN_GAIN = 4.0  # [1/s]
_MOST_SUBSTEPS = 2000


@step
def ramp(value: float, target: float, rate: float, duration: float) -> tuple[float, float]:
    """Where `value` has got to after `duration`, and its integral over that time."""
    needed = abs(target - value) / rate
    if needed <= duration:
        return target, target * duration - (target - value) * needed / 2
    end = value + math.copysign(rate * duration, target - value)
    return end, (value + end) / 2 * duration


@step
def substep(state: State, command: Triple, limits: Limits, duration: float) -> State:
    """The state after a short `duration`."""
    forward, ahead = ramp(state[3], command[0], limits.acceleration, duration)
    left, aside = ramp(state[4], command[1], limits.acceleration, duration)
    turn, turned = ramp(state[5], command[2], limits.turn_acceleration, duration)
    cos, sin = math.cos(state[2] + turned / 2), math.sin(state[2] + turned / 2)
    x, y = state[0] + cos * ahead - sin * aside, state[1] + sin * ahead + cos * aside
    return x, y, state[2] + turned, forward, left, turn


@kernel
def advance(state: State, command: Triple, limits: Limits, duration: float) -> State:
    """The state after `command` is held for `duration`."""
    count = min(int(duration / SUBSTEP) + 1, _MOST_SUBSTEPS)
    for _ in range(count):
        state = substep(state, command, limits, duration / count)
    return state


def poses_under(
    motion: Motion, command: Twist, interval: float, count: int, lasting: int, most_turn: float
) -> Array:
    """The pose now, and after each of `count` intervals.

    The command is zero after `lasting` of them, and its turn once the base has turned `most_turn`.
    """
    poses, (forward, left, turn) = np.empty((count + 1, 3)), map(float, command)
    _trace(motion.state, (forward, left, turn), motion.limits, interval, lasting, most_turn, poses)
    return poses


@kernel
def _trace(
    state: State,
    command: Triple,
    limits: Limits,
    interval: float,
    lasting: int,
    most_turn: float,
    poses: Array,
) -> None:
    for k in range(len(poses)):
        poses[k, 0], poses[k, 1], poses[k, 2] = state[0], state[1], state[2]
        forward, left, turn = command if k < lasting else (0.0, 0.0, 0.0)
        turn = turn if abs(state[2] - poses[0, 2]) < most_turn else 0.0
        state = advance(state, (forward, left, turn), limits, interval)


@step
def stopping_distance(speed: float, deceleration: float, hold: float) -> float:
    """How far the base goes if `speed` is held for `hold`, and then braked. It has its sign."""
    return speed * (hold + abs(speed) / (2 * deceleration))


@step
def stopping_speed(distance: Any, deceleration: Any, hold: float) -> Any:
    """The speed whose stopping distance is `distance`, for numbers or arrays."""
    distance = (distance + abs(distance)) / 2  # at least 0
    return 2 * distance / (hold + np.sqrt(hold * hold + 2 * distance / deceleration))


@step
def turn_toward(angle: float, limits: Limits, hold: float) -> float:
    """The turn rate that takes out `angle` without overshoot."""
    rate = stopping_speed(abs(angle), BRAKING_SHARE * limits.turn_acceleration, hold)
    return math.copysign(min(rate, _TURN_GAIN * abs(angle), limits.turn), angle)


@inlined
def nudged(value: float, low: float, high: float, change: float, which: int) -> float:
    """Less, the same or more; or, for a base that is quick enough, either limit or zero."""
    if change >= high:
        return low if which == 0 else high if which == 2 else 0.0
    return min(max(value + (which - 1) * change, low), high)


@step
def run_time(distance: float, speed: float, top: float, acceleration: float) -> float:
    """The least time for a straight run that starts at `speed`, and ends at rest."""
    overshoot = speed * abs(speed) / (2 * acceleration) - distance
    if overshoot > 0.0:
        return speed / acceleration + 2 * math.sqrt(overshoot / acceleration)
    peak = min(math.sqrt(acceleration * distance + speed * speed / 2), top)
    if peak == 0.0:
        return 0.0
    return distance / peak + ((peak - speed) ** 2 + peak * peak) / (2 * acceleration * peak)
