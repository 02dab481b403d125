"""A scenario in motion: what the robot's sensors say, and what is true."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from feas_select_ros.control.scene_builder import Odometry
from feas_select_ros.core.footprint import footprint_vertices
from feas_select_ros.core.frames import ODOM
from feas_select_ros.core.map_settings import PERCENT
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.stamps import nanoseconds
from feas_select_ros.core.values import SOURCE_STRIDE, TOUCHING, Pose, Twist
from feas_select_ros.core.zones import Array, Zones, join
from feas_select_ros.models.robot import make_model
from feas_select_ros.obstacles.maps import Map
from feas_select_ros.obstacles.sources import ZoneUpdate
from feas_select_ros.scenarios.base import base_parameters
from feas_select_ros.scenarios.scenario import Scenario
from feas_select_ros.sim.base import FINE_STEP, Arc, Base
from feas_select_ros.sim.contact import clearances, placed

EPOCH = 10**9  # the stamp of time 0, since ROS reads a stamp of 0 as "none"


@dataclass(frozen=True)
class Truth:
    """Where the robot really is at a tick, and what its body really overlaps."""

    t: float  # [s] since the start
    pose: Pose
    twist: Twist
    inside: frozenset[int]  # zones
    touched: frozenset[int]  # hard zones, at any time since the last tick
    least_clearance: float  # [m] from hard zones, over the run so far


def world_updates(scenario: Scenario, t: float, stamp: int, frame: str) -> list[ZoneUpdate]:
    """What the world's sensors say at `t`. Recorded tracks show only their past."""
    updates = [ZoneUpdate("world", scenario.zones.after(t), stamp, frame)]
    if scenario.tracks is not None:
        updates.append(ZoneUpdate("tracks", scenario.tracks.at(t), stamp, frame))
    return updates


def true_zones(scenario: Scenario, t: float) -> Zones:
    """Every zone where it really is at `t`, in convex pieces. A zone's pieces share its id."""
    zones = scenario.pieces(t)
    if scenario.tracks is None:
        return zones
    movers = scenario.tracks.exact(t)
    return join([zones, replace(movers, id=movers.id - SOURCE_STRIDE)])


def speed_limits(mask: Map, settings: Settings) -> Array:
    """Of each piece of a speed map [m/s]."""
    return mask.zones.weight * (settings.max_speed / 100 if mask.unit == PERCENT else 1.0)


class World:
    """It goes from tick to tick. Any controller can drive in it, and all are judged alike."""

    def __init__(self, scenario: Scenario, settings: Settings) -> None:
        self._scenario, self._dt = scenario, settings.dt
        parameters = base_parameters(settings, scenario.base)
        self.base = Base(make_model(settings), parameters, scenario.task()[0])
        self.stamp = EPOCH
        self._outline = footprint_vertices(settings.footprint)
        self._radius = 0.0 if settings.footprint else settings.robot_radius
        self._least_clearance = math.inf
        self._has_hard_zones = bool(true_zones(scenario, 0.0).hard.any()) or bool(
            scenario.tracks and scenario.tracks.hard
        )
        self.truth = self._judge(frozenset())

    @property
    def t(self) -> float:
        return (self.stamp - EPOCH) / 1e9

    def updates(self) -> list[ZoneUpdate]:
        return world_updates(self._scenario, self.t, self.stamp, ODOM)

    def odometry(self) -> Odometry:
        return self.base.odometry(self.stamp, ODOM)

    def advance(self) -> None:
        """Go on to the next tick."""
        arcs = self.base.drive(self._dt)
        touched = self._touched_along(arcs) if self._has_hard_zones else frozenset()
        self.stamp += nanoseconds(self._dt)
        self.truth = self._judge(touched)

    def _judge(self, touched: frozenset[int]) -> Truth:
        base, zones = self.base, true_zones(self._scenario, self.t)
        inside = self._overlapped(placed(self._outline, base.pose), zones)
        touched |= frozenset(zones.id[inside & zones.hard].tolist())
        ids = frozenset(zones.id[inside].tolist())
        return Truth(self.t, base.pose, base.twist, ids, touched, self._least_clearance)

    def _touched_along(self, arcs: Sequence[Arc]) -> frozenset[int]:
        touched: set[int] = set()
        last = self.truth.pose
        for elapsed, pose in self._samples(arcs):
            zones = true_zones(self._scenario, self.t + elapsed)
            hit = self._overlapped(placed(self._outline, pose), zones)
            if not (self._radius or len(self._outline)):  # a point could step over a bare wall
                step = np.array([last[:2], pose[:2]])
                hit |= (zones.vertex_count == 2) & (clearances(step, 0.0, zones, 0.0) < -TOUCHING)
            touched.update(zones.id[hit & zones.hard].tolist())
            last = pose
        return frozenset(touched)

    def _samples(self, arcs: Sequence[Arc]) -> Iterator[tuple[float, Pose]]:
        """Times since the tick and the poses then, no more than FINE_STEP apart."""
        elapsed = 0.0
        for start, twist, duration in arcs:
            count = math.ceil(duration / FINE_STEP - 1e-6)
            for time in (duration * (k + 1) / count for k in range(count)):
                yield elapsed + time, self.base.model.advance(start, twist, time)
            elapsed += duration

    def _overlapped(self, body: Array, zones: Zones) -> Array:
        """Which pieces the body overlaps. It also keeps the least clearance up to date."""
        exact_below = max(self._least_clearance, 0.0) if self._has_hard_zones else 0.0
        gaps = clearances(body, self._radius, zones, exact_below)
        self._least_clearance = float(gaps[zones.hard].min(initial=self._least_clearance))
        return np.asarray(gaps < -TOUCHING)


class Score:
    """What the truth of each tick adds up to."""

    def __init__(self) -> None:
        self.zone_seconds = 0.0  # time inside zones, added up over the zones, until the arrival
        self._entered: set[int] = set()
        self._touched: set[int] = set()
        self._last: Truth | None = None
        self._arrived = False

    def add(self, truth: Truth, arrived: bool) -> None:
        if not self._arrived:
            if self._last is not None:
                self.zone_seconds += (truth.t - self._last.t) * len(self._last.inside)
            self._entered |= truth.inside
        self._touched |= truth.touched
        self._last, self._arrived = truth, self._arrived or arrived

    def as_dict(self) -> dict[str, float | None]:
        least = self._last.least_clearance if self._last else math.inf
        return {
            "zone_seconds": round(self.zone_seconds, 6),
            "zones_entered": len(self._entered | self._touched),
            "hard_zones_entered": len(self._touched),
            "least_clearance": round(least, 6) if math.isfinite(least) else None,
        }
