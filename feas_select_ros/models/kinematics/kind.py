"""What the controller and the guide need to know of one kind of base."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from feas_select_ros.core.motion import Limits, Motion, Twist
from feas_select_ros.core.zones import Array
from feas_select_ros.models.dynamics import BRAKING_SHARE, Triple, run_time, stopping_speed

FEEDBACK = math.inf  # in a manoeuvre: a part of the twist that is left to `drive_toward`
MANOEUVRES = tuple(range(11))


class Kinematics(ABC):
    """The static methods are compiled into the guide's search, so mark them `@step`.

    A direction is a unit vector (ahead, aside) in the body frame.
    """

    name: ClassVar[str]  # its value of the `model` setting
    slides: ClassVar[bool]  # it can move in any direction without turning
    in_the_open: ClassVar[tuple[int, ...]] = MANOEUVRES  # those worth trying far from walls

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.is_agile = self.slides and not limits.has_inertia  # it takes any velocity at once
        self.speed = min(limits.forward, limits.side) if self.slides else limits.forward
        half_turn = run_time(math.pi, 0.0, limits.turn, limits.turn_acceleration)
        self.turning_time = 0.0 if self.slides else half_turn  # before it has that speed any way

    @staticmethod
    @abstractmethod
    def drive_toward(
        limits: Limits, ahead: float, aside: float, distance: float, slack: float, hold: float
    ) -> Triple:
        """The twist for a direction, with `distance` to go before the stop.

        An aim that is off by less than the angle `slack` is left as it is, so noise does not steer.
        """

    @staticmethod
    @abstractmethod
    def travel_time(
        limits: Limits, ahead: float, aside: float, distance: float, forward: float, left: float
    ) -> tuple[float, float]:
        """The time to stop `distance` away from this twist, and the time at top speed alone."""

    @staticmethod
    @abstractmethod
    def manoeuvre(limits: Limits, state: Array, number: int, duration: float) -> Triple:
        """One of the `MANOEUVRES` twists that the search tries, beside stopping and feedback."""

    @abstractmethod
    def track(self, planned: Twist, error: Triple, turned: float) -> Twist:
        """The plan's twist, plus the rates `error`. The plan's heading is `turned` from ours."""

    @abstractmethod
    def leave(self, ahead: float, aside: float, hold: float) -> Twist:
        """A slow twist that makes for this direction by the quickest means, reversing included."""

    @abstractmethod
    def evasions(self) -> list[Twist]:
        """The commands to try against a moving hard zone, beginning with a stop."""

    def braking_share(self, heading: float, normals: Array) -> Array:
        """How much of its braking acts along each of these unit vectors of the fixed frame."""
        return np.ones(len(normals))

    def look_first(self, twist: Twist, motion: Motion) -> Twist:
        """`twist`, changed so that the sensors come to see where it leads."""
        return twist

    def sight_speeds(self, motion: Motion) -> list[float]:
        """The speeds ahead, behind, left and right from which the base stops within its sight."""
        braking, hold = BRAKING_SHARE * self.limits.acceleration, motion.period + motion.delay
        return [d if d == math.inf else stopping_speed(d, braking, hold) for d in motion.sight]

    def reach(self, motion: Motion) -> list[tuple[float, float]]:
        """For each part of the twist, the range of the next command. Sight wins over inertia."""
        ahead, behind, left, right = self.sight_speeds(motion)
        seen = (-behind, ahead), (-right, left), (-math.inf, math.inf)
        changes = self.limits.changes(motion.period)
        return [
            (min(max(last - change, low), high), min(max(last + change, low), high))
            for last, change, (low, high) in zip(motion.command, changes, seen)
        ]
