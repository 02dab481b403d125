"""Runs callbacks sooner than rclpy's executor does.

That executor rebuilds its wait set, in Python, from every entity of a node after each callback,
which takes longer than a whole tick's mathematics. This one waits on subscriptions and timers
alone, with the same calls as `rclpy.wait_for_message`, and leaves the rest to `serve`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from rclpy.executors import SingleThreadedExecutor
from rclpy.impl.implementation_singleton import rclpy_implementation as _rclpy
from rclpy.node import Node


class LeanExecutor:
    def __init__(self, nodes: Sequence[Node]) -> None:
        self._nodes = nodes
        self._stock: Any = None
        self._sizes = (-1, -1)
        self._wait_set: Any = None

    def spin_once(self, timeout: float) -> None:
        """Wait up to `timeout` seconds, then run each subscription and timer that is ready."""
        subscriptions = [s for node in self._nodes for s in node.subscriptions]
        timers = [timer for node in self._nodes for timer in node.timers]
        wait_set = self._empty_wait_set(len(subscriptions), len(timers))
        for subscription in subscriptions:
            wait_set.add_subscription(subscription.handle)
        for timer in timers:
            wait_set.add_timer(timer.handle)
        wait_set.wait(max(0, round(timeout * 1e9)))
        messages = wait_set.get_ready_entities("subscription")
        ready_timers = wait_set.get_ready_entities("timer") if timers else ()
        due = [timer for timer in timers if timer.handle.pointer in ready_timers]
        for subscription in [s for s in subscriptions if s.handle.pointer in messages]:
            _deliver(subscription)
        for timer in due:
            _call_timer(timer)

    def serve(self) -> None:
        """Run a service, client or event that is ready. Call it every so often."""
        if self._stock is None:
            self._stock = SingleThreadedExecutor(context=self._nodes[0].context)
            for node in self._nodes:
                self._stock.add_node(node)
        self._stock.spin_once(timeout_sec=0)

    def shutdown(self) -> None:
        if self._stock is not None:
            self._stock.shutdown()

    def _empty_wait_set(self, subscriptions: int, timers: int) -> Any:
        if self._sizes != (subscriptions, timers):
            self._sizes = (subscriptions, timers)
            context = self._nodes[0].context.handle
            self._wait_set = _rclpy.WaitSet(subscriptions, 0, timers, 0, 0, 0, context)
        self._wait_set.clear_entities()
        return self._wait_set


def _deliver(subscription: Any) -> None:
    try:
        with subscription.handle:
            taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
    except _rclpy.InvalidHandle:  # an earlier callback destroyed it
        return
    if taken is not None:
        kind = getattr(subscription, "_callback_type", None)  # Humble gives no message info
        subscription.callback(*(taken if kind and kind.name != "MessageOnly" else taken[:1]))


def _call_timer(timer: Any) -> None:
    try:
        with timer.handle:
            if not timer.handle.is_timer_ready():
                return
            timer.handle.call_timer()
    except _rclpy.InvalidHandle:
        return
    timer.callback()
