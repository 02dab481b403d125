"""The services cancel, pause and resume, and the record of what they and the actions ask."""

from __future__ import annotations

import uuid
from collections.abc import Callable
from functools import partial
from typing import Any

from std_srvs.srv import Trigger

from feas_select_ros.control.errands import Goal, Route
from feas_select_ros.control.goals import GoalKeeper
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.goals import CANCEL, PAUSE, RESUME, goal_event_fields
from feas_select_ros.conversions.inputs import Inputs
from feas_select_ros.conversions.routes import route_fields
from feas_select_ros.conversions.topics import INPUTS
from feas_select_ros.ros import qos
from feas_select_ros.ros.listener import Listener
from feas_select_ros.ros.messages import fill, message_class
from feas_select_ros.ros.node import ControlNode, Publisher

_TOPICS = ("goal_events", "route_requests")


class GoalServices:
    """Calls `on_change` after each event, so that it is acted on and remembered at once."""

    def __init__(
        self, node: ControlNode, goals: GoalKeeper, inputs: Inputs, on_change: Callable[[], None]
    ) -> None:
        self._node, self._goals, self._inputs, self._on_change = node, goals, inputs, on_change
        self._sender = uuid.uuid4().hex
        self._publishers = {t: Publisher(node, t, profile=qos.LATCHED_QUEUE) for t in _TOPICS}
        self.listeners = [
            Listener(node, message_class(INPUTS[topic]), topic, partial(self._on_request, topic))
            for topic in _TOPICS
        ]
        for name, kind in (("cancel", CANCEL), ("pause", PAUSE), ("resume", RESUME)):
            node.create_service(Trigger, name, partial(self._serve, kind))

    def request(self, fields: wire.Fields) -> None:
        """Obey a GoalEvent with these fields, and publish it."""
        self._obey("goal_events", {"header": wire.header_fields(self._node.now(), ""), **fields})

    def request_errand(self, errand: Goal | Route) -> None:
        if isinstance(errand, Route):
            self._obey("route_requests", route_fields(errand))
        else:
            self.request(goal_event_fields(errand))

    def _obey(self, topic: str, fields: wire.Fields) -> None:
        message = fill(message_class(INPUTS[topic])(), {"sender": self._sender, **fields})
        getattr(self._inputs, topic)(message, self._node.now())
        self._publishers[topic].publisher.publish(message)
        self._on_change()

    def _on_request(self, topic: str, message: Any, _: object) -> None:
        if message.sender != self._sender:
            getattr(self._inputs, topic)(message, self._node.now())
            self._on_change()

    def _serve(self, kind: int, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        """Each succeeds if the robot is then as asked, even if it already was."""
        paused = self._goals.paused_since is not None
        response.success = True
        response.message = {
            CANCEL: "cancelled" if self._goals.remembered() else "there was no goal",
            PAUSE: "it was paused already" if paused else "paused",
            RESUME: "resumed" if paused else "it was not paused",
        }[kind]
        self.request({"kind": kind})
        return response
