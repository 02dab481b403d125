"""Settings that change while running: set on one node, and followed by all that use them.

Each node latches every change that it knows of on `settings_changes`, with the time at which it
was made. The latest change of a setting wins, and a restarted node learns it from the others.
"""

from __future__ import annotations

import json
import time
from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from feas_select_ros.core.settings import DECLARATIONS, Settings, check_setting, make_settings
from feas_select_ros.ros import qos
from feas_select_ros.ros.messages import message_class

_TOPIC = "settings_changes"


class LiveSettings:
    """Calls `apply` with the node's new settings. A ValueError from it refuses them."""

    def __init__(
        self,
        node: Node,
        role: str,
        settings: Settings,
        apply: Callable[[Settings], None],
        warn: Callable[[str], None],
    ) -> None:
        self._node, self._role, self._settings = node, role, settings
        self._apply, self._warn = apply, warn
        self._changes: dict[str, tuple[int, Any]] = {}  # by name: when, and the value
        self._following = False
        self.heard_from: set[str] = set()
        self._class = message_class("feas_select_ros/msg/Settings")
        self._publisher = node.create_publisher(self._class, _TOPIC, qos.LATCHED)
        node.create_subscription(self._class, _TOPIC, self._on_changes, qos.LATCHED_QUEUE)
        node.add_on_set_parameters_callback(self._on_set)
        self._publish()

    def _on_set(self, parameters: list[Parameter]) -> SetParametersResult:
        values = {p.name: p.value for p in parameters if p.name in DECLARATIONS}
        if not values:
            return SetParametersResult(successful=True)
        try:
            settings = make_settings(asdict(self._settings), values)
            self._apply(settings)
        except ValueError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self._settings = settings
        self._node.get_logger().info(", ".join(f"{n} is now {v}" for n, v in values.items()))
        if not self._following:
            when = max([time.time_ns(), *(made + 1 for made, _ in self._changes.values())])
            self._changes.update({name: (when, getattr(settings, name)) for name in values})
            self._publish()
        return SetParametersResult(successful=True)

    def _on_changes(self, message: Any) -> None:
        self.heard_from.add(message.node)
        try:
            newer = {
                name: (int(made), check_setting(name, value))
                for name, (made, value) in json.loads(message.json).items()
                if name not in self._changes or int(made) > self._changes[name][0]
            }
        except (ValueError, TypeError, AttributeError) as error:
            self._warn(f"{_TOPIC} from {message.node!r} refused: {error}")
            return
        if newer:
            self._changes.update(newer)
            self._follow({name: value for name, (_, value) in newer.items()})
            self._publish()

    def _follow(self, values: Mapping[str, Any]) -> None:
        own = [Parameter(n, value=v) for n, v in values.items() if self._node.has_parameter(n)]
        self._following = True
        try:
            result = self._node.set_parameters_atomically(own) if own else None
        finally:
            self._following = False
        if result is not None and not result.successful:
            self._warn(f"a change made on another node was refused here: {result.reason}")

    def _publish(self) -> None:
        self._publisher.publish(self._class(node=self._role, json=json.dumps(self._changes)))
