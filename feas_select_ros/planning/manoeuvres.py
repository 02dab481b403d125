"""The manoeuvres that the search tries from each state: twists to make for."""

from __future__ import annotations

from feas_select_ros.core.compiled import inlined
from feas_select_ros.core.motion import Limits
from feas_select_ros.core.zones import Array

FEEDBACK = 1e30  # a part of a twist that is left to `drive_toward`
MANOEUVRES = 13
Manoeuvre = tuple[float, float, float]


@inlined
def _choices(value: float, low: float, high: float, change: float, which: int) -> float:
    """Less, the same or more; or, for a base that is quick enough, either limit or zero."""
    if change >= high:
        return low if which == 0 else high if which == 2 else 0.0
    return min(max(value + (which - 1) * change, low), high)


@inlined
def manoeuvre_of(
    limits: Limits, state: Array, number: int, duration: float, turns: bool
) -> Manoeuvre:
    """0 is feedback, 1 a stop, 2 to 10 change each of two parts, and the last two hold or slow.

    A base that moves sideways keeps its heading, unless it `turns` by feedback.
    """
    if number == 0:
        return FEEDBACK, FEEDBACK, FEEDBACK
    if number == 1:
        return 0.0, 0.0, 0.0
    change = limits.acceleration * duration
    if number <= 10:
        forward = _choices(state[3], -limits.reverse, limits.forward, change, (number - 2) // 3)
        if limits.side:
            return (
                forward,
                _choices(state[4], -limits.side, limits.side, change, (number - 2) % 3),
                0.0,
            )
        change = min(limits.turn_acceleration * duration, 0.99 * limits.turn)
        return forward, 0.0, _choices(state[5], -limits.turn, limits.turn, change, (number - 2) % 3)
    if limits.side:
        if number == 11:
            return state[3], state[4], 0.0
        return state[3] / 2, state[4] / 2, FEEDBACK if turns else 0.0
    if number == 11:
        return min(max(state[3], 0.15 * limits.forward), limits.forward), 0.0, FEEDBACK
    return max(min(state[3], limits.forward) - min(change, limits.forward / 2), 0.0), 0.0, FEEDBACK
