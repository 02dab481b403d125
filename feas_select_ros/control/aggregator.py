"""From a scene to rows ``A @ u <= B``. They are built, and then the rules of easing.py ease some.

zones   see zone_rows.py
goal    see goal_row.py
limits  lower <= u <= upper
speed   the speed is what the slow zones allow, or else the base brakes as hard as it can
reach   the twist changes by no more than the base can follow
follow  u stays at a plan that enters a zone, or at an evasion
"""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from feas_select_ros.control.easing import ROOM, RULES, Draft, admit
from feas_select_ros.control.goal_row import GoalRow, goal_row
from feas_select_ros.control.goals import stopped_short
from feas_select_ros.control.reach import Reach, box_rows
from feas_select_ros.control.zone_rows import zone_rows
from feas_select_ros.core.reasons import AT_GOAL, NO_GOAL, NO_REASON, Cause, Reason, late
from feas_select_ros.core.route import RouteState
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.values import (
    ACTIVE,
    ARRIVED,
    FOLLOW_ID,
    GOAL_ID,
    IDLE,
    REACH_ID,
    SPEED_ID,
    Constraints,
    Easing,
    Kind,
    Scene,
)
from feas_select_ros.core.way_out import with_ways_out
from feas_select_ros.core.zones import Array
from feas_select_ros.models.robot import make_model

_FOLLOWING = 0.005  # of each input's range: how far a command may stray from one that it follows
_INSIDE, _ZONE = np.uint8(Easing.INSIDE), np.array([Kind.ZONE], np.uint8)
_ADVICE = np.array([Easing.ADVICE], np.uint8)


class _Rows(NamedTuple):
    A: Array
    B: Array
    barrier: Array  # B before any easing
    eased: Array
    hard: Array
    id: Array
    kind: Array
    weight: Array
    priority: Array
    clearance: Array


def _hard_rows(A: Array, B: Array, first_id: int, kind: Kind) -> _Rows:
    return _Rows(A, B, B, *_hard_columns(len(B), first_id, kind))


@cache
def _hard_columns(c: int, first_id: int, kind: Kind) -> tuple[Array, ...]:
    ids, kinds = first_id - np.arange(c, dtype=np.int64), np.full(c, kind, np.uint8)
    ranks = np.ones(c), np.zeros(c, np.int32)
    return np.zeros(c, np.uint8), np.ones(c, bool), ids, kinds, *ranks, np.full(c, np.inf)


class Aggregator:
    """The stage that turns each Scene into Constraints. It keeps nothing between ticks."""

    goal_row = staticmethod(goal_row)

    def __init__(self, settings: Settings) -> None:
        self.configure(settings)

    def configure(self, settings: Settings) -> None:
        self.model = model = make_model(settings)
        both_ways = np.vstack([np.eye(len(model.upper)), -np.eye(len(model.upper))])
        bounds = np.append(model.upper, -model.lower)
        self._box = box_rows(model)
        self._limits = _hard_rows(both_ways, bounds, GOAL_ID - 1, Kind.LIMIT)

    def rows(self, scene: Scene) -> Constraints:
        model, motion = self.model, scene.motion
        # Here, so that the guide and the pictures still see all of a zone that is being crossed.
        zones = with_ways_out(scene.zones, scene.pose.x, scene.pose.y, hard=False)
        scene = scene if zones is scene.zones else replace(scene, zones=zones)
        state, reason = self._state(scene)
        goal = self.goal_row(model, scene, state == ACTIVE and scene.goal is not None)
        near = zone_rows(model, scene, goal.direction)
        B, eased = near.B.copy(), (near.barrier < near.B) * _INSIDE
        u_ref, base = goal.u_ref, []
        if motion is not None and state == ACTIVE:
            reach, follow = Reach(model, motion, scene.slowdown.speed), list[_Rows]()
            draft = Draft(model, scene, motion, near, reach, u_ref)
            for rule in RULES:
                if easement := rule(draft, B):
                    admit(near.A, B, eased, easement.rows, easement.u, int(easement.rule))
                    follow = [self._follow_rows(easement.u)] if easement.followed else follow
                    reason = easement.reason or reason
            reachable = _hard_rows(self._box, reach.B, REACH_ID, Kind.LIMIT)
            u_ref, base = (
                draft.u_ref,
                _speed_rows(reach) + [reachable] * scene.advice.checked + follow,
            )
        if motion is not None and goal.late:
            reason = reason or late(goal.needed, scene.time_left)
        reason = reason or scene.notice
        names = near.id, _ZONE.repeat(len(B))
        ranks = zones.weight[near.piece], zones.priority[near.piece]
        head = _Rows(near.A, B, near.barrier, eased, near.hard, *names, *ranks, near.clearance)
        parts = head, *_goal_rows(scene, goal, u_ref), self._limits, *base
        columns: dict[str, Any] = dict(zip(_Rows._fields, map(np.concatenate, zip(*parts))))
        return Constraints(
            scene.stamp,
            scene.frame,
            scene.tick,
            **columns,
            u_ref=u_ref,
            twist_map=model.twist_map,
            late=goal.late,
            state=state,
            reason=reason.text,
            cause=reason.cause,
            motion=motion,
            advice=scene.advice,
        )

    def _state(self, scene: Scene) -> tuple[str, Reason]:
        if self.model.settings.mode == "filter":
            return ACTIVE, NO_REASON
        if scene.goal is None and scene.route and scene.route.state is RouteState.UNREACHABLE:
            return IDLE, Reason(Cause.UNREACHABLE, scene.route.reason)
        if scene.goal is None:
            return IDLE, NO_GOAL
        if scene.arrived:
            return ARRIVED, stopped_short(scene, self.model.settings) or AT_GOAL
        return ACTIVE, scene.advice.blocked

    def _follow_rows(self, u: Array) -> _Rows:
        leeway = _FOLLOWING * (self.model.upper - self.model.lower)
        return _hard_rows(
            self._limits.A, np.concatenate([leeway + u, leeway - u]), FOLLOW_ID, Kind.GOAL
        )


def _speed_rows(reach: Reach) -> list[_Rows]:
    if reach.speed == np.inf:
        return []
    bounds = np.full(len(reach.speed_rows), reach.speed)
    return [_hard_rows(reach.speed_rows, bounds, SPEED_ID, Kind.LIMIT)]


def _goal_rows(scene: Scene, goal: GoalRow, u_ref: Array) -> list[_Rows]:
    """They admit the advice: a plan knows the deadline, and a base can do no better."""
    if goal.A is None:
        return []
    rows, advice = _hard_rows(goal.A[None], np.array([goal.B]), GOAL_ID, Kind.GOAL), scene.advice
    advised = float(goal.A.dot(u_ref)) + ROOM
    if advice.twist and (any(advice.twist) or not advice.blocked) and advised > goal.B:
        return [rows._replace(B=np.array([advised]), eased=_ADVICE)]
    return [rows]
