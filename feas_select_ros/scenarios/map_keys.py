"""A scenario's `maps`, `speed_maps` and `fence`."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from feas_select_ros.core.declaration import unknown, unquoted
from feas_select_ros.core.map_settings import (
    OPTION_NAMES,
    SPEED_OPTION_NAMES,
    MapOptions,
    SpeedOptions,
    fence_text,
    speed_options,
)
from feas_select_ros.core.textfile import Located
from feas_select_ros.obstacles.maps import SPEED, Map, fence_map, file_map, unused_name

_MAP_KEYS = ("file", "name", *OPTION_NAMES)
_SPEED_KEYS = ("file", "name", *SPEED_OPTION_NAMES)
_FENCE_KEYS = ("polygon", "hard", "weight", "priority")


def read_maps(file: Located, frame: str) -> tuple[Map, ...]:
    """The scenario's maps, and then its fence."""
    entries = _entries(file, "maps", "{file: depot.yaml, hard: true}")
    options = [_options(entry, _MAP_KEYS, "map key", hard=False) for entry in entries]
    return (*_files(file, entries, options, "", frame), *_fence(file, frame))


def read_speed_maps(file: Located, frame: str) -> tuple[Map, ...]:
    entries, options = _entries(file, "speed_maps", "{file: depot_speed.yaml}"), []
    for entry in entries:
        given = _given(entry, _SPEED_KEYS, "speed map key")
        with entry.at():
            options.append(speed_options(given))
    return tuple(_files(file, entries, options, SPEED, frame))


def _entries(file: Located, key: str, example: str) -> list[Located]:
    entries = [] if file.get(key) is None else file[key]
    with file.at(key):
        if not isinstance(entries, list) or not all(isinstance(e, Located) for e in entries):
            raise ValueError(f"{key} must be a list such as '- {example}'")
    return entries


def _files(
    file: Located,
    entries: list[Located],
    options: Sequence[MapOptions | SpeedOptions],
    prefix: str,
    frame: str,
) -> list[Map]:
    maps: list[Map] = []
    for entry, own in zip(entries, options, strict=True):
        with entry.at("file"):
            if not isinstance(entry.get("file"), str):
                raise ValueError("a map needs a file")
            path = file.path.parent / Path(entry["file"]).expanduser()
            name = unused_name(f"{prefix}{entry.get('name', path.stem)}", [m.name for m in maps])
            maps.append(file_map(name, path, own, frame))
    return maps


def _fence(file: Located, frame: str) -> list[Map]:
    points, options = file.get("fence"), MapOptions(hard=True)
    if points is None:
        return []
    if isinstance(points, Located):
        options = _options(points, _FENCE_KEYS, "fence key", hard=True)
        with points.at():
            if "polygon" not in points:
                raise ValueError("a fence needs a polygon")
        points = points["polygon"]
    with file.at("fence"):
        text = fence_text(points)
    return [fence_map(np.array(json.loads(text)), options, frame)] if text else []


def _options(entry: Located, valid: tuple[str, ...], what: str, hard: bool) -> MapOptions:
    given = _given(entry, valid, what)
    with entry.at():
        return MapOptions(**{"hard": hard, **given})


def _given(entry: Located, valid: tuple[str, ...], what: str) -> dict[str, Any]:
    """The options among the keys, all of which must be `valid`."""
    for key in entry:
        if key not in valid:
            with entry.at(key):
                raise unknown(what, key, valid)
    return {
        key: unquoted(entry[key]) for key in (*OPTION_NAMES, *SPEED_OPTION_NAMES) if key in entry
    }
