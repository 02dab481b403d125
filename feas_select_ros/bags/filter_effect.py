"""How often, and by how much, the safety filter changed the commands that it was given."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from feas_select_ros.control.filtering import within_limits
from feas_select_ros.control.tick import Tick
from feas_select_ros.core.values import Command, Kind
from feas_select_ros.selection import solve_qp

_NOTICEABLE = 1e-3  # [m/s] and [rad/s]


@dataclass
class FilterEffect:
    filtered_ticks: int = 0  # those with a command to filter
    changed_ticks: int = 0
    changed_by_zones_ticks: int = (
        0  # on the others, only limits of speed, acceleration or sight did
    )
    max_speed_change: float = 0.0
    max_turn_change: float = 0.0

    def add(self, tick: Tick) -> None:
        if tick.command.reference is None:
            return
        speed, turn = _change(tick.command)
        self.filtered_ticks += 1
        self.changed_ticks += is_changed(tick)
        self.changed_by_zones_ticks += is_changed_by_zones(tick)
        self.max_speed_change = max(self.max_speed_change, speed)
        self.max_turn_change = max(self.max_turn_change, turn)

    def __str__(self) -> str:
        return (
            f"changed {self.changed_ticks} of {self.filtered_ticks} commands, "
            f"{self.changed_by_zones_ticks} of them for a zone; by up to "
            f"{self.max_speed_change:.2f} m/s and {self.max_turn_change:.2f} rad/s"
        )


def is_changed(tick: Tick) -> bool:
    return max(_change(tick.command)) > _NOTICEABLE


def is_changed_by_zones(tick: Tick) -> bool:
    """Whether the command is also not what the robot's limits alone would have made of it."""
    if not is_changed(tick):
        return False
    rows, command = tick.rows, tick.command
    asked = np.linalg.lstsq(rows.twist_map, np.array(command.reference), None)[0]
    limits = rows.kind == Kind.LIMIT
    # The paper preset clips each input, where the others keep the arc.
    limited = (solve_qp(rows.A, rows.B, u, limits).u for u in (asked, within_limits(asked, rows)))
    return not any(u is not None and np.abs(u - command.u).max() < _NOTICEABLE for u in limited)


def _change(command: Command) -> tuple[float, float]:
    """Of the linear velocity, and of the turn rate."""
    sent, asked = command.twist, command.reference or command.twist
    return math.dist(sent[:2], asked[:2]), abs(sent.turn - asked.turn)
