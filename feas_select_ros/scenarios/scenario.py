"""Scenario files."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from feas_select_ros.control.errands import Goal, Route
from feas_select_ros.core.declaration import unknown, unquoted
from feas_select_ros.core.pieces import convex_pieces
from feas_select_ros.core.settings import Settings, make_settings
from feas_select_ros.core.textfile import Located, read_yaml
from feas_select_ros.core.values import SOURCE_STRIDE, Pose
from feas_select_ros.core.zones import MAX_LENGTH, Zones, join, make_zones
from feas_select_ros.obstacles.maps import Map, beside, configured_fence, configured_files
from feas_select_ros.scenarios.base import check_base_parameter
from feas_select_ros.scenarios.lidar import LidarParameters, read_lidar
from feas_select_ros.scenarios.map_keys import read_maps, read_speed_maps
from feas_select_ros.scenarios.parameter_files import settings_in, written_setting
from feas_select_ros.scenarios.tracks import Tracks, read_tracks

DEMO_SCENARIO = "config/scenarios/paper_100.yaml"  # among the shared files
FORMAT = 1  # a file without `version` is of format 1
_KEYS = (
    *("version", "start", "goal", "route", "deadline", "dt", "frame"),
    *("zones", "tracks", "maps", "speed_maps", "fence", "lidar", "settings", "base"),
)
_SHAPES = ("center", "segment", "polygon")
_IMPORTANCE_KEYS = ("hard", "weight", "priority")
_ZONE_KEYS = (*_SHAPES, *_IMPORTANCE_KEYS, "radius", "velocity", "id", "name")
_TRACK_OPTIONS = ("frame_rate", "scale", "max_gap")
_TRACKS_KEYS = (*_IMPORTANCE_KEYS, "file", "radius", "start", *_TRACK_OPTIONS)


@dataclass(frozen=True)
class Scenario:
    """A world at time 0, and the settings that it asks for."""

    name: str
    start: Pose | None = None
    goal: tuple[float, float] | None = None
    zones: Zones = field(default_factory=make_zones)
    tracks: Tracks | None = None
    frame: str = ""
    values: Mapping[str, Any] = field(default_factory=dict)
    has_zones: bool = False  # it has the key `zones`, even with an empty list
    base: Mapping[str, Any] = field(default_factory=dict)  # parameters of the simulated base
    maps: tuple[Map, ...] = ()  # and its fence
    lidar: LidarParameters | None = None
    via: tuple[tuple[float, float], ...] = ()  # the points of a route, before its last: the goal
    speed_maps: tuple[Map, ...] = ()
    heading: float | None = None  # to have at the goal

    def errand(self, stamp: int, frame: str) -> Goal | Route | None:
        """The goal or the route, as it is sent to the robot."""
        if self.goal is None:
            return None
        last = Goal(stamp, frame, self.goal, self.heading)
        goals = *(Goal(stamp, frame, point) for point in self.via), last
        return Route(goals) if self.via else goals[0]

    @property
    def all_maps(self) -> tuple[Map, ...]:
        return (*self.maps, *self.speed_maps)

    def length_from(self, pose: Pose, first: int = 0) -> float:
        """Of the straight lines from `pose` to the goal, by the route's points from `first` on."""
        points = pose[:2], *self.via[first:], self.task()[1]
        return sum(map(math.dist, points, points[1:]))

    def pieces(self, t: float) -> Zones:
        """The zones and maps at `t`, in convex pieces. Each zone has an id of its own."""
        return self._pieces.after(t) if self.zones.velocity.any() else self._pieces

    @cached_property
    def _pieces(self) -> Zones:
        maps = [
            replace(held.zones, id=held.zones.id + index * SOURCE_STRIDE)
            for index, held in enumerate(self.maps, start=1)
        ]
        return join([convex_pieces(self.zones), *maps])

    def with_maps_of(self, settings: Settings) -> Scenario:
        """With the map files and the fence that `settings` name too, in the scenario's frame."""
        more = [*configured_files(settings), *configured_fence(settings)]
        if not more:
            return self
        own = beside(self.all_maps, [held.name for held in more])
        both = [*(replace(held, frame=self.frame) for held in more), *own]
        masks = tuple(held for held in both if held.unit)
        return replace(self, maps=tuple(m for m in both if not m.unit), speed_maps=masks)

    def settings(self, *overrides: Mapping[str, Any]) -> Settings:
        return make_settings(self.values, *overrides)

    def task(self) -> tuple[Pose, tuple[float, float]]:
        """The start and the goal, which a simulation needs."""
        if self.start is None or self.goal is None:
            missing = "start" if self.start is None else "goal"
            raise ValueError(f"scenario {self.name!r} has no {missing}; add '{missing}: [x, y]'")
        return self.start, self.goal


