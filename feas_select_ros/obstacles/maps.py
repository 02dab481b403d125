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
from feas_select_ros.obstacles.map_grid import (
    OCCUPIED,
    STEP_WORK,
    Grid,
    Steps,
    cutting,
    finished,
    warn_of_invalid_cells,
)
from feas_select_ros.obstacles.map_interim import Interim, Successor
from feas_select_ros.obstacles.map_source import Map, MapSource, MissingMap
from feas_select_ros.obstacles.standing import StandingSources

FENCE = "fence"
SPEED = "speed/"  # begins the name of each speed mask, so that none replaces another kind of map
_CELLS_A_SECOND = 50_000_000  # of work on maps that change: about an eighth of a core
_COPY_SPEED = 8  # cells that are copied or compared in the time that one is cut
_PIECE_STEPS = 2  # a step over a map's pieces takes as long as this many over its runs
_FENCE_BAND = 1.0  # [m] of the outside is given to the guide and drawn


def grid_map(
    name: str, grid: Grid, options: MapOptions | SpeedOptions, frame: str = "", stamp: int = 0
) -> Map:
    return finished(_mapping(name, grid, options, frame, stamp))


def _mapping(
    name: str, grid: Grid, options: MapOptions | SpeedOptions, frame: str, stamp: int
) -> Steps[Map]:
    if isinstance(options, SpeedOptions):
        zones = yield from cutting(grid, options, name)
        return Map(name, zones, frame, False, stamp, options.unit)
    enclosed = options.unknown == "occupied"
    if enclosed:  # what is off the map is unknown too; the rim is region 0, since it comes first
        x, y, heading = grid.origin
        cos, sin = grid.resolution * np.cos(heading), grid.resolution * np.sin(heading)
        origin = grid.origin._replace(x=x - cos + sin, y=y - sin - cos)
        grid = Grid(np.pad(grid.cells, 1, constant_values=OCCUPIED), grid.resolution, origin)
    return Map(name, (yield from cutting(grid, options, name)), frame, enclosed, stamp)


def file_map(name: str, path: Path, options: MapOptions | SpeedOptions, frame: str = "") -> Map:
    grid = read_map_file(path, isinstance(options, MapOptions) and options.unknown == "occupied")
    if isinstance(options, SpeedOptions):
        warn_of_invalid_cells(grid, options, name)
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
        self._sources: dict[str, MapSource] = {}
        self._made_from: dict[str, Successor] = {}
        self._waiting: dict[str, Successor] = {}  # each map's latest grid, until it is in use
        self._work: dict[str, tuple[Successor, Steps[None]]] = {}

    def put(self, new: Map) -> None:
        """Add a map, or replace the one of that name. Zones that have not moved keep their ids."""
        self._forget_grids(new.name)
        finished(self._putting(new))

    def put_grid(self, name: str, new: Successor) -> None:
        """The same for a grid. One that replaces a map of its kind is left to `advance`.

        The caller may change its cells, if it then calls this again.
        """
        last = self._made_from.get(name)
        if last is None or last.options != new.options:
            self._forget_grids(name)
            if isinstance(new.options, SpeedOptions):
                warn_of_invalid_cells(new.grid, new.options, name)
            finished(self._renewing(name, new))
        else:
            self._waiting[name] = new
            self._attach(name)

    def advance(self, period: float) -> None:
        """Work on the grids for a share of a tick. It is counted in cells, so runs repeat."""
        budget = _CELLS_A_SECOND * period
        while budget > 0 and self._waiting:
            name = next(iter(self._waiting))
            self._waiting[name] = latest = self._waiting.pop(name)  # the maps take turns
            if name not in self._work:  # work that has begun is ended, or none ever would be
                self._work[name] = latest, self._renewing(name, latest)
            begun, steps = self._work[name]
            try:
                budget -= next(steps)
            except StopIteration:
                del self._work[name]
                if begun is latest:
                    del self._waiting[name]
                self._attach(name)
            except ValueError as error:
                self.withhold(name, f"map {name!r} refused: {error}")

    def restore(self, held: Map) -> None:
        """Take a map that has been in use, with the ids that it had."""
        self._forget_grids(held.name)
        self._hold(held, MapSource(held, self._frames))

    def clear(self, name: str) -> None:
        """Take away a map's zones, or the reason to stop for it."""
        self.restore(Map(name, make_zones()))

    def withhold(self, name: str, problem: str) -> None:
        """Stop for this reason, until a map of that name is put."""
        self.held.pop(name, None)
        self._forget_grids(name)
        self.revision += self.problems.get(name) != problem
        self.problems[name] = problem
        self._standing.attach(Map(name, make_zones()).source, MissingMap(problem))

    def _renewing(self, name: str, new: Successor) -> Steps[None]:
        last = self._made_from.get(name)
        if last and self._stands_still(new.frame) and _same_grid(new, last):
            yield new.grid.cells.size // _COPY_SPEED
            return
        new = new._replace(grid=replace(new.grid, cells=new.grid.cells.copy()))
        yield new.grid.cells.size // _COPY_SPEED
        yield from self._putting((yield from _mapping(name, *new)))
        self._made_from[name] = new

    def _putting(self, new: Map) -> Steps[None]:
        yield (work := _PIECE_STEPS * STEP_WORK * len(new.zones))
        if old := self.held.get(new.name):
            new = replace(new, zones=_with_old_ids(new.zones, old.zones, new.enclosed))
            if _same(new, old) and self._stands_still(new.frame):
                return  # the guide keeps what it has worked out, and nothing is sent again
            yield work
        source = MapSource(new, self._frames)
        if old:
            yield work
            source.take_over(self._sources[new.name])
            yield work
        self._hold(new, source)

    def _hold(self, held: Map, source: MapSource) -> None:
        self.held[held.name], self._sources[held.name] = held, source
        self.problems.pop(held.name, None)
        self.revision += 1
        self._attach(held.name)

    def _attach(self, name: str) -> None:
        source, new = self._sources[name], self._waiting.get(name)
        binds = new and _is_binding(new.options)
        source.interim = Interim(name, new, self._frames) if new and binds else None
        self._standing.attach(self.held[name].source, source)

    def _forget_grids(self, name: str) -> None:
        for known in (self._made_from, self._waiting, self._work):
            known.pop(name, None)
        if name in self.held:
            self._attach(name)

    def _stands_still(self, frame: str) -> bool:
        return not frame or self._frames.is_fixed(frame)


def _is_binding(options: MapOptions | SpeedOptions) -> bool:
    """A soft map's new zones can wait: twice over, they would be given up and named twice."""
    return isinstance(options, SpeedOptions) or bool(options.hard)


def _same_grid(a: Successor, b: Successor) -> bool:
    places = [(new.frame, new.grid.resolution, new.grid.origin) for new in (a, b)]
    return places[0] == places[1] and np.array_equal(a.grid.cells, b.grid.cells)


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
