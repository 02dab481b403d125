"""An occupancy grid, cut into rectangles. Each connected region of it is one zone."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from feas_select_ros.core.map_settings import MapOptions
from feas_select_ros.core.values import Pose
from feas_select_ros.core.zones import MAX_LENGTH, Array, Zones

FREE, OCCUPIED, UNKNOWN = 0, 100, -1  # as in nav_msgs/OccupancyGrid
MAX_CELLS = 250_000_000
MAX_PIECES = 3_000_000
_MAX_RUNS = 30_000_000  # stretches of like cells along the rows, before they are merged
_HARD_THRESHOLD = 65  # the occupied_thresh that Nav2's map saver writes
_GRADES = 10  # a soft cell's share of the weight is rounded up to tenths
_BLOCK = 1 << 18  # cells handled at once, to stay within the processor's cache
_CORNERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2


@dataclass(frozen=True)
class Grid:
    cells: Array  # (height, width) int8; row 0 lies along the origin's x axis
    resolution: float  # [m] the side of a cell
    origin: Pose  # the outer corner of cell (0, 0)

    def __post_init__(self) -> None:
        check_size(self.cells.shape[1], self.cells.shape[0])
        if not 1e-4 <= self.resolution <= 1e4:
            raise ValueError(f"resolution must be from 0.0001 to 10000 m, not {self.resolution!r}")
        if not all(abs(value) < MAX_LENGTH for value in self.origin):
            raise ValueError(f"origin must be finite, not {list(self.origin)}")


def check_size(width: int, height: int) -> None:
    if not 0 < width * height <= MAX_CELLS:
        raise ValueError(f"it has {width} x {height} cells, but a map has from 1 to {MAX_CELLS:,}")


def grid_zones(grid: Grid, options: MapOptions, label: str) -> Zones:
    """Rectangles that cover the zones' cells exactly. A zone is called "`label` at (x, y)"."""
    from scipy import ndimage

    grades = _grades(grid.cells, options)
    low, high = _rectangles(grades)
    # Cells that touch at a corner are connected: no robot passes between them.
    regions = ndimage.label(grades, np.ones((3, 3)))[0][low[:, 1], low[:, 0]].astype(np.int64) - 1
    cos, sin = math.cos(grid.origin.heading), math.sin(grid.origin.heading)
    to_frame = grid.resolution * np.array([[cos, sin], [-sin, cos]])
    center, size, n = (low + high) / 2 @ to_frame + grid.origin[:2], high - low, len(low)
    return Zones(
        id=regions,
        center=center,
        radius=np.zeros(n),
        velocity=np.zeros((n, 2)),
        hard=np.full(n, bool(options.hard)),
        weight=float(options.weight) * (grades[low[:, 1], low[:, 0]] / _GRADES),
        priority=np.full(n, options.priority, np.int32),
        vertex_count=np.full(n, 4, np.int64),
        vertices=(size[:, None] * _CORNERS).reshape(-1, 2) @ to_frame,
        name=_names(label, regions, center, size.prod(axis=1)),
    )


def _grades(cells: Array, options: MapOptions) -> Array:
    """For each cell, 0 if it is in no zone, and else its share of the weight in tenths."""
    occupancy = np.arange(256, dtype=np.uint8).view(np.int8).astype(int)
    unknown = (occupancy < FREE) | (occupancy > OCCUPIED)
    occupancy[unknown] = OCCUPIED if options.unknown == "occupied" else FREE
    threshold = options.threshold or (_HARD_THRESHOLD if options.hard else 1)
    share = _GRADES if options.hard else np.ceil(occupancy * _GRADES / OCCUPIED)
    table = np.where(occupancy >= threshold, share, 0).astype(np.uint8)
    return look_up(table, cells.view(np.uint8))


def look_up(table: Array, codes: Array) -> Array:
    """``table[codes]``, without the 8 bytes for each cell that numpy would need."""
    values = np.empty(codes.shape, table.dtype)
    step = max(1, _BLOCK // codes.shape[1])
    for row in range(0, len(codes), step):
        np.take(table, codes[row : row + step], out=values[row : row + step], mode="clip")
    return values


def _rectangles(grades: Array) -> tuple[Array, Array]:
    """The corners (n, 2), in cells, of runs along the rows, merged with equal runs above them."""
    height, width = grades.shape
    step, found, count = max(1, _BLOCK // width), [], 0
    for first in range(0, height, step):
        block = np.pad(grades[first : first + step], ((0, 0), (1, 1))).ravel()
        changes = np.flatnonzero(block[1:] != block[:-1])
        starts = np.flatnonzero(block[changes + 1])
        row, left = np.divmod(changes[starts], width + 2)
        right = left + changes[starts + 1] - changes[starts]
        found.append(np.array([row + first, left, right, block[changes[starts] + 1]], np.int32))
        count += len(starts)
        if count > _MAX_RUNS:
            raise _too_detailed()
    runs = np.concatenate(found, axis=1)
    # By left end and then by row. For 16 bits, numpy's stable sort takes linear time.
    row, left, right, grade = runs[
        :, np.argsort(runs[1].astype(np.uint16) if width < 2**16 else runs[1], kind="stable")
    ]
    opens = np.ones(count, bool)
    opens[1:] = (np.diff(row) != 1) | ((np.diff(left) | np.diff(right) | np.diff(grade)) != 0)
    bottom = np.flatnonzero(opens)
    if len(bottom) > MAX_PIECES:
        raise _too_detailed()
    low = np.column_stack([left[bottom], row[bottom]]).astype(np.int64)
    return low, np.column_stack([right[bottom], low[:, 1] + np.diff(bottom, append=count)])


def _too_detailed() -> ValueError:
    return ValueError(
        f"it is too detailed: a map may make {MAX_PIECES:,} rectangles from {_MAX_RUNS:,} runs of "
        "cells. Is it noisy or dithered? Clean it, crop it, or lower its resolution"
    )


def _names(label: str, regions: Array, center: Array, area: Array) -> tuple[str, ...]:
    """A zone is named by the middle of its largest rectangle, which is a point inside it."""
    order = np.argsort(area, kind="stable")
    largest = np.zeros(regions.max(initial=-1) + 1, int)
    largest[regions[order]] = order  # the last one stays
    places = (center[largest].round(2) + 0.0).tolist()
    names = np.array([f"{label} at ({x:.2f}, {y:.2f})" for x, y in places], object)
    return tuple(names[regions].tolist())