def load_scenario(path: Path | str) -> Scenario:
    """Read and check a scenario. A ValueError gives the file, the line and the cause."""
    path = Path(path).expanduser()
    file = read_yaml(path, lower_keys=True)
    _check_keys(file, _KEYS, "scenario key")
    with file.at("version"):
        if unquoted(file.get("version", FORMAT)) != FORMAT:
            raise ValueError(f"version is {file['version']!r}; this release reads version {FORMAT}")
    values = settings_in(_mapping(file, "settings")) if file.get("settings") else {}
    for key in ("deadline", "dt"):
        if key in file:
            with file.at(key):
                values[key] = written_setting(key, file[key])
    if lidar := read_lidar(file):
        values.setdefault("scan_topics", (lidar.entry,))
    start = Pose(*_point(file, "start", (2, 3))) if "start" in file else None
    points = _destinations(file)
    return Scenario(
        path.stem,
        start,
        points[-1] if points else None,
        _zones(file),
        _tracks(_mapping(file, "tracks")) if "tracks" in file else None,
        str(file.get("frame") or ""),
        values,
        "zones" in file,
        base=_base(_mapping(file, "base")) if file.get("base") else {},
        maps=read_maps(file, str(file.get("frame") or "")),
        lidar=lidar,
        via=tuple(points[:-1]),
        speed_maps=read_speed_maps(file, str(file.get("frame") or "")),
    )


def _destinations(file: Located) -> list[tuple[float, float]]:
    """The goal, or the points of the route."""
    points = [_point(file, "goal")] if "goal" in file else []
    if "route" in file:
        with file.at("route"):
            if points:
                raise ValueError("give either goal or route: a route's last point is its goal")
            if not (isinstance(listed := file["route"], list) and listed):
                raise ValueError(f"route must list points, as in [[2, 0], [2, 3]], not {listed!r}")
            points = [_numbers(point, f"point {i} of route") for i, point in enumerate(listed)]
    return [(x, y) for x, y in points]


def _base(entry: Located) -> dict[str, Any]:
    values = {}
    for name, value in entry.items():
        with entry.at(name):
            values[name] = check_base_parameter(name, value)
    return values


def _check_keys(mapping: Located, valid: Iterable[str], what: str) -> None:
    for key in mapping:
        if key not in valid:
            with mapping.at(key):
                raise unknown(what, key, valid)


def _number(value: object, label: str) -> float:
    value = unquoted(value)
    if isinstance(value, bool) or not isinstance(value, (int, float)):
        raise ValueError(f"{label} must be a number, not {value!r}")
    if not abs(value) < MAX_LENGTH:
        raise ValueError(f"{label} must be finite and below {MAX_LENGTH:g}, not {value!r}")
    return float(value)


def _mapping(parent: Located, key: str) -> Located:
    value = parent[key]
    with parent.at(key):
        if not isinstance(value, Located):
            raise ValueError(f"{key} must hold 'key: value' pairs, not {value!r}")
    return value


def _numbers(value: object, label: str, sizes: tuple[int, ...] = (2,)) -> list[float]:
    if not isinstance(value, list) or len(value) not in sizes:
        raise ValueError(f"{label} must be [x, y], not {value!r}")
    return [_number(entry, label) for entry in value]


def _point(mapping: Located, key: str, sizes: tuple[int, ...] = (2,)) -> list[float]:
    with mapping.at(key):
        return _numbers(mapping[key], key, sizes)


