"""What any sensor's reading is reduced to: evenly spaced beams in the ground plane."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.compiled import inlined, step
from feas_select_ros.core.scan_settings import Mount, ScanOptions
from feas_select_ros.core.zones import Array

MAX_POINTS = 10_000_000  # of one scan or cloud
MAX_RANGE = 30.0  # [m] what lies beyond is neither marked nor seen
WIDEST_GAP = math.radians(15)  # between two beams, for the space between them to count as seen
RANGE_NOISE = 0.03  # [m] two ranges this close together may be of the same thing
_SAME_HEIGHT = 0.05  # [m]
_VIEW_EDGE = 0.03  # of slope: at the top and bottom of a cloud's view, a thing may be missed

# What a beam says:
#   UNSEEN  nothing: it was masked or invalid, or it ended on the robot.
#   RETURN  it passed freely up to its reach, and met something there.
#   FREE    it met nothing up to its reach.
#   FAINT   the same, but by a 0 or NaN, which a dark surface also gives.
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
    range_max: float = MAX_RANGE
    duration: float = 0.0  # [s] from the first beam to the last, which are in the order of time
    options: ScanOptions = ScanOptions()


class Beams(NamedTuple):
    """All that one sweep knows, in odometry's frame: for each beam, its `kind` and its `reach`.

    `has_passed` says where that proves space to be empty.
    """

    x: float
    y: float
    z: float
    first: float
    increment: float
    range_min: float
    reach: Array
    kind: Array
    vertical: Array
    blind: float = 0.0  # [m] within this, a thing is expected to give no echo
    nearest: float = 0.0  # [m] between these two, it is known to give one
    farthest: float = MAX_RANGE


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


@step
def short_of(reach: float) -> float:
    """How near a thing must be for noise not to put it beyond a sensor's `reach`."""
    return reach - max(3 * RANGE_NOISE, 0.03 * reach)


@inlined
def has_passed(beams: Beams, i: int, distance: float) -> bool:
    """Whether beam i proves, by itself, that nothing was at this distance along it."""
    if beams.kind[i] == RETURN:
        return bool(beams.range_min <= distance < beams.reach[i] - RANGE_NOISE)
    least = max(beams.range_min, beams.blind, beams.nearest)
    most = min(short_of(beams.reach[i]), beams.farthest)
    return bool(beams.kind[i] == FREE and least <= distance <= most)


@inlined
def meets(beams: Beams, i: int, distance: float) -> bool:
    return bool(i >= 0 and beams.kind[i] == RETURN and abs(beams.reach[i] - distance) < RANGE_NOISE)


@inlined
def is_in_view(beams: Beams, i: int, low: float, high: float, distance: float) -> bool:
    """Whether beam i would have met a thing between these heights, at this distance."""
    low, high = low - beams.z, high - beams.z
    if not len(beams.vertical):
        return low - _SAME_HEIGHT <= 0.0 <= high + _SAME_HEIGHT
    bottom, top = beams.vertical[i, 2], beams.vertical[i, 3]
    edge = min(_VIEW_EDGE, (top - bottom) / 2 - _VIEW_EDGE)
    return bool(high >= (bottom + edge) * distance and low <= (top - edge) * distance)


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
