"""constraints -> selection, and its explanation for whoever subscribes to that."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from rcl_interfaces.msg import SetParametersResult

from feas_select_ros.bags import wire
from feas_select_ros.control.chooser import Chooser
from feas_select_ros.control.law import rehearse
from feas_select_ros.control.settings import DECLARATIONS, SELECTOR, make_settings
from feas_select_ros.control.values import STOPPED, Constraints, Selection
from feas_select_ros.nodes import qos
from feas_select_ros.nodes.base import ControlNode, Outlet, run
from feas_select_ros.nodes.health import ERROR, OK
from feas_select_ros.selection import Status, explain

_EXPLAINING_SHARE = 0.2  # of this node's time; beyond it, ticks go unexplained


class SelectorNode(ControlNode):
    """With `forward`, rows come through `select` and results go there before they are sent."""

    def __init__(self, forward: Callable[[Constraints, Selection], None] | None = None) -> None:
        super().__init__(SELECTOR)
        self._forward = forward
        rehearse(self.settings)
        self._chooser = Chooser(self.settings, live=True)
        self._selection, self._explanation = Outlet(self, "selection"), Outlet(self, "explanation")
        self._next_explanation = 0.0
        self.add_on_set_parameters_callback(self._change)
        if forward is None:
            self.subscribe("constraints", self._hear, qos.NEWEST)

    def select(self, rows: Constraints) -> None:
        start = time.perf_counter()
        selection = self._chooser.select(rows)
        selection.solve_time = time.perf_counter() - start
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

    def _hear(self, message: Any) -> None:
        self.select(wire.read_constraints(message))

    def _explain(self, rows: Constraints, selection: Selection) -> None:
        start = time.perf_counter()
        conflicts = explain(rows.A, rows.B, selection.P) if len(selection.disregarded) else ()
        self._explanation.send(wire.selection_fields(selection, conflicts))
        self._next_explanation = start + (time.perf_counter() - start) / _EXPLAINING_SHARE

    def _change(self, parameters: list[Any]) -> SetParametersResult:
        changes = {p.name: p.value for p in parameters if p.name in DECLARATIONS}
        try:
            settings = make_settings(asdict(self.settings), changes)
            rehearse(settings)
        except ValueError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self.settings = settings
        self._chooser.configure(settings)
        self.announce_settings()
        return SetParametersResult(successful=True)


def main() -> None:
    run(SelectorNode)


if __name__ == "__main__":
    main()
