"""Carries a goal or a route, a pause, a speed limit and zones sent once across a restart.

The aggregator latches them. The controller latches copies, which outlive the aggregator, and
which a new aggregator reads before it drives.
"""

from __future__ import annotations

import time
from functools import partial
from typing import Any

from feas_select_ros.control.scene_builder import SceneBuilder
from feas_select_ros.conversions.inputs import Inputs
from feas_select_ros.conversions.memory import (
    memory_fields,
    restore,
    route_memory_fields,
    state_fields,
)
from feas_select_ros.core.reasons import Cause, StopRequired
from feas_select_ros.core.settings import CONTROLLER
from feas_select_ros.ros import qos
from feas_select_ros.ros.messages import message_class
from feas_select_ros.ros.node import ControlNode, Publisher
from feas_select_ros.ros.speed_topics import EVENTS, SpeedTopics

_TYPES = {
    "memory": "feas_select_ros/msg/Memory",
    "restart_state": "feas_select_ros/msg/RestartState",
    "route_memory": "feas_select_ros/msg/RouteMemory",
    EVENTS: "feas_select_ros/msg/SpeedLimit",
}
_OWN = "memory", "restart_state", "route_memory"  # those that are written here
_DISCOVERY = 2.0  # [s] after which the aggregator stops waiting for a controller to hold a copy


def keep_copy(node: ControlNode) -> None:
    for topic, kind in _TYPES.items():
        copy = Publisher(node, f"{topic}_copy", kind, qos.LATCHED)
        copy.send({})  # tells the aggregator that there is nothing to wait for
        relay = partial(_relay, copy.publisher)
        node.create_subscription(message_class(kind), topic, relay, qos.LATCHED, raw=True)


def _relay(publisher: Any, data: bytes) -> None:
    publisher.publish(data)


class RestartMemory:
    def __init__(
        self, node: ControlNode, scene_builder: SceneBuilder, inputs: Inputs, speeds: SpeedTopics
    ) -> None:
        self._speeds = speeds
        self._node, self._scene_builder, self._inputs = node, scene_builder, inputs
        self._memory, self._state, self._route = (
            Publisher(node, topic, _TYPES[topic], qos.LATCHED) for topic in _OWN
        )
        self._copies: dict[str, Any] = {}
        self._restored = False
        self._saved_memory: object = None
        self._saved_state: object = None
        self._saved_route: object = None
        self._started = time.monotonic()
        for topic, kind in _TYPES.items():
            node.subscribe(f"{topic}_copy", partial(self._on_copy, topic), qos.LATCHED, kind)

    def restore(self, now: int) -> None:
        """Call it before each tick. It raises a StopRequired while a copy may be on its way."""
        if self._restored:
            return
        if len(self._copies) == len(_TYPES) and self._node.has_heard_changes_from(CONTROLLER):
            memory, state, route = (self._copies[topic] for topic in _OWN)
            self._speeds.recall(self._copies[EVENTS])
            restore(self._scene_builder, self._inputs, memory, state, route, now)
            self._restored = True
        elif time.monotonic() - self._started < _DISCOVERY or self._controller_is_there():
            raise StopRequired("starting: waiting for qp_controller", Cause.NO_INPUT)

    def save(self) -> None:
        if not self._restored:
            return
        sources, goals = self._scene_builder.sources, self._scene_builder.goals
        departed = list(self._inputs.departed.values())
        run, goal = goals.route, None if goals.follows_route else goals.remembered()
        if (route := (run, goals.start, run.place, run.goals) if run else ()) != self._saved_route:
            self._saved_route = route
            self._route.send(route_memory_fields(self._scene_builder, self._inputs))
        memory = (sources.revision, goal, goals.arrived, departed)
        state = (goals.paused_since, self._inputs.goal_cancelled, memory)
        if state != self._saved_state:
            self._saved_state = state
            self._state.send(state_fields(self._scene_builder, self._inputs))
        if memory != self._saved_memory:
            self._saved_memory = memory
            self._memory.send(memory_fields(self._scene_builder, self._inputs))

    def _controller_is_there(self) -> bool:
        return bool(self._node.count_publishers(self._node.resolve_topic_name("memory_copy")))

    def _on_copy(self, topic: str, message: Any) -> None:
        self._copies[topic] = message
