"""The guarantee: a command is sent only if the stop that could follow it touches nothing.

The command is held for one tick, and then the base is told zero. If no command passes, the base
brakes, which carries on the stop that passed at the tick before.
"""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.core.body import Body, Pieces, core_gap, pieces_of
from feas_select_ros.core.compiled import kernel, step
from feas_select_ros.core.lane import gaps_beside
from feas_select_ros.core.motion import Limits, Motion
from feas_select_ros.core.values import Twist
from feas_select_ros.core.zones import Array, Zones
from feas_select_ros.models.dynamics import SUBSTEP, State, Triple, substep

SLOW = 0.25  # [m/s] a hard zone that seems slower may be a noisy wall, and is checked as one
LEAST_MARGIN = 5e-4  # [m] kept from hard zones with no safety_margin, against rounding

_FLOOR = 0.8 * LEAST_MARGIN
_CONTACT = 0.4 * LEAST_MARGIN  # nearer than this, a command must lead away
_ERROR_SHARE = 0.02  # of the distance driven: the error that is allowed for in a predicted stop
_ROUNDING = 1e-7  # [m]
_LONGEST_OVERRUN = 0.01  # [m] by which a step may exceed the room that is left above the floor
_HALVINGS = 6
_MOST_SUBSTEPS = 50_000


@step
def _sweep(
    state: State,
    command: Triple,
    period: float,
    limits: Limits,
    body: Body,
    pieces: Pieces,
    floor: Array,
    due: Array,
    least: Array,
) -> bool:
    """Whether the body keeps `floor` from each piece. With `least`, it only records the gaps.

    No step is longer than the gap, so nothing is passed over, and a piece is looked at again
    only once the body has gone far enough to have used up its room.
    """
    due[:] = 0.0
    time = travelled = soonest = 0.0
    spare = _LONGEST_OVERRUN
    for i in range(len(floor)):
        spare = min(spare, max(0.9 * abs(floor[i]), _CONTACT / 2))
    for _ in range(_MOST_SUBSTEPS):
        if travelled >= soonest:
            cos, sin = math.cos(state[2]), math.sin(state[2])
            soonest = math.inf
            for i in range(len(due)):
                if travelled >= due[i]:
                    gap = core_gap(body.vertices, state[0], state[1], cos, sin, pieces, i, 0.0)[0]
                    gap -= pieces.radius[i] + body.radius
                    wanted = floor[i]
                    if len(least):
                        least[i] = min(least[i], gap)
                    elif time > 0.0:
                        error = _ERROR_SHARE * travelled
                        wanted = wanted + error if wanted < _CONTACT else max(wanted, error)
                        if gap < wanted - _ROUNDING:
                            return False
                    due[i] = travelled + max(gap - wanted, 0.0) / (1 + _ERROR_SHARE)
                soonest = min(soonest, due[i])
        target = command if time < period else (0.0, 0.0, 0.0)
        # The greatest speed of any point of the body over the next step.
        speed = math.hypot(
            _peak(state[3], target[0], limits.acceleration),
            _peak(state[4], target[1], limits.acceleration),
        )
        speed += body.extent * _peak(state[5], target[2], limits.turn_acceleration)
        if speed == 0.0 and time >= period:
            return True
        room = max(soonest - travelled, 0.0) + spare
        duration = min(SUBSTEP, room / speed) if speed else SUBSTEP
        if time < period <= time + duration:
            duration, time = period - time, period
        else:
            time += duration
        moved = substep(state, target, limits, duration)
        travelled += math.hypot(moved[0] - state[0], moved[1] - state[1])
        travelled += body.extent * abs(moved[2] - state[2])
        state = moved
    return False


@step
def _peak(value: float, target: float, rate: float) -> float:
    return max(abs(value), min(abs(target), abs(value) + rate * SUBSTEP))


@kernel
def _safe_share(
    state: State,
    safe: Triple,
    wanted: Triple,
    period: float,
    limits: Limits,
    body: Body,
    pieces: Pieces,
    floor: Array,
    due: Array,
    least: Array,
) -> float:
    """How far from `safe` toward `wanted` a command may go, from 0 to 1."""
    low, high, share = 0.0, 1.0, 1.0
    for _ in range(_HALVINGS + 1):
        command = (
            safe[0] + share * (wanted[0] - safe[0]),
            safe[1] + share * (wanted[1] - safe[1]),
            safe[2] + share * (wanted[2] - safe[2]),
        )
        if _sweep(state, command, period, limits, body, pieces, floor, due, least):
            low = share
        else:
            high = share
        if low == 1.0 or len(least) or safe == wanted:
            break
        share = (low + high) / 2
    return low


def checked_twist(motion: Motion, wanted: Twist) -> Twist:
    """`wanted` if it passes the check, and otherwise the nearest twist toward braking that does."""
    zones = motion.nearby
    if len(zones) and not (checked := zones.hard & (zones.speeds() <= SLOW)).all():
        zones = zones.take(checked)
    if not len(zones):
        return wanted
    check, brake = _Check(motion, zones), motion.brake
    if check.share(wanted, wanted):
        return wanted
    check.allow_no_closer(brake, gaps_beside(motion, zones) <= 0)
    turning = brake._replace(turn=wanted.turn)  # a robot at a wall can still turn away from it
    safe = turning if check.share(turning, turning) else brake
    share = check.share(safe, wanted)
    if share == 1.0:
        return wanted
    return Twist(*(a + share * (b - a) for a, b in zip(safe, wanted, strict=True)))


class _Check:
    def __init__(self, motion: Motion, zones: Zones) -> None:
        self._ids, self._state = zones.id, motion.state
        self._floor = np.full(len(zones), max(motion.margin, _FLOOR))
        self._rest = (float(motion.period), motion.limits, motion.body, pieces_of(zones))
        self._due = np.empty(len(zones))

    def share(self, safe: Twist, wanted: Twist, least: Array = np.zeros(0)) -> float:  # noqa: B008
        ends = tuple(map(float, safe)), tuple(map(float, wanted))
        return _safe_share(self._state, *ends, *self._rest, self._floor, self._due, least)  # type: ignore[arg-type, call-arg]

    def allow_no_closer(self, brake: Twist, in_the_way: Array) -> None:
        """Where even braking ends within a zone's margin, allow whatever gets no closer to it.

        That holds for each piece in the way by itself, or noise would let the body inch into them.
        """
        least = self._floor.copy()
        self.share(brake, brake, least)
        for zone in set(self._ids[least < self._floor].tolist()):
            pieces = self._ids == zone
            self._floor[pieces] = np.where(in_the_way[pieces], least[pieces], least[pieces].min())
