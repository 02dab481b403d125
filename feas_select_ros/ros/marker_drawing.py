"""Draws each tick as markers, and a stop with its cause, for as long as somebody looks."""

from __future__ import annotations

import json
import math
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from feas_select_ros.control.scene_builder import Odometry
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.assembly import TickParts
from feas_select_ros.conversions.given_up import read_given_up
from feas_select_ros.conversions.maps import LayerStore
from feas_select_ros.conversions.markers import Painter, warm_up
from feas_select_ros.conversions.routes import RouteStore
from feas_select_ros.core.given_up import GivenUp
from feas_select_ros.core.settings import AGGREGATOR
from feas_select_ros.core.values import STOPPED, Command, Constraints, Scene
from feas_select_ros.core.zones import make_zones
from feas_select_ros.ros import qos
from feas_select_ros.ros.base_node import BaseNode, Publisher
from feas_select_ros.ros.collector import Collector

_FRAME_PERIOD = 0.09  # [s] at least, between two drawings
_DRAWING_SHARE = 0.25  # of one core, at most
_RESEND_PERIOD = 2.0  # [s] RViz tells nobody when it is reset, and has lost the maps
# In calls of `watch`, and not in seconds, since a node that is kept waiting hears nothing.
_NO_TICKS = 2  # after which the picture is that of a stop
_NO_STATUS = 6  # after which the controller is taken to be absent
_ABSENT = "nothing on status: is qp_controller running?"


class MarkerDrawing:
    """`frame` is where it writes while there is no odometry."""

    def __init__(self, node: BaseNode, markers: Publisher, frame: str) -> None:
        warm_up()
        self._node, self._markers, self._frame = node, markers, frame
        self._painter, self._layers, self._routes = Painter(), LayerStore(), RouteStore()
        self._next_frame = self._next_resend = 0.0
        self._given_up: Sequence[GivenUp] = ()  # the latest, which may be a tick behind
        self._status: Any = None
        self._odometry: Any = None
        self._scene: Scene | None = None
        self._since_tick = self._since_status = 0
        self._collector = Collector(node, ("scene", "constraints", "status"), self._on_tick)
        self._subscriptions = [
            node.subscribe("status", self._on_status),
            node.subscribe("given_up", self._on_given_up),
            node.subscribe("odom", self._on_odometry, qos.SENSOR),
            node.subscribe("layers", self._layers.on_message, qos.LATCHED_QUEUE),
            node.subscribe("slow_zones", self._layers.on_slow_zones, qos.LATCHED),
            node.subscribe("route_progress", self._routes.on_message, qos.LATCHED),
            node.subscribe("settings", self._on_settings, qos.LATCHED_QUEUE),
        ]

    def start_afresh(self) -> None:
        """A new viewer has none of the earlier markers."""
        self._painter.start_afresh()

    def watch(self) -> None:
        """While no tick comes, show the robot among what was last known, and what it waits for."""
        self._since_tick, self._since_status = self._since_tick + 1, self._since_status + 1
        absent = self._since_status > _NO_STATUS
        stopped = self._status is not None and self._status.state == STOPPED
        if self._since_tick <= _NO_TICKS or not (absent or stopped):
            return
        reason, scene = _ABSENT if absent else self._status.reason, self._scene
        if self._odometry is not None:
            scene = _moved(scene, wire.read_odometry(self._odometry))
        if scene is None:
            self._markers.send(self._painter.caption(f"{STOPPED}: {reason}", self._frame))
        else:
            header = scene.stamp, scene.frame, scene.tick
            self._draw(scene, Constraints(*header), Command(*header, STOPPED, reason))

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

    def _on_given_up(self, message: Any) -> None:
        if self._status is None or self._status.state != STOPPED:  # a stop keeps the picture
            self._given_up = read_given_up(message).zones

    def _on_status(self, message: Any) -> None:
        self._status, self._since_status = message, 0

    def _on_odometry(self, message: Any) -> None:
        self._odometry = message

    def _on_tick(self, parts: TickParts) -> None:
        if parts.scene and parts.constraints and parts.status:
            self._scene, self._since_tick = parts.scene, 0
            self._draw(parts.scene, parts.constraints, parts.status)

    def _draw(self, scene: Scene, rows: Constraints, command: Command) -> None:
        start, busy = time.monotonic(), time.thread_time()
        if start < self._next_frame:
            return
        if start >= self._next_resend:
            self._next_resend = start + _RESEND_PERIOD
            self._painter.resend()
        self._layers.add_to(scene)
        scene.route = self._routes.route
        self._markers.send(self._painter.paint(scene, rows, command, self._given_up))
        self._next_frame = start + max(_FRAME_PERIOD, (time.thread_time() - busy) / _DRAWING_SHARE)


def _moved(scene: Scene | None, odometry: Odometry) -> Scene | None:
    """`scene` with the robot where it is now; with no scene in that frame, the robot alone."""
    if not all(map(math.isfinite, odometry.pose)):
        return scene
    if scene is None or scene.frame != odometry.frame:
        return Scene(odometry.stamp, odometry.frame, 0, 0.0, odometry.pose, make_zones())
    return replace(scene, stamp=odometry.stamp, pose=odometry.pose)
