"""Draws each tick as markers, for as long as somebody looks."""

from __future__ import annotations

import json
import time
from typing import Any

from feas_select_ros.control.assembly import TickParts
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.maps import LayerStore
from feas_select_ros.conversions.markers import Painter
from feas_select_ros.core.settings import AGGREGATOR
from feas_select_ros.core.values import STOPPED
from feas_select_ros.ros import qos
from feas_select_ros.ros.base_node import BaseNode, Publisher
from feas_select_ros.ros.collector import Collector

_FRAME_PERIOD = 0.09  # [s] at least, between two drawings
_DRAWING_SHARE = 0.25  # of one core, at most


class MarkerDrawing:
    def __init__(self, node: BaseNode, markers: Publisher) -> None:
        self._node, self._markers = node, markers
        self._painter, self._layers = Painter(), LayerStore()
        self._next_frame = 0.0
        self._caption = ""
        self._explanation: Any = None
        self._collector = Collector(node, ("scene", "constraints", "status"), self._draw)
        self._subscriptions = [
            node.subscribe("explanation", self._on_explanation),
            node.subscribe("status", self._on_status),
            node.subscribe("layers", self._layers.on_message, qos.LATCHED_QUEUE),
            node.subscribe("settings", self._on_settings, qos.LATCHED_QUEUE),
        ]

    def start_afresh(self) -> None:
        """A new viewer has none of the earlier markers."""
        self._painter.start_afresh()

    def close(self) -> None:
        self._markers.send(self._painter.wipe())
        self._collector.close()
        for subscription in self._subscriptions:
            self._node.destroy_subscription(subscription)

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
