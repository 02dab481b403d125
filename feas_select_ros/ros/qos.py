"""The qualities of service in use."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

# Publishers keep a few messages for a recorder that falls behind.
STREAM = QoSProfile(depth=10)
# A stage that falls behind skips to the newest tick.
NEWEST = QoSProfile(depth=1)
# A best-effort subscriber hears publishers of any reliability.
SENSOR = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# For a latched topic with several publishers, or whose history matters.
LATCHED_QUEUE = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
TRANSFORMS = QoSProfile(depth=100)
