"""What any sensor's reading is reduced to: evenly spaced beams in the ground plane."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.compiled import inlined
from feas_select_ros.core.scan_settings import Mount
from feas_select_ros.core.zones import Array

MAX_POINTS = 10_000_000  # of one scan or cloud
MAX_RANGE = 30.0  # [m] what lies beyond is neither marked nor seen
WIDEST_GAP = math.radians(15)  # between two beams, for the space between them to count as seen

# What a beam says. FAINT is a 0 or NaN that stands for "no echo", as a dark surface also gives.
UNSEEN, RETURN, FREE, FAINT = 0, 1, 2, 3


class Sweep(NamedTuple):
    """Beam i leaves `origin` at the angle ``first + i * increment``, both in the body frame."""

    origin: tuple[float, float, float]
    first: float
    increment: float
    reach: Array  # (n,) [m] how far each beam got
    kind: Array  # (n,) uint8
    # Of a cloud (n, 4): each return's least and greatest height, then the least and greatest slope
    # that the sensor covers in that direction. A level scan has no rows.
    vertical: Array
    range_min: float = 0.0
    duration: float = 0.0  # [s] from the first beam to the last


class Beams(NamedTuple):
    """A sweep in odometry's frame, as kernels take it."""

    x: float
    y: float
    z: float
    first: float
    increment: float
    range_min: float
    reach: Array
    kind: Array
    vertical: Array


LEVEL = np.zeros((0, 4))


def rotation_of(mount: Mount) -> Array:
    """The matrix (3, 3) that takes the sensor's axes to the body's."""
    cr, cp, cy = math.cos(mount.roll), math.cos(mount.pitch), math.cos(mount.yaw)
    sr, sp, sy = math.sin(mount.roll), math.sin(mount.pitch), math.sin(mount.yaw)
    return np.array(
        [
            [cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr],
            [sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr],
            [-sp, cp * sr, cp * cr],
        ]
    )


@inlined
def bearing(x: float, y: float) -> float:
    """atan2(y, x) to 1e-5 rad, several times as fast (Abramowitz and Stegun, 4.4.49)."""
    small, large = min(abs(x), abs(y)), max(abs(x), abs(y), 1e-300)
    t = small / large
    s = t * t
    angle = t * (0.9998660 + s * (-0.3302995 + s * (0.1801410 + s * (-0.0851330 + s * 0.0208351))))
    angle = math.pi / 2 - angle if abs(y) > abs(x) else angle
    return math.copysign(math.pi - angle if x < 0.0 else angle, y)


@inlined
def beams_at(beams: Beams, angle: float) -> tuple[int, int, float]:
    """The beam nearest to `angle`, the one on its other side, and how far off the first is [rad].

    Outside the field of view there is no nearest beam, and at its edge no other: -1.
    """
    count, spacing = len(beams.reach), abs(beams.increment)
    turns = (angle - beams.first) * math.copysign(1 / math.tau, beams.increment)
    turned = math.tau * (turns - np.floor(turns))
    place = turned * (1 / spacing)
    if place < count - 1:
        before = int(place)
        after, behind = before + 1, turned - before * spacing
        ahead = spacing - behind
    else:  # between the last beam and the first
        before, after = count - 1, 0
        behind, ahead = turned - before * spacing, math.tau - turned
        if behind + ahead > 2 * spacing + WIDEST_GAP / 3:
            off = min(behind, ahead)
            return -1 if off > spacing / 2 else before if behind < ahead else after, -1, off
    return (before, after, behind) if behind < ahead else (after, before, ahead)
