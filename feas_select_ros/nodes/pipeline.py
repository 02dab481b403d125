"""The aggregator, selector and controller in one process, with no DDS between them.

They keep their names and parameters, and publish their topics while someone subscribes.
With --with-guide the guide runs in a forked child, which shares most of this process's memory.
"""

from __future__ import annotations

import multiprocessing
import sys
from functools import cache

from feas_select_ros.nodes import guide
from feas_select_ros.nodes.constraint_aggregator import AggregatorNode
from feas_select_ros.nodes.qp_controller import ControllerNode
from feas_select_ros.nodes.selector import SelectorNode
from feas_select_ros.ros.memory_use import prepare_to_fork
from feas_select_ros.ros.node import run

_CHILD_PERIOD = 2.0  # [s] between looks at the guide's process


def main() -> None:
    child = None
    if "--with-guide" in sys.argv:
        prepare_to_fork()
        child = multiprocessing.get_context("fork").Process(target=guide.main, daemon=True)
        child.start()
    controller = cache(lambda: ControllerNode(in_process=True))
    selector = cache(lambda: SelectorNode(controller().control))

    def aggregator() -> AggregatorNode:
        node = AggregatorNode(selector().select)
        controller().on_sent = node.on_command
        if child is not None:
            ended = "the guide has ended, so nothing is planned: start the guide executable"
            node.every(_CHILD_PERIOD, lambda: None if child.is_alive() else node.health.warn(ended))
        return node

    run(controller, selector, aggregator)


if __name__ == "__main__":
    main()
