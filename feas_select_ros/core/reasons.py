"""Why the robot does not simply drive. Code decides by the `Cause`; the text is for people."""

from __future__ import annotations

import math
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple


class Word(str, Enum):
    """An enumeration whose members are equal to, and print as, their names in messages."""

    def __str__(self) -> str:
        return str(self.value)


class Cause(Word):
    NONE = ""
    NO_GOAL = "no_goal"
    ARRIVED = "arrived"
    UNREACHABLE = "unreachable"  # a route has ended at a point that could not be reached
    # While the state is active
    LATE = "late"
    WAITING = "waiting"  # before a soft zone that it will cross, or a mover that it will go round
    SLOWED = "slowed"  # by a speed limit
    MISLOCATED = "mislocated"  # the pose has put the body into a mapped wall, which it is leaving
    BLOCKED = "blocked"
    EVADING = "evading"
    CANNOT_ESCAPE = "cannot_escape"
    # While it is stopped
    PAUSED = "paused"
    SHUT_DOWN = "shut_down"
    NO_INPUT = "no_input"  # an input has yet to come for the first time
    STALE_INPUT = "stale_input"
    BAD_INPUT = "bad_input"
    NO_REFERENCE = "no_reference"  # as with teleop between key presses
    NO_COMMAND = "no_command"  # selection or the QP found none
    UPSTREAM = "upstream"  # read from a message, which holds only the text


class Reason(NamedTuple):
    cause: Cause = Cause.NONE
    text: str = ""

    def __bool__(self) -> bool:
        return self.cause is not Cause.NONE


class StopRequired(Exception):
    """A reason to stop the robot. Its text names the cause and, where there is one, the cure."""

    def __init__(self, text: str, cause: Cause = Cause.BAD_INPUT) -> None:
        super().__init__(text)
        self.reason = Reason(cause, text)


NO_REASON = Reason()
NO_GOAL = Reason(Cause.NO_GOAL, "waiting for a goal on goal_pose")
AT_GOAL = Reason(Cause.ARRIVED, "at the goal")
NO_NEARER = Reason(Cause.BLOCKED, "blocked: the body can get no nearer to the goal")
STALLED = Reason(Cause.BLOCKED, "blocked: the base does not move, though no zone is in its way")


def at_nearest_place(off: float) -> Reason:
    return Reason(Cause.ARRIVED, f"at the nearest place, {off:.2f} m from the goal")


def mislocated(source: str, off: float) -> Reason:
    text = f"mislocated: the pose lay in a wall of {source}, which is taken to be {off:.2f} m off"
    return Reason(Cause.MISLOCATED, text)


def late(needed: float, left: float) -> Reason:
    text = f"late: the goal is {needed:.1f} s away, with {max(left, 0.0):.1f} s left"
    return Reason(Cause.LATE, text)


def slowed(speed: float) -> Reason:
    return Reason(Cause.SLOWED, f"slowed to {speed:.2f} m/s by a speed limit")


def blocked_by(label: str, hard: bool) -> Reason:
    return Reason(Cause.BLOCKED, f"blocked by the {'hard' if hard else 'soft'} zone {label}")


def waiting_before(label: str, wait: float) -> Reason:
    """For a soft zone that bars the way, and that the robot will cross after `wait`."""
    text = blocked_by(label, hard=False).text
    if wait == math.inf:
        return Reason(Cause.BLOCKED, f"{text} (patience is unset)")
    return Reason(Cause.WAITING, f"{text}, which it will cross in {wait:.0f} s")


def waiting_for(label: str, wait: float) -> Reason:
    return Reason(
        Cause.WAITING, f"waiting for {label} to move on; it will go round in {wait:.0f} s"
    )


def unseen(sides: Sequence[str]) -> Reason:
    return Reason(Cause.BLOCKED, f"blocked: no sensor sees the space {' and '.join(sides)}")


def evading(label: str, escapes: bool) -> Reason:
    if escapes:
        return Reason(Cause.EVADING, f"evading the moving hard zone {label}")
    text = f"cannot escape the moving hard zone {label}: keeping as far from it as possible"
    return Reason(Cause.CANNOT_ESCAPE, text)
