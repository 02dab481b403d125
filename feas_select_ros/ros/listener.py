"""A subscription that hears every publisher, whatever its quality of service."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message
from rclpy.subscription import Subscription

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks

HAS_MESSAGE_INFO = hasattr(Subscription, "CallbackType")  # not on Humble
_DEPTH = 50
_POLL_PERIOD = 0.15  # [s] between counts of the publishers
_REFRESH_PERIOD = 2.0  # [s] between closer looks at them while their number stays
_UNSUPPORTED = 2**64 - 1  # the sequence number from a middleware that has none


class Sender(NamedTuple):
    """What the middleware says of a message's publisher."""

    gid: bytes | None = None  # its id in the graph; from Kilted on
    sequence: int | None = None  # its count of messages; neither Humble nor Cyclone DDS gives it
    sent: int = 0  # [ns]


class Listener:
    """No one profile hears both latched and best-effort publishers, so this adds what is needed.

    `callback` takes the message and its Sender, once for a message that arrives by two ways.
    """

    def __init__(
        self,
        node: Node,
        kind: Any,
        topic: str,
        callback: Callable[[Any, Sender], None],
        raw: bool = False,
    ) -> None:
        self._node, self._kind, self._topic = node, kind, topic
        self._resolved = node.resolve_topic_name(topic)
        self._callback, self._raw = callback, raw
        self._profiles: set[tuple[Any, Any]] = set()
        self._seen: deque[Sender] = deque(maxlen=4 * _DEPTH)
        self._contents: deque[tuple[int, set[Any]]] = deque(maxlen=4 * _DEPTH)
        self._polled = self._refreshed = 0.0
        self.publishers: frozenset[bytes] = frozenset()  # their ids, at the last look
        self._subscribe(ReliabilityPolicy.RELIABLE, DurabilityPolicy.VOLATILE)

    def poll(self) -> None:
        """Look for publishers that the present subscriptions do not match. Call it often."""
        now = time.monotonic()
        if now - self._polled >= _POLL_PERIOD:
            self._polled = now
            count = self._node.count_publishers(self._resolved)
            if count != len(self.publishers) or (count and now - self._refreshed > _REFRESH_PERIOD):
                self.refresh()

    def refresh(self) -> None:
        """Look at the publishers now."""
        self._refreshed = time.monotonic()
        found = self._node.get_publishers_info_by_topic(self._resolved)
        self.publishers = frozenset(bytes(publisher.endpoint_gid) for publisher in found)
        for offered in (publisher.qos_profile for publisher in found):
            if offered.reliability == ReliabilityPolicy.BEST_EFFORT:
                self._subscribe(offered.reliability, DurabilityPolicy.VOLATILE)
            elif offered.durability == DurabilityPolicy.TRANSIENT_LOCAL:
                self._subscribe(ReliabilityPolicy.RELIABLE, offered.durability)

    def _subscribe(self, reliability: Any, durability: Any) -> None:
        profile = reliability, durability
        if profile in self._profiles:
            return
        self._profiles.add(profile)

        def with_info(message: Any, info: dict[str, Any]) -> None:
            self._on_message(message, info, durability == DurabilityPolicy.TRANSIENT_LOCAL)

        def without_info(data: bytes) -> None:
            self._on_bytes(data, profile)

        self._node.create_subscription(
            self._kind,
            self._topic,
            with_info if HAS_MESSAGE_INFO else without_info,
            QoSProfile(depth=_DEPTH, reliability=reliability, durability=durability),
            event_callbacks=SubscriptionEventCallbacks(use_default_callbacks=False),
            raw=self._raw or not HAS_MESSAGE_INFO,
        )

    def _on_message(self, message: Any, info: dict[str, Any], latched: bool) -> None:
        gid, sequence = info.get("publisher_gid"), info.get("publication_sequence_number")
        sender = Sender(
            bytes(gid["data"]) if gid and any(gid["data"]) else None,
            None if sequence == _UNSUPPORTED else sequence,
            info["source_timestamp"],
        )
        if sender.sent and sender in self._seen:
            return
        if latched and self._seen and sender.sent < self._seen[-1].sent:
            self._seen.clear()  # history from before: let the newer messages follow it again
        self._seen.append(sender)
        self._callback(message, sender)

    def _on_bytes(self, data: bytes, profile: tuple[Any, Any]) -> None:
        """With no message info, a copy is the same content by a way that has not yet brought it."""
        content = hash(data)
        for earlier, profiles in self._contents:
            if earlier == content and profile not in profiles:
                profiles.add(profile)
                return
        self._contents.append((content, {profile}))
        self._callback(data if self._raw else deserialize_message(data, self._kind), Sender())
