"""From the speed masks and the overall speed limit, to the speed that each tick may command."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from feas_select_ros.core.motion import NO_ZONES, Motion
from feas_select_ros.core.reasons import StopRequired
from feas_select_ros.core.slow_zones import Slowdown, SlowZones
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import Scene
from feas_select_ros.core.zones import Zones, join
from feas_select_ros.models.robot import RobotModel
from feas_select_ros.obstacles.standing import Mask
from feas_select_ros.planning.speed_field import speed_field


class Slowing:
    def __init__(self) -> None:
        self._overall = 0.0, False
        self._slow: SlowZones | None = None
        self._made_from: tuple[object, list[Zones]] = None, []
        self._near = NO_ZONES
        self._planned = 0, 0.0

    def on_speed_limit(self, limit: float, percent: bool) -> None:
        """A limit that holds everywhere, in m/s or in percent. As in Nav2, 0 lifts it."""
        self._overall = limit, percent

    def on_plan(self, stamp: int, needed: float) -> None:
        """Take the least time to the goal that the guide found for the scene of `stamp`."""
        self._planned = stamp, needed

    def add_to(self, scene: Scene, masks: Sequence[Mask], model: RobotModel) -> None:
        """Give `scene` its slow zones, if there are any."""
        (limit, percent), full = self._overall, model.limits.forward
        if not 0 <= limit < math.inf:
            raise StopRequired(f"speed_limit refused: {limit} is not a finite number from 0")
        if not (masks or limit):
            return
        key, wholes = (self._overall, full), [mask.whole for mask in masks]
        known_key, known = self._made_from
        if key != known_key or [*map(id, wholes)] != [*map(id, known)]:
            pieces = _in_speeds([(mask.whole, mask.percent) for mask in masks], full)
            lifted = not limit or (percent and limit >= 100)
            everywhere = math.inf if lifted else limit * full / 100 if percent else limit
            self._slow, self._made_from = SlowZones(pieces, everywhere), (key, wholes)
        scene.slow = self._slow
        self._near = _in_speeds([(mask.near, mask.percent) for mask in masks], full)

    def slowdown(self, scene: Scene, motion: Motion, model: RobotModel, since: int) -> Slowdown:
        """For a scene that has been through `add_to`, on a journey that began at `since`."""
        if scene.slow is None:
            return Slowdown()
        field, settings = speed_field(model, scene.slow, scene.period), model.settings
        speed = field.at(motion.pose.x, motion.pose.y, self._near)
        if scene.goal is None or scene.time_left == math.inf:
            return Slowdown(speed)
        stamp, needed = self._planned if self._planned[0] >= since else (since, 0.0)
        if settings.guide and 0 <= (age := seconds(scene.stamp - stamp)) <= settings.plan_timeout:
            return Slowdown(speed, max(needed - age, 0.0))  # the guide may know a way round
        run = field.straight_time(np.array(motion.pose[:2]), scene.goal, settings.goal_tolerance)
        onward = scene.beyond / min(scene.slow.everywhere, model.top_speed)
        return Slowdown(speed, motion.delay + run + onward)


def _in_speeds(parts: Sequence[tuple[Zones, bool]], full: float) -> Zones:
    """Pieces, each set with whether its limits are in percent of `full`, joined and in m/s."""
    converted = [replace(z, weight=z.weight * full / 100) if share else z for z, share in parts]
    return join(converted) if converted else NO_ZONES
