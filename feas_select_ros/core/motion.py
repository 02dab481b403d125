"""What the base is doing at a tick, and what it is advised to do."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from feas_select_ros.core.reasons import NO_REASON, Reason, Word
from feas_select_ros.core.zones import Array, Zones, make_zones

if TYPE_CHECKING:  # it imports numba, which a node that only draws does not need
    from feas_select_ros.core.body import Body

INSTANT = 1e9  # the acceleration of a base that has no inertia
NO_ZONES = make_zones()
NO_IDS = np.zeros(0, np.int64)


class Pose(NamedTuple):
    x: float
    y: float
    heading: float = 0.0


class Twist(NamedTuple):
    """A velocity in the body frame."""

    forward: float = 0.0
    left: float = 0.0
    turn: float = 0.0


class Sight(NamedTuple):
    """How far the body can move each way before it meets space that no sensor has seen [m]."""

    ahead: float = math.inf
    behind: float = math.inf
    left: float = math.inf
    right: float = math.inf


class Limits(NamedTuple):
    """Of the twist: its speeds each way, and its accelerations."""

    forward: float
    reverse: float
    side: float
    turn: float
    acceleration: float
    turn_acceleration: float

    @property
    def has_inertia(self) -> bool:
        return min(self.acceleration, self.turn_acceleration) < INSTANT

    def changes(self, duration: float) -> Twist:
        """How much each part of the twist can change in `duration`."""
        linear = self.acceleration * duration
        return Twist(linear, linear, self.turn_acceleration * duration)


class Motion(NamedTuple):
    """The state of a real base, which the paper's ideal robot has no need of."""

    period: float
    delay: float
    pose: Pose  # predicted for the time at which this tick's command takes effect
    twist: Twist  # likewise
    command: Twist  # the last one, which this tick's may differ from only within the limits
    limits: Limits
    body: Body
    margin: float
    sight: Sight = Sight()
    nearby: Zones = NO_ZONES  # what the controller checks the command against

    @property
    def state(self) -> tuple[float, float, float, float, float, float]:
        """The pose and then the twist, as kernels take them."""
        x, y, heading, forward, left, turn = map(float, (*self.pose, *self.twist))
        return x, y, heading, forward, left, turn

    @property
    def brake(self) -> Twist:
        """The command that slows the base as much as a zero would, and that it can follow."""
        return Twist(*map(_braked, self.twist, self.command, self.limits.changes(self.period)))


class Behaviour(Word):
    """Which of `control.behaviours` gave the advice."""

    NONE = ""
    LEAVE_ZONE = "leave_zone"
    TURN_IN_PLACE = "turn_in_place"
    FOLLOW_PLAN = "follow_plan"
    GO_STRAIGHT = "go_straight"


class Advice(NamedTuple):
    twist: Twist | None = None  # that leads toward the goal; None where u_ref needs none
    behaviour: Behaviour = Behaviour.NONE
    planned: bool = False  # the robot is on the plan, so what that keeps clear of, it does too
    conflicts: Array = NO_IDS  # the zones that the plan does not keep clear of
    given_up: Array = NO_IDS  # those of them that it means to enter
    blocked: Reason = NO_REASON  # what keeps the robot from its goal
    checked: bool = False  # the controller must check its command against the motion


class MotionReport(NamedTuple):
    """The parts of a scene that travel in a Motion message."""

    stamp: int
    tick: int
    motion: Motion
    advice: Advice
    goal_heading: float | None


def beyond(value: float, band: float) -> float:
    """How far `value` lies outside the range from -`band` to `band`, with its sign."""
    return value - band if value > band else value + band if value < -band else 0.0


def _braked(now: float, last: float, change: float) -> float:
    return beyond(last if abs(last) < abs(now) else now, change)
