"""A point cloud as a sweep: in each direction, the nearest point within the band of heights.

Points outside the band, such as the floor's, show how far that direction is free.
"""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.core.compiled import inlined, kernel
from feas_select_ros.core.scan_settings import Coverage, Mount, ScanSettings
from feas_select_ros.core.zones import Array
from feas_select_ros.obstacles.scans.sweep import (
    FREE,
    MAX_POINTS,
    MAX_RANGE,
    RETURN,
    Sweep,
    bearing,
    rotation_of,
)

_DIRECTIONS = 720
_SPACING = math.tau / _DIRECTIONS
_STEEPEST = 1.5  # [rad]
_FACE_DEPTH = 0.05  # [m] points this near behind a return give its heights


def cloud_sweep(
    points: Array,
    mount: Mount,
    settings: ScanSettings,
    coverage: Coverage | None = None,
) -> Sweep:
    """From points (n, 3) in the sensor's frame. Those that are not finite, or at 0, are skipped.

    Within `coverage`, no point means free, unless there are points and none of them is valid.
    """
    if len(points) > MAX_POINTS:
        raise ValueError(f"it has {len(points):,} points, but may have {MAX_POINTS:,} at most")
    rotation = rotation_of(mount)
    nearest, farthest = np.full(_DIRECTIONS, np.inf), np.zeros(_DIRECTIONS)
    vertical = np.tile([np.inf, -np.inf], (_DIRECTIONS, 2))
    band = settings.cloud_min_height, settings.cloud_max_height
    with np.errstate(over="ignore"):
        points = np.require(points, np.float32, ["C", "W", "A"])
    _project(points, rotation, float(mount.z), *band, nearest, farthest, vertical)
    range_min = 0.0
    if coverage and coverage.range and (farthest.any() or not len(points)):
        _add_coverage(coverage, rotation, farthest, vertical[:, 2:])
        range_min = coverage.min_range
    returns = nearest < MAX_RANGE
    kind = np.where(returns, RETURN, FREE * (farthest > 0)).astype(np.uint8)
    origin = float(mount.x), float(mount.y), float(mount.z)
    reach = np.where(returns, nearest, farthest)
    return Sweep(origin, 0.0, _SPACING, reach, kind, vertical, range_min)


def _add_coverage(coverage: Coverage, rotation: Array, farthest: Array, slopes: Array) -> None:
    """Widen how far, and between which slopes, each direction has been seen."""
    # A camera's optical frame has y down and z ahead.
    x, y, z = rotation[:, 2 if rotation[2, 1] < -0.5 else 0]
    facing = np.cos(_SPACING * np.arange(_DIRECTIONS) - math.atan2(y, x))
    covered = facing >= math.cos(min(coverage.fov / 2, math.pi))
    farthest[covered] = np.maximum(farthest[covered], min(coverage.range, MAX_RANGE))
    tilt, half = math.atan2(z, math.hypot(x, y)), coverage.vertical_fov / 2
    facing = facing[covered, None]
    if coverage.fov < math.pi:  # a pinhole's view
        edges = np.tan(np.clip([tilt - half, tilt + half], -_STEEPEST, _STEEPEST)) * facing
    else:  # a spinning lidar's
        edges = np.tan(np.clip(tilt * facing + (-half, half), -_STEEPEST, _STEEPEST))
    slopes[covered, 0] = np.minimum(slopes[covered, 0], edges[:, 0])
    slopes[covered, 1] = np.maximum(slopes[covered, 1], edges[:, 1])


@inlined
def _polar(points: Array, k: int, rotation: Array) -> tuple[int, float, float]:
    """A point's direction, and its distance and height from the sensor; -1 if it is not valid."""
    a, b, c = points[k, 0], points[k, 1], points[k, 2]
    x = rotation[0, 0] * a + rotation[0, 1] * b + rotation[0, 2] * c
    y = rotation[1, 0] * a + rotation[1, 1] * b + rotation[1, 2] * c
    z = rotation[2, 0] * a + rotation[2, 1] * b + rotation[2, 2] * c
    distance = math.sqrt(x * x + y * y)
    if not (1e-6 < distance < math.inf and abs(z) < math.inf):
        return -1, 0.0, 0.0
    return int(bearing(x, y) / _SPACING + _DIRECTIONS + 0.5) % _DIRECTIONS, distance, z


@kernel
def _project(
    points: Array,
    rotation: Array,
    height: float,
    low: float,
    high: float,
    nearest: Array,
    farthest: Array,
    vertical: Array,
) -> None:
    for k in range(len(points)):
        i, distance, z = _polar(points, k, rotation)
        if i >= 0:
            farthest[i] = max(farthest[i], min(distance, MAX_RANGE))
            vertical[i, 2] = min(vertical[i, 2], z / distance)
            vertical[i, 3] = max(vertical[i, 3], z / distance)
            if low <= height + z <= high:
                nearest[i] = min(nearest[i], distance)
    for k in range(len(points)):
        i, distance, z = _polar(points, k, rotation)
        if i >= 0 and low <= height + z <= high and distance <= nearest[i] + _FACE_DEPTH:
            vertical[i, 0] = min(vertical[i, 0], height + z)
            vertical[i, 1] = max(vertical[i, 1], height + z)
