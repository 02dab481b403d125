"""One map, as each tick sees it. Nearly every tick gets the view of the tick before."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from feas_select_ros.core.frames import Frames, Transform
from feas_select_ros.core.geometry import distances
from feas_select_ros.core.map_settings import PERCENT
from feas_select_ros.core.pieces import boxes, take, with_cores
from feas_select_ros.core.reasons import StopRequired
from feas_select_ros.core.values import Pose, Scene
from feas_select_ros.core.way_out import with_ways_out
from feas_select_ros.core.zones import Array, Zones, join
from feas_select_ros.obstacles.map_interim import Interim
from feas_select_ros.obstacles.map_placement import Placement, on_map
from feas_select_ros.obstacles.standing import Mask, View

MAX_LAYER = 50_000  # pieces for the guide and for drawing; of a larger map, the nearest
_SLACK = 0.2  # [m] the robot moves this far before the near pieces are chosen again
_WIDE_SLACK = 2.0  # [m] and this far before those around them are
_DRIFT = 0.02  # [m] a transform moves the map this far before its layer is renewed
_RENEWAL = 10**9  # [ns] at least between two such renewals, unless it has moved by _JUMP
_JUMP = 0.25  # [m]
_LEVER = 10.0  # [m] a turn of the transform counts as its shift at this distance from the robot
_BEYOND = 1e7  # [m] how far the outside of an enclosed map reaches


@dataclass(frozen=True, eq=False)
class Map:
    name: str
    zones: Zones  # convex pieces; those of one zone share its id
    frame: str = ""  # empty: odometry's
    enclosed: bool = False  # all that lies beyond the pieces' convex hull belongs to zone 0
    stamp: int = 0  # when a frame that moves was where the map has it
    unit: str = ""  # of a speed mask, whose pieces have their limits as their weights

    @property
    def source(self) -> str:
        """Its name among the sources of zones."""
        return f"maps/{self.name}"


class MissingMap:
    def __init__(self, problem: str) -> None:
        self._problem = problem

    def view(self, scene: Scene, now: int, distance: float) -> View:
        raise StopRequired(self._problem)

    def restart(self) -> None:
        """A map is no less missing after the clock has jumped."""


class MapSource:
    """Keeps nested sets of pieces in the map's frame: all, a window, those around, the near."""

    def __init__(self, held: Map, frames: Frames) -> None:
        self._map, self.is_hard = held, bool(held.zones.hard.any())
        self._placement = Placement(held.name, held.frame, held.stamp, frames)
        self.interim: Interim | None = None  # while its successor is being cut
        self._window, self._window_at, self._window_radius = held.zones, (0.0, 0.0), math.inf
        if len(held.zones) > MAX_LAYER:
            self._boxes, self._window_radius = boxes(held.zones), -math.inf
        self._outside = _outside(held.zones) if held.enclosed else None
        self._searched = self._with_outside(self._window) if self._window_radius > 0 else held.zones
        self._around, self._around_at, self._around_radius = held.zones, (0.0, 0.0), -math.inf
        self._near, self._near_at, self._near_radius = held.zones, (0.0, 0.0), -math.inf
        self._clearance = 0.0  # at `_near_at`
        self._layer: Zones | None = None
        self._layer_transform: Transform | None = None
        self._layer_time = 0

    def restart(self) -> None:
        self._layer_time = 0

    def take_over(self, old: MapSource) -> None:
        """Choose the pieces about where the robot last was, so that its next tick need not."""
        if old._near_radius > 0:
            self._choose_near(old._near_at, old._near_radius)

    def view(self, scene: Scene, now: int, distance: float) -> View | Mask:
        if unit := self._map.unit:
            distance *= 2  # the robot slows down more gently than it stops, though not by half
        transform = self._placement.transform(scene.frame)
        at = on_map(scene.pose, transform)
        moved = math.dist(at, self._near_at)
        if moved > _SLACK or moved + distance > self._near_radius:
            self._choose_near(at, distance + _SLACK)
            moved = 0.0
        near = self._near
        if moved >= self._clearance and not unit:
            near = with_ways_out(near, *at, self._searched)
        if self._layer is None or self._has_drifted(transform, at, now):
            self._layer = self._window.transformed(*transform) if transform else self._window
            self._layer_transform, self._layer_time = transform, now
        near = near.transformed(*transform) if transform else near
        if self.interim:
            near = join([near, self.interim.near(scene, distance)])
        return Mask(near, self._layer, unit == PERCENT) if unit else View(near, self._layer)

    def place_of(self, pose: Pose, frame: str) -> tuple[float, float]:
        """Where on the map a pose of `frame` lies."""
        return on_map(pose, self._placement.transform(frame))

    def in_frame(self, place: tuple[float, float], frame: str) -> Array:
        transform = self._placement.transform(frame)
        return transform.rotation @ place + transform.translation if transform else np.array(place)

    def _choose_near(self, at: tuple[float, float], radius: float) -> None:
        if math.dist(at, self._around_at) + radius > self._around_radius:
            self._choose_around(at, radius + _WIDE_SLACK)
        gaps = distances(self._around, *at)[0]
        self._near = take(self._around, np.flatnonzero(gaps <= radius))
        self._near_at, self._near_radius = at, radius
        self._clearance = float(gaps.min(initial=math.inf))
        if self._outside is not None:  # these pieces are vast, and the rim lies before them
            gaps = distances(self._outside, *at)[0]
            if gaps.min() <= _SLACK:
                self._near = join([self._near, take(self._outside, np.flatnonzero(gaps <= _SLACK))])
                self._clearance = min(self._clearance, float(gaps.min()))

    def _choose_around(self, at: tuple[float, float], radius: float) -> None:
        moved = math.dist(at, self._window_at)
        if moved > self._window_radius / 4 or moved + radius > self._window_radius:
            self._choose_window(at, radius)
        self._around = take(self._window, np.flatnonzero(distances(self._window, *at)[0] <= radius))
        self._around_at, self._around_radius = at, radius

    def _choose_window(self, at: tuple[float, float], radius: float) -> None:
        low, high = self._boxes
        gaps = np.maximum(low - at, at - high).max(axis=1)  # no more than the true distances
        self._window_radius = max(float(np.partition(gaps, MAX_LAYER)[MAX_LAYER]), 2 * radius)
        self._window = take(self._map.zones, np.flatnonzero(gaps < self._window_radius))
        self._window_at, self._layer = at, None
        self._searched = self._with_outside(self._window)

    def _with_outside(self, zones: Zones) -> Zones:
        return zones if self._outside is None else join([zones, self._outside])

    def _has_drifted(self, transform: Transform | None, at: tuple[float, float], now: int) -> bool:
        old = self._layer_transform
        if transform is None or old is None:
            return transform is not old
        turn = transform.rotation - old.rotation
        shift = math.hypot(*(turn @ at + transform.translation - old.translation).tolist())
        drift = shift + _LEVER * math.hypot(turn[0, 0], turn[1, 0])
        return drift > (_DRIFT if now - self._layer_time >= _RENEWAL else _JUMP)


def _outside(zones: Zones) -> Zones:
    """Four pieces of zone 0 that cover all around the rectangle which its pieces outline."""
    rim = take(zones, np.flatnonzero(zones.id == 0))
    side = rim.vertices[1] - rim.vertices[0]  # the first piece lies along the rectangle's bottom
    axes = np.array([side, side[::-1] * [-1, 1]]) / np.hypot(*side)
    corners = (rim.vertices + np.repeat(rim.center, rim.vertex_count, axis=0)) @ axes.T
    (left, bottom), (right, top), far = corners.min(axis=0), corners.max(axis=0), _BEYOND

    def box(x0: float, y0: float, x1: float, y1: float) -> Array:
        return np.asarray(np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]]) @ axes)

    cores = [
        box(left - far, bottom - far, right + far, bottom),
        box(left - far, top, right + far, top + far),
        box(left - far, bottom, left, top),
        box(right, bottom, right + far, top),
    ]
    return with_cores(take(rim, np.zeros(4, int)), cores)
