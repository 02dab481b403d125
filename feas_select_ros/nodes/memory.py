"""Carries a goal and zones that were sent once across a restart of the aggregator.

The aggregator latches them on `memory`. The controller latches a copy on `memory_copy`, which
outlives the aggregator, and which a new aggregator reads before it drives.
"""

from __future__ import annotations

import time
from typing import Any

from feas_select_ros.bags.inputs import Inputs
from feas_select_ros.control.tracker import Tracker
from feas_select_ros.control.values import Doubt
from feas_select_ros.nodes import qos
from feas_select_ros.nodes.base import ControlNode, Outlet

_TYPE = "feas_select_ros/msg/Memory"
_DISCOVERY = 2.0  # [s] after which the aggregator stops waiting for a controller to hold a copy


def keep_copy(node: ControlNode) -> None:
    outlet = Outlet(node, "memory_copy", _TYPE, qos.LATCHED)
    outlet.send({})  # tells the aggregator that there is nothing to wait for
    node.subscribe("memory", outlet.publisher.publish, qos.LATCHED, _TYPE)


class Memory:
    def __init__(self, node: ControlNode, tracker: Tracker, inputs: Inputs) -> None:
        self._tracker, self._inputs = tracker, inputs
        self._outlet = Outlet(node, "memory", _TYPE, qos.LATCHED)
        self._copy: Any = None
        self._recalled = False
        self._saved: object = None
        self._started = time.monotonic()
        node.subscribe("memory_copy", self._hear_copy, qos.LATCHED, _TYPE)

    def recall(self, now: int) -> None:
        """Call it before each tick. It raises a Doubt while a copy may be on its way."""
        if self._recalled:
            return
        if self._copy is not None:
            self._inputs.memory(self._copy, now)
            self._recalled = True
        elif time.monotonic() - self._started < _DISCOVERY:
            raise Doubt("starting: waiting for qp_controller")

    def save(self) -> None:
        tracker = self._tracker
        state = (tracker.sources.revision, tracker.remembered_goal(), tracker.arrived)
        if self._recalled and state != self._saved:
            self._saved = state
            self._outlet.send(self._inputs.memory_fields())

    def _hear_copy(self, message: Any) -> None:
        self._copy = message
