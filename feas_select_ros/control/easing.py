"""Where a zone's barrier asks for what the base cannot do, or need not, its row is eased.

Each of `RULES` in turn names some rows and a command that they must admit. It may also hold the
QP to that command, by Follow rows.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from feas_select_ros.control.evasion import best_evasion
from feas_select_ros.control.filtering import share_allowed
from feas_select_ros.control.reach import Reach
from feas_select_ros.control.zone_rows import ZoneRows
from feas_select_ros.core.compiled import kernel
from feas_select_ros.core.motion import Motion, Twist
from feas_select_ros.core.reasons import NO_REASON, Reason, evading
from feas_select_ros.core.values import ROW_STRIDE, Easing, Scene
from feas_select_ros.core.zones import STANDING, Array
from feas_select_ros.models.robot import RobotModel

ROOM = 1e-6  # by which a row is eased beyond a command that it is to admit


class Easement(NamedTuple):
    rule: Easing
    rows: Array  # true for each zone row that must admit `u`
    u: Array
    followed: bool = False
    reason: Reason = NO_REASON


class Draft:
    """What the rules may know of a tick. Each mask has an entry for each of the rows `near`."""

    def __init__(
        self,
        model: RobotModel,
        scene: Scene,
        motion: Motion,
        near: ZoneRows,
        reach: Reach,
        u_ref: Array,
    ) -> None:
        self.scene, self.motion, self.near, self.reach = scene, motion, near, reach
        advice, self.is_agile = scene.advice, model.kinematics.is_agile
        self.drifts, self.has_hard = model.drifts(motion.pose), bool(np.count_nonzero(near.hard))
        self.strict = self.threats = near.hard
        if self.has_hard:
            # With no acceleration set, `gain` is all that stands between a real base and a wall.
            self.strict = near.hard & near.standing & (not motion.limits.has_inertia)
            self.threats = near.hard & (near.speed > STANDING) & (not self.is_agile)
        if advice.twist is not None:
            u_ref = model.input_of(advice.twist, motion.pose)
        if advice.planned and np.count_nonzero(self.strict):
            u_ref = u_ref * share_allowed(u_ref, near.A[self.strict], near.B[self.strict])
        self.u_ref = u_ref if scene.goal is None else reach.nearest(u_ref)
        if self.drifts:  # a zero command would not stop it
            self.brake = reach.nearest(model.input_of(Twist(), motion.pose))
        else:
            self.brake = reach.input_of(motion.brake)
        if np.count_nonzero(self.threats):
            # A row only pushes away from its zone. That is no help against a faster zone, or
            # against one that would drive the robot into another.
            backs = near.A[near.hard & (near.clearance < model.lookout)]
            hopeless = (near.speed > motion.limits.forward) | (near.A @ backs.T < 0).any(axis=1)
            self.threats &= self.unmet | (hopeless & (near.A @ self.brake > near.B))

    @cached_property
    def unmet(self) -> Array:
        """The rows that no command within reach can meet."""
        return self.reach.least(self.near.A) > self.near.B

    def evading(self, rows: Array, escapes: bool) -> Reason:
        nearest = int(np.argmin(np.where(rows, self.near.clearance, np.inf)))
        return evading(self.scene.name_of(int(self.near.id[nearest])), escapes)


def braking(draft: Draft, B: Array) -> Easement | None:
    """A base that cannot get away from a standing zone at once may always brake."""
    if draft.is_agile:
        return None
    near = draft.near
    standing = near.standing & draft.unmet if draft.drifts else near.standing
    if draft.has_hard:
        standing = standing | (near.hard & draft.unmet & (near.speed <= STANDING))
    return Easement(Easing.BRAKING, standing, draft.brake)


def plan(draft: Draft, B: Array) -> Easement | None:
    """The plan has seen to the zones that it keeps clear of. Where it enters one, it is followed.

    A soft zone that it enters keeps its row, so that the selector is seen to drop it.
    """
    near, advice = draft.near, draft.scene.advice
    if not advice.planned:
        return None
    if not len(advice.conflicts):
        return Easement(Easing.PLAN, ~draft.strict, draft.u_ref)
    conflicts, given_up = _among(near.id, advice.conflicts), _among(near.id, advice.given_up)
    rows = ~draft.strict & (~conflicts | (given_up & near.hard & ~near.standing))
    if np.count_nonzero(caught := given_up & draft.threats):
        return Easement(Easing.PLAN, rows, draft.u_ref, True, draft.evading(caught, False))
    enters = given_up & ~rows & (near.A @ draft.u_ref > B)
    return Easement(Easing.PLAN, rows, draft.u_ref, bool(np.count_nonzero(enters)))


def evasion(draft: Draft, B: Array) -> Easement | None:
    """Against a moving hard zone that neither its row nor the plan keeps off: stop, or dodge."""
    scene, threats = draft.scene, draft.threats
    if scene.advice.planned and np.count_nonzero(threats):
        ids, advice = draft.near.id, scene.advice
        threats = threats & _among(ids, advice.conflicts) & ~_among(ids, advice.given_up)
    if not np.count_nonzero(threats):
        return None
    hard = scene.zones.take(scene.zones.hard)
    twist, gap = best_evasion(draft.reach.kinematics, draft.motion, hard)
    stops = not any(twist) and gap >= 0
    reason = NO_REASON if stops else draft.evading(threats, gap >= 0)
    return Easement(Easing.EVASION, draft.near.hard, draft.reach.input_of(twist), not stops, reason)


RULES = (braking, plan, evasion)


@kernel
def admit(A: Array, B: Array, eased: Array, rows: Array, u: Array, rule: int) -> None:
    """Raise the bounds of those `rows` that `u` breaks, and note the `rule` in `eased`."""
    for i in range(len(B)):
        value = 0.0
        for column in range(len(u)):
            value += A[i, column] * u[column]
        if rows[i] and value > B[i]:
            B[i], eased[i] = value + ROOM * (value != 0.0), rule


def _among(row_ids: Array, zone_ids: Array) -> Array:
    """For rows of zones."""
    return np.logical_or.reduce(row_ids % ROW_STRIDE == zone_ids[:, None])
