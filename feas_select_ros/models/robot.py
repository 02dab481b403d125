"""Robots as control-affine systems: d(x, y, heading)/dt = drift(pose) + input_matrix(pose) @ u."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from feas_select_ros.core.body import Body, make_body
from feas_select_ros.core.declaration import unknown
from feas_select_ros.core.footprint import footprint_vertices
from feas_select_ros.core.motion import INSTANT, NO_ZONES, Limits, Motion
from feas_select_ros.core.settings import UNSET, Settings
from feas_select_ros.core.values import Pose, Scene, Twist
from feas_select_ros.core.zones import Array, Zones
from feas_select_ros.models.kinematics import KINDS, Kinematics
from feas_select_ros.selection import import_object

MODELS = {kind.name: kind for kind in KINDS}
LEAST_SPEED = 1e-3  # [m/s] for a model that is sure of none
_SPARE_LOOKOUT = 0.3  # [m]
_LEAST_SLOPE = 1e-3  # keeps the squared barrier's row from vanishing at a zone's centre


class RobotModel:
    """Subclass this, and name the subclass in the `model` setting as ``package.module:Class``.

    Set `lower`, `upper` and `twist_map`, on the class or in ``__init__``. Override `drift`,
    `input_matrix` and `barrier` where the defaults do not fit.
    """

    lower: Array  # (m,) least inputs, at most 0
    upper: Array  # (m,) greatest inputs, at least 0
    twist_map: Array  # (3, m): (linear.x, linear.y, angular.z) = twist_map @ u
    offset: float = 0.0  # [m] the steered point lies this far ahead of the robot's origin

    def __init__(self, settings: Settings) -> None:
        self.settings = settings

    def drift(self, pose: Pose) -> Array:
        """f(x), shape (3,): how the pose changes with no input."""
        return np.zeros(3)

    def input_matrix(self, pose: Pose) -> Array:
        """g(x), shape (3, m). By default the robot moves as its twist says."""
        cos, sin = math.cos(pose.heading), math.sin(pose.heading)
        return np.array([[cos, -sin, 0.0], [sin, cos, 0.0], [0.0, 0.0, 1.0]]) @ self.twist_map

    def barrier(self, distance: Array, radius: Array) -> tuple[Array, Array]:
        """h and dh/d(distance), each (n,), for signed distances to the zones' cores.

        h is 0 where distance equals radius, and its slope is above 0.
        """
        if self.settings.barrier == "distance":
            return distance - radius, np.ones(len(radius))
        size = np.abs(distance)
        return distance * size - radius * radius, np.maximum(2.0 * size, _LEAST_SLOPE)

    def drifts(self, pose: Pose) -> bool:
        """Whether the robot moves there with no input."""
        is_own = getattr(self.drift, "__func__", None) is not RobotModel.drift
        return is_own and bool(np.any(self.drift(pose)))

    @cached_property
    def reach(self) -> float:
        """How much zones grow [m]. The origin is within `offset` of the steered point."""
        return self.body.outer + self.settings.safety_margin + abs(self.offset)

    @cached_property
    def turns(self) -> bool:
        """Whether turning is among its inputs."""
        return bool(self.twist_map[2].any())

    @cached_property
    def top_speed(self) -> float:
        """A bound on the speed that inputs give the robot's origin."""
        return math.hypot(
            *(np.abs(self.twist_map[:2]) @ np.maximum(self.upper, -self.lower)).tolist()
        )

    @cached_property
    def lookout(self) -> float:
        """How far from the robot's origin a standing zone can affect a command [m]."""
        settings, speed = self.settings, self.top_speed
        braking = speed / settings.max_acceleration / 2 if settings.max_acceleration else 0.0
        lead = settings.command_delay + 2 * settings.dt + max(braking, 1 / settings.gain)
        return self.guarded_body.outer + settings.safety_margin + speed * lead + _SPARE_LOOKOUT

    @cached_property
    def body(self) -> Body:
        settings = self.settings
        if settings.footprint:
            return make_body(footprint_vertices(settings.footprint), 0.0)
        return make_body(np.zeros(2), settings.robot_radius)

    @cached_property
    def steered_body(self) -> Body:
        """A disc about the steered point that holds the body."""
        return make_body(np.array([self.offset, 0.0]), self.body.outer + abs(self.offset))

    @cached_property
    def guarded_body(self) -> Body:
        """What the rows keep out of zones."""
        return self.body if self.settings.footprint else self.steered_body

    @cached_property
    def limits(self) -> Limits:
        """The twists that the inputs give along each axis alone, and the accelerations."""
        settings, drift = self.settings, math.hypot(*self.drift(Pose(0.0, 0.0))[:2])
        forward, left, turn = (self._top_along(axis) for axis in np.eye(3))
        reverse, right, back = (self._top_along(-axis) for axis in np.eye(3))
        if settings.max_reverse_speed != UNSET:
            reverse = min(reverse, settings.max_reverse_speed)
        return Limits(
            max(forward - drift, LEAST_SPEED),
            max(reverse - drift, 0.0),
            max(min(left, right) - drift, 0.0),
            max(min(turn, back), LEAST_SPEED) if self.turns else settings.max_turn_rate,
            settings.max_acceleration or INSTANT,
            settings.max_turn_acceleration or INSTANT,
        )

    @cached_property
    def kinematics(self) -> Kinematics:
        """The kind of base that it is; for a user's own model, the first that moves like it."""
        alike = next(kind for kind in KINDS if kind.slides == (self.limits.side > 0))
        return MODELS.get(self.settings.model, alike)(self.limits)

    @cached_property
    def twist_axes(self) -> tuple[list[int], Array, Array, Array, Array]:
        """The parts of the twist that inputs set, that map and its inverse, and their ranges."""
        axes = np.flatnonzero(self.twist_map.any(axis=1)).tolist()
        ends = self.twist_map * self.lower, self.twist_map * self.upper
        least, most = np.minimum(*ends).sum(axis=1), np.maximum(*ends).sum(axis=1)
        if self.settings.max_reverse_speed != UNSET:
            least[0] = max(least[0], -self.settings.max_reverse_speed)
        return (
            axes,
            self.twist_map[axes],
            np.linalg.pinv(self.twist_map[axes]),
            least[axes],
            most[axes],
        )

    def motion_at(
        self, scene: Scene, pose: Pose, twist: Twist, command: Twist, nearby: Zones = NO_ZONES
    ) -> Motion:
        """The Motion of `scene`, for a base whose next command lands in this state."""
        base = self.limits, self.body, self.settings.safety_margin, scene.sight, nearby
        return Motion(scene.period, self.settings.command_delay, pose, twist, command, *base)

    def _top_along(self, axis: Array) -> float:
        u = np.linalg.lstsq(self.twist_map, axis, rcond=None)[0]
        if not np.allclose(self.twist_map @ u, axis):
            return 0.0
        return self._room_along(np.where(np.abs(u) < 1e-12, 0.0, u))

    def _room_along(self, u: Array) -> float:
        """The greatest multiple of `u` that the limits allow."""
        limits = zip(u.tolist(), self.lower.tolist(), self.upper.tolist(), strict=True)
        return min(((hi if v > 0 else lo) / v for v, lo, hi in limits if v), default=0.0)

    def input_of(self, twist: Twist, pose: Pose) -> Array:
        """The input, slowed to the limits, that moves the body most nearly at `twist`."""
        cos, sin = math.cos(pose.heading), math.sin(pose.heading)
        forward, left, turn = twist
        rate = np.array([cos * forward - sin * left, sin * forward + cos * left, turn])
        u = np.linalg.lstsq(self.input_matrix(pose), rate - self.drift(pose), rcond=None)[0]
        u[np.abs(u) < 1e-12] = 0.0
        return u * min(1.0, self._room_along(u))

    def over_ground(self, twist: Twist, pose: Pose) -> Twist:
        """How the body moves under the command `twist`, with the drift."""
        if not self.drifts(pose):
            return twist
        x, y, turn = map(float, self.drift(pose))
        cos, sin = math.cos(pose.heading), math.sin(pose.heading)
        return Twist(
            twist.forward + cos * x + sin * y, twist.left + cos * y - sin * x, twist.turn + turn
        )

    def point(self, pose: Pose) -> Array:
        """The steered point, shape (2,)."""
        x, y, heading = pose
        return np.array([x + self.offset * math.cos(heading), y + self.offset * math.sin(heading)])

    def point_motion(self, pose: Pose) -> tuple[Array, Array]:
        """f (2,) and G (2, m), with which the steered point's velocity is f + G @ u."""
        f, g = self.drift(pose), self.input_matrix(pose)
        if not self.offset:
            return f[:2], g[:2]
        swing = self.offset * np.array([-math.sin(pose.heading), math.cos(pose.heading)])
        return f[:2] + swing * f[2], g[:2] + swing[:, None] * g[2]

    def input_for(self, G: Array, velocity: Array) -> Array:
        """The least input, limits aside, with ``G @ u`` nearest to `velocity`."""
        return np.linalg.lstsq(G, velocity, rcond=None)[0]

    def speed_along(self, G: Array, direction: Array) -> float:
        """The greatest speed at which inputs move the point straight along a unit `direction`."""
        u = self.input_for(G, direction)
        return self._room_along(u) * float(direction @ G @ u)

    @cached_property
    def sure_speed(self) -> float:
        """A speed that inputs give the point in every direction."""
        _, G = self.point_motion(Pose(0.0, 0.0))
        # The velocities form a polygon whose edges run along the columns of G.
        normals = np.array([(-y, x) / np.hypot(x, y) for x, y in G.T if x or y])
        pull = np.vstack([normals, -normals]) @ G
        return float(np.maximum(pull * self.lower, pull * self.upper).sum(axis=1).min())

    def advance(self, pose: Pose, twist: Twist, duration: float) -> Pose:
        """The pose after `twist` is held for `duration`, for simulation (Runge-Kutta)."""
        u = np.linalg.lstsq(self.twist_map, np.array(twist), rcond=None)[0]

        def rate(state: Array) -> Array:
            return self.drift(Pose(*state)) + self.input_matrix(Pose(*state)) @ u

        start = np.array(pose)
        k1 = rate(start)
        k2 = rate(start + duration / 2 * k1)
        k3 = rate(start + duration / 2 * k2)
        k4 = rate(start + duration * k3)
        return Pose(*(start + duration / 6 * (k1 + 2 * k2 + 2 * k3 + k4)).tolist())


