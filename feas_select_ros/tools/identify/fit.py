"""Fits a base's response to one part of the twist, and says how far the data decide each limit.

The base takes a command late, scales it a little, clips it, and moves toward it at one rate while
it speeds up and another while it brakes. A limit is shown only if the fit is clearly worse
without it.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from scipy.optimize import minimize

from feas_select_ros.core.zones import Array
from feas_select_ros.tools.identify.signals import Signals

DELAY, SPEEDING_UP, BRAKING, TOP, REVERSE_TOP, GAIN = range(6)  # the parameters
LONGEST_DELAY = 1.0  # [s]
_DELAYS = np.linspace(0.0, LONGEST_DELAY, 51)
_RATES = np.geomspace(0.02, 200.0, 42)  # [1/s] times the peak speed
_TOPS = np.linspace(0.3, 1.2, 37)  # times the peak speed
_GAINS = (0.8, 1.2)  # a base that falls further short of its commands is saturating
_NONE = 1e6  # stands for no limit
_COMMAND_LIFE = 1.0  # [s] later than this after a command, a base may have timed out
_OUTLIER = 0.15  # times the peak speed: larger errors count linearly, as in Huber's loss
_CLEARLY = 25.0  # times the mean loss: five standard deviations, as errors are correlated
_LEAST_NOISE = 0.005  # times the peak speed
_LEAST_EXPLAINED = 0.6  # share of the loss of a base that stands still


class Estimate(NamedTuple):
    """`low` to `high` fit nearly as well as `value`. `high` is infinite where no limit does."""

    value: float
    low: float
    high: float


class Fit(NamedTuple):
    estimates: list[Estimate]  # by parameter, up to GAIN
    peaks: tuple[float, float]  # the highest speed each way that the fitted base reached


def fit_part(signals: Signals, part: int) -> Fit | str:
    """The fit of forward (0), left (1) or turn (2), or why there is none."""
    commands, measured = signals.commands[:, part], signals.velocities[:, part]
    if not commands.any():
        return "it is never commanded"
    problem = _Problem(signals, part)
    if problem.peak < 1e-6:
        return "the robot does not move so"
    best = problem.solve()
    still = problem.loss(np.array([0.0, _NONE, _NONE, 0.0, 0.0, 1.0]))
    if problem.loss(best) > (1 - _LEAST_EXPLAINED) * still:
        return "odometry follows the commands too loosely, or not at all"
    moving = int((problem.counted & (np.abs(measured) > 0.02 * problem.peak)).sum())
    noise = max(problem.loss(best) / max(moving, 1), (_LEAST_NOISE * problem.peak) ** 2)
    bound = problem.loss(best) + _CLEARLY * noise
    speeds = problem.response(best)
    estimates = [problem.estimate(best, index, bound) for index in range(GAIN)]
    return Fit(estimates, (float(speeds.max()), abs(float(min(speeds.min(), 0.0)))))


class _Problem:
    def __init__(self, signals: Signals, part: int) -> None:
        self._signals = signals
        self._commands = np.ascontiguousarray(signals.commands[:, part])
        self._measured = np.ascontiguousarray(signals.velocities[:, part])
        latest = np.searchsorted(signals.command_times, signals.times, "right") - 1
        age = signals.times - signals.command_times[latest]
        self.counted = (latest >= 0) & (age <= _COMMAND_LIFE)
        speeds = np.abs(self._measured[self.counted])
        self.peak = float(np.percentile(speeds[speeds > 0], 98)) if speeds.any() else 0.0
        rates, tops = (np.append(self.peak * grid, _NONE) for grid in (_RATES, _TOPS))
        self._grids = {SPEEDING_UP: rates, BRAKING: rates, TOP: tops, REVERSE_TOP: tops}

    def response(self, parameters: Array) -> Array:
        signals, start = self._signals, self._measured[0]
        inputs = (signals.command_times, self._commands, signals.times)
        return _response(parameters, *inputs, start, signals.from_poses)

    def loss(self, parameters: Array) -> float:
        errors = np.abs(self.response(parameters) - self._measured)[self.counted]
        capped = np.minimum(errors, _OUTLIER * self.peak)
        return float(capped @ (2 * errors - capped))

    def solve(self) -> Array:
        """The loss has kinks and plateaus: search grids first, and then polish."""
        best = np.array([0.0, _NONE, _NONE, self.peak, self.peak, 1.0])
        for index in ([SPEEDING_UP, BRAKING], [TOP], [REVERSE_TOP], [SPEEDING_UP], [BRAKING]):
            trials = self._trials(best, index).reshape(-1, len(best))
            best = min(trials[::-1], key=self.loss)  # of equals, the one with no limit
            best = self._polish(best, [GAIN])
        return self._polish(best, [index for index in range(len(best)) if best[index] < _NONE])

    def estimate(self, best: Array, index: int, bound: float) -> Estimate:
        """A parameter's values that keep the loss within `bound`, if another may make up for it."""
        varied = [SPEEDING_UP, BRAKING] if index == DELAY else [index]
        trials = self._trials(best, varied).reshape(-1, len(best))
        if index in (TOP, REVERSE_TOP):  # a lower gain may pass for no limit
            unlimited = np.tile(trials[-1], (21, 1))
            unlimited[:, GAIN] = np.linspace(*_GAINS, len(unlimited))
            trials = np.vstack([trials, unlimited])
        good = [best[index], *(trial[index] for trial in trials if self.loss(trial) <= bound)]
        value, low, high = (
            math.inf if x >= _NONE else float(x) for x in (good[0], min(good), max(good))
        )
        return Estimate(value, low, high)

    def _trials(self, best: Array, indices: list[int]) -> Array:
        """Copies of `best` with each value of a grid. Rates are tried with each delay."""
        grid = self._grids[indices[0]]
        delays = _DELAYS if indices[0] in (SPEEDING_UP, BRAKING) else best[DELAY : DELAY + 1]
        trials = np.tile(best, (len(grid), len(delays), 1))
        trials[..., DELAY], trials[..., indices] = delays, grid[:, None, None]
        return trials

    def _polish(self, best: Array, free: list[int]) -> Array:
        def filled(values: Array) -> Array:
            parameters = best.copy()
            parameters[free] = values
            return parameters

        bounds = [{DELAY: (0, LONGEST_DELAY), GAIN: _GAINS}.get(i, (1e-6, _NONE)) for i in free]
        steps = [0.02 if index == DELAY else 0.08 * best[index] for index in free]
        simplex = best[free] + np.vstack([np.zeros(len(free)), np.diag(steps)])
        options = {"initial_simplex": simplex, "fatol": 1e-12, "xatol": 1e-4}
        found = minimize(
            lambda x: self.loss(filled(x)),
            best[free],
            method="Nelder-Mead",
            bounds=bounds,
            options=options,
        )
        return filled(found.x)


