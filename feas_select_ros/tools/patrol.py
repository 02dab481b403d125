"""Judges a drive along a route by the robot's true poses, in constant memory."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import product
from typing import Any

from feas_select_ros.control.tick import Tick
from feas_select_ros.core.footprint import footprint_vertices
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.values import ARRIVED, TOUCHING, Pose
from feas_select_ros.core.zones import Array, Zones
from feas_select_ros.scenarios.scenario import Scenario
from feas_select_ros.sim.contact import clearances, placed
from feas_select_ros.sim.world import speed_limits, true_zones

STANDSTILL = 0.05  # [m/s]
HEADWAY = 1.0  # [m] a robot that stays within this of one place is blocked, whatever it says
_CHORD = 0.02  # [m] by which a tick's true arc may differ from the straight line between its ends


def in_laps(scenario: Scenario, settings: Settings, duration: float) -> Scenario:
    """With more laps of its route than fit into `duration`, and tracks that play for as long."""
    lap, tracks = (*scenario.via, scenario.task()[1]), scenario.tracks
    steps = map(math.dist, lap, (*lap[1:], lap[0]))
    if not (length := sum(max(step - 2 * settings.waypoint_tolerance, 0.0) for step in steps)):
        raise ValueError("the route's points lie too close together to drive laps of it")
    laps = math.ceil(duration * math.sqrt(2) * settings.max_speed / length) + 1
    if tracks is not None:
        tracks = replace(tracks, period=float(tracks.until.max()))
    return replace(scenario, via=(lap * laps)[:-1], tracks=tracks)


class Patrol:
    """Give it each tick in order. `scenario` holds all maps of the world."""

    def __init__(self, scenario: Scenario, settings: Settings) -> None:
        self._scenario, self._settings = scenario, settings
        self._points = (*scenario.via, scenario.task()[1])
        self._outline = footprint_vertices(settings.footprint)
        self._radius = 0.0 if settings.footprint else settings.robot_radius
        self.passed = 0  # points that the robot has truly come near, in their order
        self.out_of_order = False  # it has gone on to a point before that
        self.arrived = False
        self.least_speed = math.inf  # from the first point until it has set out for the last
        self.longest_blocked = self.longest_leg = self.distance = self.duration = 0.0
        self.speeding = 0.0  # the most by which it was over a slow zone's limit, as a share of that
        self.soft_zones: set[int] = set()  # that it has entered
        self.contacts = {"standing": 0, "people": 0}
        self._touching: set[int] = set()
        self._last: tuple[float, Pose] | None = None
        self._anchor: tuple[float, Pose] | None = None  # where it last made headway
        self._leg_began = 0.0

    def add(self, t: float, pose: Pose, tick: Tick) -> None:
        (then, before), self._last = self._last or (t, pose), (t, pose)
        step = math.dist(before[:2], pose[:2])
        self.duration, self.distance = t, self.distance + step
        self.arrived |= tick.command.state == ARRIVED
        self._follow(t, pose, step, tick)
        if t > then:
            self._judge_speed(step / (t - then), before, pose)
        if self._anchor is None or math.dist(self._anchor[1][:2], pose[:2]) > HEADWAY:
            self._anchor = t, pose
        self.longest_blocked = max(self.longest_blocked, t - self._anchor[0])
        self._count_contacts(t, pose)

    def as_dict(self) -> dict[str, Any]:
        return {
            "duration": round(self.duration, 1),
            "distance": round(self.distance, 1),
            "arrived": self.arrived,
            "points_passed": self.passed,
            "in_order": not self.out_of_order,
            "least_speed": round(self.least_speed, 3) if self.least_speed < math.inf else None,
            "speeding": round(self.speeding, 4),
            "soft_zones_entered": len(self.soft_zones),
            "longest_blocked": round(self.longest_blocked, 1),
            "longest_leg": round(self.longest_leg, 1),
            "contacts": self.contacts["standing"],
            "people_touched": self.contacts["people"],
        }

    def _follow(self, t: float, pose: Pose, step: float, tick: Tick) -> None:
        near = math.hypot(self._settings.waypoint_tolerance + _CHORD, step / 2)
        while self.passed < len(self._points):
            if math.dist(pose[:2], self._points[self.passed]) > near:
                break
            self.passed, self._leg_began = self.passed + 1, t
        self.longest_leg = max(self.longest_leg, t - self._leg_began)
        route = tick.scene.route if tick.scene else None
        self.out_of_order |= route is not None and route.index > self.passed

    def _judge_speed(self, speed: float, before: Pose, pose: Pose) -> None:
        """A limit holds for a step if the body overlaps its zone at either end."""
        if self._is_between_points(pose):
            self.least_speed = min(self.least_speed, speed)
        for mask, end in product(self._scenario.speed_maps, (before, pose)):
            limit = speed_limits(mask, self._settings)[self._overlapped(mask.zones, end)]
            self.speeding = max(self.speeding, speed / float(limit.min(initial=math.inf)) - 1.0)

    def _overlapped(self, zones: Zones, pose: Pose) -> Array:
        return clearances(placed(self._outline, pose), self._radius, zones, 0.0) < -TOUCHING

    def _is_between_points(self, pose: Pose) -> bool:
        """Only the start, and the run up to the last point, are no part of that."""
        on_last_leg = self.passed == len(self._points) - 1
        if on_last_leg and self.passed:
            return math.dist(pose[:2], self._points[-1]) > HEADWAY
        return 0 < self.passed < len(self._points)

    def _count_contacts(self, t: float, pose: Pose) -> None:
        zones = true_zones(self._scenario, t)
        inside = self._overlapped(zones, pose)
        touching = set(zones.id[inside & zones.hard].tolist())
        self.soft_zones.update(zones.id[inside & ~zones.hard].tolist())
        for zone in touching - self._touching:
            self.contacts["people" if zone < 0 else "standing"] += 1
        self._touching = touching
