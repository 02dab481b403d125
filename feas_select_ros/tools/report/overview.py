"""What the page needs of every tick at once: the trail, the charts and the timeline."""

from __future__ import annotations

import math
from array import array
from typing import Any

import numpy as np

from feas_select_ros.control.tick import Tick
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import STOPPED, Pose
from feas_select_ros.core.zones import Array
from feas_select_ros.tools.report import packing

_NU_DECIMALS = 12  # beyond these, the slack of a row that binds is rounding
_NOWHERE = Pose(math.nan, math.nan, math.nan)
_SERIES = {
    "t": packing.double,
    "x": packing.double,
    "y": packing.double,
    "heading": packing.short,
    "hasScene": packing.whole,
    "jump": packing.whole,
    "nu": packing.short,
    "margin": packing.short,
    "solveTime": packing.single,
    "dropped": packing.whole,
}


class Spells:
    """For each slot, the stretches of ticks through which something held for it."""

    def __init__(self) -> None:
        self._open: dict[int, int] = {}
        self._closed = array("i")

    def add(self, index: int, slots: Array) -> None:
        """At tick `index` it holds for `slots`, and for no others."""
        now = set(slots.tolist())
        for slot in self._open.keys() - now:
            self._closed.extend((slot, self._open.pop(slot), index - 1))
        for slot in now:
            self._open.setdefault(slot, index)

    def column(self, ticks: int) -> packing.Column:
        """All the slots, then all the first ticks, then all the last ticks."""
        self.add(ticks, np.zeros(0))
        return packing.whole(np.asarray(self._closed).reshape(-1, 3).T.ravel())


class Overview:
    """Feed it every tick in order. `period` is the time that a jump back of the clock takes."""

    def __init__(self, period: float) -> None:
        self.ticks = 0
        self._period = period
        self._series = array("d")
        self._disregarded, self._inside = Spells(), Spells()
        self._stops: list[dict[str, Any]] = []
        self._given_up: dict[tuple[int, str], dict[str, Any]] = {}
        self._time = 0.0
        self._stamp: int | None = None
        self._frame = ""

    def add(self, tick: Tick, slots: Array, pose: Pose | None) -> None:
        selection = tick.selection
        jump = self._advance(tick)
        dropped = slots[~enforced(tick)]
        nu = margin = math.nan
        if len(selection.nu):
            nu, margin = round(float(selection.nu.min()), _NU_DECIMALS), float(selection.margin)
        solve_time = selection.solve_time if len(slots) else math.nan
        self._series.extend((self._time, *(pose or _NOWHERE), tick.scene is not None, jump))
        self._series.extend((nu, margin, solve_time, len(dropped)))
        self._disregarded.add(self.ticks, dropped)
        self._inside.add(self.ticks, slots[inside(tick)])
        for zone in tick.given_up:
            first = {"first": self.ticks, "cause": zone.cause, "text": zone.text, "entered": None}
            entry = self._given_up.setdefault((zone.id, zone.cause), first)
            if entry["entered"] is None and not zone.enters_in:
                entry["entered"] = self.ticks
        if tick.command.state == STOPPED:
            self._stop(tick.command.reason)
        self.ticks += 1

    def pack(self, fields: dict[str, Any]) -> str:
        """The block, with `fields` added."""
        series = np.asarray(self._series).reshape(self.ticks, -1).T
        columns = {name: code(values) for (name, code), values in zip(_SERIES.items(), series)}
        columns["disregarded"] = self._disregarded.column(self.ticks)
        columns["inside"] = self._inside.column(self.ticks)
        entered = [entry for entry in self._given_up.values() if entry["entered"] is not None]
        return packing.pack({**fields, "stops": self._stops, "crossings": entered}, columns)

    def _advance(self, tick: Tick) -> bool:
        """Move the page's clock, which never runs back. True where the trail must break."""
        stamp, frame = tick.rows.stamp, tick.scene.frame if tick.scene else self._frame
        step = 0.0 if self._stamp is None else seconds(stamp - self._stamp)
        jump = step < 0 or frame != self._frame
        self._time += self._period if step < 0 else step
        self._stamp, self._frame = stamp, frame
        return jump

    def _stop(self, reason: str) -> None:
        last = self._stops[-1] if self._stops else None
        if last and last["last"] == self.ticks - 1 and _cause(last["reason"]) == _cause(reason):
            last["last"] = self.ticks
        else:
            self._stops.append({"first": self.ticks, "last": self.ticks, "reason": reason})


def enforced(tick: Tick) -> Array:
    """P. Where nothing was selected, no row was disregarded."""
    P, rows = tick.selection.P, len(tick.rows.B)
    return P if len(P) == rows else np.ones(rows, bool)


def inside(tick: Tick) -> Array:
    """For each row, whether the robot is inside its zone."""
    return (tick.rows.id[:, None] == tick.command.inside).any(axis=1)


def _cause(reason: str) -> str:
    """A reason without its figures: "stale for 1.1 s" and "stale for 1.2 s" are one stop."""
    return "".join(letter for letter in reason if not letter.isdigit() and letter != ".")
