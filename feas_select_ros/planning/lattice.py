"""The grid in space and time that a plan is sought on. Its size is bounded, whatever the scene."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from feas_select_ros.core.values import Pose
from feas_select_ros.core.zones import Array
from feas_select_ros.models.pace import Pace, closing_speed
from feas_select_ros.models.robot import RobotModel
from feas_select_ros.planning.search import MAX_MOVE, SIDE

MAX_STEPS = 150
MAX_SIDE = 280  # [cells]
_CELL = 0.1  # [m]
_LONG_JOURNEY = 26.0  # [m]
_LONG_CELL = 0.2  # [m] on a long journey
_WIDE_CELL = 0.4  # [m] in search of a long way round
_DETOUR = 80  # [cells] of room around the straight way, where MAX_SIDE leaves it
_LEAST_DETOUR = 40  # [cells] behind the robot, however far the goal

_MOVES = np.indices((SIDE, SIDE)).transpose(1, 2, 0) - MAX_MOVE
MOVE_LENGTHS = np.hypot(_MOVES[..., 0], _MOVES[..., 1])


@dataclass(frozen=True)
class Lattice:
    """Node (i, j) lies at ``corner + cell * axes @ (i, j)``, and a move takes `step` seconds."""

    corner: Array  # (2,)
    axes: Array  # (2, 2) a rotation
    cell: float  # [m]
    step: float  # [s]
    shape: tuple[int, int]
    moves: Array  # (5, 5) bool: which moves of up to MAX_MOVE cells the limits allow

    @property
    def speed(self) -> float:
        """Along an axis [m/s]."""
        return MAX_MOVE * self.cell / self.step

    @property
    def longest_move(self) -> float:
        """[cells]"""
        return float(MOVE_LENGTHS[self.moves].max())

    def to_cells(self, points: Array) -> Array:
        return (points - self.corner) @ self.axes / self.cell

    def to_points(self, cells: Array) -> Array:
        return self.corner + self.cell * cells @ self.axes.T

    def nodes_near(self, point: Array) -> Array:
        """The usable nodes (k, 2) within a move of `point`, the nearest first."""
        cells = self.to_cells(point)
        nodes = np.round(cells).astype(np.int64) + _MOVES.reshape(-1, 2)
        nodes = nodes[((nodes >= MAX_MOVE) & (nodes < np.array(self.shape) - MAX_MOVE)).all(axis=1)]
        return nodes[np.argsort(np.hypot(*(nodes - cells).T), kind="stable")]

    def steps_for(self, legs: Array) -> Array:
        """How many steps each of `legs` (k, 2), in cells, takes at the speed of the moves."""
        if self.moves.all():
            return np.abs(legs).max(axis=1) / MAX_MOVE
        return np.maximum(
            np.abs(legs).max(axis=1) / MAX_MOVE, np.hypot(*legs.T) / self.longest_move
        )

    def steps_to(self, point: Array) -> Array:
        """From each node, the distance to `point` in moves along an axis."""
        di, dj = self._offsets(point)
        return np.sqrt(di * di + dj * dj) / MAX_MOVE

    def straight_times(self, goal: Array) -> Array:
        """From each node, the time [s] of the straight run that the funnel counts on."""
        di, dj = self._offsets(goal)
        distance = np.sqrt(di * di + dj * dj)
        speed = self.speed
        if self.moves.all():  # a square of velocities, in which diagonals are quicker
            along = np.maximum(np.maximum(np.abs(di), np.abs(dj)), 1e-9)
            speed = closing_speed(speed, speed * distance / along)
        return distance * (self.cell / speed)

    def _offsets(self, point: Array) -> tuple[Array, Array]:
        i, j = self.to_cells(point)
        return np.arange(self.shape[0])[:, None] - i, np.arange(self.shape[1]) - j


def fit_lattice(model: RobotModel, pose: Pose, pace: Pace, goal: Array, wide: bool) -> Lattice:
    """A lattice around the robot and, if it is near enough, its goal.

    It is pinned to the goal, so that a gap which one plan finds is there for the next.
    """
    point = model.point(pose)
    cell = _CELL if math.dist(point, goal) < _LONG_JOURNEY else _LONG_CELL
    cell, speed = _WIDE_CELL if wide else cell, pace.speed
    if pace.steering:  # it will turn, so no direction is special
        axes, moves = np.eye(2), MOVE_LENGTHS < MAX_MOVE + 0.5
    else:  # it keeps its heading, and its limits with it
        cos, sin = math.cos(pose.heading), math.sin(pose.heading)
        axes = np.array([[cos, -sin], [sin, cos]])
        moves = _allowed_moves(model, pose, axes, speed)
    start = np.round((point - goal) @ axes / cell)
    span = np.minimum(np.abs(start), MAX_SIDE - 2 * _LEAST_DETOUR)
    room = np.minimum((MAX_SIDE - 1 - span) // 2, _DETOUR)
    first = np.where(start > 0, start - span, start) - room
    rows, columns = (span + 2 * room + 1).astype(int).tolist()
    corner = goal + cell * axes @ first
    return Lattice(corner, axes, cell, MAX_MOVE * cell / speed, (rows, columns), moves)


def _allowed_moves(model: RobotModel, pose: Pose, axes: Array, speed: float) -> Array:
    """Moves of up to MAX_MOVE cells need no more than `speed`. Longer ones may be allowed."""
    f, G = model.point_motion(pose)
    moves = MOVE_LENGTHS <= MAX_MOVE
    for i, j in np.argwhere(~moves):
        direction = axes @ _MOVES[i, j] / MOVE_LENGTHS[i, j]
        top = model.speed_along(G, direction) - math.hypot(*f)
        moves[i, j] = speed * MOVE_LENGTHS[i, j] / MAX_MOVE <= top * (1 + 1e-9)
    return moves
