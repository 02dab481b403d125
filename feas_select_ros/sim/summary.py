"""What a run came to, counted tick by tick in constant memory."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from feas_select_ros.control.tick import Tick
from feas_select_ros.core.given_up import GivenUp, Why
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import ARRIVED, STOPPED, Kind
from feas_select_ros.selection import TOLERANCE
from feas_select_ros.sim.world import Score, Truth


class Summary:
    """Feed it every tick in order. Given the truth, `as_dict` counts zones by that."""

    def __init__(self) -> None:
        self.ticks = 0
        self.arrived = False
        self.on_time = False
        self.duration = 0.0  # [s] from the first tick to the last, or to the arrival
        self.zone_seconds = 0.0  # time inside zones, added up over the zones
        self.switches = 0  # ticks whose set of disregarded rows differs from the last tick's
        self.max_disregarded = 0
        self.hard_rows_broken = 0  # ticks whose command breaks an enforced hard row
        self.stopped_ticks = 0
        self.gave_way_ticks = 0
        self.late = False
        self.reason = ""  # of the latest stop
        self.missed: tuple[int, ...] = ()  # points of the latest route
        self._crossed: dict[int, Sequence[GivenUp]] = {}  # by zone: the list when it was entered
        self._disregarded = 0
        self._entered: set[int] = set()
        self._hard_entered: set[int] = set()
        self._last: Tick | None = None
        self._dropped: frozenset[int] = frozenset()
        self._score: Score | None = None

    def add(self, tick: Tick, truth: Truth | None = None) -> None:
        command, rows = tick.command, tick.rows
        if truth is not None:
            self._score = self._score or Score()
            self._score.add(truth, command.state == ARRIVED)
        if self._last is not None:
            elapsed = max(0.0, seconds(command.stamp - self._last.command.stamp))
            self.zone_seconds += elapsed * len(self._last.command.inside)
            self.duration += 0.0 if self.arrived else elapsed
        dropped = frozenset(command.disregarded.tolist())
        self.ticks += 1
        self.switches += dropped != self._dropped
        self._disregarded += len(dropped)
        self.max_disregarded = max(self.max_disregarded, len(dropped))
        self.gave_way_ticks += command.goal_gave_way
        self.late |= command.late
        if len(command.inside):
            self._entered.update(command.inside.tolist())
            self._hard_entered.update(np.intersect1d(command.inside, rows.id[rows.hard]).tolist())
            for zone in command.inside.tolist():
                self._crossed.setdefault(zone, tick.given_up)
        if tick.scene and tick.scene.route:
            self.missed = tick.scene.route.missed
        if command.state == STOPPED:
            self.stopped_ticks += 1
            self.reason = command.reason
        elif command.state == ARRIVED and not self.arrived:
            self.arrived = True
            self.on_time = tick.scene is not None and tick.scene.time_left >= -1e-9
        elif not command.reason:
            self.hard_rows_broken += _breaks_hard_row(tick)
        self._last, self._dropped = tick, dropped

    @property
    def given_up(self) -> list[GivenUp]:
        """The soft zones that the robot chose to enter, in the order in which it did."""
        zones = (z for id, listed in self._crossed.items() for z in listed if z.id == id)
        return [zone for zone in zones if zone.cause is not Why.STARTED_INSIDE]

    def as_dict(self) -> dict[str, Any]:
        return {
            "arrived": self.arrived,
            "on_time": self.on_time,
            "late": self.late,
            "duration": round(self.duration, 6),
            "ticks": self.ticks,
            "zone_seconds": round(self.zone_seconds, 6),
            "zones_entered": len(self._entered),
            "hard_zones_entered": len(self._hard_entered),
            "hard_rows_broken": self.hard_rows_broken,
            "mean_disregarded": self._disregarded / max(1, self.ticks),
            "max_disregarded": self.max_disregarded,
            "switches": self.switches,
            "goal_gave_way_ticks": self.gave_way_ticks,
            "stopped_ticks": self.stopped_ticks,
            "last_stop": self.reason,
            **({"missed_points": list(self.missed)} if self.missed else {}),
            **(self._score.as_dict() if self._score else {}),
        }


def _breaks_hard_row(tick: Tick) -> bool:
    rows = tick.rows
    binding = rows.hard & (rows.kind != Kind.GOAL) if tick.command.goal_gave_way else rows.hard
    A = rows.A[binding]
    excess = A @ tick.command.u - rows.B[binding]
    return bool((excess > TOLERANCE * np.sqrt((A * A).sum(axis=1))).any())
