"""An empty relay, as the rclpy tutorials would write it: the floor that the graph is held to."""

from __future__ import annotations

import contextlib

import rclpy
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException

from feas_select_ros.ros import qos
from feas_select_ros.ros.executor import make_executor


def main() -> None:
    rclpy.init()
    node = rclpy.create_node("relay")
    first = node.declare_parameter("first", False).value
    publisher, command = node.create_publisher(Twist, "out", qos.STREAM), Twist()
    command.linear.x = 1.0
    kind, profile = (Odometry, qos.SENSOR) if first else (Twist, qos.NEWEST)
    node.create_subscription(kind, "in", lambda _: publisher.publish(command), profile)
    lean = node.declare_parameter("lean", False).value
    node.get_logger().info("ready")
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        if not lean:
            rclpy.spin(node)
        executor = make_executor([node])
        while rclpy.ok():
            executor.step(0.1)


if __name__ == "__main__":
    main()
