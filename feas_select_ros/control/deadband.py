"""Commands for a base that ignores small ones.

A part of the twist that lies in the deadband is sent as zero at some ticks, and as the least
command that moves the base at the others, so that on average it moves about as it was asked to.
This is ordered dithering: the tick's number decides, so nothing is remembered and a replay agrees.
"""

from __future__ import annotations

import math
from itertools import product

from feas_select_ros.control.stop_check import checked_twist
from feas_select_ros.core.motion import Motion, Twist
from feas_select_ros.models.dynamics import ramp, stopping_distance

_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples spread over 0 to 1 most evenly


def past_deadband(wanted: Twist, band: Twist, motion: Motion | None, tick: int) -> Twist:
    """The command to send for `wanted`, which has passed the stop check. It passes that too."""
    if not any(band) or not any(0 < abs(part) < least for part, least in zip(wanted, band)):
        return wanted
    threshold = (0.5 + tick * _GOLDEN) % 1.0
    choices = [_choices(axis, wanted[axis], band[axis], motion, threshold) for axis in range(3)]
    for twist in map(Twist._make, product(*choices)):
        if motion is None or checked_twist(motion, twist) == twist:
            return twist
    assert motion is not None
    return Twist(*(part if abs(part) >= least else 0.0 for part, least in zip(motion.brake, band)))


def _choices(
    axis: int, wanted: float, least: float, motion: Motion | None, threshold: float
) -> tuple[float, ...]:
    """What may be sent for one part of the twist, the better first."""
    if not 0 < abs(wanted) < least:
        return (wanted,)
    pulse = math.copysign(least, wanted)
    idle, pushed = 0.0, pulse  # the base's speed after a tick of each
    if motion is not None:
        rate = motion.limits.turn_acceleration if axis == 2 else motion.limits.acceleration
        idle, pushed = (ramp(motion.twist[axis], to, rate, motion.period)[0] for to in (0.0, pulse))
        if axis < 2:
            run = stopping_distance(abs(pushed), rate, motion.period + motion.delay)
            if run > motion.sight[2 * axis + (wanted < 0)]:
                return (0.0,)
    due = (wanted - idle) * math.copysign(1.0, wanted) > threshold * abs(pushed - idle)
    return (pulse, 0.0) if due else (0.0, pulse)