@njit(cache=True)
def _response(
    parameters: Array,
    command_times: Array,
    commands: Array,
    times: Array,
    start: float,
    means: bool,
) -> Array:
    """The base's speed at each of `times`, or its mean since the time before."""
    speeds, speed, target, now, due = np.empty(len(times)), start, start, times[0], 0
    for n in range(len(times)):
        travel, since = 0.0, now
        while due < len(commands) and command_times[due] + parameters[DELAY] < times[n] - 1e-9:
            lands = max(command_times[due] + parameters[DELAY], now)
            speed, moved = _approach(speed, target, lands - now, parameters)
            asked = parameters[GAIN] * commands[due]
            target = min(max(asked, -parameters[REVERSE_TOP]), parameters[TOP])
            travel, now, due = travel + moved, lands, due + 1
        speed, moved = _approach(speed, target, times[n] - now, parameters)
        now = times[n]
        speeds[n] = (travel + moved) / (now - since) if means and n else speed
    return speeds


@njit(cache=True)
def _approach(
    speed: float, target: float, duration: float, parameters: Array
) -> tuple[float, float]:
    """The speed after `duration`, and the travel. To reverse, it brakes to rest first."""
    travel = 0.0
    for aim in (0.0 if speed * target < 0 else target, target):
        rate = parameters[BRAKING if abs(aim) < abs(speed) else SPEEDING_UP]
        time = min(abs(aim - speed) / rate, duration)
        change = math.copysign(rate * time, aim - speed)
        travel, speed, duration = (
            travel + time * (speed + change / 2),
            speed + change,
            duration - time,
        )
    return speed, travel + speed * duration
