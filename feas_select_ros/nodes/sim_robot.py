"""A simulated robot in a scenario's world: cmd_vel -> odom, zones, scan, goal_pose and /clock.

The world stands still, and the goal is held back, until the controller has run a whole tick.
"""

from __future__ import annotations

import math
import time
from dataclasses import replace
from typing import Any

from feas_select_ros.conversions import wire
from feas_select_ros.conversions.maps import maps_fields
from feas_select_ros.conversions.routes import errand_message
from feas_select_ros.conversions.scans import SCAN_TYPE, scan_fields
from feas_select_ros.conversions.slow_zones import speed_maps_fields
from feas_select_ros.conversions.topics import GIVEN_MAPS, GIVEN_SPEED_MAPS, INPUTS, twist_type
from feas_select_ros.core.frames import ODOM
from feas_select_ros.core.settings import SIM_ROBOT, UNSET
from feas_select_ros.core.stamps import nanoseconds, seconds
from feas_select_ros.core.values import STOPPED, Pose, Twist
from feas_select_ros.models.robot import make_model
from feas_select_ros.resources import share_path
from feas_select_ros.ros import qos
from feas_select_ros.ros.node import ControlNode, Publisher, run
from feas_select_ros.ros.sim_transforms import SimTransforms
from feas_select_ros.scenarios.base import BASE_DECLARATIONS, base_parameters
from feas_select_ros.scenarios.lidar import FRAME, TOPIC
from feas_select_ros.scenarios.scenario import DEMO_SCENARIO, load_scenario
from feas_select_ros.sim.base import Base
from feas_select_ros.sim.lidar import Lidar, disclosed
from feas_select_ros.sim.world import EPOCH, world_updates

_COMMAND_LIFE = 1.0  # [s] like a real base, it halts when commands stop coming
_GUIDE_PATIENCE = 15.0  # [s] that the start waits for a guide
# Parameters such as base.command_delay, which win over the scenario's `base` where they are given.
_BASE_OPTIONS = {
    f"base.{name}": "" if declaration.choices else UNSET
    for name, declaration in BASE_DECLARATIONS.items()
}


class SimRobotNode(ControlNode):
    def __init__(self) -> None:
        own = {"scenario": str(share_path(DEMO_SCENARIO)), "wait_for_recorder": False}
        super().__init__(SIM_ROBOT, {**own, **_BASE_OPTIONS})
        world = load_scenario(self.options["scenario"])
        self._scenario = disclosed(world)
        self._lidar = Lidar(world.lidar, world) if world.lidar else None
        if self._lidar:
            self._scan = Publisher(self, TOPIC, SCAN_TYPE)
        self._transforms = SimTransforms(self, world.lidar.mount if world.lidar else None)
        given = {
            name.removeprefix("base."): self.options[name]
            for name, unset in _BASE_OPTIONS.items()
            if self.options[name] != unset
        }
        parameters = base_parameters(self.settings, {**self._scenario.base, **given})
        start = self._scenario.start or Pose(0.0, 0.0)
        self._base = Base(make_model(self.settings), parameters, start)
        self._clock_publisher = None
        if self.get_parameter("use_sim_time").value:
            self._clock_publisher = Publisher(self, "/clock", "rosgraph_msgs/msg/Clock")
        self._time = self._commanded = EPOCH if self._clock_publisher else self.now()
        self._born = time.monotonic()
        self._ready = False
        self._start: int | None = None
        self._odom, self._zones = Publisher(self, "odom"), Publisher(self, "zones")
        # Not latched: its listeners would ask the same of RViz's goal tool, which warns of that.
        self._goal = Publisher(self, "route" if world.via else "goal_pose")
        maps = [replace(held, frame=ODOM) for held in self._scenario.all_maps]
        self._unheard = {held.name for held in maps}  # by the aggregator
        for topic, held, fields in (
            (GIVEN_MAPS, "maps", maps_fields(maps)),
            (GIVEN_SPEED_MAPS, "speed_maps", speed_maps_fields(maps)),
        ):
            if fields["maps"]:
                Publisher(self, topic, INPUTS[held], qos.LATCHED).send(fields)
                self.subscribe(held, self._on_maps, qos.LATCHED)
        kind = twist_type(self.settings.enable_stamped_cmd_vel)
        self.subscribe("cmd_vel", self._on_command, qos.NEWEST, kind)
        self._status = self.subscribe("status", self._on_status, qos.NEWEST)
        self.every(self.settings.dt, self._step)

    def _on_status(self, message: Any) -> None:
        unguided = self.settings.guide and not self.count_publishers(
            self.resolve_topic_name("trajectory")
        )
        waiting = unguided and time.monotonic() - self._born < _GUIDE_PATIENCE
        recorded = not self.options["wait_for_recorder"] or self.is_recorded(
            self._goal.publisher.topic_name
        )
        heard = self._goal.wanted and recorded and not self._unheard
        self._ready = message.state != STOPPED and heard and not waiting

    def _on_maps(self, message: Any) -> None:
        self._unheard -= {zones.source for zones in message.maps}

    def _on_command(self, message: Any) -> None:
        if not self._clock_publisher:
            self._move_to(self.now())
        twist = wire.read_twist(message)
        self._base.command(twist if all(map(math.isfinite, twist)) else Twist())
        self._commanded = self._time

    def _move_to(self, now: int) -> None:
        if seconds(now - self._commanded) > _COMMAND_LIFE + self.settings.dt:
            self._base.command(Twist())
        self._base.drive(seconds(now - self._time))
        self._time = now

    def _step(self) -> None:
        now = self._time + nanoseconds(self.settings.dt) if self._clock_publisher else self.now()
        self._move_to(now)
        if self._clock_publisher:
            self._clock_publisher.send({"clock": wire.time_fields(now)})
        if self._start is None and self._ready:
            self._start = now
            self.destroy_subscription(self._status)
            if errand := self._scenario.errand(now, ODOM):
                self._goal.send(errand_message(errand)[1])
        t = 0.0 if self._start is None else seconds(now - self._start)
        for update in world_updates(self._scenario, t, now, ODOM):
            self._zones.send(wire.zone_update_fields(update))
        odometry = self._base.odometry(now, ODOM)
        fields = wire.odometry_fields(odometry, odometry.velocity or Twist())
        self._transforms.send(fields)  # before the scan, whose readers look it up
        if self._lidar and (scan := self._lidar.scan(self._base.pose, t, seconds(now))):
            self._scan.send(scan_fields(scan, now, FRAME))
        self._odom.send(fields)


def main() -> None:
    run(SimRobotNode)


if __name__ == "__main__":
    main()
