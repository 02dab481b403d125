"""Pairs Constraints with the Selection of the same tick, whichever comes first."""

from __future__ import annotations

from feas_select_ros.control.values import STOPPED, Constraints, Selection, nanoseconds

Pair = tuple[Constraints, Selection | None]
_Key = tuple[int, int]  # tick and stamp: a restarted aggregator counts from 1 again


class Pairing:
    """Never gives one tick's P with another tick's rows, an old tick, or ticks out of order."""

    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self._patience = nanoseconds(timeout)
        self._rows: dict[_Key, tuple[int, Constraints]] = {}
        self._selections: dict[_Key, tuple[int, Selection]] = {}
        self._heard_rows: int | None = None
        self._paired: int | None = None

    def hear_constraints(self, rows: Constraints, now: int) -> Pair | None:
        self._heard_rows = now
        if rows.state == STOPPED:  # a stop waits for nobody, and cancels the ticks before it
            self._rows.clear()
            self._paired = now
            return rows, None
        self._rows[rows.tick, rows.stamp] = now, rows
        return self._match((rows.tick, rows.stamp), now)

    def hear_selection(self, selection: Selection, now: int) -> Pair | None:
        self._selections[selection.tick, selection.stamp] = now, selection
        return self._match((selection.tick, selection.stamp), now)

    def problem(self, now: int) -> str:
        """What has kept ticks from pairing for too long, or nothing."""
        if self._paired is not None and now - self._paired <= self._patience:
            return ""
        limit = f"within {self._timeout:g} s (command_timeout)"
        if self._heard_rows is None or now - self._heard_rows > self._patience / 2:
            return f"nothing on constraints {limit}: is constraint_aggregator running?"
        return f"nothing on selection {limit}: is selector running?"

    def _match(self, key: _Key, now: int) -> Pair | None:
        oldest = now - self._patience
        self._rows = {k: v for k, v in self._rows.items() if v[0] >= oldest}
        self._selections = {k: v for k, v in self._selections.items() if v[0] >= oldest}
        if key not in self._rows or key not in self._selections:
            return None
        heard, rows = self._rows.pop(key)
        self._rows = {k: v for k, v in self._rows.items() if v[0] > heard}
        self._paired = now
        return rows, self._selections.pop(key)[1]
