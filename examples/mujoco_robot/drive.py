"""Drive a MuJoCo robot by its rangefinders alone, through Pilot. It needs `pip install mujoco`."""

import math
import sys

import yaml
from robot import FOLDER, GOAL, RANGE_MAX, RANGE_MIN, Robot

from feas_select_ros import Pilot

TIME_LIMIT = 60.0  # [s]


def main() -> int:
    settings = yaml.safe_load((FOLDER / "params.yaml").read_text())["/**"]["ros__parameters"]
    robot, pilot = Robot(), Pilot(**settings)
    pilot.set_goal(*GOAL)
    while robot.data.time < TIME_LIMIT:
        ranges = robot.ranges
        pilot.set_scan(ranges, 0.0, math.tau / len(ranges), RANGE_MIN, RANGE_MAX)
        status = pilot.step(robot.data.time, robot.pose, robot.velocity)
        if status.state == "arrived":
            return robot.report(arrived=True)
        robot.drive(status.twist.forward, status.twist.turn)
    print(status.reason)
    return robot.report(arrived=False)


if __name__ == "__main__":
    sys.exit(main())
