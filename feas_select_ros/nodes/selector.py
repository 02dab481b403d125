"""constraints -> selection, and its explanation for whoever subscribes to that."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from feas_select_ros.control.selection_stage import SelectionStage
from feas_select_ros.control.warm_up import warm_up_stages
from feas_select_ros.conversions import wire
from feas_select_ros.core.settings import SELECTOR, Settings
from feas_select_ros.core.values import STOPPED, Constraints, TickSelection
from feas_select_ros.ros import qos
from feas_select_ros.ros.health import ERROR, OK
from feas_select_ros.ros.node import ControlNode, Publisher, run
from feas_select_ros.selection import Status, explain

_EXPLAINING_SHARE = 0.2  # of this node's time; beyond it, ticks go unexplained


class SelectorNode(ControlNode):
    """With `forward`, rows come through `select` and results go there before they are sent."""

    watch_period = 0.25

    def __init__(self, forward: Callable[[Constraints, TickSelection], None] | None = None) -> None:
        super().__init__(SELECTOR)
        self._forward = forward
        warm_up_stages(self.settings, every_method=True)  # it may change while the robot moves
        self._selection_stage = SelectionStage(self.settings, live=True)
        self._selection, self._explanation = (
            Publisher(self, "selection"),
            Publisher(self, "explanation"),
        )
        self._next_explanation = 0.0
        if forward is None:
            self.subscribe("constraints", self._on_message, qos.NEWEST)

    def configure(self, settings: Settings) -> None:
        if settings.method != self.settings.method:
            warm_up_stages(settings)
        self._selection_stage.configure(settings)

    def select(self, rows: Constraints) -> None:
        self.last_tick_stamp = rows.stamp
        start = time.perf_counter()
        selection = self._selection_stage.select(rows)
        if self._forward:
            self._forward(rows, selection)
        if not self._forward or self._selection.wanted:
            self._selection.send(wire.selection_fields(selection))
        if selection.status == Status.OUT_OF_TIME:
            self.health.warn("selection ran out of time, and gave the best set so far (budget)")
        if selection.reason and rows.state != STOPPED:
            self.health.set(ERROR, selection.reason)
        else:
            self.health.set(OK, "running")
        if not selection.reason and start >= self._next_explanation and self._explanation.wanted:
            self._explain(rows, selection)

    def _on_message(self, message: Any) -> None:
        self.select(wire.read_constraints(message))

    def _explain(self, rows: Constraints, selection: TickSelection) -> None:
        start = time.perf_counter()
        conflicts = explain(rows.A, rows.B, selection.P) if len(selection.disregarded) else ()
        self._explanation.send(wire.selection_fields(selection, conflicts))
        self._next_explanation = start + (time.perf_counter() - start) / _EXPLAINING_SHARE


def main() -> None:
    run(SelectorNode)


if __name__ == "__main__":
    main()
