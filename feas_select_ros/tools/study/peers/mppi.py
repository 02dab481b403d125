"""Model predictive path integral control (MPPI), with the base's limits in its rollouts.

At each tick it rolls out noisy copies of its sequence of commands, and takes their mean with the
weights exp(-cost / temperature). The cost is in zone-seconds.
"""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.settings import Settings
from feas_select_ros.core.values import Twist
from feas_select_ros.core.zones import Array
from feas_select_ros.tools.study.peers import rollouts
from feas_select_ros.tools.study.peers.drive import Situation, body_radius, reverse_speed

SAMPLES, STEPS = 1000, 56
_POOL = 8 * SAMPLES  # noise is drawn once, and each tick takes a random stretch of it
_HARD_WEIGHT = 1000.0  # times that of the heaviest soft zone
_AT_ONCE = 1e6  # an acceleration that stands for none
_NO_DEADLINE = 1e6  # [s]


class Tuning(NamedTuple):
    step: float = 0.15  # [s] of a rollout
    linear_noise: float = 0.97  # share of the speed limit
    turn_noise: float = 0.48  # share of the turn rate's limit
    correlation: float = 1.2  # [s] of the noise
    temperature: float = 0.015
    margin: float = 0.3  # [m] round each zone, over which its cost fades
    margin_cost: float = 0.15  # at the rim, where inside costs 1 more
    discount: float = 0.06  # [1/s] of the cost of zones, whose future is less sure
    progress: float = 0.03  # for each second of driving that is left at the horizon
    lateness: float = 1.3  # for each second spent a second behind time
    pace: float = 0.86  # share of the speed limit that it counts on
    reserve: float = 0.5  # [s] by which it means to be early


TUNED = Tuning()


class Mppi:
    def __init__(self, settings: Settings, tuning: Tuning = TUNED) -> None:
        self._settings, self._tuning = settings, tuning
        self._slides = settings.model == "holonomic"  # its second input is `left`, not `turn`
        speed, linear = settings.max_speed, settings.max_acceleration or _AT_ONCE
        if self._slides:
            other, other_rate, other_noise = speed, linear, tuning.linear_noise
        else:
            other, other_noise = settings.max_turn_rate, tuning.turn_noise
            other_rate = settings.max_turn_acceleration or _AT_ONCE
        limits = [(-reverse_speed(settings), speed, linear), (-other, other, other_rate)]
        self._limits = np.array(limits, np.float32)
        self._spread = np.array([tuning.linear_noise * speed, other_noise * other], np.float32)
        self._noise = _noise_pool(math.exp(-tuning.step / tuning.correlation))
        self._radius = body_radius(settings)
        self._plan = np.zeros((2, STEPS), np.float32)
        self._inputs = np.empty((2, STEPS, SAMPLES), np.float32)
        self._paths = np.empty((2, STEPS, SAMPLES), np.float32)
        self._rng = np.random.default_rng(0)

    def command(self, situation: Situation) -> Twist:
        twist, tuning = situation.twist, self._tuning
        now = np.array([twist.forward, twist.left if self._slides else twist.turn], np.float32)
        first = int(self._rng.integers(_POOL - SAMPLES))
        rollouts.sample(
            self._plan,
            self._noise,
            first,
            self._spread,
            now,
            self._limits,
            tuning.step,
            self._inputs,
        )
        rollouts.integrate(
            self._inputs,
            now,
            self._limits,
            situation.pose.heading,
            self._slides,
            tuning.step,
            self._paths,
        )
        cost = self._costs(situation)
        weights = np.exp((cost.min() - cost) / np.float32(tuning.temperature))
        weights[weights < 1e-9] = 0.0  # subnormal numbers are slow
        plan = self._inputs @ (weights / weights.sum())
        later = np.arange(STEPS) + self._settings.dt / tuning.step
        self._plan = np.array([np.interp(later, np.arange(STEPS), row) for row in plan], np.float32)
        forward, other = np.clip(plan[:, 0], *self._limits.T[:2]).tolist()
        return Twist(forward, other, 0.0) if self._slides else Twist(forward, 0.0, other)

    def _costs(self, situation: Situation) -> Array:
        """Positions are taken from the robot's, for the sake of single precision."""
        tuning, settings, zones = self._tuning, self._settings, situation.zones
        here = np.array(situation.pose[:2])
        cost, under_way = rollouts.task_costs(
            self._paths,
            situation.goal - here,
            settings.goal_tolerance,
            tuning.pace * settings.max_speed,
            min(situation.time_left - tuning.reserve, _NO_DEADLINE),
            tuning.step,
            tuning.lateness,
            tuning.progress,
        )
        weight = np.where(zones.hard, _HARD_WEIGHT * zones.weight.max(initial=1.0), zones.weight)
        rollouts.add_zone_costs(
            cost,
            self._paths,
            under_way,
            np.column_stack(
                [zones.center - here, zones.velocity, zones.radius + self._radius, weight]
            ),
            np.append(0, np.cumsum(zones.vertex_count)),
            zones.vertices,
            tuning.step,
            tuning.margin,
            tuning.margin_cost,
            tuning.discount,
        )
        return cost


@cache
def _noise_pool(memory: float) -> Array:
    """Noise (2, STEPS, _POOL) that is smooth in time. Some samples get little, for fine work."""
    rng = np.random.default_rng(0)
    smooth = rng.normal(size=(2, STEPS, _POOL))
    for t in range(1, STEPS):
        smooth[:, t] = memory * smooth[:, t - 1] + math.sqrt(1 - memory**2) * smooth[:, t]
    return np.ascontiguousarray(smooth * rng.uniform(0.0, 1.5, _POOL), np.float32)
