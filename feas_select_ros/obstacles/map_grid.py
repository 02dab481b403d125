"""An occupancy grid, cut into rectangles. Each connected region of it is one zone."""

from __future__ import annotations

import logging
import math
from collections.abc import Generator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from feas_select_ros.core.map_settings import PERCENT, MapOptions, SpeedOptions
from feas_select_ros.core.values import Pose
from feas_select_ros.core.zones import MAX_LENGTH, Array, Zones
from feas_select_ros.dependencies import naming_dependencies

FREE, OCCUPIED, UNKNOWN = 0, 100, -1  # as in nav_msgs/OccupancyGrid
MAX_CELLS = 250_000_000
MAX_PIECES = 3_000_000
_MAX_RUNS = 20_000_000  # stretches of like cells along the rows, before they are merged
_HARD_THRESHOLD = 65  # the occupied_thresh that Nav2's map saver writes
_GRADES = 10  # a soft cell's share of the weight is rounded up to tenths
BLOCK = 1 << 18  # cells handled at once, to stay within the processor's cache
STEP_WORK = 40  # a step over the runs or the rectangles takes as long as this many cells for each
_CORNERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2


T = TypeVar("T")
Steps = Generator[int, None, T]  # work that can be put aside. It yields what it has done, in cells


def finished(steps: Steps[T]) -> T:
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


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

    def about(self, point: tuple[float, float], radius: float) -> Grid | None:
        """The square of cells within `radius` of `point`, if it has any."""
        cos, sin = math.cos(self.origin.heading), math.sin(self.origin.heading)
        axes = np.array([[cos, sin], [-sin, cos]])
        middle = axes @ np.subtract(point, self.origin[:2])
        ends = np.floor((middle + [[-radius], [radius]]) / self.resolution) + [[0], [1]]
        (left, bottom), (right, top) = ends.clip(0, self.cells.shape[::-1]).astype(int)
        if left == right or bottom == top:
            return None
        x, y = self.origin[:2] + self.resolution * np.array([left, bottom]) @ axes
        return Grid(
            self.cells[bottom:top, left:right], self.resolution, self.origin._replace(x=x, y=y)
        )


def check_size(width: int, height: int) -> None:
    if not 0 < width * height <= MAX_CELLS:
        raise ValueError(f"it has {width} x {height} cells, but a map has from 1 to {MAX_CELLS:,}")


def grid_zones(grid: Grid, options: MapOptions | SpeedOptions, label: str) -> Zones:
    """Rectangles that cover the zones' cells exactly. A zone is called "`label` at (x, y)"."""
    return finished(cutting(grid, options, label))


def cutting(grid: Grid, options: MapOptions | SpeedOptions, label: str) -> Steps[Zones]:
    """The same, a step at a time."""
    if isinstance(options, SpeedOptions):
        (grades, weights), hard, priority = _speed_grades(options)[:2], False, 0
    else:
        grades, hard, priority = _grades(options), bool(options.hard), options.priority
        weights = float(options.weight) * (np.arange(_GRADES + 1) / _GRADES)
    runs = yield from _runs(grid.cells, grades)
    first, rows = _stacks(runs, *grid.cells.shape)
    yield STEP_WORK * runs.shape[1]
    row, left, right, grade = runs[:, first].astype(np.int64)
    low, high = np.column_stack([left, row]), np.column_stack([right, row + rows])
    regions = _regions(runs, grid.cells.shape[1])[first].astype(np.int64)
    yield STEP_WORK * runs.shape[1]
    cos, sin = math.cos(grid.origin.heading), math.sin(grid.origin.heading)
    to_frame = grid.resolution * np.array([[cos, sin], [-sin, cos]])
    to_corners = (_CORNERS.T[:, :, None] * to_frame[:, None]).reshape(2, 8)  # from a size
    center, size, n = (low + high) / 2 @ to_frame + grid.origin[:2], high - low, len(low)
    return Zones(
        id=regions,
        center=center,
        radius=np.zeros(n),
        velocity=np.zeros((n, 2)),
        hard=np.full(n, hard),
        weight=weights[grade],
        priority=np.full(n, priority, np.int32),
        vertex_count=np.full(n, 4, np.int64),
        vertices=(size @ to_corners).reshape(-1, 2),
        name=_names(label, regions, center, size[:, 0] * size[:, 1]),
    )


def _grades(options: MapOptions) -> Array:
    """For each byte of a grid, 0 if it is in no zone, and else its tenths of the weight."""
    occupancy = np.arange(256, dtype=np.uint8).view(np.int8).astype(int)
    unknown = (occupancy < FREE) | (occupancy > OCCUPIED)
    occupancy[unknown] = OCCUPIED if options.unknown == "occupied" else FREE
    threshold = options.threshold or (_HARD_THRESHOLD if options.hard else 1)
    share = _GRADES if options.hard else np.ceil(occupancy * _GRADES / OCCUPIED)
    return np.where(occupancy >= threshold, share, 0).astype(np.uint8)


