"""An rclpy node that hears odometry and does nothing with it: a peer for the benchmark.

It lies outside `bench`, whose import would load the solvers into it.
"""

from __future__ import annotations

import contextlib

import rclpy
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException

from feas_select_ros.ros import qos


def main() -> None:
    rclpy.init()
    node = rclpy.create_node("empty")
    node.create_subscription(Odometry, "odom", lambda _: None, qos.SENSOR)
    node.get_logger().info("ready")
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)


if __name__ == "__main__":
    main()
