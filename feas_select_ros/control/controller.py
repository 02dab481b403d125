"""The control stage: the command nearest to the reference that meets the enforced rows.

minimise |u - u_ref|^2   subject to   A_i u <= B_i   wherever P_i
"""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.core.settings import Settings
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import (
    ACTIVE,
    STOPPED,
    TOUCHING,
    Command,
    Constraints,
    Kind,
    StopRequired,
    TickSelection,
    Twist,
)
from feas_select_ros.selection import solve_qp

_GOAL = Kind.GOAL.value


class Controller:
    """Turns one tick's Constraints and TickSelection into a Command. When in doubt, it is zero."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._reference: Twist | None = None
        self._reference_time = 0

    def configure(self, settings: Settings) -> None:
        self._settings = settings

    def on_reference(self, twist: Twist, now: int) -> None:
        """Take the command that filter mode filters."""
        self._reference, self._reference_time = twist, now

    def command(self, rows: Constraints, selection: TickSelection | None, now: int) -> Command:
        """`selection` may be None where `rows` says to stop."""
        command = Command(rows.stamp, rows.frame, rows.tick, rows.state, rows.reason)
        command.late = rows.late
        command.inside = rows.id[rows.clearance < -TOUCHING]
        command.u_ref, command.u = rows.u_ref, np.zeros(len(rows.u_ref))
        if selection is not None and len(selection.P) == len(rows.B):
            command.disregarded = rows.id[~(selection.P | rows.hard)]
            command.goal_gave_way = selection.goal_gave_way
        if rows.state == ACTIVE:
            try:
                self._drive(command, rows, selection, now)
            except (StopRequired, ValueError) as stop:
                command.state, command.reason = STOPPED, str(stop)
        return command

    def reference_problem(self, now: int) -> str:
        """Why cmd_vel_ref cannot be followed at `now`, or nothing."""
        if self._settings.mode != "filter":
            return ""
        if self._reference is None:
            return "nothing has come on cmd_vel_ref"
        if not all(map(math.isfinite, self._reference)):
            return f"cmd_vel_ref refused: {tuple(self._reference)} is not finite"
        if seconds(now - self._reference_time) > self._settings.reference_timeout:
            return (
                f"cmd_vel_ref is stale: nothing for {self._settings.reference_timeout:g} s "
                "(reference_timeout)"
            )
        return ""

    def _drive(
        self, command: Command, rows: Constraints, selection: TickSelection | None, now: int
    ) -> None:
        if problem := self.reference_problem(now):
            raise StopRequired(problem)
        if selection is None or selection.reason:
            raise StopRequired(selection.reason if selection else "there is no selection")
        if len(selection.P) != len(rows.B):
            raise StopRequired(f"selection has {len(selection.P)} entries for {len(rows.B)} rows")
        if self._settings.mode == "filter":
            command.reference = self._reference
            command.u_ref = np.linalg.lstsq(rows.twist_map, np.array(self._reference), None)[0]
        soften = self._settings.soften and len(command.disregarded) > 0
        answer = solve_qp(
            rows.A,
            rows.B,
            command.u_ref,
            selection.P | (rows.hard & (rows.kind != _GOAL)),  # whatever the selector says
            self._settings.solver,
            soften=soften,
            weights=rows.weight if soften else None,
        )
        if answer.u is None:
            raise StopRequired(f"the QP gave no usable answer: {answer.status.value} (solver)")
        twist = Twist(*(rows.twist_map @ answer.u).tolist())
        if command.reference is not None:
            twist = self._filtered(twist, command.reference, rows)
        if not all(map(math.isfinite, twist)):
            raise StopRequired(f"the command {tuple(twist)} is not finite; check twist_map")
        command.u, command.twist = answer.u, twist

    def _filtered(self, twist: Twist, reference: Twist, rows: Constraints) -> Twist:
        """`twist`, with the reference's own digits wherever the filter changed nothing."""
        if not rows.twist_map[2].any():  # turning is no input, and moves no part of a round body
            limit = self._settings.max_turn_rate
            twist = twist._replace(turn=min(limit, max(-limit, reference.turn)))
        pairs = zip(twist, reference, strict=True)
        return Twist(*(asked if abs(got - asked) < 1e-12 else got for got, asked in pairs))
