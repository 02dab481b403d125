"""Starts, stops and turns a base suddenly, so that `feas-select identify` can measure its limits.

THIS DRIVES YOUR ROBOT, and avoids nothing. It goes ahead, comes back, and turns on the spot.

python3 examples/sudden_steps.py --speed 0.5 --turn 1.5
"""

import argparse
import time

RATE = 20  # commands a second
HOLD = 2.0  # [s] of each step
# Forward and turn, as shares of --speed and --turn. Each motion is followed by a stop.
STEPS = [(0, 0), (1, 0), (0, 0), (-1, 0), (0, 0), (0, 1), (0, 0), (0, -1), (0, 0)]


def commands(speed, turn, hold=HOLD):
    return [(speed * a, turn * b) for a, b in STEPS for _ in range(round(hold * RATE))]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--speed", type=float, required=True, help="[m/s]")
    parser.add_argument("--turn", type=float, required=True, help="[rad/s]")
    parser.add_argument("--hold", type=float, default=HOLD, help="[s] of each step; default: 2")
    parser.add_argument("--topic", default="cmd_vel")
    parser.add_argument("--stamped", action="store_true", help="send TwistStamped, not Twist")
    given = parser.parse_args()

    import rclpy
    from geometry_msgs.msg import Twist, TwistStamped
    from rclpy.signals import SignalHandlerOptions

    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)  # so that Ctrl-C can still send zero
    node = rclpy.create_node("sudden_steps")
    publisher = node.create_publisher(TwistStamped if given.stamped else Twist, given.topic, 10)

    def send(forward, turn):
        message = TwistStamped()
        message.header.stamp = node.get_clock().now().to_msg()
        message.twist.linear.x, message.twist.angular.z = float(forward), float(turn)
        publisher.publish(message if given.stamped else message.twist)
        time.sleep(1 / RATE)

    try:
        print(f"waiting for a base that listens on {publisher.topic_name}", flush=True)
        while not publisher.get_subscription_count():
            time.sleep(1 / RATE)
        print("driving", flush=True)
        for command in commands(given.speed, given.turn, given.hold):
            send(*command)
    except KeyboardInterrupt:
        print("interrupted")
    finally:
        for _ in range(RATE // 4):
            send(0, 0)
        rclpy.shutdown()


if __name__ == "__main__":
    main()
