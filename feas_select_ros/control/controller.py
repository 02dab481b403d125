"""The control stage: the command nearest to the reference that meets the enforced rows.

minimise |u - u_ref|^2   subject to   A_i u <= B_i   wherever P_i

Among hard zones, the answer is then slowed until the stop that could follow it touches none.
"""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.control.deadband import past_deadband
from feas_select_ros.control.evasion import share_among_movers
from feas_select_ros.control.filtering import share_allowed, steering, within_limits
from feas_select_ros.control.stop_check import checked_twist
from feas_select_ros.core.motion import Motion
from feas_select_ros.core.reasons import Cause, StopRequired, slowed
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import (
    ACTIVE,
    ROW_STRIDE,
    STOPPED,
    TOUCHING,
    Command,
    Constraints,
    Kind,
    TickSelection,
    Twist,
)
from feas_select_ros.core.zones import Array
from feas_select_ros.models.robot import deadband
from feas_select_ros.selection import solve_qp

_GOAL, _ZONE = Kind.GOAL.value, Kind.ZONE.value
_BINDS = 0.9  # of a speed limit: a plan keeps a little below it, and is held by it all the same


class Controller:
    """Turns one tick's Constraints and TickSelection into a Command. When in doubt, it is zero."""

    def __init__(self, settings: Settings) -> None:
        self.configure(settings)
        self._reference: Twist | None = None
        self._reference_time = 0

    def configure(self, settings: Settings) -> None:
        self._settings, self._deadband = settings, deadband(settings)

    def on_reference(self, twist: Twist, now: int) -> None:
        """Take the command that filter mode filters."""
        self._reference, self._reference_time = twist, now

    def command(self, rows: Constraints, selection: TickSelection | None, now: int) -> Command:
        """`selection` may be None where `rows` says to stop."""
        command = Command(rows.stamp, rows.frame, rows.tick, rows.state, rows.reason)
        command.late, command.cause = rows.late, rows.cause
        command.inside = rows.id[(rows.clearance < -TOUCHING) & (rows.id < ROW_STRIDE)]
        command.u_ref, command.u = rows.u_ref, np.zeros(len(rows.u_ref))
        if selection is not None and len(selection.P) == len(rows.B):
            command.disregarded = rows.id[~(selection.P | rows.hard)]
            command.goal_gave_way = selection.goal_gave_way
        if rows.state == ACTIVE:
            try:
                self._drive(command, rows, selection, now)
            except StopRequired as stop:
                command.state, (command.cause, command.reason) = STOPPED, stop.reason
            except ValueError as error:
                command.state, command.cause, command.reason = STOPPED, Cause.BAD_INPUT, str(error)
        return command

    def check_reference(self, now: int) -> None:
        """Raise StopRequired if cmd_vel_ref cannot be followed at `now`."""
        if self._settings.mode != "filter":
            return
        if self._reference is None:
            raise StopRequired("nothing has come on cmd_vel_ref", Cause.NO_REFERENCE)
        if not all(map(math.isfinite, self._reference)):
            raise StopRequired(f"cmd_vel_ref refused: {tuple(self._reference)} is not finite")
        if seconds(now - self._reference_time) > (timeout := self._settings.reference_timeout):
            text = f"cmd_vel_ref is stale: nothing for {timeout:g} s (reference_timeout)"
            raise StopRequired(text, Cause.NO_REFERENCE)

    def _drive(
        self, command: Command, rows: Constraints, selection: TickSelection | None, now: int
    ) -> None:
        self.check_reference(now)
        if selection is None or selection.reason:
            text = selection.reason if selection else "there is no selection"
            raise StopRequired(text, Cause.NO_COMMAND)
        if len(selection.P) != len(rows.B):
            raise StopRequired(f"selection has {len(selection.P)} entries for {len(rows.B)} rows")
        motion = rows.motion if (needs_motion := rows.needs_motion) else None
        if motion is None and needs_motion:
            raise StopRequired("the rows are those of a real base, but its motion has not come")
        enforced = selection.P | (rows.hard & (rows.kind != _GOAL))  # whatever the selector says
        if self._settings.mode == "filter":
            assert self._reference is not None
            command.reference = self._reference
            u = self._filter(command, rows, enforced, motion)
        else:
            u = self._solve(command, rows, enforced)
        twist = Twist(*rows.twist_map.dot(u).tolist())
        if not np.count_nonzero(rows.twist_map[2]):
            wanted = command.reference or rows.advice.twist
            twist = twist._replace(turn=self._turn_beside(wanted, motion))
        if not all(map(math.isfinite, twist)):
            raise StopRequired(f"the command {tuple(twist)} is not finite; check twist_map")
        if motion is not None and (checked := checked_twist(motion, twist)) != twist:
            twist, u = checked, np.linalg.lstsq(rows.twist_map, np.array(checked), None)[0]
            goal = rows.kind == _GOAL
            command.goal_gave_way |= bool((rows.A[goal] @ u > rows.B[goal]).any())
        if command.reference is not None:  # its own digits, wherever the filter changed nothing
            pairs = zip(twist, command.reference, strict=True)
            twist = Twist(*(asked if abs(got - asked) < 1e-12 else got for got, asked in pairs))
        command.u, command.twist = u, past_deadband(twist, self._deadband, motion, rows.tick)
        limits = rows.B[rows.speed_rows]
        if len(limits) and not command.reason and math.hypot(*twist[:2]) >= _BINDS * limits[0]:
            command.cause, command.reason = slowed(limits[0])

    def _solve(self, command: Command, rows: Constraints, enforced: Array) -> Array:
        soften = self._settings.soften and len(command.disregarded) > 0
        weights, solver = rows.weight if soften else None, self._settings.solver
        problem = rows.A, rows.B, command.u_ref, enforced
        answer = solve_qp(*problem, solver, soften=soften, weights=weights)
        if answer.u is None:
            text = f"the QP gave no usable answer: {answer.status.value} (solver)"
            raise StopRequired(text, Cause.NO_COMMAND)
        return answer.u

    def _filter(
        self, command: Command, rows: Constraints, enforced: Array, motion: Motion | None
    ) -> Array:
        asked = np.array(command.reference)
        command.u_ref = np.linalg.lstsq(rows.twist_map, asked, None)[0]
        brakes = self._settings.filter_action == "brake"
        if self._settings.preset == "paper" and not (brakes or motion):
            return self._solve(command, rows, enforced)
        command.u_ref = within_limits(command.u_ref, rows)
        if motion is not None and self._settings.preset != "paper":
            asked = rows.twist_map @ command.u_ref
            command.u_ref = command.u_ref * share_among_movers(motion, Twist(*asked.tolist()))
        zones = enforced & (rows.kind == _ZONE)
        share = share_allowed(command.u_ref, rows.A[zones], rows.B[zones])
        if brakes:
            command.u_ref = share * command.u_ref
        elif motion is not None and share < 1.0 and not rows.twist_map[1].any():  # it cannot slide
            twist = Twist(*(rows.twist_map @ command.u_ref).tolist())
            asked = np.add(twist, (0.0, 0.0, steering(motion, twist, share)))
            command.u_ref = np.linalg.lstsq(rows.twist_map, asked, None)[0]
        return self._solve(command, rows, enforced)

    def _turn_beside(self, wanted: Twist | None, motion: Motion | None) -> float:
        """The turn rate of a robot for which turning is no input."""
        limit = self._settings.max_turn_rate
        turn = min(limit, max(-limit, wanted.turn)) if wanted else 0.0
        if motion is None:
            return turn
        last, change = motion.command.turn, motion.limits.changes(motion.period).turn
        return min(last + change, max(last - change, turn))
