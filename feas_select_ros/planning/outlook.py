"""The cost over time that leads a search among movers, or toward a deadline."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.zones import Array
from feas_select_ros.models.robot import RobotModel
from feas_select_ros.planning.grid import NO_SPACE_TIME, SpaceTime
from feas_select_ros.planning.leg import Situation
from feas_select_ros.planning.movers import Movers
from feas_select_ros.planning.prediction import Predictor
from feas_select_ros.planning.scales import ELBOW_ROOM, LONGEST_VIEW
from feas_select_ros.planning.space_time import Trip, cost_over_time
from feas_select_ros.planning.work import Job, Work

# Of the base's speed, for the point whose cost it is. Its longest move is 12% above this, and a
# point that outran the base would lure it into waiting until it is too late to go round.
_POINT_SPEED = (0.93, 0.78)  # where predictions hold, and where dodging takes time too
_VIEW = 7.0  # [s] unless the search goes to the goal: a longer one gains nothing
_ALONG_AXES = 0.1  # the sine of twice the heading, below which a base that slides fills a square


class _Begun(NamedTuple):
    stamp: int
    target: Array
    job: Job[SpaceTime]


class Outlook:
    """It sees at least `horizon` ahead. A view to the goal may take several ticks to work out."""

    def __init__(self, model: RobotModel, work: Work, horizon: float) -> None:
        self._kinematics, self._work, self._horizon = model.kinematics, work, horizon
        self._begun: _Begun | None = None

    def of(self, now: Situation, predictor: Predictor, movers: Movers, late: float) -> SpaceTime:
        """For a search that follows at once. Where the tick leaves no work for that: OutOfWork."""
        needed = len(now.surroundings.moving) or (late and now.surroundings.terrain.has_soft)
        may_wait = not now.surroundings.moving.hard.any()  # a tick's delay could mean contact
        begun, stamp, target = self._begun, now.scene.stamp, now.task.target
        if not (needed and late and predictor.is_steady):
            self._begun = None
            self._work.make_room(may_wait and now.is_first)
            if not needed:
                return NO_SPACE_TIME
            trip = self._trip(now, predictor.unsure, late, _VIEW)
            return self._work.do(cost_over_time(now.surroundings.terrain, movers, trip))
        if begun is None or math.dist(begun.target, target) > ELBOW_ROOM:
            trip = self._trip(now, predictor.unsure, late, LONGEST_VIEW)
            job = Job(cost_over_time(now.surroundings.terrain, movers, trip))
            begun = self._begun = _Begun(stamp, target, job)
        field = self._work.finish(begun.job, may_wait)
        self._work.make_room(may_wait and now.is_first)
        self._begun = None
        return field._replace(age=seconds(stamp - begun.stamp))

    def _trip(self, now: Situation, unsure: float, late: float, view: float) -> Trip:
        task, kinematics = now.task, self._kinematics
        square = kinematics.slides and abs(math.sin(2 * now.start[2])) < _ALONG_AXES
        shares = (1.0, _POINT_SPEED[1]) if kinematics.is_agile else _POINT_SPEED
        speed = kinematics.speed * float(np.interp(unsure, (0, 1), shares))
        horizon = max(min(view, task.allowed + 1.0), self._horizon)
        deadline = task.allowed, late, task.spare <= 0
        return Trip(task.way.points, task.target, speed, square, horizon, *deadline)
