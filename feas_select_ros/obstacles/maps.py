"""Maps, masks and fences as zones in convex pieces, and the set of them that is in use."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from feas_select_ros.core.frames import Frames
from feas_select_ros.core.map_settings import (
    MapEntry,
    MapOptions,
    MapSettings,
    SpeedOptions,
    map_entries,
)
from feas_select_ros.core.pieces import take, trapezoids, with_cores
from feas_select_ros.core.zones import Array, Zones, make_zones
from feas_select_ros.obstacles.map_file import read_map_file
from feas_select_ros.obstacles.map_grid import OCCUPIED, Grid, grid_zones
from feas_select_ros.obstacles.map_source import Map, MapSource, MaskSource, MissingMap
from feas_select_ros.obstacles.standing import StandingSources

FENCE = "fence"
SPEED = "speed/"  # begins the name of each speed mask, so that none replaces another kind of map
_FENCE_BAND = 1.0  # [m] of the outside is given to the guide and drawn


def grid_map(
    name: str, grid: Grid, options: MapOptions | SpeedOptions, frame: str = "", stamp: int = 0
) -> Map:
    if isinstance(options, SpeedOptions):
        return Map(name, grid_zones(grid, options, name), frame, False, stamp, options.unit)
    enclosed = options.unknown == "occupied"
    if enclosed:  # what is off the map is unknown too; the rim is region 0, since it comes first
        x, y, heading = grid.origin
        cos, sin = grid.resolution * np.cos(heading), grid.resolution * np.sin(heading)
        origin = grid.origin._replace(x=x - cos + sin, y=y - sin - cos)
        grid = Grid(np.pad(grid.cells, 1, constant_values=OCCUPIED), grid.resolution, origin)
    return Map(name, grid_zones(grid, options, name), frame, enclosed, stamp)


def file_map(name: str, path: Path, options: MapOptions | SpeedOptions, frame: str = "") -> Map:
    grid = read_map_file(path, isinstance(options, MapOptions) and options.unknown == "occupied")
    try:
        return grid_map(name, grid, options, frame)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error


def fence_map(points: Array, options: MapOptions, frame: str = "") -> Map:
    """Everything outside the polygon `points`, as one zone."""
    (left, bottom), (right, top) = points.min(0) - _FENCE_BAND, points.max(0) + _FENCE_BAND
    rim = np.array([[left, bottom], [right, bottom], [right, top], [left, top]])
    cores = trapezoids([rim, points])
    hard, weight, priority = [options.hard], [options.weight], [options.priority]
    zone = make_zones(
        [0], [0], [0], id=[0], name=[FENCE], hard=hard, weight=weight, priority=priority
    )
    return Map(FENCE, with_cores(take(zone, np.zeros(len(cores), int)), cores), frame, True)


def unused_name(wanted: str, taken: Collection[str]) -> str:
    """`wanted`, with a number if another map or the fence has that name."""
    names = (wanted if k == 1 else f"{wanted}#{k}" for k in range(1, len(taken) + 3))
    return next(name for name in names if name not in taken and name != FENCE)


def beside(maps: Iterable[Map], names: Collection[str]) -> list[Map]:
    """`maps`, renamed where they would replace those called `names`."""
    maps = list(maps)
    taken = [*names, *(held.name for held in maps)]
    return [replace(m, name=unused_name(m.name, taken)) if m.name in names else m for m in maps]


def named_entries(settings: MapSettings) -> dict[str, MapEntry]:
    """The maps of the settings, by name: a topic's own, or a file's stem."""
    named: dict[str, MapEntry] = {}
    for entry in map_entries(settings):
        wanted = Path(entry.where).stem if entry.is_file else entry.where.lstrip("~/")
        named[unused_name(SPEED * (entry.setting == "speed_maps") + wanted, named)] = entry
    return named


def configured_files(settings: MapSettings) -> list[Map]:
    """The maps of the settings that are files, read."""
    return [
        file_map(name, Path(entry.where), entry.options or SpeedOptions(), entry.frame)
        for name, entry in named_entries(settings).items()
        if entry.is_file
    ]


def configured_fence(settings: MapSettings) -> list[Map]:
    """The fence of the settings, if there is one."""
    points = np.array(json.loads(settings.fence or "[]"))
    return [fence_map(points, MapOptions(hard=True), settings.fence_frame)] if len(points) else []


class Maps:
    """The maps in use. One that is awaited or refused stops the robot."""

    def __init__(self, standing: StandingSources, frames: Frames) -> None:
        self._standing, self._frames = standing, frames
        self.held: dict[str, Map] = {}
        self.problems: dict[str, str] = {}  # why each map that is missing is
        self.revision = 0  # counts the changes

    def put(self, new: Map) -> None:
        """Add a map, or replace the one of that name. Zones that have not moved keep their ids."""
        if old := self.held.get(new.name):
            new = replace(new, zones=_with_old_ids(new.zones, old.zones, new.enclosed))
            if _same(new, old) and (not new.frame or self._frames.is_fixed(new.frame)):
                return  # the guide keeps what it has worked out, and nothing is sent again
        self.restore(new)

    def restore(self, held: Map) -> None:
        """Take a map that has been in use, with the ids that it had."""
        self.held[held.name] = held
        self.problems.pop(held.name, None)
        self.revision += 1
        kind = MaskSource if held.unit else MapSource
        self._standing.attach(held.source, kind(held, self._frames))

    def clear(self, name: str) -> None:
        """Take away a map's zones, or the reason to stop for it."""
        self.restore(Map(name, make_zones()))

    def withhold(self, name: str, problem: str) -> None:
        """Stop for this reason, until a map of that name is put."""
        self.held.pop(name, None)
        self.revision += self.problems.get(name) != problem
        self.problems[name] = problem
        self._standing.attach(Map(name, make_zones()).source, MissingMap(problem))


def _same(a: Map, b: Map) -> bool:
    arrays = ("center", "vertices", "hard", "weight", "priority")
    alike = all(np.array_equal(getattr(a.zones, key), getattr(b.zones, key)) for key in arrays)
    return alike and (a.frame, a.enclosed, a.unit) == (b.frame, b.enclosed, b.unit)


def _with_old_ids(new: Zones, old: Zones, enclosed: bool) -> Zones:
    """A zone's name tells where it is, so one with an old name is the old zone."""
    known = dict(zip(old.name, old.id.tolist(), strict=False))
    if enclosed:
        known = {name: zone for name, zone in known.items() if zone}
    _, firsts, region = np.unique(new.id, return_index=True, return_inverse=True)
    ids = np.array([known.pop(new.name[i], -1) for i in firsts.tolist()], np.int64)
    if enclosed:
        ids[:1] = 0
    fresh = np.flatnonzero(ids < 0)
    ids[fresh] = np.setdiff1d(np.arange(len(ids)), ids)[: len(fresh)]
    return replace(new, id=ids[region])
