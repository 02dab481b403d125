"""Hands input messages to a Tracker. The aggregator node and replay both go through here."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import Any

from feas_select_ros.bags import wire
from feas_select_ros.bags.marker_zones import MarkerZones
from feas_select_ros.control.settings import Settings
from feas_select_ros.control.sources import CLICKED, Report
from feas_select_ros.control.tracker import Goal, Tracker
from feas_select_ros.control.zones import make_zones
from feas_select_ros.sim.scenario import Scenario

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

    def __init__(self, tracker: Tracker, settings: Settings, warn: Callable[[str], None]) -> None:
        self._tracker, self._settings, self._warn = tracker, settings, warn
        self._markers: dict[str, MarkerZones] = {}
        self._scenario: Scenario | None = None
        self._scenario_start = 0
        self._goal_heard = False

    def load(self, scenario: Scenario, now: int) -> None:
        """Take a scenario's zones, tracks and goal, with its time 0 at `now`."""
        self._scenario, self._scenario_start = scenario, now
        if len(scenario.zones) or scenario.has_zones:
            self._hear(Report(FILE, scenario.zones, now, scenario.frame, lasting=True), now)
        if scenario.goal is not None and self._tracker.remembered_goal() is None:
            self._tracker.hear_goal(Goal(0, scenario.frame, scenario.goal), now)

    def advance(self, now: int) -> None:
        """Move the loaded scenario's tracks. Call it before each tick."""
        if self._scenario is not None and self._scenario.tracks is not None:
            self._scenario_start = min(self._scenario_start, now)
            zones = self._scenario.tracks.at((now - self._scenario_start) / 1e9)
            self._hear(Report(TRACKS, zones, now, self._scenario.frame), now)

    def zones(self, message: Any, now: int, speaker: str = "") -> None:
        source = message.source or f"zones{speaker}"
        try:
            self._hear(wire.read_report(message, source), now)
        except ValueError as error:
            self._tracker.sources.refuse(source, str(error), now)

    def zone_markers(self, message: Any, now: int, speaker: str = "") -> None:
        name = f"zone_markers{speaker}"
        if name not in self._markers:
            self._markers[name] = MarkerZones(name, self._settings.markers_hard, self._warn)
        for source, outcome in self._markers[name].read(message, now):
            if isinstance(outcome, Report):
                self._hear(outcome, now)
            else:
                self._tracker.sources.refuse(source, outcome, now)

    def goal_pose(self, message: Any, now: int) -> None:
        self._tracker.see_clock(now)
        self._tracker.hear_goal(wire.read_goal(message), now)
        self._goal_heard = True

    def clicked_point(self, message: Any, now: int) -> None:
        x, y = message.point.x, message.point.y
        if not math.isfinite(x + y):
            self._warn(f"clicked_point refused: {(x, y)} is not finite")
            return
        count = sum(name.startswith(f"{CLICKED}/") for name in self._tracker.sources.names)
        zone = make_zones([x], [y], [self._settings.clicked_radius], vx=[0], vy=[0], checked=False)
        self._hear(Report(f"{CLICKED}/{count + 1}", zone, *wire.read_header(message)), now)

    def plan(self, message: Any, now: int) -> None:
        self._tracker.hear_plan(wire.read_plan(message))

    def memory_fields(self) -> wire.Fields:
        """A Memory message. The zones file is left out, since a restart reads it again."""
        goal = self._tracker.remembered_goal()
        reports = [r for r in self._tracker.sources.reports() if r.source not in (FILE, TRACKS)]
        zones = {report.source: wire.report_fields(report) for report in reports}
        for source, cause in self._tracker.sources.refusals().items():
            zones[source] = {"source": source, "name": [cause]}  # no valid message looks like it
        return {
            "zones": list(zones.values()),
            "goal": [wire.goal_fields(goal)] if goal else [],
            "arrived": self._tracker.arrived,
        }

    def memory(self, message: Any, now: int) -> None:
        """Take from a Memory message whatever has not been heard since the restart."""
        sources, heard = self._tracker.sources, self._tracker.sources.names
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
                report = wire.read_report(zones, zones.source)
                sources.hear(report, min(now, report.stamp))
        for goal in map(wire.read_goal, message.goal):
            if not self._goal_heard or self._tracker.is_goal(goal):
                self._tracker.recall_goal(goal, message.arrived, now)

    def _hear(self, report: Report, now: int) -> None:
        self._tracker.see_clock(now)
        self._tracker.sources.hear(report, now)