class _BodyVelocity(RobotModel):
    """A robot of one of `KINDS`, whose two inputs are its steered point's velocity in its frame.

    For a base that slides they are (linear.x, linear.y), which at heading 0 is the paper's single
    integrator. Otherwise they are (v, offset * omega), so that the QP weighs them alike.
    """

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.upper, self.twist_map = np.full(2, settings.max_speed), np.eye(3, 2)
        if not MODELS[settings.model].slides:
            self.offset = settings.axle_offset
            self.upper[1] = self.offset * settings.max_turn_rate
            self.twist_map[1:, 1] = 0.0, 1.0 / self.offset
        self.lower = -self.upper
        if settings.max_reverse_speed != UNSET:
            self.lower[0] = -min(settings.max_reverse_speed, settings.max_speed)

    def input_for(self, G: Array, velocity: Array) -> Array:
        return velocity @ G  # G is a rotation

    @cached_property
    def guarded_body(self) -> Body:
        return self.body

    def input_of(self, twist: Twist, pose: Pose) -> Array:
        u = twist.forward, self.offset * twist.turn if self.offset else twist.left
        return np.minimum(np.maximum(u, self.lower), self.upper)

    def input_matrix(self, pose: Pose) -> Array:
        cos, sin = math.cos(pose.heading), math.sin(pose.heading)
        if self.offset:
            return np.array([[cos, 0.0], [sin, 0.0], [0.0, 1.0 / self.offset]])
        return np.array([[cos, -sin], [sin, cos], [0.0, 0.0]])

    def advance(self, pose: Pose, twist: Twist, duration: float) -> Pose:
        """A constant twist moves the robot along an arc: go along its chord."""
        left = twist.left if self.twist_map[1].any() else 0.0
        half = twist.turn * duration / 2
        chord = duration * (math.sin(half) / half if half else 1.0)
        cos, sin = math.cos(pose.heading + half), math.sin(pose.heading + half)
        return Pose(
            pose.x + chord * (cos * twist.forward - sin * left),
            pose.y + chord * (sin * twist.forward + cos * left),
            math.remainder(pose.heading + 2 * half, math.tau),
        )


