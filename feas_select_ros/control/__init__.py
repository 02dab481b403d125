"""The control law: robot models, zones to rows, selection, the command, and guidance.

Nothing here knows of ROS or reads a clock. Times are integer nanoseconds; durations are seconds.
"""

from feas_select_ros.control.models import RobotModel

__all__ = ["RobotModel"]
