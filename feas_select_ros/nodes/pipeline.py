"""The aggregator, selector and controller in one process, with no DDS between them.

They keep their names and parameters, and publish their topics while someone subscribes.
"""

from __future__ import annotations

from functools import cache

from feas_select_ros.nodes.constraint_aggregator import AggregatorNode
from feas_select_ros.nodes.qp_controller import ControllerNode
from feas_select_ros.nodes.selector import SelectorNode
from feas_select_ros.ros.node import run


def main() -> None:
    controller = cache(lambda: ControllerNode(in_process=True))
    selector = cache(lambda: SelectorNode(controller().control))
    run(controller, selector, lambda: AggregatorNode(selector().select))


if __name__ == "__main__":
    main()
