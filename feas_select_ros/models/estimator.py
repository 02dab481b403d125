"""Estimates the base's twist, and predicts its state for when the next command takes effect."""

from __future__ import annotations

import math
from collections import deque

from feas_select_ros.core.motion import Limits
from feas_select_ros.core.stamps import nanoseconds, seconds
from feas_select_ros.core.values import Pose, Twist
from feas_select_ros.models.dynamics import State, advance

_VELOCITY_FILTER = 0.1  # [s] time constant with which a measured twist corrects the model's
_WORST_NOISE = (0.2, 0.2, 0.5)  # of a measured twist: the estimate stays this near to it
_POSE_FILTER = 0.4  # [s] the same for the pose, where no twist is measured
_JUMP = 0.5  # [m, rad] a pose so far from the expected one is a relocalisation, not a motion
_LEAD = 0.2  # [s] of acceleration by which commands may run ahead of a sluggish base
_GLITCH = 0.1  # [m, rad] a pose so far from the expected one is believed only at the second time
_STEADY = 3  # poses as expected, before the model is trusted over one that is not
_FASTEST = 1e3  # a measured twist beyond this is nonsense
_MOST_COMMANDS = 10_000


class BaseEstimator:
    """Runs the base's model on the commands that were sent, and corrects it by odometry."""

    def __init__(self, limits: Limits, delay: float, deadband: Twist = Twist()) -> None:  # noqa: B008
        self.limits, self._delay, self._deadband = limits, nanoseconds(delay), deadband
        self._commands: deque[tuple[int, Twist]] = deque(maxlen=_MOST_COMMANDS)  # as they land
        self._acting = Twist()
        self._state: State | None = None
        self._stamp = 0
        self._measures = False  # odometry has given a twist other than zero
        self._reported: Twist | None = None  # by the last message, believed or not
        self._as_expected = 0  # poses in a row
        self._last_expected: tuple[int, State] | None = None  # at that stamp

    def reset(self) -> None:
        self._commands.clear()
        self._acting, self._state, self._last_expected = Twist(), None, None

    def on_command(self, stamp: int, twist: Twist) -> None:
        """Take the command that answered the odometry of `stamp`."""
        lands = stamp + self._delay
        if self._commands:  # a stop bears the node's time, which is later than odometry's
            lands = max(lands, self._commands[-1][0])
        self._commands.append((lands, twist))
        self._last_expected = None

    def believed(self, stamp: int, pose: Pose) -> Pose:
        """`pose`, or the expected one in place of a single wild message. Call before `update`."""
        steady, self._as_expected = self._as_expected, 0
        if self._state is None or not 0 < seconds(stamp - self._stamp) < _POSE_FILTER:
            return pose
        expected = Pose(*self._expected(self._state, stamp)[:3])
        off = math.remainder(pose.heading - expected.heading, math.tau)
        if max(math.dist(pose[:2], expected[:2]), abs(off)) > _GLITCH:
            return expected if steady >= _STEADY else pose
        self._as_expected = steady + 1
        return pose

    def update(self, stamp: int, pose: Pose, measured: Twist | None) -> tuple[Pose, Twist, Twist]:
        """The pose and twist when this tick's command lands, and the command to go on from."""
        last = self._commands[-1][1] if self._commands else self._acting
        if self._state is not None and stamp < self._stamp:
            self.reset()
        ideal = not self.limits.has_inertia
        twist = last if ideal else self._estimate(stamp, pose, measured)
        self._stamp, self._last_expected = stamp, None
        while self._commands and self._commands[0][0] <= stamp:
            self._acting = self._commands.popleft()[1]
        if self._delay:
            state = self._run((*pose, *twist), stamp, stamp + self._delay)
            pose, twist = Pose(*state[:3]), Twist(*state[3:])
        if any(self._deadband):  # a dithered command says nothing of the speed that was meant
            sent = zip(last, twist, self._deadband, strict=True)
            last = Twist(*(v if least and abs(c) <= least else c for c, v, least in sent))
        return pose, twist, Twist(*map(_within, last, twist, self.limits.changes(_LEAD)))

    def _expected(self, state: State, stamp: int) -> State:
        """Where the last `state` leads by `stamp`. A tick asks twice."""
        if self._last_expected is None or self._last_expected[0] != stamp:
            self._last_expected = stamp, self._run(state, self._stamp, stamp)
        return self._last_expected[1]

    def _usable(self, measured: Twist | None, expected: Twist, leeway: Twist) -> Twist | None:
        """A twist counts if it is within `leeway` of the expected one, or of the one before."""
        if measured is None or not sum(map(abs, measured)) < _FASTEST:
            return None
        measured = measured if self.limits.side else Twist(measured.forward, 0.0, measured.turn)
        before, self._reported = self._reported or expected, measured
        for v, e, b, most, noise in zip(measured, expected, before, leeway, _WORST_NOISE):
            if abs(v - e) > most + noise and abs(v - b) > most + noise:
                return None
        # Many drivers leave the twist at zero, so zeros count only once another value has come.
        self._measures = self._measures or any(measured)
        return measured if self._measures else None

    def _estimate(self, stamp: int, pose: Pose, measured: Twist | None) -> Twist:
        fastest = Twist(self.limits.forward, self.limits.side, self.limits.turn)
        if self._state is None:
            twist = self._usable(measured, Twist(), fastest) or Twist()
            if not self._commands:
                self._acting = twist  # a base that is found moving is taken to be told to
        else:
            expected = self._expected(self._state, stamp)
            elapsed = seconds(stamp - self._stamp)
            leeway = Twist(*map(min, self.limits.changes(elapsed), fastest))
            if (measured := self._usable(measured, Twist(*expected[3:]), leeway)) is None:
                self._state = self._corrected_by_pose(expected, pose, elapsed)
                return Twist(*self._state[3:])
            trust = _VELOCITY_FILTER / (elapsed + _VELOCITY_FILTER)
            parts = zip(measured, expected[3:], _WORST_NOISE, strict=True)
            twist = Twist(*[_within(v + trust * (e - v), v, most) for v, e, most in parts])
        self._state = (*pose, *twist)
        return twist

    def _corrected_by_pose(self, expected: State, pose: Pose, elapsed: float) -> State:
        """A critically damped alpha-beta filter."""
        x, y, heading, forward, left, turn = expected
        dx, dy, off = pose.x - x, pose.y - y, math.remainder(pose.heading - heading, math.tau)
        if max(math.hypot(dx, dy), abs(off)) > _JUMP or not elapsed:
            return (*pose, forward, left, turn)
        memory = math.exp(-elapsed / _POSE_FILTER)
        alpha, beta = 1 - memory**2, (1 - memory) ** 2 / elapsed
        cos, sin = math.cos(heading), math.sin(heading)
        return (
            *(x + alpha * dx, y + alpha * dy, heading + alpha * off),
            forward + beta * (cos * dx + sin * dy),
            left + beta * (cos * dy - sin * dx) * bool(self.limits.side),
            turn + beta * off,
        )

    def _run(self, state: State, start: int, end: int) -> State:
        x, y, heading, forward, left, turn = map(float, state)
        state, acting = (x, y, heading, forward, left, turn), self._acting
        for lands, following in (*self._commands, (end, acting)):
            until = min(lands, end)
            if until > start:
                command = float(acting[0]), float(acting[1]), float(acting[2])
                state, start = advance(state, command, self.limits, seconds(until - start)), until
            acting = following
        return state


def _within(value: float, middle: float, most: float) -> float:
    return min(max(value, middle - most), middle + most)
