"""The journeys to the next points of a route. A plan that passes one point goes on to the next."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from feas_select_ros.core.motion import Motion
from feas_select_ros.core.values import Scene
from feas_select_ros.models.robot import RobotModel
from feas_select_ros.planning.journey import Journey, setting_out
from feas_select_ros.planning.leg import Leg
from feas_select_ros.planning.plan import WATCH
from feas_select_ros.planning.slack import Slack
from feas_select_ros.planning.work import OutOfWork, Work

_MOST_LEGS = 3  # in one plan, which bounds its time where the points lie close together


class Itinerary:
    """A single goal is a route of one point."""

    def __init__(self, model: RobotModel, work: Work) -> None:
        self._model, self._work, self._slack = model, work, Slack(model)
        self._journeys: dict[int, Journey] = {}  # by the index of their points
        self._last: Journey | None = None  # that of the last leg
        self.legs: list[Leg] = []  # of the last plan, one after the other
        self.leg: Leg | None = None  # those as one

    def plan(self, scene: Scene, motion: Motion, urgent: bool) -> Leg:
        """It raises OutOfWork if not even the first leg is ready. A later one is left out."""
        start, begin = setting_out(self._model, scene, motion)
        path = np.array([scene.pose[:2], motion.pose[:2], start[:2]])
        known, self._journeys, legs = self._journeys, {}, list[Leg]()
        journey, bound = next(iter(known.values()), None), scene
        lasting = self._model.settings.plan_period + WATCH
        while len(legs) < _MOST_LEGS and (begin < lasting or not legs):
            if bound.route and bound.passes:
                bound = bound.bound_for(bound.route.index_after(path))
            index = bound.route.index if bound.route else 0
            if index in self._journeys:  # the last leg has not come near enough to its point
                break
            journey = known.get(index) or Journey(self._model, self._work, journey)
            self._journeys[index] = journey
            left = bound.time_left - self._slack.kept(bound, start[:2], begin)
            try:
                own = replace(bound, time_left=left)
                leg = journey.plan_from(own, motion, start, begin, urgent, is_first=not legs)
            except OutOfWork:
                self._journeys |= {i: later for i, later in known.items() if i > index}
                if not legs:
                    raise
                legs[-1] = legs[-1]._replace(due=0.0)
                break
            legs.append(leg)
            if not (leg.arrives and bound.passes):
                break
            start, begin, path = leg.states[-1], float(leg.times[-1]), leg.states[1:, :2]
        self.legs, self._last = legs, journey
        return self._join(scene)

    def extended(self) -> Leg | None:
        """The last plan with its sequel, once that has been found."""
        sequel = self.legs[-1].sequel
        if not (sequel and sequel.is_done and self.leg and self._last):
            return None
        self.legs[-1] = self._last.leg = sequel.result
        return self._join(self.leg.scene)

    def _join(self, scene: Scene) -> Leg:
        """Each leg begins with the robot's present state, and then the one that it starts from."""
        first, *later = self.legs
        last = self.legs[-1]
        self.leg = first._replace(
            scene=scene,
            times=np.concatenate([first.times, *(leg.times[2:] for leg in later)]),
            states=np.vstack([first.states, *(leg.states[2:] for leg in later)]),
            arrives=last.arrives and not last.scene.passes,
            onward=last.onward,
            due=min(leg.due for leg in self.legs),
        )
        return self.leg
