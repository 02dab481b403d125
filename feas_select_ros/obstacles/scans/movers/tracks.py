"""A track, and its Kalman filter: constant velocity, with the same variances along x and y."""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.core.compiled import step
from feas_select_ros.obstacles.scans.movers.outlines import Record

TRACK = np.dtype(
    [
        ("key", np.int64),  # from 1, and never used again; 0 once the track has ended
        ("body", np.int64),  # the same for the thing that it is on: see `bodies`
        *((f"body_{name}", float) for name in ("x", "y", "radius")),  # its last disc, if round
        ("number", np.int64),  # from 1 once it is a mover, and 0 before
        *((name, float) for name in ("x", "y", "vx", "vy")),
        *((name, float) for name in ("var_place", "covariance", "var_velocity")),
        ("radius", float),  # of its disc, or of one leg
        *((name, float) for name in ("axis", "half_length", "half_width")),  # of its box
        ("boxiness", float),  # from 0 to 1: the share of its late outlines that were boxy
        ("proof", float),  # the evidence that it moves, which fades
        *((name, float) for name in ("seen", "proved", "moved", "set_off")),  # [s] when it last was
        *((f"proved_{name}", float) for name in ("x", "y")),  # where it was then
        ("stood", float),  # [s] when it was last at a place that had long given returns
        # One of its earlier returns, with its heights, and the sweep that it is from.
        *((f"mark_{name}", float) for name in ("x", "y", "low", "high", "time")),
        *((f"mark_{name}", float) for name in ("from_x", "from_y", "turned")),
        *((f"mark_{name}", float) for name in ("centre_x", "centre_y", "radius")),
        ("mark_sensor", np.int64),
        *((name, np.int64) for name in ("outline", "other_leg")),  # in this sweep: an index, or -1
        ("arrivals", np.int64),  # sweeps in a row in which all of it was where beams had passed
        ("mark_whole", bool),  # the mark has its centre, and it has kept its shape since
        ("round", bool),  # a round outline has shown its size
        ("boxy", bool),
        ("has_legs", bool),
        ("missed", bool),  # since its last outline, beams have passed where it should be
        ("lost", bool),  # it has no zone and takes no outline, but it may yet be recognised
    ],
    align=True,
)
_UNKNOWN_SPEED = 1.2  # [m/s] the standard deviation of a new track's velocity
_WANDER = 0.08  # [m²/s³] at which the variance of a velocity grows
_SURPRISE = 6.0  # a squared error of this many variances is a manoeuvre, not noise
_SWERVE = 2.0  # [m²/s³] the growth then
_SHARPEST = 4.0  # times that error, up to which the growth rises with its square
_STOPPED = 0.12  # [m/s] a slower mover stands, and so does one ...
_UNPROVED = 1.5  # [s] ... that has given no evidence for so long, unless it is round and ...
_STRIDING = 0.3  # [m/s] ... faster than this


@step
def is_under_way(track: Record) -> bool:
    proved = track["seen"] - track["proved"] < _UNPROVED
    least = _STOPPED if proved else _STRIDING if track["round"] else math.inf
    return math.hypot(track["vx"], track["vy"]) > least


@step
def begin(track: Record, time: float) -> None:
    """From a record of zeros."""
    track["var_velocity"], track["seen"] = _UNKNOWN_SPEED**2, time
    track["proved"] = track["moved"] = track["mark_time"] = track["proved_x"] = -np.inf
    track["stood"] = -np.inf


@step
def predict(track: Record, elapsed: float) -> None:
    """`elapsed` is negative where one sensor's sweep is older than another's."""
    track["x"] += elapsed * track["vx"]
    track["y"] += elapsed * track["vy"]
    track["var_place"] += elapsed * (2 * track["covariance"] + elapsed * track["var_velocity"])
    track["covariance"] += elapsed * track["var_velocity"]
    _wander(track, _WANDER, abs(elapsed))


@step
def _wander(track: Record, rate: float, elapsed: float) -> None:
    track["var_place"] += rate * elapsed**3 / 3
    track["covariance"] += rate * elapsed**2 / 2
    track["var_velocity"] += rate * elapsed


@step
def correct(track: Record, x: float, y: float, variance: float, elapsed: float, sure: bool) -> None:
    """Take in a measured centre, `elapsed` seconds after the last.

    A `sure` one is no outlier: the farther off it is, the more sharply the thing has turned.
    """
    dx, dy = x - track["x"], y - track["y"]
    surprise = (dx * dx + dy * dy) / (_SURPRISE * (track["var_place"] + variance))
    if surprise > 1.0:
        _wander(
            track, _SWERVE * (min(surprise, _SHARPEST) ** 2 if sure else 1.0), max(elapsed, 0.0)
        )
    total = track["var_place"] + variance
    place_gain, velocity_gain = track["var_place"] / total, track["covariance"] / total
    track["x"] += place_gain * dx
    track["y"] += place_gain * dy
    track["vx"] += velocity_gain * dx
    track["vy"] += velocity_gain * dy
    track["var_velocity"] -= velocity_gain * track["covariance"]
    track["covariance"] *= 1 - place_gain
    track["var_place"] *= 1 - place_gain


@step
def move_to(track: Record, x: float, y: float, variance: float) -> None:
    """Its centre is now reckoned in another way, which says nothing of its velocity."""
    track["x"], track["y"], track["var_place"], track["covariance"] = x, y, variance, 0.0
