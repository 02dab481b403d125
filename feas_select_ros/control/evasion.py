"""Looks a few seconds ahead among moving hard zones, where a row sees only this instant."""

from __future__ import annotations

import math
from itertools import product

import numpy as np

from feas_select_ros.control.stop_check import SLOW
from feas_select_ros.core.body import least_gaps
from feas_select_ros.core.motion import Motion
from feas_select_ros.core.values import Twist
from feas_select_ros.core.zones import Zones
from feas_select_ros.models.dynamics import poses_under
from feas_select_ros.models.kinematics import Kinematics

HORIZON = 2.5  # [s]
_SAMPLES = 25
_TIMES = np.arange(1, _SAMPLES + 1) * (HORIZON / _SAMPLES)
_LASTING = (_SAMPLES, 10, 4)  # samples before the stop: a wall may bar the longer runs
_ENOUGH = 0.1  # [m] beyond the margin: no manoeuvre is preferred for keeping more than this


def best_evasion(kinematics: Kinematics, motion: Motion, zones: Zones) -> tuple[Twist, float]:
    """The command that keeps farthest from the hard `zones`, and the gap that it keeps.

    It is zero wherever stopping keeps clear.
    """
    enough = motion.margin + _ENOUGH
    best, widest = Twist(), -math.inf
    for lasting, command in product(_LASTING, kinematics.evasions()):
        gap = _least_gap(motion, command, lasting, zones, enough)
        if gap > widest + 1e-3:
            best, widest = command, gap
        if widest >= enough:
            break
    return best, widest


def share_among_movers(motion: Motion, wanted: Twist) -> float:
    """The greatest share of `wanted` that keeps clear of hard movers, or else as clear as any."""
    movers = motion.nearby.take(motion.nearby.hard & (motion.nearby.speeds() > SLOW))
    best, widest, enough = 1.0, -math.inf, motion.margin + 2 * _ENOUGH
    for share in (1.0, 0.75, 0.5, 0.25, 0.0) if len(movers) and any(wanted) else ():
        gap = _least_gap(
            motion, Twist(*(share * part for part in wanted)), _SAMPLES, movers, enough
        )
        if gap > widest + 1e-3:
            best, widest = share, gap
        if widest >= enough:
            break
    return best


def _least_gap(motion: Motion, command: Twist, lasting: int, zones: Zones, enough: float) -> float:
    """Under `command` for `lasting` samples, except that the turn ends after a right angle."""
    poses = poses_under(motion, command, HORIZON / _SAMPLES, _SAMPLES, lasting, math.pi / 2)[1:]
    return float(least_gaps(motion.body, poses, motion.delay + _TIMES, zones, enough).min())
