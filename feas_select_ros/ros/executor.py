"""Runs callbacks sooner than rclpy's executor does. All private calls into rclpy are here.

That executor rebuilds its wait set, in Python, from every entity of a node after each callback,
which takes longer than a whole tick's mathematics. The lean one keeps its wait set and runs
subscriptions and timers itself. For the rest, it calls on the stock executor when there is work.
"""

from __future__ import annotations

import importlib
import time
from collections.abc import Sequence
from typing import Any

from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rclpy.node import Node
from rclpy.waitable import NumberOfEntities

PRIVATE_MODULE = "rclpy.impl.implementation_singleton"
PRIVATE_CALLS = {
    "InvalidHandle": "",
    "Subscription": "pointer take_message",
    "Timer": "pointer is_timer_ready call_timer",
    "WaitSet": "add_client add_service add_subscription add_timer clear_entities "
    "get_ready_entities wait",
}
_EVENT_PERIOD = 1.0  # [s] between looks at QoS events, which only log warnings
_MAX_PASSES = 4  # ending an action takes three: to wake its task, to finish it, and to answer


def make_executor(nodes: Sequence[Node]) -> StockExecutor:
    """The lean executor, or the stock one where rclpy lacks a call that the lean one needs."""
    try:
        private = importlib.import_module(PRIVATE_MODULE).rclpy_implementation
        for owner, names in PRIVATE_CALLS.items():
            for name in ["__name__", *names.split()]:
                getattr(getattr(private, owner), name)
    except (ImportError, AttributeError) as error:
        nodes[0].get_logger().warning(f"using rclpy's own, slower executor: {error}")
        return StockExecutor(nodes)
    return LeanExecutor(nodes, private)


class StockExecutor(SingleThreadedExecutor):
    """rclpy's executor, through its public interface alone."""

    def __init__(self, nodes: Sequence[Node]) -> None:
        super().__init__(context=nodes[0].context)
        self.has_work = False
        for node in nodes:
            self.add_node(node)

    def wake(self) -> None:
        """Call it after finishing a future that a task waits for."""
        self.has_work = True
        super().wake()

    def create_task(self, *arguments: Any, **keywords: Any) -> Any:
        self.has_work = True
        return super().create_task(*arguments, **keywords)

    def step(self, timeout: float) -> None:
        """Wait up to `timeout` seconds for work, and do some."""
        self.spin_once(timeout_sec=max(0.0, timeout))

    def finish_tasks(self) -> None:
        """Send the answers that are due, before the process ends."""
        for _ in range(_MAX_PASSES):
            self._run_ready()

    def _run_ready(self) -> None:
        """Run every callback and task that is ready, once."""
        self.has_work = False
        try:
            while True:
                task, *_ = self.wait_for_ready_callbacks(timeout_sec=0)
                task()
                if error := task.exception():
                    raise error
        except TimeoutException:
            return


class LeanExecutor(StockExecutor):
    def __init__(self, nodes: Sequence[Node], private: Any) -> None:
        super().__init__(nodes)
        self._own_nodes, self._private = nodes, private
        self._entities: list[list[Any]] = []
        self._next_events = time.monotonic() + _EVENT_PERIOD

    def step(self, timeout: float) -> None:
        """Subscriptions come first, so that no request is served while a tick waits."""
        wait_set = self._filled_wait_set()
        wait_set.wait(0 if self.has_work else max(0, round(timeout * 1e9)))
        ready = wait_set.get_ready_entities("subscription")
        for pointer, subscription in self._subscriptions:
            if pointer in ready:
                self._deliver(subscription)
        for pointer in wait_set.get_ready_entities("timer"):
            if pointer in self._timers:
                self._call(self._timers[pointer])
            else:  # an action server's, for results that expire
                self.has_work = True
        if (
            self.has_work
            or wait_set.get_ready_entities("service")
            or wait_set.get_ready_entities("client")
            or time.monotonic() >= self._next_events
        ):
            self._next_events = time.monotonic() + _EVENT_PERIOD
            self._run_ready()

    def _filled_wait_set(self) -> Any:
        entities = [
            [entity for node in self._own_nodes for entity in getattr(node, kind)]
            for kind in ("subscriptions", "timers", "clients", "services", "waitables")
        ]
        if entities != self._entities:
            self._entities = entities
            self._rebuild(*entities)
        wait_set = self._wait_set
        wait_set.clear_entities()
        for add, entity in self._additions:
            add(entity)
        return wait_set

    def _rebuild(
        self, subscriptions: list, timers: list, clients: list, services: list, waitables: list
    ) -> None:
        action_servers = [w for w in waitables if w.get_num_entities().num_services]
        count = NumberOfEntities(len(subscriptions), 0, len(timers), len(clients), len(services))
        for server in action_servers:
            count += server.get_num_entities()
        self._wait_set = wait_set = self._private.WaitSet(
            count.num_subscriptions,
            count.num_guard_conditions,
            count.num_timers,
            count.num_clients,
            count.num_services,
            count.num_events,
            self.context.handle,
        )
        self._additions = [
            *((wait_set.add_subscription, entity.handle) for entity in subscriptions),
            *((wait_set.add_timer, entity.handle) for entity in timers),
            *((wait_set.add_client, entity.handle) for entity in clients),
            *((wait_set.add_service, entity.handle) for entity in services),
            *((server.add_to_wait_set, wait_set) for server in action_servers),
        ]
        # Queues are emptied before the newest-only topics, such as odom, start a tick.
        ordered = sorted(subscriptions, key=lambda entity: entity.qos_profile.depth == 1)
        self._subscriptions = [(entity.handle.pointer, entity) for entity in ordered]
        self._timers = {entity.handle.pointer: entity for entity in timers}

    def _deliver(self, subscription: Any) -> None:
        kind = getattr(subscription, "_callback_type", None)  # Humble gives no message info
        arguments = 2 if kind and kind.name != "MessageOnly" else 1
        handle = subscription.handle
        for _ in range(subscription.qos_profile.depth or 1):
            try:
                with handle:
                    taken = handle.take_message(subscription.msg_type, subscription.raw)
            except self._private.InvalidHandle:  # an earlier callback destroyed it
                return
            if taken is None:
                return
            subscription.callback(*taken[:arguments])

    def _call(self, timer: Any) -> None:
        try:
            with timer.handle:
                if not timer.handle.is_timer_ready():
                    return
                timer.handle.call_timer()
        except self._private.InvalidHandle:
            return
        timer.callback()
