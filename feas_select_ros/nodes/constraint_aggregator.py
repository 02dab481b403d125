"""odom, zones, goal_pose -> constraints. Each odometry message is one tick."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from feas_select_ros.control.aggregator import Aggregator
from feas_select_ros.control.scene_builder import SceneBuilder
from feas_select_ros.control.tick import stop_rows
from feas_select_ros.control.warm_up import conflicting_rows
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.inputs import Inputs
from feas_select_ros.conversions.topics import INPUTS
from feas_select_ros.core.settings import AGGREGATOR
from feas_select_ros.core.values import Constraints, StopRequired
from feas_select_ros.ros import qos
from feas_select_ros.ros.health import ERROR, OK, WARN
from feas_select_ros.ros.listener import Listener
from feas_select_ros.ros.messages import message_class
from feas_select_ros.ros.node import ControlNode, Publisher, run, timeout_margin
from feas_select_ros.ros.restart import RestartMemory
from feas_select_ros.ros.transforms import Tf2Lookup
from feas_select_ros.ros.zone_topics import ZoneTopic
from feas_select_ros.scenarios.scenario import Scenario, load_scenario


class AggregatorNode(ControlNode):
    """`forward` hands each tick's rows to later stages in this process, before they are sent."""

    def __init__(self, forward: Callable[[Constraints], None] | None = None) -> None:
        super().__init__(AGGREGATOR)
        settings, self._forward = self.settings, forward
        self._file = load_scenario(settings.zones_file) if settings.zones_file else None
        self._aggregator = Aggregator(settings)
        conflicting_rows(settings)
        self._scene_builder = scene_builder = SceneBuilder(settings, Tf2Lookup(self))
        self._inputs = inputs = Inputs(scene_builder, settings, self.health.warn)
        self._memory = RestartMemory(self, scene_builder, inputs)
        self._frame = ""
        self._timeout_margin = 2 * timeout_margin(
            settings.odom_timeout
        )  # before the controller blames this node
        self._clock_seen = (self.now(), time.monotonic())
        self._constraints, self._scene = Publisher(self, "constraints"), Publisher(self, "scene")
        self._listeners = [
            ZoneTopic(self, "zones", scene_builder.sources, inputs.zones).listener,
            ZoneTopic(self, "zone_markers", scene_builder.sources, inputs.zone_markers).listener,
            self._listen("goal_pose", inputs.goal_pose),
            self._listen("clicked_point", inputs.clicked_point),
        ]
        self.subscribe("plan", lambda message: inputs.plan(message, self.now()), qos.NEWEST)
        self.subscribe("odom", self._tick, qos.SENSOR)

    def watch(self) -> None:
        for listener in self._listeners:
            listener.poll()
        self._memory.save()
        now = self.now()
        try:
            self._check_clock(now)
            self._scene_builder.check(now, self._timeout_margin)
        except StopRequired as stop:
            self._stop(stop, now)

    def close(self) -> None:
        self._stop(StopRequired("constraint_aggregator has shut down"), self.now(), WARN)

    def _listen(self, topic: str, deliver: Callable[[Any, int], None]) -> Listener:
        kind = message_class(INPUTS[topic])
        return Listener(self, kind, topic, lambda message, _: deliver(message, self.now()))

    def _tick(self, message: Any) -> None:
        now, odometry = self.now(), wire.read_odometry(message)
        self._frame = odometry.frame
        try:
            self._check_clock(now)
            self._memory.restore(now)
            if self._file is not None:  # only now, since a simulated clock starts at 0
                self._load(self._file, now)
            self._inputs.advance(now)
            scene = self._scene_builder.tick(odometry, now)
        except StopRequired as stop:
            self._stop(stop, now)
            return
        self._send(self._aggregator.rows(scene))
        if self._scene.wanted:
            self._scene.send(wire.scene_fields(scene))
        self.health.set(OK, "running")

    def _load(self, file: Scenario, now: int) -> None:
        """The goal waits for a selector, or its deadline would run while that one compiles."""
        if self.count_publishers(self.resolve_topic_name("selection")):
            self._inputs.load(file, now)
            self._file = None
        else:
            self._inputs.load(replace(file, goal=None), now)

    def _stop(self, stop: StopRequired, now: int, level: bytes = ERROR) -> None:
        self._scene_builder.ticks += 1
        self._send(stop_rows(str(stop), now, self._frame, self._scene_builder.ticks))
        self.health.set(level, str(stop))

    def _send(self, rows: Constraints) -> None:
        if self._forward:
            self._forward(rows)
        if not self._forward or self._constraints.wanted:
            self._constraints.send(wire.constraints_fields(rows))

    def _check_clock(self, now: int) -> None:
        if now == 0:
            raise StopRequired("use_sim_time is true, but nothing has come on /clock")
        if now != self._clock_seen[0]:
            self._clock_seen = (now, time.monotonic())
        elif (
            time.monotonic() - self._clock_seen[1] + self._timeout_margin
            > self.settings.odom_timeout
        ):
            self._scene_builder.forget_motion()
            raise StopRequired(
                "the clock is paused, so the state was reset: /clock under use_sim_time"
            )


def main() -> None:
    run(AggregatorNode)


if __name__ == "__main__":
    main()
