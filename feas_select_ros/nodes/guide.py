"""scene -> plan. It only advises, from a process of its own, so a slow plan delays no tick."""

from __future__ import annotations

import os
from typing import Any

from feas_select_ros.conversions import wire
from feas_select_ros.conversions.maps import LayerStore
from feas_select_ros.core.settings import GUIDE, Settings
from feas_select_ros.planning.guide import Guide
from feas_select_ros.ros import qos
from feas_select_ros.ros.controller_watch import ControllerWatch
from feas_select_ros.ros.node import ControlNode, Publisher, run


class GuideNode(ControlNode):
    watch_period = 0.25

    def __init__(self) -> None:
        super().__init__(GUIDE)
        self._controller = ControllerWatch(self)  # the only survivor of a single process
        if not self.settings.guide:
            self.get_logger().info("guide is false, so there is nothing to plan")
            return
        self._guide = Guide(self.settings)
        self._guide.warm_up()
        self._plan = Publisher(self, "plan")
        self._layers = LayerStore()
        self.subscribe("layers", self._layers.on_message, qos.LATCHED_QUEUE)
        self.subscribe("scene", self._advise, qos.NEWEST)

    def configure(self, settings: Settings) -> None:
        if settings.guide:
            self._guide.configure(settings)

    def watch(self) -> None:
        self._controller.check()

    def _advise(self, message: Any) -> None:
        if plan := self._guide.advise(self._layers.add_to(wire.read_scene(message))):
            self._plan.send(wire.plan_fields(plan))


def main() -> None:
    os.nice(5)  # where cores are few, ticks come first
    run(GuideNode)


if __name__ == "__main__":
    main()
