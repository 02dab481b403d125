"""A base that takes each command late, and moves each part of its twist toward it at a limit.

It shares only the model's kinematics with the controller, and none of its prediction.
"""

from __future__ import annotations

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from feas_select_ros.control.scene_builder import Odometry
from feas_select_ros.core.values import Pose, Twist
from feas_select_ros.models.robot import RobotModel
from feas_select_ros.scenarios.base import BaseParameters

FINE_STEP = 0.01  # [s] of integration, while the twist changes
_JUMP_PERIOD = 2.0  # [s]
_INSTANT = 1e-9  # [s] less than this is rounding


class Arc(NamedTuple):
    """A stretch of the path over which the twist is constant."""

    start: Pose
    twist: Twist
    duration: float


class Base:
    """`pose` and `twist` are the truth. The controller gets only `odometry`."""

    def __init__(self, model: RobotModel, parameters: BaseParameters, pose: Pose) -> None:
        self.model, self.parameters = model, parameters
        self.pose, self.twist = pose, Twist()
        self._target = Twist()
        self._time = 0.0
        self._bearing: float | None = None  # of the jump that odometry is off by
        self._pending: deque[tuple[float, Twist]] = deque()  # when each command takes effect
        linear, turn = parameters.max_acceleration, parameters.max_turn_acceleration
        self._accelerations = (linear, linear, turn)
        speed, turn_rate = parameters.max_speed or math.inf, parameters.max_turn_rate or math.inf
        self._limits = (speed, speed if model.twist_map[1].any() else 0.0, turn_rate)
        self._deadband = (parameters.min_speed, parameters.min_speed, parameters.min_turn_rate)
        # Runs from other starts get other noise.
        self._noise = np.random.default_rng([parameters.seed, *np.array(pose, float).view("u8")])

    def __copy__(self) -> Base:
        twin = object.__new__(Base)
        vars(twin).update(vars(self), _pending=self._pending.copy())
        return twin

    @property
    def at_rest(self) -> bool:
        """Whether the commands given so far will move it no further."""
        coming = [self._target, *(twist for _, twist in self._pending)]
        coasting = any(part and limit for part, limit in zip(self.twist, self._accelerations))
        return not coasting and not any(map(any, coming))

    def command(self, twist: Twist) -> None:
        heard = (part if abs(part) >= least else 0.0 for part, least in zip(twist, self._deadband))
        held = Twist(*(min(max(part, -top), top) for part, top in zip(heard, self._limits)))
        self._pending.append((self._time + self.parameters.command_delay, held))
        self._take_due_commands()

    def drive(self, duration: float) -> list[Arc]:
        """Let `duration` pass, and return the path."""
        arcs = []
        while duration > _INSTANT:
            step = duration
            if self._pending:
                step = min(step, self._pending[0][0] - self._time)
            if ramps := self._ramp_times():
                step = min(step, FINE_STEP, *ramps)
            arcs.append(Arc(self.pose, self._change_twist(step), step))
            self.pose = self.model.advance(*arcs[-1])
            self._time, duration = self._time + step, duration - step
            self._take_due_commands()
        return arcs

    def odometry(self, stamp: int, frame: str) -> Odometry:
        own, pose, twist = self.parameters, self.pose, self.twist
        if own.pose_noise or own.heading_noise:
            spread = (own.pose_noise, own.pose_noise, own.heading_noise)
            pose = Pose(*self._noise.normal(pose, spread).tolist())
        if own.pose_jump:
            pose = self._jumped(pose)
        if own.velocity_noise:
            spread_of_twist = own.velocity_noise * (np.array(self._limits) > 0)
            twist = Twist(*self._noise.normal(twist, spread_of_twist).tolist())
        velocity = {"measured": twist, "missing": None, "zero": Twist()}[own.velocity]
        return Odometry(stamp, frame, pose, velocity)

    def _jumped(self, pose: Pose) -> Pose:
        if int(self._time / _JUMP_PERIOD + _INSTANT) % 2 == 0:
            self._bearing = None
            return pose
        if self._bearing is None:
            self._bearing = self._noise.uniform(0.0, math.tau)
        dx, dy = self.parameters.pose_jump * np.array(
            [np.cos(self._bearing), np.sin(self._bearing)]
        )
        return Pose(pose.x + float(dx), pose.y + float(dy), pose.heading)

    def _take_due_commands(self) -> None:
        while self._pending and self._pending[0][0] <= self._time + _INSTANT:
            self._target = self._pending.popleft()[1]

    def _ramp_times(self) -> list[float]:
        """For each part of the twist that is still changing, how long it needs."""
        parts = zip(self.twist, self._target, self._accelerations)
        return [abs(to - now) / rate for now, to, rate in parts if rate and to != now]

    def _change_twist(self, step: float) -> Twist:
        """Returns the mean twist over `step`, within which no ramp ends."""
        ends, means = [], []
        for now, to, rate in zip(self.twist, self._target, self._accelerations):
            short = rate and abs(to - now) > rate * (step + _INSTANT)
            ends.append(now + math.copysign(rate * step, to - now) if short else to)
            means.append((now + ends[-1]) / 2 if rate else to)
        self.twist = Twist(*ends)
        return Twist(*means)
