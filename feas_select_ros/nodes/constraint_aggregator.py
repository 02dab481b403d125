"""odom, zones, goal_pose, route -> constraints. Each odometry message is one tick."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from feas_select_ros.control.aggregator import Aggregator
from feas_select_ros.control.scene_builder import SceneBuilder
from feas_select_ros.control.tick import stop_rows
from feas_select_ros.control.warm_up import warm_up_rows
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.given_up import reasoning_fields
from feas_select_ros.conversions.inputs import Inputs
from feas_select_ros.conversions.motion import motion_fields
from feas_select_ros.conversions.movers import movers_fields
from feas_select_ros.conversions.slow_zones import slowdown_fields
from feas_select_ros.conversions.topics import INPUTS
from feas_select_ros.core.reasons import Cause, StopRequired
from feas_select_ros.core.settings import AGGREGATOR, GUIDE, Settings
from feas_select_ros.core.values import STOPPED, Command, Constraints, Scene
from feas_select_ros.ros import qos
from feas_select_ros.ros.clock_watch import ClockWatch
from feas_select_ros.ros.controller_watch import ControllerWatch
from feas_select_ros.ros.given_up_topic import GivenUpTopic
from feas_select_ros.ros.goal_actions import GoalActions
from feas_select_ros.ros.goal_services import GoalServices
from feas_select_ros.ros.health import OK
from feas_select_ros.ros.listener import Listener
from feas_select_ros.ros.map_topics import MapTopics
from feas_select_ros.ros.messages import message_class
from feas_select_ros.ros.node import ControlNode, Publisher, run, timeout_margin
from feas_select_ros.ros.restart import RestartMemory
from feas_select_ros.ros.route_topic import RouteTopic
from feas_select_ros.ros.scan_topics import listen_to_scans
from feas_select_ros.ros.speed_topics import SpeedTopics
from feas_select_ros.ros.transforms import Tf2Lookup
from feas_select_ros.ros.zone_topics import ZoneTopic
from feas_select_ros.scenarios.scenario import Scenario, load_scenario

_SHUT_DOWN = "constraint_aggregator has shut down"
_POLL_PERIOD = 0.2  # [s] between looks at the graph
_GUIDE_START = 120.0  # [s] at most, that a file's goal waits for a guide
_NO_INERTIA = (
    "max_acceleration is not set, so the base is taken to stop at once, and a real one may run "
    "into hard zones: set it, max_turn_acceleration and command_delay in params_file"
)


class AggregatorNode(ControlNode):
    """`forward` hands each tick's rows to later stages in this process, before they are sent."""

    def __init__(self, forward: Callable[[Constraints], None] | None = None) -> None:
        super().__init__(AGGREGATOR)
        settings, self._forward = self.settings, forward
        self._file = load_scenario(settings.zones_file) if settings.zones_file else None
        self._aggregator = Aggregator(settings)
        warm_up_rows(settings)
        tf = Tf2Lookup(self)
        self._scene_builder = scene_builder = SceneBuilder(settings, tf)
        self._inputs = inputs = Inputs(scene_builder, settings, self.health.warn)
        speeds = SpeedTopics(self, inputs)
        self._memory = RestartMemory(self, scene_builder, inputs, speeds)
        self._frame = ""
        # Twice as early as the controller, which would otherwise blame this node.
        self._timeout_margin = 2 * timeout_margin(settings.odom_timeout)
        self._sim_clock = ClockWatch(settings.odom_timeout - 1.5 * self._timeout_margin)
        self._constraints, self._scene = Publisher(self, "constraints"), Publisher(self, "scene")
        self._motion, self._reasoning = Publisher(self, "motion"), Publisher(self, "reasoning")
        self._slowdown = Publisher(self, "slowdown")
        self._controller = None if forward else ControllerWatch(self, self._on_zero)
        services = GoalServices(self, scene_builder.goals, inputs, self._on_goal_event)
        self._actions = GoalActions(self, scene_builder.goals, services)
        self._route = RouteTopic(self, scene_builder.goals)
        self._next_poll, self._born = 0.0, time.monotonic()
        self._given_up = GivenUpTopic(self, self._actions.on_given_up)
        self._guides, self._planning = 0, False
        self._maps = MapTopics(self, inputs.map_inputs)
        self._scans = listen_to_scans(self, scene_builder, tf)
        # Where `zones` is remapped to `movers`, it would hear itself.
        apart = self.resolve_topic_name("movers") != self.resolve_topic_name("zones")
        self._movers = Publisher(self, "movers") if self._scans.topics and apart else None
        self._listeners: list[Listener | ZoneTopic | MapTopics | SpeedTopics] = [
            speeds,
            self._maps,
            ZoneTopic(self, "zones", scene_builder.sources, inputs),
            ZoneTopic(self, "zone_markers", scene_builder.sources, inputs),
            *services.listeners,
            self._listen("goal_pose", inputs.goal_pose),
            self._listen("route", inputs.route),
            self._listen("clicked_point", inputs.clicked_point),
        ]
        self.subscribe("trajectory", inputs.trajectory, qos.NEWEST)
        self.subscribe("plan_slowdown", inputs.plan_slowdown, qos.NEWEST)
        if scene_builder.motion.needs_commands and not forward:
            self.subscribe("status", inputs.status)
        self.subscribe("odom", self._tick, qos.SENSOR)
        if self.options["real_robot"] and not settings.max_acceleration:
            self.health.warn(_NO_INERTIA)

    def configure(self, settings: Settings) -> None:
        self._scene_builder.configure(settings)
        self._aggregator.configure(settings)

    def on_command(self, command: Command) -> None:
        """Stands in for `status`, where the controller is in this process."""
        if self._scene_builder.motion.needs_commands:
            self._scene_builder.motion.on_command(command.stamp, command.twist)

    def watch(self) -> None:
        if time.monotonic() >= self._next_poll:
            self._next_poll = time.monotonic() + _POLL_PERIOD
            self._poll(self.now())
        if self._controller:
            self._controller.check()
        self._memory.save()
        self._actions.watch()
        self._given_up.poll(self._actions.is_busy)
        now = self.now()  # only here: an input above, with a later time, would make it a jump back
        try:
            self._sim_clock.check(now)
            self._scene_builder.check(now, self._timeout_margin)
        except StopRequired as stop:
            self._stop(stop, now)

    def end_requests(self) -> bool:
        return self._actions.abort(_SHUT_DOWN)

    def close(self) -> None:
        self._stop(StopRequired(_SHUT_DOWN, Cause.SHUT_DOWN), self.now())

    def _poll(self, now: int) -> None:
        for listener in self._listeners:
            listener.poll()
        self._guides = self.count_publishers(self.resolve_topic_name("trajectory"))
        if not self.settings.watch_streams:
            for warning in self._scene_builder.sources.silent_streams(now):
                self.health.warn(warning)

    def _on_zero(self) -> None:
        self.on_command(Command(self.now(), self._frame, 0, STOPPED))

    def _on_goal_event(self) -> None:
        self._actions.watch()
        self._memory.save()

    def _listen(self, topic: str, deliver: Callable[[Any, int], None]) -> Listener:
        kind = message_class(INPUTS[topic])
        return Listener(self, kind, topic, lambda message, _: deliver(message, self.now()))

    def _tick(self, message: Any) -> None:
        now, odometry = self.now(), wire.read_odometry(message)
        self._scans.on_odometry(message)
        self._frame, self.last_tick_stamp = odometry.frame, odometry.stamp or now
        try:
            self._sim_clock.check(now)
            self._memory.restore(now)
            if self._file is not None:  # only now, since a simulated clock starts at 0
                self._load(self._file, now)
                self._maps.send_maps()
            self._inputs.advance(now)
            scene = self._scene_builder.tick(odometry, now)
        except StopRequired as stop:
            self._stop(stop, now)
            return
        self._sim_clock.on_tick()
        self._send(rows := self._aggregator.rows(scene), scene)
        self._actions.scene, self._actions.cause = scene, rows.cause
        self._send_scene(scene)
        if self._movers and self._movers.wanted:
            self._movers.send(movers_fields(scene))
        self._explain(rows)
        self.health.set(OK, "running")

    def _send_scene(self, scene: Scene) -> None:
        """A guide with nothing to plan is told so once, and then costs nothing."""
        was_planning, self._planning = self._planning, scene.goal is not None and not scene.arrived
        idle_guides = 0 if was_planning or self._planning else self._guides
        watched = self._scene.publisher.get_subscription_count() > idle_guides
        if scene.motion is not None and (watched or (scene.advice.checked and not self._forward)):
            self._motion.send(motion_fields(scene))
        if scene.slow and self._slowdown.wanted:
            self._slowdown.send(slowdown_fields(scene, scene.slowdown))
        if watched:
            self._maps.send_layers(scene)
            self._scene.send(wire.scene_fields(scene))

    def _explain(self, rows: Constraints) -> None:
        if self._reasoning.wanted:
            self._reasoning.send(reasoning_fields(rows))

    def _load(self, file: Scenario, now: int) -> None:
        """The goal waits for the selector and the guide, or they would compile on its time."""
        has_selector = self.count_publishers(self.resolve_topic_name("selection"))
        if has_selector and not self._guide_is_starting():
            self._inputs.load(file, now)
            self._file = None
        else:
            self._inputs.load(replace(file, goal=None), now)

    def _guide_is_starting(self) -> bool:
        if self._guides or not self.settings.guide or time.monotonic() - self._born > _GUIDE_START:
            return False
        return (GUIDE, self.get_namespace()) in self.get_node_names_and_namespaces()

    def _stop(self, stop: StopRequired, now: int) -> None:
        self._scene_builder.ticks += 1
        self._send(rows := stop_rows(stop.reason, now, self._frame, self._scene_builder.ticks))
        self._explain(rows)
        # The controller logs every stop, and once is enough for a pause.
        self.health.stop(stop.reason, log=stop.reason.cause is not Cause.PAUSED)

    def _send(self, rows: Constraints, scene: Scene | None = None) -> None:
        if self._forward:
            self._forward(rows)
        if not self._forward or self._constraints.wanted:
            self._constraints.send(wire.constraints_fields(rows))
        self._route.on_rows(rows)
        self._given_up.on_rows(self._aggregator.model, scene, rows)


def main() -> None:
    run(AggregatorNode)


if __name__ == "__main__":
    main()