def _speed_grades(options: SpeedOptions) -> tuple[Array, Array, Array]:
    """For each byte of a speed mask: itself if it limits, or 0; its limit; and if it is invalid.

    As in Nav2's speed_filter.cpp, a cell of 0 sets none, nor does a limit of 0 or out of range.
    """
    values = np.arange(256)
    limits = (options.base + options.multiplier * values).round(6)
    full = 100.0 if options.unit == PERCENT else math.inf
    invalid = (values > FREE) & ((values > OCCUPIED) | (limits < 0) | (limits > full))
    limiting = ~invalid & (limits > 0) & (limits < full)
    return np.where(limiting, values, 0).astype(np.uint8), limits, invalid


def warn_of_invalid_cells(grid: Grid, options: SpeedOptions, label: str) -> None:
    if count := np.count_nonzero(look_up(_speed_grades(options)[2], grid.cells)):
        logging.getLogger(__name__).warning(
            f"{count:,} cells of {label!r} set no limit: they are unknown, or {options.base:g} + "
            f"{options.multiplier:g} x their value is out of range for {options.unit}"
        )


def look_up(table: Array, codes: Array) -> Array:
    """``table[codes]`` for bytes, without the 8 bytes a cell that numpy would need."""
    values = codes.tobytes().translate(table.tobytes())
    return np.frombuffer(values, table.dtype).reshape(codes.shape)


def _runs(cells: Array, grades: Array) -> Steps[Array]:
    """The stretches of one grade along the rows, in order, as (row, left, right, grade) by n."""
    height, width = cells.shape
    step, found, count = max(1, BLOCK // width), [], 0
    for first in range(0, height, step):
        block = np.pad(look_up(grades, cells[first : first + step]), ((0, 0), (1, 1))).ravel()
        changes = np.flatnonzero(block[1:] != block[:-1])
        starts = np.flatnonzero(block[changes + 1])
        row, left = np.divmod(changes[starts], width + 2)
        right = left + changes[starts + 1] - changes[starts]
        found.append(np.array([row + first, left, right, block[changes[starts] + 1]], np.int32))
        count += len(starts)
        if count > _MAX_RUNS:
            raise _too_detailed()
        yield len(block)
    return np.concatenate(found, axis=1)


def _stacks(runs: Array, height: int, width: int) -> tuple[Array, Array]:
    """Equal runs in successive rows make a rectangle: the first run of each, and their number."""
    # By left end and then by row. For 16 bits, numpy's stable sort takes linear time.
    order = np.argsort(runs[1].astype(np.uint16) if width < 2**16 else runs[1], kind="stable")
    row, left, right, grade = runs
    # One number for each run, which is greater by 1 for an equal run in the next row.
    shape = (left.astype(np.int64) * (width + 1) + right) * (OCCUPIED + 1) + grade
    code = shape * (height + 1) + row
    first = np.flatnonzero(np.diff(code[order], prepend=-2) != 1)
    if len(first) > MAX_PIECES:
        raise _too_detailed()
    return order[first], np.diff(first, append=len(order))


def _regions(runs: Array, width: int) -> Array:
    """Each run's connected region. Corners connect too: no robot passes between them."""
    with naming_dependencies():
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import connected_components

    count, stride = runs.shape[1], width + 2
    left, right = runs[0].astype(np.int64) * stride + runs[1:3]
    # A run touches a range of the runs in the next row, and perhaps the next in its own row.
    first, end = (
        np.searchsorted(right, left + stride),
        np.searchsorted(left, right + stride, "right"),
    )
    starts = np.append(0, np.cumsum(end - first))
    above = np.arange(starts[-1]) + np.repeat(first - starts[:-1], end - first)
    graph = csr_matrix((np.ones(len(above), bool), above, starts), (count, count))
    beside = np.flatnonzero(right[:-1] == left[1:])
    graph += csr_matrix((np.ones(len(beside), bool), (beside, beside + 1)), (count, count))
    return np.asarray(connected_components(graph, directed=False)[1])


def _too_detailed() -> ValueError:
    return ValueError(
        f"it is too detailed: a map may make {MAX_PIECES:,} rectangles from {_MAX_RUNS:,} runs of "
        "cells. Is it noisy or dithered? Clean it, crop it, or lower its resolution"
    )


def _names(label: str, regions: Array, center: Array, area: Array) -> tuple[str, ...]:
    """A zone is named by the middle of its largest rectangle, which is a point inside it."""
    order = np.argsort(area.clip(max=2**16 - 1).astype(np.uint16), kind="stable")
    largest = np.zeros(regions.max(initial=-1) + 1, int)
    largest[regions[order]] = order  # the last one stays
    places = zip(*(center[largest].round(2) + 0.0).T.tolist(), strict=True)
    names = np.array([f"{label} at ({x:.2f}, {y:.2f})" for x, y in places], object)
    return tuple(names[regions].tolist())
