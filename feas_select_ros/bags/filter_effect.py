"""How often, and by how much, the safety filter changed the commands that it was given."""

from __future__ import annotations

import math
from dataclasses import dataclass

from feas_select_ros.control.tick import Tick
from feas_select_ros.core.values import Command, Kind

_NOTICEABLE = 1e-3  # [m/s] and [rad/s]
_BINDING = 1e-6  # the slack below which a row holds the command back


@dataclass
class FilterEffect:
    filtered_ticks: int = 0  # those with a command to filter
    changed_ticks: int = 0
    changed_by_zones_ticks: int = 0  # on the others, only the robot's limits changed it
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


def is_changed(tick: Tick) -> bool:
    return max(_change(tick.command)) > _NOTICEABLE


def is_changed_by_zones(tick: Tick) -> bool:
    rows, P = tick.rows, tick.selection.P
    if not is_changed(tick) or len(P) != len(rows.B):
        return False
    binding = P & (rows.B - rows.A @ tick.command.u < _BINDING)
    return bool((binding & (rows.kind == Kind.ZONE)).any())


def _change(command: Command) -> tuple[float, float]:
    """Of the linear velocity, and of the turn rate."""
    sent, asked = command.twist, command.reference or command.twist
    return math.dist(sent[:2], asked[:2]), abs(sent.turn - asked.turn)
