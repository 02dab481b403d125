"""The selection stage: each tick's Constraints to a Selection.

What yields to what: input limits never; then hard zones; then the goal; then soft zones.
"""

from __future__ import annotations

import time
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.settings import Settings
from feas_select_ros.core.values import GOAL_ID, INVALID, STOPPED, Constraints, Kind, TickSelection
from feas_select_ros.core.zones import Array
from feas_select_ros.selection import Selector, margin


class _Margin(NamedTuple):
    A: Array
    B: Array
    P: Array

    def __float__(self) -> float:
        return float(margin(*self))


class SelectionStage:
    """Keeps the warm start between ticks.

    Only a `live` selection_stage is held to the time budget: without one, results are repeatable.
    """

    def __init__(self, settings: Settings, live: bool = False) -> None:
        self._selector = Selector()
        self._live = live
        self._stamp = 0
        self.previous_tick = 0
        self.configure(settings)

    def configure(self, settings: Settings) -> None:
        """Take a new method, depth and budget. The warm start stays."""
        self._selector.method = self._method = settings.method
        self._selector.depth = settings.depth
        self._selector.budget = min(settings.budget, settings.dt / 2) if self._live else None

    def reset(self) -> None:
        self._selector.reset()
        self.previous_tick = 0

    def resume(self, rows: Constraints, selection: TickSelection) -> None:
        """Go on as if `selection` had just been chosen for `rows`."""
        kept = rows.kind != Kind.GOAL if selection.goal_gave_way else slice(None)
        self._selector.resume(rows.id[kept], selection.P[kept], selection.nu[kept])
        self.previous_tick, self._stamp = rows.tick, rows.stamp

    def select(self, rows: Constraints) -> TickSelection:
        if rows.state == STOPPED or rows.stamp < self._stamp:
            self.reset()
        self._stamp = rows.stamp
        selection = TickSelection(
            rows.stamp,
            rows.frame,
            rows.tick,
            INVALID,
            self._method,
            self._selector.depth,
            self.previous_tick,
        )
        if rows.state == STOPPED:
            selection.reason = rows.reason
            return selection
        start = time.perf_counter()
        try:
            self._fill(selection, rows)
        except ValueError as error:
            selection.status, selection.reason = INVALID, f"constraints refused: {error}"
        selection.solve_time = time.perf_counter() - start
        return selection

    def _fill(self, selection: TickSelection, rows: Constraints) -> None:
        parts = (rows.A, rows.B, rows.hard, rows.id, rows.weight, rows.priority)
        result = self._selector.select(*parts, rows.u_ref)
        P, nu = result.P, result.nu
        if result.u is None:  # the hard rows conflict: try again without the goal
            kept = rows.kind != Kind.GOAL
            A, B, hard, ids, weights, priorities = (part[kept] for part in parts)
            result = self._selector.select(A, B, hard, ids, weights, priorities, rows.u_ref)
            if result.u is None:
                selection.status = result.status.value
                selection.reason = _describe(ids[result.conflict])
                return
            selection.goal_gave_way = True
            P, nu = np.zeros(len(kept), bool), rows.B - rows.A @ result.u
            P[kept], nu[kept] = result.P, result.nu
        selection.status, selection.optimal = result.status.value, bool(result.optimal)
        selection.P, selection.nu, selection.u = P, np.asarray(nu), result.u
        selection.disregarded = rows.id[~P]
        selection.margin = _Margin(rows.A, rows.B, P)
        self.previous_tick = rows.tick


def _describe(ids: Array) -> str:
    names = dict.fromkeys("the input limits" if i < GOAL_ID else f"id {i}" for i in ids.tolist())
    return f"no input meets these hard rows: {', '.join(names)}"
