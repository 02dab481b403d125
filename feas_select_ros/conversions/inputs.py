"""Hands input messages to a SceneBuilder. The aggregator node and replay both go through here."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import Any

from feas_select_ros.control.goals import Goal
from feas_select_ros.control.scene_builder import SceneBuilder
from feas_select_ros.conversions import wire
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.stamps import read_header
from feas_select_ros.core.zones import make_zones
from feas_select_ros.obstacles.markers import MarkerZones
from feas_select_ros.obstacles.sources import CLICKED, ZoneUpdate
from feas_select_ros.scenarios.scenario import Scenario

FILE, TRACKS = "file", "file_tracks"
_UNNAMED = re.compile(r"(zones|zone_markers)(#\d+)?")
_UNTOLD = (
    "unnamed publishers cannot be told apart across a restart: "
    "send them again, or an empty list with this source"
)


class Inputs:
    """One method per topic, each taking a message and the time at which it was heard.

    `speaker` tells apart the publishers of a topic that do not name themselves.
    """

    def __init__(
        self, scene_builder: SceneBuilder, settings: Settings, warn: Callable[[str], None]
    ) -> None:
        self._scene_builder, self._settings, self._warn = scene_builder, settings, warn
        self._markers: dict[str, MarkerZones] = {}
        self._scenario: Scenario | None = None
        self._scenario_start = 0
        self._goal_heard = False

    def load(self, scenario: Scenario, now: int) -> None:
        """Take a scenario's zones, tracks and goal, with its time 0 at `now`."""
        self._scenario, self._scenario_start = scenario, now
        if len(scenario.zones) or scenario.has_zones:
            self._on_update(
                ZoneUpdate(FILE, scenario.zones, now, scenario.frame, lasting=True), now
            )
        if scenario.goal is not None and self._scene_builder.goals.remembered() is None:
            self._scene_builder.goals.on_goal(Goal(0, scenario.frame, scenario.goal), now)

    def advance(self, now: int) -> None:
        """Move the loaded scenario's tracks. Call it before each tick."""
        if self._scenario is not None and self._scenario.tracks is not None:
            self._scenario_start = min(self._scenario_start, now)
            zones = self._scenario.tracks.at((now - self._scenario_start) / 1e9)
            self._on_update(ZoneUpdate(TRACKS, zones, now, self._scenario.frame), now)

    def zones(self, message: Any, now: int, speaker: str = "") -> None:
        source = message.source or f"zones{speaker}"
        try:
            self._on_update(wire.read_zone_update(message, source), now)
        except ValueError as error:
            self._scene_builder.sources.refuse(source, str(error), now)

    def zone_markers(self, message: Any, now: int, speaker: str = "") -> None:
        name = f"zone_markers{speaker}"
        if name not in self._markers:
            self._markers[name] = MarkerZones(name, self._settings.markers_hard, self._warn)
        for source, outcome in self._markers[name].read(message, now):
            if isinstance(outcome, ZoneUpdate):
                self._on_update(outcome, now)
            else:
                self._scene_builder.sources.refuse(source, outcome, now)

    def goal_pose(self, message: Any, now: int) -> None:
        self._scene_builder.see_clock(now)
        self._scene_builder.goals.on_goal(wire.read_goal(message), now)
        self._goal_heard = True

    def clicked_point(self, message: Any, now: int) -> None:
        x, y = message.point.x, message.point.y
        if not math.isfinite(x + y):
            self._warn(f"clicked_point refused: {(x, y)} is not finite")
            return
        count = sum(name.startswith(f"{CLICKED}/") for name in self._scene_builder.sources.names)
        zone = make_zones([x], [y], [self._settings.clicked_radius], vx=[0], vy=[0], checked=False)
        self._on_update(ZoneUpdate(f"{CLICKED}/{count + 1}", zone, *read_header(message)), now)

    def plan(self, message: Any, now: int) -> None:
        self._scene_builder.on_plan(wire.read_plan(message))

    def memory_fields(self) -> wire.Fields:
        """A Memory message. The zones file is left out, since a restart reads it again."""
        goal = self._scene_builder.goals.remembered()
        updates = [
            r for r in self._scene_builder.sources.updates() if r.source not in (FILE, TRACKS)
        ]
        zones = {update.source: wire.zone_update_fields(update) for update in updates}
        for source, cause in self._scene_builder.sources.refusals().items():
            zones[source] = {"source": source, "name": [cause]}  # no valid message looks like it
        return {
            "zones": list(zones.values()),
            "goal": [wire.goal_fields(goal)] if goal else [],
            "arrived": self._scene_builder.goals.arrived,
        }

    def memory(self, message: Any, now: int) -> None:
        """Take from a Memory message whatever has not been heard since the restart."""
        sources, heard = self._scene_builder.sources, self._scene_builder.sources.names
        # Whoever speaks first now gets a topic's first name, and would replace another's zones.
        unnamed = [found for z in message.zones if (found := _UNNAMED.fullmatch(z.source))]
        shared = {found[1] for found in unnamed if found[2]}
        untold = {found[0] for found in unnamed if found[1] in shared}
        for zones in message.zones:
            family = zones.source.partition("/")[0]
            refused = len(zones.name) and not len(zones.x)
            superseded = family in self._markers and (refused or any([*zones.vx, *zones.vy]))
            if zones.source in heard or superseded:
                continue
            if family in untold:
                if family not in heard:
                    sources.refuse(family, _UNTOLD, now)
            elif refused:
                sources.refuse(zones.source, zones.name[0], now)
            else:
                update = wire.read_zone_update(zones, zones.source)
                sources.on_update(update, min(now, update.stamp))
        for goal in map(wire.read_goal, message.goal):
            if not self._goal_heard or self._scene_builder.goals.is_goal(goal):
                self._scene_builder.goals.recall(goal, message.arrived, now)

    def _on_update(self, update: ZoneUpdate, now: int) -> None:
        self._scene_builder.see_clock(now)
        self._scene_builder.sources.on_update(update, now)
