"""Stands in for Nav2's navigator in goal mode, where nav2_msgs is installed and Nav2 is absent."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable

from rclpy.action import ActionServer

from feas_select_ros.ros.action_types import NAV2_ACTIONS, ActionType
from feas_select_ros.ros.nav2_lifecycle import Nav2Lifecycle
from feas_select_ros.ros.node import ControlNode

_PERIOD = 2.0  # [s] between looks for Nav2's own servers; discovery has the first to find them


class Nav2Servers:
    """Serves each of Nav2's actions while no other node does. Call `watch` often.

    `serve` makes an action's server. `abort` gives up that action's goal with a reason, and tells
    whether it had one.
    """

    def __init__(
        self,
        node: ControlNode,
        lifecycle: Nav2Lifecycle,
        serve: Callable[[ActionType], ActionServer],
        abort: Callable[[str, ActionType], bool],
    ) -> None:
        self._node, self._lifecycle, self._serve, self._abort = node, lifecycle, serve, abort
        self._servers: dict[ActionType, ActionServer | None] = {}
        self._next_look = time.monotonic() + _PERIOD
        if node.settings.mode == "goal":
            with contextlib.suppress(ImportError):
                self._servers = {make(): None for make in NAV2_ACTIONS}

    def watch(self) -> None:
        if not self._servers or time.monotonic() < self._next_look:
            return
        self._next_look = time.monotonic() + _PERIOD
        for kind in self._servers:
            self._serve_or_yield(kind)
        navigates = next(iter(self._servers.values())) is not None  # by navigate_to_pose
        self._lifecycle.update(navigates and self._can_drive())

    def _can_drive(self) -> bool:
        """Whether odometry has come, and the later stages have started."""
        later = map(self._publishers, ("selection", "status"))
        return self._node.last_tick_stamp is not None and all(later)

    def _serve_or_yield(self, kind: ActionType) -> None:
        server = self._servers[kind]
        others = self._publishers(f"{kind.name}/_action/status") - (server is not None)
        if server is None:
            self._servers[kind] = None if others else self._serve(kind)
        elif others > 0:
            reason = f"another node serves {kind.name}, so this one no longer does"
            # A server that had a goal stays until the next look, to send the result.
            if not self._abort(reason, kind):
                self._node.get_logger().info(reason)
                server.destroy()
                self._servers[kind] = None

    def _publishers(self, topic: str) -> int:
        return int(self._node.count_publishers(self._node.resolve_topic_name(topic)))
