"""The aggregator's CPU time in each tick, while it is sent a large map or updates of one. Linux."""

from __future__ import annotations

import importlib.util
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from feas_select_ros.control.scene_builder import Odometry
from feas_select_ros.conversions import topics, wire
from feas_select_ros.core.settings import AGGREGATOR
from feas_select_ros.core.values import Twist
from feas_select_ros.core.zones import Array
from feas_select_ros.ros import qos
from feas_select_ros.ros.base_node import Publisher
from feas_select_ros.ros.messages import Fields, message_class
from feas_select_ros.tools.bench import changing_maps as slam
from feas_select_ros.tools.bench.comparison import Comparison
from feas_select_ros.tools.observer import Observer
from feas_select_ros.tools.processes import Processes

_NAMESPACE, _PATIENCE = "/changing_maps", 300.0
_PATCH = 100  # [cells] each way, of an update


def map_topic_comparisons(quick: bool) -> list[Comparison]:
    lines = []
    for building, seconds in slam.buildings(quick):
        with Processes() as processes, Observer("slam", _NAMESPACE) as observer:
            robot = _Robot(processes, observer, building)
            run = partial(robot.ticks, seconds * slam.TICKS_A_SECOND)
            still, size = run(), f"{building.size:,} cells"
            if importlib.util.find_spec("map_msgs"):
                send = Publisher(observer.node, f"map{topics.UPDATES}", topics.UPDATE_TYPE).send
                name = f"added to the aggregator's tick by updates of a map of {size}"
                lines.append(slam.delay(name, run(send, _updates(), every=1), still))
            grids = map(_grid, slam.versions(building))
            name = f"added to the aggregator's tick by a SLAM map of {size}"
            lines.append(slam.delay(name, run(robot.send_map, grids), still))
    return lines


class _Robot:
    """It stands still, and listens to the scene, so that the layers are sent too."""

    def __init__(self, processes: Processes, observer: Observer, building: Array) -> None:
        parameters = {**slam.ROBOT, "hard_maps": ["map"]}
        processes.start(AGGREGATOR, parameters, [f"__ns:={_NAMESPACE}"])
        self._times = Path(f"/proc/{processes.children[AGGREGATOR].pid}/schedstat")
        self._observer, node = observer, observer.node
        self._odom = Publisher(node, "odom")
        self.send_map = Publisher(node, "map", topics.GRID_TYPE, qos.LATCHED).send
        self.send_map(_grid(building))
        scenes: list[bytes] = []
        kind = message_class(topics.OUTPUTS["scene"])
        node.create_subscription(kind, "scene", scenes.append, qos.NEWEST, raw=True)
        observer.wait(lambda: self.ticks(1) and len(scenes) > 5, _PATIENCE, "the first map")

    def ticks(
        self,
        count: int,
        send: Any = None,
        changes: Iterator[Fields] | None = None,
        every: int = slam.TICKS_A_SECOND,
    ) -> list[float]:
        """The CPU time of the node's main thread, from each odometry message to the next."""
        spent = [self._cpu_time()]
        for tick in range(count):
            if changes and tick % every == 0:
                send(next(changes))
            odometry = Odometry(time.time_ns(), "odom", slam.START)
            self._odom.send(wire.odometry_fields(odometry, Twist()))
            end = time.monotonic() + 1 / slam.TICKS_A_SECOND
            while (left := end - time.monotonic()) > 0:
                self._observer.spin(left)
            spent.append(self._cpu_time())
        return np.diff(spent).tolist()

    def _cpu_time(self) -> float:
        return int(self._times.read_text().split()[0]) / 1e9


def _grid(cells: Array) -> Fields:
    info = {"resolution": slam.RESOLUTION, "width": cells.shape[1], "height": cells.shape[0]}
    return {"header": wire.header_fields(0, "odom"), "info": info, "data": cells.ravel()}


def _updates() -> Iterator[Fields]:
    rng, place = np.random.default_rng(0), {"x": _PATCH, "y": _PATCH}
    while True:
        cells = np.int8(100) * (rng.random(_PATCH**2) < 0.01)
        yield {**place, "width": _PATCH, "height": _PATCH, "data": cells}
