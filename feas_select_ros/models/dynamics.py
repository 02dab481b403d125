"""A base that moves each part of its twist toward the command, at its limit."""

from __future__ import annotations

import math

from feas_select_ros.core.compiled import kernel, step
from feas_select_ros.core.motion import Limits

State = tuple[float, float, float, float, float, float]  # the pose, then the twist
Triple = tuple[float, float, float]

SUBSTEP = 0.01  # [s] over which the heading is taken as that of its middle
_MOST_SUBSTEPS = 2000


@step
def ramp(value: float, target: float, rate: float, duration: float) -> tuple[float, float]:
    """Where `value` has got to after `duration`, and its integral over that time."""
    needed = abs(target - value) / rate
    if needed <= duration:
        return target, target * duration - (target - value) * needed / 2
    end = value + math.copysign(rate * duration, target - value)
    return end, (value + end) / 2 * duration


@step
def substep(state: State, command: Triple, limits: Limits, duration: float) -> State:
    """The state after a short `duration`."""
    forward, ahead = ramp(state[3], command[0], limits.acceleration, duration)
    left, aside = ramp(state[4], command[1], limits.acceleration, duration)
    turn, turned = ramp(state[5], command[2], limits.turn_acceleration, duration)
    cos, sin = math.cos(state[2] + turned / 2), math.sin(state[2] + turned / 2)
    x, y = state[0] + cos * ahead - sin * aside, state[1] + sin * ahead + cos * aside
    return x, y, state[2] + turned, forward, left, turn


@kernel
def advance(state: State, command: Triple, limits: Limits, duration: float) -> State:
    """The state after `command` is held for `duration`."""
    count = min(int(duration / SUBSTEP) + 1, _MOST_SUBSTEPS)
    for _ in range(count):
        state = substep(state, command, limits, duration / count)
    return state


@step
def stopping_speed(distance: float, deceleration: float, hold: float) -> float:
    """The greatest speed that can be held for `hold`, and then braked, within `distance`."""
    if distance == math.inf:
        return distance
    distance = max(distance, 0.0)
    return 2 * distance / (hold + math.sqrt(hold * hold + 2 * distance / deceleration))


@step
def run_time(distance: float, speed: float, top: float, acceleration: float) -> float:
    """The least time for a straight run that starts at `speed`, and ends at rest."""
    overshoot = speed * abs(speed) / (2 * acceleration) - distance
    if overshoot > 0.0:
        return speed / acceleration + 2 * math.sqrt(overshoot / acceleration)
    peak = min(math.sqrt(acceleration * distance + speed * speed / 2), top)
    if peak == 0.0:
        return 0.0
    return distance / peak + ((peak - speed) ** 2 + peak * peak) / (2 * acceleration * peak)


@step
def travel_time(
    distance: float, ahead: float, aside: float, forward: float, left: float, limits: Limits
) -> float:
    """The time to stop `distance` away, in the direction (ahead, aside) of the body frame."""
    speed = forward * ahead + left * aside
    if limits.side > 0.0:
        along = max(abs(ahead), abs(aside))
        return run_time(
            distance, speed, top_speed(ahead, aside, limits), limits.acceleration / along
        )
    # It gains ground while it turns through the last part of the angle.
    angle = math.atan2(abs(aside), ahead) - 0.5
    turning = run_time(angle, 0.0, limits.turn, limits.turn_acceleration) if angle > 0.0 else 0.0
    braking = max(-speed, 0.0) / limits.acceleration  # it brakes while it turns
    run = run_time(distance, speed, limits.forward, limits.acceleration)
    return run + max(turning - braking, 0.0)


@step
def top_speed(ahead: float, aside: float, limits: Limits) -> float:
    """Of a base that moves sideways too, along the unit direction (ahead, aside)."""
    lengthwise = limits.forward if ahead >= 0.0 else limits.reverse
    if abs(ahead) < 1e-9:
        return limits.side
    return max(min(lengthwise / abs(ahead), limits.side / max(abs(aside), 1e-9)), 1e-3)
