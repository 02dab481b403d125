"""Puts the messages of one tick together again, however their topics interleave.

The controller, those who watch a live graph, and replay all do it here.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from typing import Any

from feas_select_ros.core.given_up import GivenUpReport
from feas_select_ros.core.motion import MotionReport
from feas_select_ros.core.route import RouteReport
from feas_select_ros.core.slow_zones import SlowdownReport
from feas_select_ros.core.values import Command, Constraints, Reasoning, Scene, TickSelection
from feas_select_ros.planning.plan import Plan

_MOST_WAITING = 1000


@dataclass(eq=False)
class TickParts:
    """Each part is named after its topic. Any may be missing: a node may skip a tick."""

    tick: int
    stamp: int
    time: int  # when its first message came
    scene: Scene | None = None
    motion: MotionReport | None = None
    slowdown: SlowdownReport | None = None
    constraints: Constraints | None = None
    selection: TickSelection | None = None
    status: Command | None = None
    reasoning: Reasoning | None = None
    given_up: GivenUpReport | None = None
    plan: Plan | None = None
    route_progress: RouteReport | None = None  # only where it changes


class TickAssembler:
    """Keeps ticks in order, by number and stamp, until they are taken or `window` [ns] old."""

    def __init__(self, window: int) -> None:
        self._window = window
        self.waiting: deque[TickParts] = deque()

    def add(self, topic: str, value: Any, now: int) -> TickParts:
        """File `value`, which has a `tick` and a `stamp`, and return the tick that it is of."""
        parts = self._find(value.tick, value.stamp, now)
        setattr(parts, topic, value)
        if (report := parts.motion) is not None:  # it belongs inside these two
            for whole in (parts.constraints, parts.scene):
                if whole is not None:
                    whole.motion, whole.advice = report.motion, report.advice
            if parts.scene is not None:
                parts.scene.sight, parts.scene.goal_heading = (
                    report.motion.sight,
                    report.goal_heading,
                )
        if parts.slowdown is not None and parts.scene is not None:
            parts.scene.slowdown = parts.slowdown.slowdown
        if (why := parts.reasoning) is not None:
            for whole in (parts.constraints, parts.scene):
                if whole is not None:
                    whole.advice = whole.advice._replace(behaviour=why.behaviour)
            if (rows := parts.constraints) and len(rows.B) == len(why.eased) == len(why.barrier):
                rows.cause, rows.eased, rows.barrier = why.cause, why.eased, why.barrier
        return parts

    def add_plan(self, plan: Plan) -> None:
        """A plan has no number. It goes to the tick of its stamp, which Nav2's plans lack."""
        for parts in reversed(self.waiting):
            if parts.stamp == plan.stamp:
                parts.plan = plan
                return

    def expire(self, now: int) -> list[TickParts]:
        """Remove and return the ticks that have waited long enough."""
        waiting, old = self.waiting, []
        while waiting and (now - waiting[0].time > self._window or len(waiting) > _MOST_WAITING):
            old.append(waiting.popleft())
        return old

    def take(self, parts: TickParts) -> None:
        """Remove a tick that is complete, and those before it, which it has overtaken."""
        while self.waiting.popleft() is not parts:
            pass

    def _find(self, tick: int, stamp: int, now: int) -> TickParts:
        waiting = self.waiting
        for other in reversed(waiting):
            if other.tick == tick and other.stamp == stamp:
                return other
        new, place = TickParts(tick, stamp, now), len(waiting)
        while place and _precedes(new, waiting[place - 1]):
            place -= 1
        waiting.insert(place, new)
        return new


def _precedes(a: TickParts, b: TickParts) -> bool:
    """Numbers start again when the aggregator does, so the stamps must agree.

    Neighbours are excused, since a stop bears the node's time and the next tick its odometry's.
    """
    return a.tick < b.tick and (a.stamp <= b.stamp or a.tick + 1 == b.tick)
