"""Every row that a run ever had, numbered from 0, so that the page can follow one through time."""

from __future__ import annotations

import numpy as np

from feas_select_ros.control.tick import Tick
from feas_select_ros.conversions.shapes import row_pieces
from feas_select_ros.core.values import (
    FOLLOW_ID,
    GOAL_ID,
    REACH_ID,
    ROW_STRIDE,
    SOURCE_STRIDE,
    SPEED_ID,
    Kind,
    Scene,
)
from feas_select_ros.core.zones import Array


class Roster:
    """A row's number here is its slot. An id that returns under another name gets a new one."""

    def __init__(self) -> None:
        self.entries: list[dict[str, str]] = []  # by slot
        self._slots: dict[tuple[int, str, str], int] = {}
        self._last_key: object = None
        self._last_slots = np.zeros(0, np.int32)

    def slots(self, tick: Tick) -> Array:
        """The slot of each of the tick's rows."""
        scene, rows = tick.scene, tick.rows
        key = (rows.id.tobytes(), scene and (scene.zones.name, scene.sources))
        if key != self._last_key:
            self._last_key = key
            pieces = row_pieces(scene, rows).tolist() if scene else [-1] * len(rows.B)
            slots = [self._slot(tick, row, piece) for row, piece in enumerate(pieces)]
            self._last_slots = np.array(slots, np.int32)
        return self._last_slots

    def _slot(self, tick: Tick, row: int, piece: int) -> int:
        scene, row_id = tick.scene, int(tick.rows.id[row])
        kind = Kind(tick.rows.kind[row]) if tick.rows.kind[row] <= max(Kind) else Kind.OTHER
        name = source = ""
        side, shown_id = 0, row_id
        if scene is not None and piece >= 0:
            side, shown_id = divmod(row_id, ROW_STRIDE)
            name = scene.zones.name[piece] if scene.zones.name else ""
            source = _source(scene, shown_id)
            label = (name or f"zone {scene.label(piece)}") + (f", side {side}" if side else "")
        else:
            label = _label(kind, row_id, tick.rows.A.shape[1])
        slot = self._slots.setdefault((row_id, name, source), len(self.entries))
        # The id is text because JavaScript's numbers cannot hold every 64-bit integer.
        entry = {"id": str(shown_id), "label": label, "source": source, "kind": kind.name.lower()}
        self.entries[slot : slot + 1] = [{**entry, "side": str(side)} if side else entry]
        return slot


def _source(scene: Scene, row_id: int) -> str:
    index = row_id // SOURCE_STRIDE
    return scene.sources[index] if index < len(scene.sources) else ""


def _label(kind: Kind, row_id: int, inputs: int) -> str:
    if kind == Kind.GOAL and 0 <= FOLLOW_ID - row_id < 2 * inputs:
        lower, index = divmod(FOLLOW_ID - row_id, inputs)
        return f"the plan's {'least' if lower else 'greatest'} u{index + 1}"
    if kind == Kind.GOAL:
        return "goal"
    if kind == Kind.LIMIT and row_id <= REACH_ID:
        return f"acceleration limit {REACH_ID - row_id + 1}"
    if kind == Kind.LIMIT and row_id <= SPEED_ID:
        return f"speed limit {SPEED_ID - row_id + 1}"
    if kind == Kind.LIMIT and 0 < GOAL_ID - row_id <= 2 * inputs:
        lower, index = divmod(GOAL_ID - 1 - row_id, inputs)
        return f"{'lower' if lower else 'upper'} limit of u{index + 1}"
    return f"row {row_id}"
