"""A topic's OccupancyGrid, kept up to date by the map_msgs/OccupancyGridUpdate that follow it."""

from __future__ import annotations

from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np

from feas_select_ros.conversions.maps import read_grid
from feas_select_ros.core.stamps import read_header
from feas_select_ros.obstacles.map_grid import Grid

_KEPT = 10  # updates, for a grid that they have overtaken on the way


class UpdatedGrid:
    """After a ValueError there is no grid until the next whole one, since a part is missing."""

    def __init__(self, grid: Grid | None = None, frame: str = "") -> None:
        self.grid = grid  # whose cells are changed in place
        self.frame, self.stamp = frame, 0
        self._sent = 0  # the whole grid's own stamp
        self._updates: deque[Any] = deque(maxlen=_KEPT)

    def on_grid(self, message: Any, now: int) -> None:
        self.grid = None
        self._sent, self.frame = read_header(message)
        self.grid, self.stamp = read_grid(message), self._sent or now
        for update in self._updates:
            if 0 < self._sent < read_header(update)[0]:
                self._apply(update)

    def on_update(self, message: Any) -> None:
        """One that is older than the grid is passed over."""
        self._updates.append(message)
        if self.grid is not None and not 0 < read_header(message)[0] < self._sent:
            self._apply(message)

    def _apply(self, update: Any) -> None:
        grid, self.grid = self.grid, None
        assert grid is not None
        x, y, width, height = map(int, (update.x, update.y, update.width, update.height))
        (rows, columns), frame = grid.cells.shape, read_header(update)[1]
        if frame not in (self.frame, ""):
            raise ValueError(f"an update is in the frame {frame!r}, and the map in {self.frame!r}")
        if len(update.data) != width * height:
            raise ValueError(f"an update has {len(update.data)} cells, but says {width} x {height}")
        if not (0 <= x <= columns - width and 0 <= y <= rows - height):
            raise ValueError(
                f"an update of {width} x {height} cells at ({x}, {y}) lies outside its "
                f"{columns} x {rows}"
            )
        cells = np.require(grid.cells, requirements="W")
        cells[y : y + height, x : x + width] = np.asarray(update.data, np.int8).reshape(
            height, width
        )
        self.grid = replace(grid, cells=cells)
