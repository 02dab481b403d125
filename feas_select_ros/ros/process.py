"""The main loop of a process of nodes, and how it ends."""

from __future__ import annotations

import logging
import signal
import sys
import time
from collections.abc import Callable

import rclpy
from rclpy.logging import get_logger
from rclpy.signals import SignalHandlerOptions

from feas_select_ros.ros.base_node import BaseNode
from feas_select_ros.ros.executor import make_executor
from feas_select_ros.ros.memory_use import leave_out_message_generator, release_start_up_memory

BAD_INPUT = 2
_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_GRACE = 4  # [s] for a step of ending, before SIGALRM does it; launch escalates after 5


class _Signals:
    """Ends the process on SIGINT, SIGTERM or SIGHUP, whatever it is busy with.

    rclpy's own handlers would shut it down before a last command could be sent.
    """

    def __init__(self) -> None:
        self.received = False
        self.starting = True
        for number in _SIGNALS:
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
                signal.signal(number, self._on_signal)

    def ignore(self) -> None:
        """A second signal must not cut the shutdown short."""
        for number in _SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        signal.alarm(0)

    def _on_signal(self, *_: object) -> None:
        if not self.received:
            self.received = True
            signal.alarm(_GRACE)
            if self.starting:  # nothing has moved yet, and compiling can take minutes
                sys.exit(0)


class _RosLog(logging.Handler):
    """Passes on the warnings of code that knows no ROS, such as the readers of files."""

    def emit(self, record: logging.LogRecord) -> None:
        get_logger("feas_select_ros").warning(record.getMessage())


def run(*makers: Callable[[], BaseNode]) -> None:
    """Spin nodes until SIGINT, SIGTERM or SIGHUP, or until one has finished."""
    signals = _Signals()
    nodes: list[BaseNode] = []
    try:
        _start(makers, nodes)
        signals.starting = False
        _spin(nodes, signals)
    finally:
        signals.ignore()
        for node in reversed(nodes):
            node.close()
        signal.alarm(_GRACE)  # DDS can hang while it shuts down
        for node in nodes:
            node.destroy_node()
        rclpy.try_shutdown()
    if any(node.failed for node in nodes):
        sys.exit(1)


def _start(makers: tuple[Callable[[], BaseNode], ...], nodes: list[BaseNode]) -> None:
    leave_out_message_generator()
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:  # such as a parameter file that cannot be read
        get_logger("feas_select_ros").fatal(str(error).partition(", at /")[0])
        sys.exit(BAD_INPUT)
    logging.getLogger("feas_select_ros").addHandler(_RosLog(logging.WARNING))
    try:
        nodes.extend(make() for make in makers)
    except ValueError as error:
        get_logger("feas_select_ros").fatal(str(error))
        sys.exit(BAD_INPUT)


def _spin(nodes: list[BaseNode], signals: _Signals) -> None:
    executor = make_executor(nodes)
    release_start_up_memory()
    for node in nodes:
        node.get_logger().info("ready")
    period = min(node.watch_period for node in nodes)
    next_watch = time.monotonic()
    try:
        while not signals.received and not any(node.finished for node in nodes):
            executor.step(next_watch - time.monotonic())
            if time.monotonic() >= next_watch:
                next_watch = time.monotonic() + period
                for node in nodes:
                    node.watch()
                    node.health.heartbeat()
        if [node for node in nodes if node.end_requests()]:
            executor.finish_tasks()
    finally:
        executor.shutdown()
