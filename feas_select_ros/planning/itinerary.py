"""The journeys to the next points of a route. A plan that passes one point goes on to the next."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from feas_select_ros.core.motion import Motion
from feas_select_ros.core.values import Scene
from feas_select_ros.models.robot import RobotModel
from feas_select_ros.planning.journey import Journey, Leg, setting_out
from feas_select_ros.planning.plan import WATCH
from feas_select_ros.planning.slack import Slack

_MOST_LEGS = 3  # in one plan, which bounds its time where the points lie close together


class Itinerary:
    """A single goal is a route of one point."""

    def __init__(self, model: RobotModel) -> None:
        self._model, self._slack = model, Slack(model)
        self._journeys: dict[int, Journey] = {}  # by the index of their points
        self.legs: list[Leg] = []  # of the last plan, one after the other
        self.leg: Leg | None = None  # those as one

    def plan(self, scene: Scene, motion: Motion, urgent: bool) -> Leg:
        start, begin = setting_out(self._model, scene, motion)
        path = np.array([scene.pose[:2], motion.pose[:2], start[:2]])
        known, self._journeys, self.legs = self._journeys, {}, []
        journey, bound = next(iter(known.values()), None), scene
        lasting = self._model.settings.plan_period + WATCH
        while len(self.legs) < _MOST_LEGS and (begin < lasting or not self.legs):
            if bound.route and bound.passes:
                bound = bound.bound_for(bound.route.index_after(path))
            index = bound.route.index if bound.route else 0
            if index in self._journeys:  # the last leg has not come near enough to its point
                break
            journey = known.get(index) or Journey(self._model, journey)
            self._journeys[index] = journey
            left = bound.time_left - self._slack.kept(bound, start[:2], begin)
            leg = journey.plan_from(replace(bound, time_left=left), motion, start, begin, urgent)
            self.legs.append(leg)
            if not (leg.arrives and bound.passes):
                break
            start, begin, path = leg.states[-1], float(leg.times[-1]), leg.states[1:, :2]
        self.leg = self._joined(scene)
        return self.leg

    def _joined(self, scene: Scene) -> Leg:
        """Each leg begins with the robot's present state, and then the one that it starts from."""
        first, *later = self.legs
        last = self.legs[-1]
        return first._replace(
            scene=scene,
            times=np.concatenate([first.times, *(leg.times[2:] for leg in later)]),
            states=np.vstack([first.states, *(leg.states[2:] for leg in later)]),
            arrives=last.arrives and not last.scene.passes,
            onward=last.onward,
            due=min(leg.due for leg in self.legs),
        )
