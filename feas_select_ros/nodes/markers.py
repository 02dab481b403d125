"""scene, constraints, explanation, status -> markers, while someone subscribes to those."""

from __future__ import annotations

import json
import os
import time
from typing import Any

from feas_select_ros.control.assembly import TickParts
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.maps import LayerStore
from feas_select_ros.conversions.markers import Painter
from feas_select_ros.core.settings import AGGREGATOR
from feas_select_ros.core.values import STOPPED
from feas_select_ros.ros import qos
from feas_select_ros.ros.collector import Collector
from feas_select_ros.ros.node import ControlNode, Publisher, run

_FRAME_PERIOD = 0.09  # [s] at least, between two drawings
_DRAWING_SHARE = 0.25  # of one core, at most


class MarkerNode(ControlNode):
    watch_period = 0.25

    def __init__(self) -> None:
        super().__init__("markers")
        self._painter = Painter()
        self._markers = Publisher(self, "markers")
        self._collector: Collector | None = None
        self._viewers = 0
        self._next_frame = 0.0
        self._caption = ""
        self._explanation: Any = None
        self._layers = LayerStore()
        self._extras: list[Any] = []

    def watch(self) -> None:
        viewers = self._markers.publisher.get_subscription_count()
        if viewers > self._viewers:
            self._painter.start_afresh()
        self._viewers = viewers
        if viewers and self._collector is None:
            self._collector = Collector(self, ("scene", "constraints", "status"), self._draw)
            self._extras = [
                self.subscribe("explanation", self._on_explanation),
                self.subscribe("status", self._on_status),
                self.subscribe("layers", self._layers.on_message, qos.LATCHED_QUEUE),
                self.subscribe("settings", self._on_settings, qos.LATCHED_QUEUE),
            ]
        elif not viewers and self._collector is not None:
            self._collector.close()
            self._collector = None
            for subscription in self._extras:
                self.destroy_subscription(subscription)

    def close(self) -> None:
        self._markers.send(self._painter.wipe())

    def _on_settings(self, message: Any) -> None:
        if message.node == AGGREGATOR:
            values = json.loads(message.json)
            self._painter.footprint = values.get("footprint", "")
            self._painter.robot_radius = values.get("robot_radius", 0.0)

    def _on_explanation(self, message: Any) -> None:
        self._explanation = message

    def _on_status(self, message: Any) -> None:
        caption = message.reason if message.state == STOPPED else ""
        if caption and caption != self._caption and (fields := self._painter.caption(caption)):
            self._markers.send(fields)
        self._caption = caption

    def _draw(self, parts: TickParts) -> None:
        start = time.monotonic()
        scene, rows, command = parts.scene, parts.constraints, parts.status
        if not (scene and rows and command) or start < self._next_frame:
            return
        self._layers.add_to(scene)
        self._markers.send(self._painter.paint(scene, rows, command, self._conflicts(rows)))
        self._next_frame = start + max(_FRAME_PERIOD, (time.monotonic() - start) / _DRAWING_SHARE)

    def _conflicts(self, rows: Any) -> dict[int, list[int]]:
        """The latest explanation may be a tick behind: it serves if it is about the same rows."""
        message = self._explanation
        if message is None or len(message.p) != len(rows.id):
            return {}
        same = rows.id[~wire.read_selection(message).P].tolist() == list(message.disregarded)
        return wire.read_conflicts(message) if same else {}


def main() -> None:
    os.nice(10)  # where cores are few, ticks come first
    run(MarkerNode)


if __name__ == "__main__":
    main()
