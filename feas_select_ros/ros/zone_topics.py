"""The aggregator's subscriptions to zones, from any number of publishers."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from feas_select_ros.conversions.topics import INPUTS
from feas_select_ros.core.stamps import nanoseconds
from feas_select_ros.core.zones import make_zones
from feas_select_ros.obstacles.sources import Sources, ZoneUpdate
from feas_select_ros.ros.listener import Listener
from feas_select_ros.ros.messages import message_class
from feas_select_ros.ros.node import ControlNode
from feas_select_ros.ros.publishers import Gist, UnnamedPublishers


class ZoneTopic:
    """Calls `deliver(message, now, speaker)`, where `speaker` tells publishers apart."""

    def __init__(
        self,
        node: ControlNode,
        topic: str,
        sources: Sources,
        deliver: Callable[[Any, int, str], None],
    ) -> None:
        self._node, self._topic, self._sources, self._deliver = node, topic, sources, deliver
        timeout = nanoseconds(node.settings.zone_timeout)
        self._speakers = UnnamedPublishers(
            is_moving=lambda speaker: sources.moving(topic + speaker),
            is_stale=lambda speaker: sources.moving(topic + speaker, node.now() - timeout),
        )
        self.listener = Listener(node, message_class(INPUTS[topic]), topic, self._on_message)

    def _on_message(self, message: Any, sequence: int | None) -> None:
        now, speaker = self._node.now(), ""
        if source := getattr(message, "source", ""):
            self._speakers.notice(source, self._publishers)
        elif sequence is not None:
            speaker = self._speakers.name(sequence, self._publishers(), now, _gist(message))
        elif len(self._publishers()) > 1:
            self._node.health.warn(
                f"{self._topic} has several publishers that this middleware cannot tell apart: "
                "give each its own source (Zones) or namespace (markers)"
            )
        self._deliver(message, now, speaker)
        if (ghost := self._speakers.ghost()) is not None:
            self._sources.on_update(ZoneUpdate(self._topic + ghost, make_zones()), now)

    def _publishers(self) -> frozenset[bytes]:
        return frozenset(bytes(info.endpoint_gid) for info in self.listener.publishers())


def _gist(message: Any) -> Gist:
    if hasattr(message, "markers"):
        places = [marker.pose.position for marker in message.markers]
        x, y = [place.x for place in places], [place.y for place in places]
    else:
        x, y = message.x, message.y
    return len(x), sum(x) / (len(x) or 1), sum(y) / (len(y) or 1)
