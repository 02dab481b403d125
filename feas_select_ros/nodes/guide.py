"""scene -> trajectory and plan. It runs in a process of its own, so a slow plan delays no tick."""

from __future__ import annotations

import multiprocessing
import os

from feas_select_ros.conversions import wire
from feas_select_ros.conversions.assembly import TickParts
from feas_select_ros.conversions.given_up import given_up_fields
from feas_select_ros.conversions.maps import LayerStore
from feas_select_ros.conversions.motion import trajectory_fields
from feas_select_ros.conversions.routes import RouteStore
from feas_select_ros.conversions.slow_zones import slowdown_fields
from feas_select_ros.conversions.topics import OUTPUTS
from feas_select_ros.core.given_up import GivenUpReport
from feas_select_ros.core.settings import GUIDE, Settings
from feas_select_ros.core.slow_zones import Slowdown
from feas_select_ros.giving_up.by_plan import PlanCauses
from feas_select_ros.giving_up.ledger import GivenUpZones
from feas_select_ros.planning.guide import Guide
from feas_select_ros.ros import qos
from feas_select_ros.ros.collector import Collector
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
        self._guide = Guide(self.settings, share=1.0)
        self._guide.warm_up()
        self._causes, self._given_up = PlanCauses(), Publisher(self, "plan_given_up")
        self._trajectory = Publisher(self, "trajectory")
        self._slowdown = Publisher(self, "plan_slowdown")
        self._paths = [Publisher(self, "guide_plan", OUTPUTS["plan"])]
        if self.settings.mode == "goal":
            self._paths.append(Publisher(self, "plan"))
        self._has_plan = False
        self._layers = LayerStore()
        self.subscribe("layers", self._layers.on_message, qos.LATCHED_QUEUE)
        self.subscribe("slow_zones", self._layers.on_slow_zones, qos.LATCHED)
        self._routes = RouteStore()
        self.subscribe("route_progress", self._routes.on_message, qos.LATCHED)
        Collector(self, ("scene", "motion"), self._advise, qos.NEWEST)
        os.nice(5)  # where cores are few, ticks come first; but the robot needs it from the start

    def configure(self, settings: Settings) -> None:
        if settings.guide:
            self._guide.configure(settings)

    def watch(self) -> None:
        self._controller.check()
        if (parent := multiprocessing.parent_process()) and not parent.is_alive():
            self._controller.stop_base()
            self.health.error("the pipeline has died, so the base is told to stop")
            self.finished = self.failed = True

    def _advise(self, tick: TickParts) -> None:
        assert tick.scene is not None
        if not self._routes.add_to(tick.scene):
            return
        plan = self._guide.advise(self._layers.add_to(tick.scene))
        if self._has_plan and (tick.scene.goal is None or tick.scene.arrived):
            self._has_plan = False
            for path in self._paths:  # a viewer shows the last path until it gets an empty one
                path.send({"header": wire.header_fields(tick.scene.stamp, tick.scene.frame)})
        if plan is None or plan.trajectory is None:
            return
        self._has_plan = True
        self._trajectory.send(trajectory_fields(plan.trajectory))
        if tick.scene.slow:
            self._slowdown.send(slowdown_fields(tick.scene, Slowdown(needed=plan.needed)))
        if len(self._paths) > 1 and self._has_planner():
            self.get_logger().info("another node publishes plan, so the guide keeps to guide_plan")
            self.destroy_publisher(self._paths.pop().publisher)
        if wanted := [path for path in self._paths if path.wanted]:
            fields = wire.plan_fields(plan)
            for path in wanted:
                path.send(fields)
        scene = tick.scene  # last, since finding a cause can take as long as a plan
        zones = GivenUpZones(
            self._causes.of(self._guide, scene, plan.trajectory).values(), scene.stamp
        )
        self._given_up.send(
            given_up_fields(GivenUpReport(scene.stamp, scene.frame, scene.tick, zones))
        )

    def _has_planner(self) -> bool:
        """Whether another node, such as Nav2's planner, publishes on `plan`."""
        peers = self.get_publishers_info_by_topic(self.resolve_topic_name("plan"))
        return any(peer.node_name != self.get_name() for peer in peers)


def main() -> None:
    run(GuideNode)


if __name__ == "__main__":
    main()
