"""A node that has settings, and follows those that change while it runs."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from functools import cache
from typing import Any

from rcl_interfaces.msg import SetParametersResult

from feas_select_ros.conversions import wire
from feas_select_ros.core.settings import Settings, values_for
from feas_select_ros.ros import parameters, qos
from feas_select_ros.ros.base_node import WATCH_PERIOD, BaseNode, Publisher
from feas_select_ros.ros.live_settings import LiveSettings
from feas_select_ros.ros.process import run

__all__ = ["ControlNode", "Publisher", "run", "timeout_margin"]

_COMPILING = (
    "compiling, which takes a minute or so and is kept for later starts; "
    "`feas-select compile` does it ahead of time"
)


def timeout_margin(timeout: float) -> float:
    """How early `watch` must see a timeout coming, to act within it and not after it [s]."""
    return min(WATCH_PERIOD, timeout / 6)


class ControlNode(BaseNode):
    """A node with `settings`, and `options`: its other parameters, by name."""

    def __init__(self, name: str, options: Mapping[str, Any] | None = None) -> None:
        super().__init__(name, automatically_declare_parameters_from_overrides=True)
        self.role = name
        self.settings, self.options = parameters.declare(self, name, options or {})
        self._settings_publisher = Publisher(self, "settings", profile=qos.LATCHED)
        self.last_tick_stamp: int | None = None
        self._announce_settings(self.now())
        self._live: LiveSettings | None = None
        if name in parameters.LIVE_NODES:
            self._live = LiveSettings(self, name, self.settings, self._change, self.health.warn)
        if "numba" in sys.modules:
            from feas_select_ros.jit.notice import on_compilation

            on_compilation(cache(lambda: self.get_logger().warning(_COMPILING)))

    def declare_parameters(
        self, namespace: str, parameters: list[Any], ignore_override: bool = False
    ) -> Any:
        """rcl gives a file's `[]` no value, which rclpy cannot declare: [""] stands for it."""
        typed = [(p[0], [""], *p[2:]) if p[1:2] == (None,) else p for p in parameters]
        return super().declare_parameters(namespace, typed, ignore_override)

    def set_parameters_atomically(self, parameter_list: list[Any]) -> SetParametersResult:
        """The parameter services call this. Unlike rclpy's, its refusals say what to do."""
        for parameter in parameter_list:
            if reason := parameters.why_not_settable(self, parameter.name):
                return SetParametersResult(successful=False, reason=reason)
        return super().set_parameters_atomically(parameter_list)

    def has_heard_changes_from(self, role: str) -> bool:
        """Whether that node has told this one of the settings changed while running, if any."""
        return self._live is not None and role in self._live.heard_from

    def configure(self, settings: Settings) -> None:
        """Called before live settings change. A ValueError refuses the change."""

    def _change(self, settings: Settings) -> None:
        """The stamp lies between the last tick under the old values and the next, for replay."""
        self.configure(settings)
        self.settings = settings
        last = self.last_tick_stamp
        self._announce_settings(self.now() if last is None else last + 1)

    def _announce_settings(self, stamp: int) -> None:
        if values := values_for(self.settings, self.role):
            self._settings_publisher.send(wire.settings_fields(self.role, values, stamp))
