"""Hands maps to a SceneBuilder, from messages, settings and scenarios."""

from __future__ import annotations

import logging
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

from feas_select_ros.control.scene_builder import SceneBuilder
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.map_updates import UpdatedGrid
from feas_select_ros.conversions.maps import maps_fields, read_maps
from feas_select_ros.conversions.slow_zones import (
    read_filter_info,
    read_speed_maps,
    speed_maps_fields,
)
from feas_select_ros.core.map_settings import MapOptions, SpeedOptions
from feas_select_ros.core.settings import Settings
from feas_select_ros.obstacles.map_file import UNKNOWN_READ_AS_FREE, read_map_file
from feas_select_ros.obstacles.map_grid import FREE, Grid
from feas_select_ros.obstacles.map_interim import Successor
from feas_select_ros.obstacles.maps import (
    Map,
    Maps,
    beside,
    configured_fence,
    file_map,
    named_entries,
)


class MapInputs:
    """Each map of the settings stops the robot until it has come."""

    def __init__(self, scene_builder: SceneBuilder, settings: Settings) -> None:
        self._settings, self._entries = settings, named_entries(settings)
        self._maps = Maps(scene_builder.standing, scene_builder.frames)
        self._loaded: tuple[Map, ...] = ()
        self._grids = {entry.where: UpdatedGrid() for entry in self._entries.values()}
        self._infos: dict[str, SpeedOptions | None] = {}
        for name, entry in self._entries.items():
            self._maps.withhold(name, f"no map has come from {entry.where!r} ({entry.setting})")
        for fence in configured_fence(settings):
            self._maps.put(fence)
        self._configured = [*self._maps.held, *self._maps.problems]

    @property
    def topics(self) -> list[str]:
        """Those on which grids are awaited."""
        return list(dict.fromkeys(e.where for e in self._entries.values() if not e.is_file))

    @property
    def info_topics(self) -> list[str]:
        """Those on which a speed mask's filter info is awaited."""
        return list(dict.fromkeys(entry.info for entry in self._entries.values() if entry.info))

    @property
    def seeks_info(self) -> bool:
        """Whether a speed mask takes its unit from whichever filter info names its topic."""
        return any(not (e.options or e.info or e.is_file) for e in self._entries.values())

    @property
    def revision(self) -> int:
        return self._maps.revision

    def load_files(self, names: Collection[str] | None = None) -> None:
        """Read the files that the settings name, or some. Nothing else here opens a file."""
        for name, entry in self._entries.items():
            if entry.is_file and (names is None or name in names):
                if options := self._options(name):
                    self._maps.put(file_map(name, Path(entry.where), options, entry.frame))
                else:
                    self._grids[entry.where] = UpdatedGrid(
                        read_map_file(Path(entry.where)), entry.frame
                    )
                    self._make(name)

    def load(self, maps: tuple[Map, ...]) -> None:
        """Add a scenario's maps, once, beside those of the settings."""
        if maps != self._loaded:
            self._loaded = maps
            for held in beside(maps, self._configured):
                self._maps.put(held)

    def on_grid(self, message: Any, now: int, topic: str) -> None:
        """An OccupancyGrid replaces the last one of its topic."""
        self._take(topic, lambda known: known.on_grid(message, now))

    def on_update(self, message: Any, topic: str) -> None:
        """An OccupancyGridUpdate replaces a part of the grid of `topic`."""
        self._take(topic, lambda known: known.on_update(message))

    def advance(self) -> None:
        self._maps.advance(self._settings.dt)

    def _take(self, topic: str, change: Callable[[UpdatedGrid], None]) -> None:
        names = [name for name, entry in self._entries.items() if entry.where == topic]
        try:
            change(self._grids[topic])
        except ValueError as error:
            for name in names:
                self._refuse(name, topic, error)
        for name in names:
            self._make(name)

    def on_info(self, message: Any, topic: str, masks: Collection[str]) -> None:
        """A CostmapFilterInfo, which describes the mask on each of the topics `masks`."""
        for name, entry in self._entries.items():
            if entry.info == topic if entry.info else not entry.options and entry.where in masks:
                try:
                    self._infos[name] = read_filter_info(message)
                except ValueError as error:
                    self._infos[name] = None
                    self._refuse(name, topic, error)
                self._make(name)

    def _options(self, name: str) -> MapOptions | SpeedOptions | None:
        """None while a speed mask's info is awaited, or has been refused."""
        entry = self._entries[name]
        return entry.options or self._infos.get(name, None if entry.info else SpeedOptions())

    def _make(self, name: str) -> None:
        entry, options = self._entries[name], self._options(name)
        if options is None and name not in self._infos:
            self._maps.withhold(name, f"no filter info has come from {entry.info!r} (speed_maps)")
        known = self._grids[entry.where]
        if options is None or (grid := known.grid) is None:
            return
        closed = isinstance(options, MapOptions) and options.unknown == "occupied"
        if closed and name not in self._maps.held:
            _warn_if_all_is_known(entry.where, grid)
        try:
            self._maps.put_grid(name, Successor(grid, options, known.frame, known.stamp))
        except ValueError as error:
            self._refuse(name, entry.where, error)

    def _refuse(self, name: str, where: str, error: ValueError) -> None:
        self._maps.withhold(name, f"the map on {where!r} refused: {error}")

    def on_speed_maps(self, message: Any, ignored: Collection[str] = ()) -> None:
        """As `on_maps`, for a SpeedMaps message."""
        for held in read_speed_maps(message):
            if held.name not in ignored:
                self._maps.restore(held)

    def on_maps(self, message: Any, ignored: Collection[str] = ()) -> None:
        """A Maps message, from a bag or the simulated robot. Each replaces the map of its name."""
        for held in read_maps(message):
            if held.name not in ignored:
                self._maps.restore(held)
        for name, reason in zip(message.missing, message.reasons, strict=True):
            if name not in ignored:
                self._maps.withhold(name, reason)

    def fields(self, now: int) -> wire.Fields:
        """A Maps message."""
        return maps_fields(self._maps.held.values(), now, self._maps.problems)

    def speed_fields(self, now: int) -> wire.Fields:
        """A SpeedMaps message."""
        return speed_maps_fields(self._maps.held.values(), now)


def _warn_if_all_is_known(topic: str, grid: Grid) -> None:
    if grid.cells.min() >= FREE:
        logging.getLogger(__name__).warning(
            f"the map on {topic!r} has no unknown cell. In a map server, {UNKNOWN_READ_AS_FREE}"
        )
