"""A subscription that hears every publisher, whatever its quality of service."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks

_DEPTH = 50
_POLL_PERIOD = 0.2  # [s]
_UNSUPPORTED = 2**64 - 1  # the sequence number from a middleware that has none


class Listener:
    """No one profile hears both latched and best-effort publishers, so this adds what is needed.

    `callback` takes the message, and its publisher's sequence number or None. It is called once
    for a message that arrives by two ways.
    """

    def __init__(
        self,
        node: Node,
        kind: Any,
        topic: str,
        callback: Callable[[Any, int | None], None],
        raw: bool = False,
    ) -> None:
        self._node, self._kind, self._topic = node, kind, topic
        self._callback, self._raw = callback, raw
        self._profiles: set[tuple[Any, Any]] = set()
        self._seen: deque[tuple[int, int | None]] = deque(maxlen=4 * _DEPTH)
        self._polled = 0.0
        self._subscribe(ReliabilityPolicy.RELIABLE, DurabilityPolicy.VOLATILE)

    def publishers(self) -> list[Any]:
        resolved = self._node.resolve_topic_name(self._topic)
        return list(self._node.get_publishers_info_by_topic(resolved))

    def poll(self) -> None:
        """Look for publishers that the present subscriptions do not match. Call it often."""
        if time.monotonic() - self._polled < _POLL_PERIOD:
            return
        self._polled = time.monotonic()
        for publisher in self.publishers():
            offered = publisher.qos_profile
            if offered.reliability == ReliabilityPolicy.BEST_EFFORT:
                self._subscribe(offered.reliability, DurabilityPolicy.VOLATILE)
            elif offered.durability == DurabilityPolicy.TRANSIENT_LOCAL:
                self._subscribe(ReliabilityPolicy.RELIABLE, offered.durability)

    def _subscribe(self, reliability: Any, durability: Any) -> None:
        if (reliability, durability) in self._profiles:
            return
        self._profiles.add((reliability, durability))
        latched = durability == DurabilityPolicy.TRANSIENT_LOCAL

        def with_info(message: Any, info: dict[str, Any]) -> None:
            self._take(message, info, latched)

        def without_info(message: Any) -> None:
            self._callback(message, None)

        self._node.create_subscription(
            self._kind,
            self._topic,
            with_info if hasattr(Subscription, "CallbackType") else without_info,
            QoSProfile(depth=_DEPTH, reliability=reliability, durability=durability),
            event_callbacks=SubscriptionEventCallbacks(use_default_callbacks=False),
            raw=self._raw,
        )

    def _take(self, message: Any, info: dict[str, Any], latched: bool) -> None:
        sequence = info.get("publication_sequence_number")
        key = (info["source_timestamp"], None if sequence == _UNSUPPORTED else sequence)
        if key[0] and key in self._seen:
            return
        if latched and self._seen and key[0] < self._seen[-1][0]:
            self._seen.clear()  # history from before: let the newer messages follow it again
        self._seen.append(key)
        self._callback(message, key[1])
