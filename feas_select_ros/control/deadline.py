"""How fast the robot must close on its goal to arrive in time."""

from __future__ import annotations

from feas_select_ros.control.models import RobotModel
from feas_select_ros.control.settings import Settings
from feas_select_ros.control.values import Scene

_FUNNEL_GAIN = 1.0  # [1/s] how quickly spare time may be spent


def approach_speed(settings: Settings, model: RobotModel, scene: Scene, distance: float) -> float:
    """The least speed toward the goal, limits aside. It is negative while there is time to spare.

    "rate" is distance / time left. "funnel" is a barrier on speed x time left - distance.
    """
    if settings.deadline_row == "rate":
        return distance / max(scene.time_left, scene.period)
    spare = model.sure_speed * scene.time_left - distance
    return min(model.sure_speed - _FUNNEL_GAIN * spare, distance / scene.period)
