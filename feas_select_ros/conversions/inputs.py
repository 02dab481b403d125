"""Hands input messages to a SceneBuilder. The aggregator node and replay both go through here."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from feas_select_ros.control.errands import Goal, Route
from feas_select_ros.control.scene_builder import SceneBuilder
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.goals import (
    CANCEL,
    GOAL,
    PAUSE,
    RESUME,
    read_goal,
    read_requested_goal,
)
from feas_select_ros.conversions.map_inputs import MapInputs
from feas_select_ros.conversions.motion import read_trajectory
from feas_select_ros.conversions.routes import read_path, read_route
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.stamps import nanoseconds, read_header, read_time
from feas_select_ros.core.values import Twist
from feas_select_ros.core.zones import make_zones
from feas_select_ros.obstacles.markers import MarkerZones
from feas_select_ros.obstacles.sources import CLICKED, ZoneUpdate
from feas_select_ros.scenarios.scenario import Scenario

FILE, TRACKS = "file", "file_tracks"
_HISTORY = nanoseconds(10.0)  # after a restart, the time in which a latched goal may come again


class Inputs:
    """One method per topic, each taking a message and the time at which it was heard.

    `speaker` tells apart the publishers of a topic that do not name themselves.
    """

    def __init__(
        self, scene_builder: SceneBuilder, settings: Settings, warn: Callable[[str], None]
    ) -> None:
        self._scene_builder, self._settings, self._warn = scene_builder, settings, warn
        self.map_inputs = MapInputs(scene_builder, settings)
        self._markers: dict[str, MarkerZones] = {}
        self._scenario: Scenario | None = None
        self._scenario_start = 0
        self._obsolete: tuple[Goal, int] | None = None  # a goal_pose to pass over, and until when
        # For a restart:
        self.goal_heard = self.pause_heard = False
        self.goal_cancelled = False  # or replaced by an action's, or by a route
        self.last_goal_pose: Goal | None = None
        self.route_by_action = False
        self._echo: tuple[Route, int] | None = None  # likewise, a latched route to pass over
        self.departed: dict[str, list[str]] = {}  # by topic, the speakers that have left

    def load(self, scenario: Scenario, now: int) -> None:
        """Take a scenario's zones, maps, tracks and goal, with its time 0 at `now`."""
        self._scenario, self._scenario_start = scenario, now
        self.map_inputs.load(scenario.all_maps)
        if len(scenario.zones) or scenario.has_zones:
            self._on_update(
                ZoneUpdate(FILE, scenario.zones, now, scenario.frame, lasting=True), now
            )
        goals, errand = self._scene_builder.goals, scenario.errand(0, scenario.frame)
        if errand and not (goals.remembered() or goals.route or self.goal_cancelled):
            goals.on_errand(errand, now)

    def advance(self, now: int) -> None:
        """Move the loaded scenario's tracks, and work on new maps. Call it before each tick."""
        self.map_inputs.advance()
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
        self._scene_builder.sources.on_sign_of_life(name, now, empty=not len(message.markers))

    def clear(self, source: str, now: int) -> None:
        """Remove the zones of a publisher that has gone."""
        self._markers.pop(source, None)
        self._on_update(ZoneUpdate(source, make_zones()), now)

    def goal_pose(self, message: Any, now: int) -> None:
        self._scene_builder.see_clock(now)
        goal = read_goal(message, with_heading=self._settings.heading_tolerance > 0)
        obsolete, self._obsolete = self._obsolete, None
        if obsolete and _same(goal, obsolete[0]) and now < obsolete[1]:
            return
        self._scene_builder.goals.on_goal(goal, now)
        self.goal_heard, self.goal_cancelled, self.last_goal_pose = True, False, goal

    def route(self, message: Any, now: int) -> None:
        self._on_route(read_path(message, self._settings.heading_tolerance > 0), False, now)

    def route_requests(self, message: Any, now: int) -> None:
        try:
            self._on_route(read_route(message), True, now)
        except ValueError as error:
            self._warn(f"route_requests refused: {error}")

    def goal_events(self, message: Any, now: int) -> None:
        self._scene_builder.see_clock(now)
        goals = self._scene_builder.goals
        if message.kind in (GOAL, CANCEL):
            self.goal_heard = self.goal_cancelled = True
            goals.cancel()
            if message.kind == GOAL:
                goal = read_requested_goal(message, message.ignore_heading, message.deadline)
                goals.on_goal(goal, now)
        elif message.kind in (PAUSE, RESUME):
            self.pause_heard = True
            (goals.pause if message.kind == PAUSE else goals.resume)(now)
        else:
            self._warn(f"goal_events refused: {message.kind} is no kind of event")

    def recall_cancellation(self, dropped: Goal | None, now: int) -> None:
        """After a restart, neither the file's goal nor a latched `dropped` may come back."""
        if not self.goal_heard:
            self.goal_cancelled, self.last_goal_pose = True, dropped
            self._obsolete = (dropped, now + _HISTORY) if dropped else None
        elif dropped and not self.goal_cancelled and _same(dropped, self.last_goal_pose):
            self.goal_heard, self.goal_cancelled = False, True
            self._scene_builder.goals.cancel()

    def expect_echo(self, route: Route, now: int) -> None:
        """After a restart, a latched `route` comes again, or has already. It is no new order."""
        goals = self._scene_builder.goals
        if goals.route is None or goals.route.route != route:
            self._echo = route, now + _HISTORY
        elif goals.follows_route:
            goals.forget_route()
            self.goal_heard = self.goal_cancelled = False

    def clicked_point(self, message: Any, now: int) -> None:
        x, y = message.point.x, message.point.y
        if not math.isfinite(x + y):
            self._warn(f"clicked_point refused: {(x, y)} is not finite")
            return
        count = sum(name.startswith(f"{CLICKED}/") for name in self._scene_builder.sources.names)
        zone = make_zones([x], [y], [self._settings.clicked_radius], vx=[0], vy=[0], checked=False)
        self._on_update(ZoneUpdate(f"{CLICKED}/{count + 1}", zone, *read_header(message)), now)

    def maps(self, message: Any, now: int) -> None:
        self.map_inputs.on_maps(message)

    def speed_maps(self, message: Any, now: int) -> None:
        self.map_inputs.on_speed_maps(message)

    def speed_limit_events(self, message: Any, now: int) -> None:
        self._scene_builder.motion.slowing.on_speed_limit(message.speed_limit, message.percentage)

    def plan_slowdown(self, message: Any) -> None:
        self._scene_builder.motion.slowing.on_plan(read_time(message.header.stamp), message.needed)

    def trajectory(self, message: Any) -> None:
        try:
            self._scene_builder.motion.on_plan(read_trajectory(message))
        except ValueError as error:
            self._warn(str(error))

    def status(self, message: Any) -> None:
        """A command that the controller has sent, and that the base will soon act on."""
        stamp = read_time(message.header.stamp)
        self._scene_builder.motion.on_command(stamp, Twist(*map(float, message.twist)))

    def _on_route(self, route: Route, by_action: bool, now: int) -> None:
        self._scene_builder.see_clock(now)
        goals, echo, self._echo = self._scene_builder.goals, self._echo, None
        if echo and route == echo[0] and now < echo[1]:
            return
        if route.goals:
            goals.on_route(route, now)
        else:
            goals.forget_route()
        if goals.follows_route or not goals.remembered():
            self.goal_heard = self.goal_cancelled = True
            self.route_by_action = by_action

    def _on_update(self, update: ZoneUpdate, now: int) -> None:
        self._scene_builder.see_clock(now)
        self._scene_builder.sources.on_update(update, now)


def _same(goal: Goal, other: Goal | None) -> bool:
    """Whether both come from one message. Headings change by rounding on their way."""
    return other is not None and replace(goal, heading=None) == replace(other, heading=None)
