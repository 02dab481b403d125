"""The aggregator's LaserScan and PointCloud2 topics."""

from __future__ import annotations

from functools import partial
from typing import Any

from feas_select_ros.control.scene_builder import SceneBuilder
from feas_select_ros.conversions.scans import ScanInputs
from feas_select_ros.ros import qos
from feas_select_ros.ros.node import ControlNode
from feas_select_ros.ros.transforms import Tf2Lookup


def listen_to_scans(node: ControlNode, scene_builder: SceneBuilder, tf: Tf2Lookup) -> ScanInputs:
    """Tell the result of each odometry message, before its tick."""

    def pose(target: str, source: str, stamp: int) -> tuple[float, ...]:
        found = tf.lookup(target, source, stamp)
        shift, q = found.translation, found.rotation
        return shift.x, shift.y, shift.z, q.x, q.y, q.z, q.w

    def deliver(topic: str, message: Any) -> None:
        inputs.on_message(message, node.now(), topic)

    inputs = ScanInputs(scene_builder, node.settings, pose)
    for topic, kind in inputs.topics.items():
        node.subscribe(topic, partial(deliver, topic), qos.SENSOR, kind)
    return inputs
