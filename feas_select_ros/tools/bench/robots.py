"""Runs of robots with more than two inputs, as consecutive ticks of rows.

Each robot follows a fixed motion that no method influences, so all methods see the same rows. The
inputs are scaled to lie within 1, and the rows keep their places from tick to tick.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from feas_select_ros.core.zones import Array
from feas_select_ros.tools.bench.problems import Problem, directions, in_box

TICKS = 50

_LINKS = (0.33, 0.16, 0.16, 0.19, 0.19, 0.09, 0.16)  # [m]; the joints twist and bend by turns
_BENT = np.array([0.0, 0.3, 0.0, 1.7, 0.0, 0.9, 0.0])  # [rad]
_JOINT_SPEED = 2.2  # [rad/s]
_SPHERES = 21
_TOUCH = 0.11  # [m] between the centres of a sphere and a ball


def _arm_spheres(angles: Array) -> tuple[Array, Array]:
    """The centres (21, 3) of spheres along the last five links, and their Jacobians (21, 7, 3)."""
    from scipy.spatial.transform import Rotation

    frame, joints, axes = np.eye(3), [np.zeros(3)], []
    for k, (angle, link) in enumerate(zip(angles, _LINKS)):
        axes.append(frame[:, 1 if k % 2 else 2])
        frame = Rotation.from_rotvec(angle * axes[-1]).as_matrix() @ frame
        joints.append(joints[-1] + link * frame[:, 2])
    ends = np.cumsum((0.0, *_LINKS))
    along = np.linspace(ends[2] + 0.02, ends[-1], _SPHERES)
    centres = np.column_stack([np.interp(along, ends, column) for column in np.transpose(joints)])
    levers = (centres[:, None] - np.array(joints[:-1])) * (ends[:-1] < along[:, None])[:, :, None]
    return centres, np.cross(np.array(axes), levers)


def arm(seed: int, balls: int = 8, gain: float = 10.0) -> Iterator[Problem]:
    """Seven joint speeds at 100 Hz, as balls close in: h' >= -gain h for each ball and sphere."""
    rng = np.random.default_rng([seed, 7])
    last, motion = _BENT + rng.uniform(-0.3, 0.3, 7), rng.uniform(-0.3, 0.3, 7)
    centres, heading = _arm_spheres(last)[0], directions(rng, balls, 3)
    velocity = heading * rng.uniform(0.4, 1.0, (balls, 1))
    # Each ball ends its flight at the last point that is still 2 cm clear of the arm.
    targets = centres[rng.integers(0, _SPHERES, balls)]
    flights = targets - np.arange(0.0, 1.5, 0.01)[:, None, None] * heading
    clear = np.linalg.norm(flights[:, :, None] - centres, axis=3).min(axis=2) > _TOUCH + 0.02
    stops = flights[clear.argmax(axis=0), np.arange(balls)]
    for t in 0.01 * np.arange(1 - TICKS, 1):
        centres, jacobians = _arm_spheres(last + t * motion)
        apart = centres[:, None] - (stops + t * velocity)
        distance = np.linalg.norm(apart, axis=2)
        away = apart / distance[:, :, None]
        A = -_JOINT_SPEED * away @ jacobians.transpose(0, 2, 1)
        B = gain * (distance - _TOUCH) - (away * velocity).sum(axis=2)
        yield in_box(A.reshape(-1, 7), B.ravel(), motion / _JOINT_SPEED)


def _second_order(apart: Array, velocity: Array, touch: float) -> tuple[Array, Array]:
    """For pairs of bodies, the normals n and bounds of `-n @ acceleration <= bound`.

    That is h'' + 4 h' + 4 h >= 0, with h their distance less `touch`.
    """
    distance = np.linalg.norm(apart, axis=1)
    normal = apart / distance[:, None]
    opening = (normal * velocity).sum(axis=1)
    across = (velocity**2).sum(axis=1) - opening**2
    return normal, across / distance + 4 * opening + 4 * (distance - touch)


def quadrotor(seed: int, spheres: int = 100) -> Iterator[Problem]:
    """Three accelerations of up to 3 m/s² at 50 Hz, at 2 m/s through spheres that drift."""
    rng, times = np.random.default_rng([seed, 3]), 0.02 * np.arange(TICKS)
    start = rng.uniform([-4, -3, -3], [2, 3, 3], (5 * spheres, 3))
    velocity = rng.normal([2.0, 0.0, 0.0], 1.2, start.shape)
    paths = start + times[:, None, None] * velocity
    missed = (np.linalg.norm(paths, axis=2).min(axis=0) > 0.45).nonzero()[0][:spheres]
    for apart in paths[:, missed]:
        normal, bound = _second_order(apart, velocity[missed], 0.4)
        yield in_box(-3.0 * normal, bound, np.array([1 / 3, 0.0, 0.0]))


def swarm(seed: int, robots: int = 10) -> Iterator[Problem]:
    """Robots that rush to the middle of a ring, in one QP at 50 Hz: a row for each pair."""
    rng = np.random.default_rng([seed, robots])
    bearing = 2 * np.pi / robots * (np.arange(robots) + rng.uniform(-0.15, 0.15, robots))
    inward = -np.column_stack([np.cos(bearing), np.sin(bearing)])
    last = -inward * rng.uniform(0.9, 1.2, (robots, 1)) * robots / 10
    velocity = rng.normal(inward * rng.uniform(0.7, 1.4, (robots, 1)), 0.15)
    first, second = np.triu_indices(robots, 1)
    pairs = np.eye(robots)[first] - np.eye(robots)[second]
    for t in 0.02 * np.arange(1 - TICKS, 1):
        normal, bound = _second_order(pairs @ (last + t * velocity), pairs @ velocity, 0.35)
        A = -pairs[:, :, None] * normal[:, None]
        yield in_box(A.reshape(len(pairs), -1), bound, inward.ravel())


FAMILIES: dict[str, Callable[[int], Iterator[Problem]]] = {
    "quadrotor": quadrotor,
    "arm": arm,
    "ten robots": swarm,
}
