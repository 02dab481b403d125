"""Carries a goal and zones that were sent once across a restart of the aggregator.

The aggregator latches them on `memory`. The controller latches a copy on `memory_copy`, which
outlives the aggregator, and which a new aggregator reads before it drives.
"""

from __future__ import annotations

import time
from typing import Any

from feas_select_ros.control.scene_builder import SceneBuilder
from feas_select_ros.conversions.inputs import Inputs
from feas_select_ros.core.values import StopRequired
from feas_select_ros.ros import qos
from feas_select_ros.ros.node import ControlNode, Publisher

_TYPE = "feas_select_ros/msg/Memory"
_DISCOVERY = 2.0  # [s] after which the aggregator stops waiting for a controller to hold a copy


def keep_copy(node: ControlNode) -> None:
    publisher = Publisher(node, "memory_copy", _TYPE, qos.LATCHED)
    publisher.send({})  # tells the aggregator that there is nothing to wait for
    node.subscribe("memory", publisher.publisher.publish, qos.LATCHED, _TYPE)


class RestartMemory:
    def __init__(self, node: ControlNode, scene_builder: SceneBuilder, inputs: Inputs) -> None:
        self._scene_builder, self._inputs = scene_builder, inputs
        self._publisher = Publisher(node, "memory", _TYPE, qos.LATCHED)
        self._copy: Any = None
        self._restored = False
        self._saved: object = None
        self._started = time.monotonic()
        node.subscribe("memory_copy", self._on_copy, qos.LATCHED, _TYPE)

    def restore(self, now: int) -> None:
        """Call it before each tick. It raises a StopRequired while a copy may be on its way."""
        if self._restored:
            return
        if self._copy is not None:
            self._inputs.memory(self._copy, now)
            self._restored = True
        elif time.monotonic() - self._started < _DISCOVERY:
            raise StopRequired("starting: waiting for qp_controller")

    def save(self) -> None:
        scene_builder = self._scene_builder
        state = (
            scene_builder.sources.revision,
            scene_builder.goals.remembered(),
            scene_builder.goals.arrived,
        )
        if self._restored and state != self._saved:
            self._saved = state
            self._publisher.send(self._inputs.memory_fields())

    def _on_copy(self, message: Any) -> None:
        self._copy = message