def deadband(settings: Settings) -> Twist:
    """For each part of the twist, the least command that moves the base."""
    return Twist(settings.min_speed, settings.min_speed, settings.min_turn_rate)


def make_model(settings: Settings) -> RobotModel:
    """The model that `settings` names, checked."""
    name = settings.model
    if name not in MODELS and ":" not in name:
        raise unknown("model", name, MODELS)
    kind = _BodyVelocity if name in MODELS else import_object(name)
    if not (isinstance(kind, type) and issubclass(kind, RobotModel)):
        raise ValueError(f"model {name!r} is not a subclass of feas_select_ros.control.RobotModel")
    model = kind(settings)
    model.settings = settings  # should its own __init__ not have called ours
    for part in ("lower", "upper", "twist_map"):
        value = np.array(getattr(model, part, np.nan), float)
        if not np.isfinite(value).all():
            raise ValueError(f"model {name!r} must set {part} to finite numbers")
        setattr(model, part, value)
    shapes = (model.lower.shape, model.upper.shape, model.twist_map.shape)
    m = model.lower.size
    if shapes != ((m,), (m,), (3, m)):
        raise ValueError(
            f"model {name!r}: lower, upper and twist_map need shapes (m,), (m,) and (3, m), "
            f"not {shapes}"
        )
    if (model.lower > 0).any() or (model.upper < 0).any():
        raise ValueError(f"model {name!r}: its limits must allow u = 0, or it could not stop")
    return model
