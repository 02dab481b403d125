"""A node inside a program that does other things too: the demo, the benchmark and tests."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TypeVar

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

T = TypeVar("T")


class Observer:
    """A context manager with a ROS context of its own. It leaves signals to its program."""

    def __init__(self, name: str, namespace: str = "") -> None:
        self._context = rclpy.Context()
        rclpy.init(
            args=["--ros-args", "--disable-external-lib-logs"],
            context=self._context,
            signal_handler_options=SignalHandlerOptions.NO,
        )
        self.node = rclpy.create_node(
            name, namespace=namespace, context=self._context, start_parameter_services=False
        )
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)

    def __enter__(self) -> Observer:
        return self

    def __exit__(self, *_: object) -> None:
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.try_shutdown()

    def spin(self, timeout: float) -> None:
        """Run one callback, if one is due within `timeout` seconds."""
        self._executor.spin_once(timeout_sec=timeout)

    def wait(self, condition: Callable[[], T], timeout: float, what: str) -> T:
        """Spin until `condition` gives something true, and return that."""
        end = time.monotonic() + timeout
        while not (result := condition()):
            if time.monotonic() > end:
                raise TimeoutError(f"waited {timeout:g} s for {what}")
            self.spin(0.02)
        return result
