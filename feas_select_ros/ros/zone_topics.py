"""The aggregator's subscriptions to zones, from any number of publishers."""

from __future__ import annotations

from typing import Any

from feas_select_ros.conversions.inputs import Inputs
from feas_select_ros.conversions.topics import INPUTS
from feas_select_ros.core.stamps import nanoseconds
from feas_select_ros.obstacles.markers import DELETE_ALL
from feas_select_ros.obstacles.sources import Sources
from feas_select_ros.ros.listener import Listener, Sender
from feas_select_ros.ros.messages import message_class
from feas_select_ros.ros.node import ControlNode
from feas_select_ros.ros.publishers import UnnamedPublishers

_CURES = {
    "zones": "give each its own source",
    "zone_markers": "use one publisher, or Zones with a source each",
}


class ZoneTopic:
    """Hands each message on `topic` to `inputs`, under its publisher's name."""

    def __init__(self, node: ControlNode, topic: str, sources: Sources, inputs: Inputs) -> None:
        self._node, self._topic, self._sources, self._inputs = node, topic, sources, inputs
        self._unnamed = UnnamedPublishers(self, nanoseconds(node.settings.zone_timeout))
        self._listener = Listener(node, message_class(INPUTS[topic]), topic, self._on_message)

    def poll(self) -> None:
        """Call it often."""
        self._listener.poll()
        self._unnamed.on_graph(self._listener.publishers, self._node.now())
        self._inputs.departed[self._topic] = self._unnamed.departed()

    def deliver(self, name: str, message: Any, now: int) -> None:
        getattr(self._inputs, self._topic)(message, self._node.now(), name)

    def clear(self, name: str, now: int) -> None:
        self._inputs.clear(self._topic + name, now)

    def hand_over(self, name: str, now: int) -> None:
        """No velocity is estimated from one publisher's zones to another's."""
        if self._topic == "zones":  # markers are replaced one by one, as in RViz
            self.clear(name, now)

    def stop(self, names: list[str], now: int) -> None:
        listed = ", ".join(self._topic + name for name in names)
        for name in names:
            self._sources.doubt(
                self._topic + name,
                f"the unnamed publishers of {self._topic} cannot be told apart: "
                f"{_CURES[self._topic]}, and send an empty list with the source {listed}",
            )

    def has_zones(self, name: str) -> bool:
        return self._sources.has_zones(self._topic + name)

    def is_stale(self, name: str, now: int) -> bool:
        return self._sources.is_stale(self._topic + name, now)

    def _on_message(self, message: Any, sender: Sender) -> None:
        now, unnamed = self._node.now(), self._unnamed
        source = getattr(message, "source", "")
        if not (source and unnamed.is_known(source)):
            self._listener.refresh()
            unnamed.on_graph(self._listener.publishers, now)
            if source:
                unnamed.on_named(source, now)
        if source:
            self._inputs.zones(message, now)
        elif sender.gid is not None:
            unnamed.on_identified(message, now, sender.gid)
        elif sender.sequence is not None:
            unnamed.on_numbered(message, now, sender.sequence, sender.sent)
        else:
            self._on_anonymous(message, now)

    def _on_anonymous(self, message: Any, now: int) -> None:
        """Markers of different namespaces add up, as in RViz, unless one array deletes them all."""
        replaces = self._topic == "zones" or any(
            marker.action == DELETE_ALL and not marker.ns for marker in message.markers
        )
        if not replaces and self._unnamed.may_be_several():
            self._node.health.warn(
                f"{self._topic} has several publishers that this middleware cannot tell apart: "
                "give each its own marker namespace"
            )
        self._unnamed.on_anonymous(message, now, replaces)
