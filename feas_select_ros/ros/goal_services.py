"""The services cancel, pause and resume, and the record of all such requests on `goal_events`."""

from __future__ import annotations

import uuid
from collections.abc import Callable
from functools import partial
from typing import Any

from std_srvs.srv import Trigger

from feas_select_ros.control.goals import GoalKeeper
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.goals import CANCEL, PAUSE, RESUME
from feas_select_ros.conversions.inputs import Inputs
from feas_select_ros.conversions.topics import INPUTS
from feas_select_ros.ros import qos
from feas_select_ros.ros.listener import Listener
from feas_select_ros.ros.messages import fill, message_class
from feas_select_ros.ros.node import ControlNode

_TOPIC = "goal_events"


class GoalServices:
    """Calls `on_change` after each event, so that it is acted on and remembered at once."""

    def __init__(
        self, node: ControlNode, goals: GoalKeeper, inputs: Inputs, on_change: Callable[[], None]
    ) -> None:
        self._node, self._goals, self._inputs, self._on_change = node, goals, inputs, on_change
        self._sender = uuid.uuid4().hex
        self._class = message_class(INPUTS[_TOPIC])
        self._publisher = node.create_publisher(self._class, _TOPIC, qos.LATCHED_QUEUE)
        self.listener = Listener(node, self._class, _TOPIC, self._on_event)
        for name, kind in (("cancel", CANCEL), ("pause", PAUSE), ("resume", RESUME)):
            node.create_service(Trigger, name, partial(self._serve, kind))

    def request(self, fields: wire.Fields) -> None:
        """Obey a GoalEvent with these fields, and publish it."""
        now = self._node.now()
        fields = {"header": wire.header_fields(now, ""), "sender": self._sender, **fields}
        event = fill(self._class(), fields)
        self._inputs.goal_events(event, now)
        self._publisher.publish(event)
        self._on_change()

    def _on_event(self, event: Any, _: object) -> None:
        if event.sender != self._sender:
            self._inputs.goal_events(event, self._node.now())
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
