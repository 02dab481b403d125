"""Puts the messages of one tick together again, for those who only watch."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from feas_select_ros.bags.topics import OUTPUTS
from feas_select_ros.bags.wire import read_time
from feas_select_ros.control.values import STOPPED
from feas_select_ros.nodes import qos
from feas_select_ros.nodes.convert import message_class

_PENDING = 100  # ticks that may wait for a message


class Collector:
    """Calls `deliver` with a tick's messages by topic. A tick that stops has no scene."""

    def __init__(
        self, node: Any, topics: Sequence[str], deliver: Callable[[dict[str, Any]], None]
    ) -> None:
        self._node, self._topics, self._deliver = node, set(topics), deliver
        self._pending: dict[tuple[int, int], dict[str, Any]] = {}
        self._subscriptions = [
            node.create_subscription(
                message_class(OUTPUTS[topic]), topic, partial(self._hear, topic), qos.STREAM
            )
            for topic in topics
        ]

    def close(self) -> None:
        for subscription in self._subscriptions:
            self._node.destroy_subscription(subscription)

    def _hear(self, topic: str, message: Any) -> None:
        key = (message.tick, read_time(message.header.stamp))
        parts = self._pending.setdefault(key, {})
        parts[topic] = message
        stops = "constraints" in parts and parts["constraints"].state == STOPPED
        if self._topics - parts.keys() <= ({"scene"} if stops else set()):
            self._deliver(self._pending.pop(key))
        elif len(self._pending) > _PENDING:
            del self._pending[next(iter(self._pending))]
