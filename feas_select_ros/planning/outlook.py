"""The cost over time that leads a search among movers, or toward a deadline."""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.models.kinematics import Kinematics
from feas_select_ros.planning.leg import Situation
from feas_select_ros.planning.problem import Problem
from feas_select_ros.planning.space_time import Trip, cost_over_time
from feas_select_ros.planning.work import Slices

# Of the base's speed, for the point whose cost it is. Its longest move is 12% above this, and a
# point that outran the base would lure it into waiting until it is too late to go round.
_STEADY, _DODGING = 0.93, 0.78  # where predictions hold; among hard movers that do not keep to them
_ALONG_AXES = 0.1  # the sine of twice the heading, below which a base that slides fills a square


def with_outlook(
    problem: Problem, now: Situation, kinematics: Kinematics, unsure: float, horizon: float
) -> Slices[Problem]:
    task = now.task
    square = kinematics.slides and abs(math.sin(2 * now.start[2])) < _ALONG_AXES
    # Among soft ones in doubt, a slower point would think itself late, and cut through them.
    in_doubt = _DODGING if now.surroundings.moving.hard.any() else 1.0
    shares = 1.0 if kinematics.is_agile else _STEADY, in_doubt
    speed = kinematics.speed * float(np.interp(unsure, (0, 1), shares))
    deadline = task.allowed, problem.late, task.spare <= 0
    trip = Trip(task.way.points, task.target, speed, square, horizon, *deadline)
    field = yield from cost_over_time(now.surroundings.terrain, problem.movers, trip)
    return problem._replace(space_time=field)
