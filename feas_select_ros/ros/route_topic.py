"""Tells where the robot is in its route: on `route_progress`, and in the log."""

from __future__ import annotations

from feas_select_ros.control.goals import GoalKeeper
from feas_select_ros.conversions.routes import ProgressChanges
from feas_select_ros.core.values import Constraints
from feas_select_ros.ros import qos
from feas_select_ros.ros.node import ControlNode, Publisher


class RouteTopic:
    def __init__(self, node: ControlNode, goals: GoalKeeper) -> None:
        self._node, self._goals, self._changes = node, goals, ProgressChanges()
        self._publisher = Publisher(node, "route_progress", profile=qos.LATCHED)
        self._missed: tuple[int, ...] = ()

    def on_rows(self, rows: Constraints) -> None:
        """Call it at each tick, even one that stops, and before the scene is sent."""
        route = self._goals.route.progress if self._goals.route else None
        if fields := self._changes.of(route, rows):
            self._publisher.send(fields)
        missed, self._missed = self._missed, route.missed if route else ()
        if route and len(route.missed) > len(missed):
            self._node.get_logger().warning(route.reason)
