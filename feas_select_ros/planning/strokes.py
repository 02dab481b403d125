"""A stroke is a move from rest to rest, along a line, an arc, or on the spot."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.compiled import step
from feas_select_ros.core.motion import Limits
from feas_select_ros.core.zones import Array
from feas_select_ros.models.dynamics import BRAKING_SHARE, Triple, advance, stopping_speed
from feas_select_ros.planning.scales import ELBOW_ROOM, TREMBLE

_SETTLING = 0.5  # [m] of a stroke, over which an error across it falls to a third
_END = 1e-3  # [m]
_PROJECTIONS = 4


@step
def along(pose: Triple, rates: Triple, length: float) -> Triple:
    """Where a constant twist of `rates` for each metre leads from `pose`, by its arc's chord."""
    half = rates[2] * length / 2
    chord = length * (math.sin(half) / half if half else 1.0)
    cos, sin = math.cos(pose[2] + half), math.sin(pose[2] + half)
    x = pose[0] + chord * (cos * rates[0] - sin * rates[1])
    return x, pose[1] + chord * (sin * rates[0] + cos * rates[1]), pose[2] + 2 * half


class Stroke(NamedTuple):
    """Its metres are those of (x, y, `lever` times the heading), in which `rates` has length 1."""

    start: Triple
    rates: Triple  # forward, left and turn, for each metre
    length: float
    lever: float

    def locate(self, pose: Triple, done: float) -> tuple[float, Triple]:
        """How much is done at `pose`, from a guess, and that point of it in the body frame."""
        (forward, left, turn), cos, sin = self.rates, math.cos(pose[2]), math.sin(pose[2])
        for _ in range(_PROJECTIONS):
            x, y, heading = along(self.start, self.rates, done)
            ahead = cos * (x - pose[0]) + sin * (y - pose[1])
            aside = cos * (y - pose[1]) - sin * (x - pose[0])
            turned = math.remainder(heading - pose[2], math.tau)
            done -= ahead * forward + aside * left + turned * turn * self.lever**2
        return done, (ahead, aside, turned)

    def is_over(self, done: float) -> bool:
        return self.length - done < min(TREMBLE, self.length / 2)

    def twist(self, state: Array, done: float, limits: Limits, hold: float) -> tuple[float, Triple]:
        """How much is done in `state`, and the command that steers along the rest."""
        done, (ahead, aside, turned) = self.locate(tuple(state[:3]), done)
        forward, left, turn = self.rates
        speed = state[3] * forward + state[4] * left + state[5] * turn * self.lever**2
        if limits.side:
            forward, left = forward + ahead / _SETTLING, left + aside / _SETTLING
        turn += (2 * turned + (0.0 if limits.side else forward * aside / _SETTLING)) / _SETTLING
        rates = abs(forward), abs(left), abs(turn)
        top = _most((limits.forward if forward > 0 else limits.reverse, *limits[2:4]), rates)
        quickest = _most((limits.acceleration, *limits[4:]), rates)
        lag = hold / 2 if quickest * hold < top else 0.0  # for so long it keeps its present speed
        room = min(self.length - done - _END - speed * lag, ELBOW_ROOM)
        braking = float(stopping_speed(room, BRAKING_SHARE * quickest, hold - lag))
        speed = min(top, braking, max(speed, 0.0) + quickest * hold)
        return done, (speed * forward, speed * left, speed * turn)


def _most(bounds: tuple[float, ...], rates: Triple) -> float:
    return min(bound / rate for bound, rate in zip(bounds, rates, strict=True) if rate > 1e-9)


def is_at_rest(state: Array, limits: Limits, hold: float) -> bool:
    """Whether it would be so after one more tick."""
    return bool((np.abs(state[3:]) <= limits.changes(hold)).all())


def drive(
    stroke: Stroke | None, done: float, start: Array, limits: Limits, hold: float, count: int
) -> tuple[Array, int]:
    """The states (count + 1, 6), `hold` apart, along the rest of `stroke` or else along a stop.

    It also gives the index of the first in which the base has come to rest for good.
    """
    states = np.empty((count + 1, 6))
    states[0], command = start, (0.0, 0.0, 0.0)
    for k in range(count):
        if stroke:
            done, command = stroke.twist(states[k], done, limits, hold)
        if max(map(abs, (*command, *states[k, 3:]))) < _END:
            states[k + 1 :] = *states[k, :3], 0.0, 0.0, 0.0
            return states, k
        states[k + 1] = advance(tuple(states[k].tolist()), command, limits, hold)
    return states, count
