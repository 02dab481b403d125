"""The MuJoCo robot as a ROS node, in real time: cmd_vel -> odom, scan and one goal_pose.

Start the controller with this folder's params.yaml. This ends once the robot rests at its goal.
"""

import math
import sys

import rclpy
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from robot import GOAL, PERIOD, RANGE_MAX, RANGE_MIN, Robot
from sensor_msgs.msg import LaserScan

TIME_LIMIT = 180.0  # [s]


class MujocoNode(Node):
    def __init__(self) -> None:
        super().__init__("mujoco_robot")
        self.robot, self._command = Robot(), Twist()
        self._odom = self.create_publisher(Odometry, "odom", 1)
        self._scan = self.create_publisher(LaserScan, "scan", 1)
        self.create_subscription(Twist, "cmd_vel", self._on_command, 1)
        self.create_timer(PERIOD, self._step)
        goal = PoseStamped()
        goal.header.frame_id, (goal.pose.position.x, goal.pose.position.y) = "odom", GOAL
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.create_publisher(PoseStamped, "goal_pose", latched).publish(goal)

    @property
    def arrived(self) -> bool:
        at_rest = max(map(abs, self.robot.velocity)) < 0.01
        return at_rest and math.dist(self.robot.pose[:2], GOAL) < 0.15

    def _on_command(self, message: Twist) -> None:
        self._command = message

    def _step(self) -> None:
        self.robot.drive(self._command.linear.x, self._command.angular.z)
        ranges, stamp = self.robot.ranges, self.get_clock().now().to_msg()
        scan = LaserScan(ranges=ranges.tolist(), range_min=RANGE_MIN, range_max=RANGE_MAX)
        scan.header.stamp, scan.header.frame_id = stamp, "rangefinders"
        scan.angle_increment = math.tau / len(ranges)
        scan.angle_max = math.tau - scan.angle_increment
        self._scan.publish(scan)

        odom = Odometry(child_frame_id="base_link")
        odom.header.stamp, odom.header.frame_id = stamp, "odom"
        pose, twist = odom.pose.pose, odom.twist.twist
        pose.position.x, pose.position.y, heading = self.robot.pose
        pose.orientation.z, pose.orientation.w = math.sin(heading / 2), math.cos(heading / 2)
        twist.linear.x, twist.linear.y, twist.angular.z = self.robot.velocity
        self._odom.publish(odom)


def main() -> int:
    rclpy.init()
    node = MujocoNode()
    while not node.arrived and node.robot.data.time < TIME_LIMIT:
        rclpy.spin_once(node)
    rclpy.shutdown()
    return node.robot.report(node.arrived)


if __name__ == "__main__":
    sys.exit(main())