def _zones(file: Located) -> Zones:
    entries = [] if file.get("zones") is None else file["zones"]
    columns: dict[str, Any] = defaultdict(list)
    with file.at("zones"):
        if not isinstance(entries, list) or not all(isinstance(e, Located) for e in entries):
            raise ValueError("zones must be a list such as '- {center: [4, 0], radius: 1.5}'")
        for index, entry in enumerate(entries):
            _check_keys(entry, _ZONE_KEYS, "zone key")
            with entry.at():
                zone = _zone(entry, index)
                make_zones(**zone)  # checked alone, so that an error has its line
            for key, values in zone.items():
                columns[key] += values
        if not any(columns["name"]):
            del columns["name"]
        return make_zones(**columns)


def _zone(entry: Located, index: int) -> dict[str, Any]:
    """One zone, as the arrays of a Zones message."""
    center, vertices = _shape(entry)
    vx, vy = _point(entry, "velocity") if "velocity" in entry else (0.0, 0.0)
    label = entry.get("id", index)
    numbered = isinstance(label, int) and abs(label) < 2**63
    return {
        "x": [center[0]],
        "y": [center[1]],
        "radius": [_number(entry.get("radius", 0.0), "radius")],
        "vx": [vx],
        "vy": [vy],
        "id": [label if numbered else index],
        "name": [str(entry.get("name", "" if numbered else label))],
        **{key: [value] for key, value in _importance(entry).items()},
        "vertex_count": [len(vertices)],
        "vertex_x": [x - center[0] for x, _ in vertices],
        "vertex_y": [y - center[1] for _, y in vertices],
    }


def _shape(entry: Located) -> tuple[list[float], list[list[float]]]:
    shapes = [key for key in _SHAPES if key in entry]
    if len(shapes) != 1:
        raise ValueError("a zone needs exactly one of center, segment and polygon")
    shape = shapes[0]
    if shape != "polygon" and "radius" not in entry:
        raise ValueError(f"a zone with a {shape} needs a radius")
    if shape == "center":
        return _point(entry, shape), []
    points = entry[shape]
    count = len(points) if isinstance(points, list) else 0
    if (count != 2) if shape == "segment" else (count < 3):
        wanted = "two" if shape == "segment" else "three or more"
        raise ValueError(f"{shape} must list {wanted} points, not {points!r}")
    vertices = [_numbers(point, f"each point of {shape}") for point in points]
    return np.mean(vertices, axis=0).tolist(), vertices


def _importance(entry: Located) -> dict[str, Any]:
    """How much a zone matters."""
    hard = unquoted(entry.get("hard", False))
    if not isinstance(hard, bool):
        raise ValueError(f"hard must be true or false, not {hard!r}")
    priority = _number(entry.get("priority", 0), "priority")
    if priority != math.floor(priority):
        raise ValueError(f"priority must be an integer, not {priority!r}")
    return {"hard": hard, "weight": _positive(entry, "weight", 1.0), "priority": int(priority)}


def _positive(entry: Located, key: str, default: float | None = None) -> float:
    with entry.at(key):
        value = _number(entry.get(key, default), key)
        if value <= 0:
            raise ValueError(f"{key} must be above 0, not {value:g}")
    return value


def _tracks(entry: Located) -> Tracks:
    _check_keys(entry, _TRACKS_KEYS, "tracks key")
    with entry.at():
        if not isinstance(entry.get("file"), str) or "radius" not in entry:
            raise ValueError("tracks needs a file and a radius")
        path = entry.path.parent / Path(entry["file"]).expanduser()
        options = {key: _positive(entry, key) for key in _TRACK_OPTIONS if key in entry}
        tracks = read_tracks(path, _positive(entry, "radius"), **options)
        start = _number(entry.get("start", 0.0), "start")
        if start > tracks.duration:  # the run would look like a perfect crossing
            raise ValueError(f"start is {start:g} s, but {path.name} lasts {tracks.duration:g} s")
        return replace(tracks, offset=start, **_importance(entry))
