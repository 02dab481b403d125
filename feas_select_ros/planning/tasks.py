"""Where each plan is bound: for a place to wait at, for the goal, or for the nearest to that."""

from __future__ import annotations

import math
from typing import NamedTuple

from feas_select_ros.core.body import gaps
from feas_select_ros.core.motion import Motion
from feas_select_ros.core.reasons import NO_NEARER, NO_REASON, Reason
from feas_select_ros.core.settings import HEADING_TOLERANCE
from feas_select_ros.core.values import Scene
from feas_select_ros.core.zones import STANDING, Array
from feas_select_ros.models.dynamics import run_time
from feas_select_ros.models.robot import RobotModel
from feas_select_ros.planning.deadline import final_turn_time, time_allowed
from feas_select_ros.planning.nearest_place import NearestPlace
from feas_select_ros.planning.scales import CELL, ELBOW_ROOM, TREMBLE
from feas_select_ros.planning.surroundings import Surroundings
from feas_select_ros.planning.terrain import Way
from feas_select_ros.planning.waiting import Waiting

_DETOUR_ALLOWANCE = 1.15  # times the time of the point's way, since a base slows for its bends
_WELL_WITHIN = 0.8  # of the goal's tolerance: the rest is for the base's errors


class Task(NamedTuple):
    target: Array
    tolerance: float  # infinite: stay
    way: Way  # the cheapest among the standing zones, whatever the deadline
    spare: float  # [s] that the deadline leaves beyond that way; negative where it is too long
    allowed: float = math.inf  # [s] where the deadline presses
    delay: float = 0.0  # [s] for which it will wait before the way's barrier
    waits: bool = False  # at the target
    reason: Reason = NO_REASON
    heading: float = math.nan  # to have at the target; NaN for any
    direct: bool = False  # it stays where it is, so no way need be sought

    def is_near(self, place: Array) -> bool:
        """Whether a robot that is to wait at the target may as well do so at `place`."""
        return self.waits and math.dist(place, self.target) <= 2 * self.tolerance


class Tasks:
    def __init__(self, model: RobotModel) -> None:
        self._model, self._waiting, self._nearest = model, Waiting(model), NearestPlace(model)

    def next(
        self, scene: Scene, motion: Motion, surroundings: Surroundings, robot: Array, begin: float
    ) -> Task:
        """For a plan that starts at `robot`, `begin` seconds after the scene."""
        model, terrain, moves = self._model, surroundings.terrain, bool(len(surroundings.moving))
        # Where the body does not fit on the goal itself, it may within the tolerance.
        within, room = model.settings.goal_tolerance, model.guarded_body.inner + motion.margin
        within = scene.route.tolerance if scene.route and scene.passes else within
        target = terrain.clearest_near(terrain.goal, _WELL_WITHIN * within, room + TREMBLE)
        tolerance = _WELL_WITHIN * (within - math.dist(target, terrain.goal))
        way = surroundings.way(scene.stamp, robot, target)
        heading = math.nan if scene.goal_heading is None else scene.goal_heading
        instead = self._nearest.instead(surroundings.terrain, way, _WELL_WITHIN * within, heading)
        is_short = False
        if instead is not None and not scene.passes:
            target, tolerance, is_short = instead, _WELL_WITHIN * CELL, True
            way = surroundings.way(scene.stamp, robot, target)
        allowed = time_allowed(scene) - final_turn_time(scene, motion, motion.pose.heading)
        needed = run_time(way.timed_length, 0.0, model.kinematics.speed, motion.limits.acceleration)
        spare = allowed - begin - _DETOUR_ALLOWANCE * needed - model.kinematics.turning_time - 1.0
        task = Task(target, tolerance, way, spare)

        # Among movers, all the time that a deadline leaves is needed to get past them.
        leisure = 0.0 if moves and spare < math.inf else spare
        barred = surroundings.past_stopped_movers(way, target) or way
        wait = self._waiting.wait(scene, barred, surroundings.terrain, leisure)
        if wait and (barred.impassable or not self._is_in_soft_zone(scene)):
            stays = wait.there and not moves
            task = task._replace(target=wait.place, tolerance=math.inf if stays else ELBOW_ROOM / 2)
            return task._replace(delay=wait.left, waits=True, reason=wait.reason, direct=stays)
        task = task._replace(heading=heading, waits=is_short)
        if is_short and self._is_at(task, robot, motion.pose.heading):
            return task._replace(tolerance=math.inf, reason=NO_NEARER, direct=True)
        return task._replace(allowed=allowed) if moves or spare <= 0 else task

    def _is_at(self, task: Task, robot: Array, heading: float) -> bool:
        off = abs(math.remainder(task.heading - heading, math.tau))  # NaN is above nothing
        turned = not off > (self._model.settings.heading_tolerance or HEADING_TOLERANCE)
        return turned and task.is_near(robot)

    def _is_in_soft_zone(self, scene: Scene) -> bool:
        soft = ~scene.zones.hard & (scene.zones.speeds() <= STANDING)
        return bool((gaps(self._model.guarded_body, scene.pose, scene.zones)[soft] < 0).any())
