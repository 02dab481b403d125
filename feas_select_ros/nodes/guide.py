"""scene -> plan. It only advises, from a process of its own, so a slow plan delays no tick."""

from __future__ import annotations

import os
from typing import Any

from feas_select_ros.conversions import wire
from feas_select_ros.core.settings import GUIDE
from feas_select_ros.planning.guide import Guide
from feas_select_ros.ros import qos
from feas_select_ros.ros.node import ControlNode, Publisher, run


class GuideNode(ControlNode):
    def __init__(self) -> None:
        super().__init__(GUIDE)
        if not self.settings.guide:
            self.get_logger().info("guide is false, so there is nothing to plan")
            return
        self._guide = Guide(self.settings)
        self._guide.warm_up()
        self._plan = Publisher(self, "plan")
        self.subscribe("scene", self._advise, qos.NEWEST)

    def _advise(self, message: Any) -> None:
        if plan := self._guide.advise(wire.read_scene(message)):
            self._plan.send(wire.plan_fields(plan))


def main() -> None:
    os.nice(5)  # where cores are few, ticks come first
    run(GuideNode)


if __name__ == "__main__":
    main()
