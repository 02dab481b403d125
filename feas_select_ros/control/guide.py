"""The guide: it plans ahead, and advises the controller."""

from __future__ import annotations

import numpy as np

from feas_select_ros.control.models import make_model
from feas_select_ros.control.plan import Plan
from feas_select_ros.control.settings import Settings
from feas_select_ros.control.values import Scene, nanoseconds


class Guide:
    """Turns scenes into plans. It reads no clock."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._model = make_model(settings)
        self._stamp: int | None = None

    def warm_up(self) -> None:
        """Compile all that a plan needs."""

    def advise(self, scene: Scene) -> Plan | None:
        """A new plan if one is due."""
        period = nanoseconds(self._settings.plan_period)
        if self._stamp is not None and 0 <= scene.stamp - self._stamp < period:
            return None
        return self.plan(scene)

    def plan(self, scene: Scene) -> Plan | None:
        """A plan, or None where there is no goal to drive to."""
        if scene.goal is None or scene.arrived or self._settings.mode != "goal":
            return None
        self._stamp = scene.stamp
        points = np.array([self._model.point(scene.pose), scene.goal])
        duration = float(np.hypot(*(points[1] - points[0]))) / self._model.sure_speed
        stamps = np.array([scene.stamp, scene.stamp + 1 + nanoseconds(duration)])
        return Plan(scene.stamp, scene.frame, stamps, points)
