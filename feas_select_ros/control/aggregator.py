"""From a scene to rows ``A @ u <= B``: the zones, then the goal, then the input limits.

With p the steered point, dp/dt = f + G u, and n the outward normal of a zone that moves at v:

    zone    dh/dt >= -gain h     -h' n.G u  <=  gain h + h' n.(f - v)
    goal    approach at speed s  -2 d e.G u <=  -2 d (s - e.f)      e: unit, d: distance
    limits  lower <= u <= upper
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.geometry import distances
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.values import (
    ACTIVE,
    ARRIVED,
    GOAL_ID,
    IDLE,
    TOUCHING,
    Constraints,
    Kind,
    Scene,
)
from feas_select_ros.core.zones import Array
from feas_select_ros.models.robot import make_model
from feas_select_ros.planning.deadline import approach_speed

_ESCAPE_SHARE = 0.5  # of the robot's speed: the rest is left for the other rows
_CREEP_SHARE = 0.1  # of that: the slowest way out of a hard zone
_THINNEST = 1e-4  # [m] half a wall's least thickness: on a bare line, both sides look alike


class _Rows(NamedTuple):
    A: Array
    B: Array
    hard: Array
    id: Array
    kind: Array
    weight: Array
    priority: Array
    clearance: Array


def _hard_rows(A: Array, B: Array, ids: Array, kinds: Array) -> _Rows:
    c = len(B)
    far = np.full(c, np.inf)
    return _Rows(A, B, np.ones(c, bool), ids, kinds, np.ones(c), np.zeros(c, np.int32), far)


class Aggregator:
    """The stage that turns each Scene into Constraints. It keeps nothing between ticks."""

    def __init__(self, settings: Settings) -> None:
        self.configure(settings)

    def configure(self, settings: Settings) -> None:
        self._settings = settings
        self.model = model = make_model(settings)
        m = len(model.upper)
        kinds = np.array([Kind.GOAL] + [Kind.LIMIT] * 2 * m, np.uint8)
        self._goal_and_limits = _hard_rows(
            np.vstack([np.zeros(m), np.eye(m), -np.eye(m)]),
            np.concatenate([[0.0], model.upper, -model.lower]),
            GOAL_ID - np.arange(2 * m + 1, dtype=np.int64),
            kinds,
        )
        self._limits = _Rows(*(part[1:] for part in self._goal_and_limits))

    def rows(self, scene: Scene) -> Constraints:
        model = self.model
        point = model.point(scene.pose)
        f, G = model.point_motion(scene.pose)
        state, reason = self._state(scene)
        direction, distance = self._bearing(scene, point)
        driving = state == ACTIVE and scene.goal is not None
        timed = driving and scene.time_left < math.inf

        zone_rows = self._zone_rows(scene, point, f, G, direction)
        tail = self._goal_and_limits if timed else self._limits
        rows = _Rows(*map(np.concatenate, zip(zone_rows, tail, strict=True)))
        late, u_ref = False, np.zeros(len(model.upper))
        if timed:
            drift = float(direction @ f)
            top = model.speed_along(G, direction)
            speed = min(approach_speed(self._settings, model, scene, distance) - drift, top)
            scale = 2.0 * distance  # that of the paper's V = d^2
            rows.A[len(scene.zones)] = -scale * direction @ G
            rows.B[len(scene.zones)] = -scale * speed
            late = self._is_late(scene, max(top + drift, self._settings.max_speed), distance)
        if driving:
            wanted = scene.guidance
            if wanted is None:
                wanted = direction * (distance / max(1.0, scene.period))
            u_ref = np.minimum(np.maximum(model.input_for(G, wanted - f), model.lower), model.upper)
        return Constraints(
            scene.stamp, scene.frame, scene.tick, *rows, u_ref, model.twist_map, late, state, reason
        )

    def _state(self, scene: Scene) -> tuple[str, str]:
        if self._settings.mode == "filter":
            return ACTIVE, ""
        if scene.goal is None:
            return IDLE, "waiting for a goal on goal_pose"
        return (ARRIVED, "at the goal") if scene.arrived else (ACTIVE, "")

    def _bearing(self, scene: Scene, point: Array) -> tuple[Array, float]:
        """Unit direction and distance from the point to where it brings the robot onto the goal."""
        x, y, heading = scene.pose
        if scene.goal is not None:
            dx, dy = scene.goal[0] - x, scene.goal[1] - y
            beyond = self.model.offset / (math.hypot(dx, dy) or 1.0)
            way = scene.goal + (beyond * dx, beyond * dy) - point
            if distance := math.hypot(*way.tolist()):
                return way / distance, distance
        return np.array([math.cos(heading), math.sin(heading)]), 0.0

    def _is_late(self, scene: Scene, top_speed: float, distance: float) -> bool:
        return distance - self._settings.goal_tolerance > top_speed * scene.time_left + 1e-9

    def _zone_rows(self, scene: Scene, point: Array, f: Array, G: Array, way_out: Array) -> _Rows:
        settings, zones = self._settings, scene.zones
        distance, normal = distances(zones, point[0], point[1], (way_out[0], way_out[1]))
        radius = zones.radius + self.model.reach
        if len(zones.vertices):
            radius = np.maximum(radius, _THINNEST * (zones.vertex_count == 2))
        h, slope = self.model.barrier(distance, radius)
        # Should odometry come slower than dt, the gain falls so that the barrier still holds.
        allowed = min(settings.gain, 1.0 / scene.period) * h
        # Deep inside a zone, gain * h would ask for more speed than the robot has.
        fastest = slope * (-_ESCAPE_SHARE * self.model.sure_speed)
        if settings.escape:
            allowed = np.maximum(allowed, fastest)
        # Near its rim, gain * h alone would never quite get the robot out.
        trapped = zones.hard & (distance < radius - TOUCHING)
        if trapped.any():
            allowed = np.where(trapped, np.clip(allowed, fastest, _CREEP_SHARE * fastest), allowed)
        inward = normal * -slope[:, None]
        closing = (zones.velocity - f) * inward
        if self.model.offset:
            distance, _ = distances(zones, scene.pose.x, scene.pose.y)
        return _Rows(
            inward @ G,
            allowed + closing[:, 0] + closing[:, 1],
            zones.hard,
            zones.id,
            np.full(len(zones), Kind.ZONE, np.uint8),
            zones.weight,
            zones.priority,
            distance - zones.radius - settings.robot_radius,
        )
