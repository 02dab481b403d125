"""The maps and the fence of a Pilot. All lie in its one frame."""

from __future__ import annotations

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from feas_select_ros.control.scene_builder import SceneBuilder
from feas_select_ros.core.arguments import numbers
from feas_select_ros.core.declaration import unknown
from feas_select_ros.core.map_settings import (
    OPTION_NAMES,
    SPEED_OPTION_NAMES,
    MapOptions,
    SpeedOptions,
    fence_text,
    map_entries,
    speed_options,
)
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.values import Pose
from feas_select_ros.obstacles.map_grid import OCCUPIED, UNKNOWN, Grid
from feas_select_ros.obstacles.map_interim import Successor
from feas_select_ros.obstacles.maps import (
    FENCE,
    SPEED,
    Maps,
    configured_fence,
    fence_map,
    file_map,
    unused_name,
)

_PLACING = ("resolution", "origin")


class PilotMaps:
    def __init__(self, scene_builder: SceneBuilder, settings: Settings) -> None:
        self._maps = Maps(scene_builder.standing, scene_builder.frames)
        self._names: dict[tuple[str, Path | None], str] = {}  # of files, and unnamed occupancies
        self._had: set[str] = set()  # the names that have held a valid map
        self._refused: dict[str, str] = {}  # the others, and the kind that each was to be
        for entry in map_entries(settings):
            if not entry.is_file or entry.info:
                topic = entry.info or entry.where
                raise ValueError(f"a Pilot hears no topic {topic!r}: use set_map or set_speed_map")
            set_it = self.set_speed_map if entry.setting == "speed_maps" else self.set_map
            set_it(entry.where, **vars(entry.options or SpeedOptions()))
        for fence in configured_fence(settings):
            self._maps.put(replace(fence, frame=""))

    def advance(self, period: float) -> None:
        self._maps.advance(period)

    def set_map(self, source: Any, name: str = "", **options: Any) -> None:
        self._set("soft" if options["hard"] is False else "hard", source, name, options)

    def set_speed_map(self, source: Any, name: str = "", **options: Any) -> None:
        self._set(SPEED, source, name, options)

    def _set(self, kind: str, source: Any, name: str, given: dict[str, Any]) -> None:
        path = Path(source).expanduser() if isinstance(source, (str, os.PathLike)) else None
        prefix = SPEED * (kind == SPEED)
        name = unused_name(f"{prefix}{name}", ()) if name else self._name(prefix, path)
        valid = (*(SPEED_OPTION_NAMES if prefix else OPTION_NAMES), "name", *_PLACING)
        try:
            for key in given:
                if key not in valid:
                    raise unknown("map option", key, valid)
            placing = {key: given.pop(key) for key in _PLACING if key in given}
            options = speed_options(given) if prefix else MapOptions(**given)
            if path is None:
                self._maps.put_grid(name, Successor(_grid(source, **placing), options))
            elif placing:
                raise ValueError("a map file gives its own resolution and origin")
            else:
                self._maps.put(file_map(name, path, options))
        except ValueError as error:
            self._maps.withhold(name, f"map {name!r} refused: {error}")
            if name not in self._had:
                self._refused[name] = kind
            raise
        self._refused.pop(name, None)
        for refused, was in list(self._refused.items()):
            if was == kind:  # as after a misspelt file name
                self._maps.clear(refused)
                del self._refused[refused]
        self._had.add(name)

    def set_fence(self, polygon: Any, **options: Any) -> None:
        try:
            text, checked = fence_text([] if polygon is None else polygon), MapOptions(**options)
        except ValueError as error:
            self._maps.withhold(FENCE, f"the fence refused: {error}")
            raise
        if text:
            self._maps.put(fence_map(np.array(json.loads(text)), checked))
        else:
            self._maps.clear(FENCE)

    def _name(self, prefix: str, path: Path | None) -> str:
        key = prefix, path and path.resolve()
        if key not in self._names:
            taken = [*self._names.values(), *self._had]
            self._names[key] = unused_name(prefix + (path.stem if path else "map"), taken)
        return self._names[key]


def _grid(occupancies: Any, resolution: Any = None, origin: Any = (0, 0, 0)) -> Grid:
    cells = np.asarray(occupancies)
    if cells.ndim != 2 or cells.dtype.kind not in "biuf":
        raise ValueError(f"a map is a file, or rows of occupancies, not {occupancies!r:.80}")
    if resolution is None:
        raise ValueError("a map that is not a file needs a resolution")
    if cells.dtype.kind == "b":
        cells = cells * np.int8(OCCUPIED)
    fractions = cells.dtype.kind == "f" and (cells % 1 != 0).any()
    if fractions or cells.min(initial=0) < UNKNOWN or cells.max(initial=0) > OCCUPIED:
        raise ValueError("occupancies are true or false, or integers from 0 to 100; -1 is unknown")
    (side,) = numbers("resolution", [resolution], 1)
    return Grid(cells.astype(np.int8), side, Pose(*numbers("origin", origin, 3)))
