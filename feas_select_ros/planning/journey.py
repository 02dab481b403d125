"""Plans for one goal. What was worked out for one plan serves the next, for as long as it holds."""

from __future__ import annotations

import copy
import math
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.motion import Limits, Motion
from feas_select_ros.core.settings import SIDES
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import Scene
from feas_select_ros.core.zones import Array, Zones
from feas_select_ros.models.dynamics import advance
from feas_select_ros.models.kinematics import KINDS
from feas_select_ros.models.robot import RobotModel
from feas_select_ros.planning.beam import Found, search
from feas_select_ros.planning.collision import walls_about
from feas_select_ros.planning.costs import TERMS
from feas_select_ros.planning.grid import NO_GRID, NO_SPACE_TIME
from feas_select_ros.planning.heuristic import least_time
from feas_select_ros.planning.passing import rolling_speed, run_out
from feas_select_ros.planning.prediction import Predictor
from feas_select_ros.planning.problem import Problem
from feas_select_ros.planning.scales import CELL, ELBOW_ROOM, LONGEST_VIEW, STEP
from feas_select_ros.planning.space_time import Trip, cost_over_time
from feas_select_ros.planning.surroundings import Surroundings
from feas_select_ros.planning.tasks import Task, Tasks
from feas_select_ros.planning.terrain import Terrain
from feas_select_ros.planning.tight_places import Situation, TightPlaces

_LEAST_LEAD = 0.05  # [s] that a plan is given to reach the aggregator
_HORIZON = 4.0  # [s] at least: beyond it the cost to go is as good a judge as the search
_WIDTH = 36  # states kept at each step: three times as many gain 2%
_FULL_WIDTH = 150  # in a search to the goal, which is made once
_LAST_STRETCH = 12  # [cells] of a way: they give the direction in which it comes to its end
_CREEP = 0.1  # of its speed: it may plan this where it cannot see, since that turns it to look

# The cost to go counts more than the cost so far. Otherwise a search would put off what the
# heuristic prices too low, such as a crossing from rest, until beyond its horizon.
_GREED, _GREED_AMONG_MOVERS = 3.0, 1.15

# Of the base's speed, for the point of the cost over time. Its longest move is 12% above this, and
# a point that outran the base would lure it into waiting until it is too late to go round.
_POINT_SPEED = (0.93, 0.78)  # where predictions hold, and where dodging takes time too
_VIEW = 7.0  # [s] of that cost, unless the search goes to the goal: a longer one gains nothing


class Leg(NamedTuple):
    """The motion that a search found. Its times count from that of its scene."""

    scene: Scene
    task: Task
    terrain: Terrain
    moving: Zones
    times: Array
    states: Array
    changes: Array  # (steps + 1,) the times between which the manoeuvres hold
    manoeuvres: Array
    arrives: bool
    onward: Array  # (k, 2) the way from its end to where it is bound
    due: float  # [s] by when another must follow it

    def is_bound_as(self, other: Leg) -> bool:
        """Whether both lead to the same point of their route, if they have one."""
        mine, theirs = self.scene.route, other.scene.route
        return not (mine and theirs) or mine.index == theirs.index


def setting_out(model: RobotModel, scene: Scene, motion: Motion) -> tuple[Array, float]:
    """The robot's state when a plan for `scene` reaches it, and the time until then."""
    x, y, heading, forward, left, turn = map(float, (*motion.pose, *motion.twist))
    now, dt = (x, y, heading, forward, left, turn), model.settings.dt
    forward, left, turn = map(float, scene.advice.twist or motion.brake)
    lead = dt * math.ceil(_LEAST_LEAD / dt - 1e-9)
    return np.array(advance(now, (forward, left, turn), motion.limits, lead)), motion.delay + lead


class Journey:
    """It takes over what the journey `before` it, on the same route, has learnt of the movers."""

    def __init__(self, model: RobotModel, before: Journey | None = None) -> None:
        self._model, settings, limits = model, model.settings, model.limits
        self._slowness = max(ELBOW_ROOM / _HORIZON / limits.forward, 1.0)  # to see past a post
        manoeuvring = 2 * limits.forward / limits.acceleration + model.kinematics.turning_time
        least = max(_HORIZON * self._slowness, 2 * settings.plan_period)
        self._horizon = max(least, min(manoeuvring, LONGEST_VIEW))
        self._surroundings, self._tasks = Surroundings(model), Tasks(model)
        size = model.guarded_body.outer + settings.safety_margin
        self._predictor: Predictor = Predictor(size, SIDES[settings.passing_side])
        if before is not None:
            self._predictor = copy.deepcopy(before._predictor)
        self._tight_places = TightPlaces(model, self._horizon)
        self.leg: Leg | None = None

    def plan(self, scene: Scene, motion: Motion, urgent: bool) -> Leg:
        """Search from where the robot will be when the plan reaches it."""
        return self.plan_from(scene, motion, *setting_out(self._model, scene, motion), urgent)

    def plan_from(
        self, scene: Scene, motion: Motion, start: Array, begin: float, urgent: bool
    ) -> Leg:
        """Search from the state `start`, which the robot has `begin` seconds after the scene."""
        now, surroundings = (*motion.pose, *motion.twist), self._surroundings
        surroundings.update(scene, start[:2], urgent, self._predictor.is_steady)
        self._predictor.update(surroundings.moving, seconds(scene.stamp))

        task = self._tasks.next(scene, motion, surroundings, start[:2], begin)
        limits, changes, straight = self._limits_in_sight(motion), np.array([begin]), False
        if (terrain := surroundings.terrain).slow:
            top = float(terrain.speeds.values[terrain.speeds.nodes(start[:2])])
            limits = Limits._make((*(min(speed, top) for speed in limits[:3]), *limits[3:]))
        situation = Situation(scene, motion, surroundings, task, limits, start, begin)
        if (manoeuvre := self._tight_places.carry_on(situation)) is None:
            problem = self._problem(scene, motion, start, begin, task)
            changes, found = self._search(scene, problem, begin, start)
            manoeuvre, straight = self._tight_places.take_over(situation, found), problem.straight
        found, due = manoeuvre
        states, onward = found.states, task.target[None]
        if not (found.arrives or straight):
            onward = terrain.way(states[-1, :2], task.target).points
        path = np.append(motion.delay, found.times), np.vstack([now, states])
        known = scene, task, terrain, surroundings.moving
        self.leg = Leg(*known, *path, changes, found.manoeuvres, found.arrives, onward, due)
        return self.leg

    def _problem(
        self, scene: Scene, motion: Motion, start: Array, begin: float, task: Task
    ) -> Problem:
        model, surroundings, predictor = self._model, self._surroundings, self._predictor
        terrain, moving, dearest = surroundings.terrain, surroundings.moving, surroundings.dearest
        robot, target, kinematics = start[:2], task.target, model.kinematics
        body, in_sight = model.guarded_body, self._limits_in_sight(motion)
        movers = predictor.predict(moving, surroundings.moving_price, dearest, robot, target)
        late = TERMS["punctuality"] * dearest if task.allowed < math.inf else 0.0
        over_time = NO_SPACE_TIME
        if len(moving) or (late and terrain.has_soft):
            square = kinematics.slides and abs(math.sin(2 * start[2])) < _CREEP
            shares = (1.0, _POINT_SPEED[1]) if kinematics.is_agile else _POINT_SPEED
            speed = kinematics.speed * float(np.interp(predictor.unsure, (0, 1), shares))
            view = LONGEST_VIEW if predictor.is_steady and late else _VIEW
            horizon = max(min(view, task.allowed + 1.0), self._horizon)
            deadline = task.allowed, late, task.spare <= 0
            trip = Trip(task.way.points, target, speed, square, horizon, *deadline)
            over_time = cost_over_time(terrain, movers, trip)
        careful = motion._replace(margin=model.settings.safety_margin)  # leeway is for strokes
        walls, floor = walls_about(start, surroundings.walls, body, careful, self._horizon)
        last_x, last_y = self.leg.states[-1, :2].tolist() if self.leg else (math.nan, math.nan)
        passes, coming = scene.passes and not task.waits, task.way.points[-_LAST_STRETCH:][0]
        problem = Problem(
            kind=KINDS.index(type(kinematics)),
            slides=kinematics.slides,
            limits=in_sight,
            body=body,
            hold=float(model.settings.dt),
            target_x=float(target[0]),
            target_y=float(target[1]),
            last_x=last_x,
            last_y=last_y,
            tolerance=task.tolerance,
            terminal=not task.waits,
            passes=passes,
            run_out=run_out(scene, motion.limits, coming) if passes else 0.0,
            rolling=0.0 if task.direct else rolling_speed(scene, motion.limits, robot),
            straight=task.direct or terrain.is_straight(robot, target),
            exposure=terrain.exposure,
            cost_to_go=terrain.cost_to(target),
            distance_to_go=terrain.distance_to_goal if late else NO_GRID,
            speeds=terrain.speeds,
            walls=walls,
            floor=floor,
            movers=movers,
            space_time=over_time,
            allowed=task.allowed,
            dearest=dearest,
            weights=np.array([*TERMS.values()]),
            late=late,
            greed=_GREED_AMONG_MOVERS if len(moving) else _GREED,
        )
        # A robot that is late already loses no more time than it must.
        soonest = begin + least_time(problem, start) + problem.hold
        return problem._replace(allowed=max(task.allowed, soonest))

    def _limits_in_sight(self, motion: Motion) -> Limits:
        limits, (ahead, behind, *sides) = motion.limits, self._model.kinematics.sight_speeds(motion)
        if len(self._surroundings.moving) and min(motion.sight) < math.inf:
            behind = min(behind, max(limits.side, limits.reverse / 2))  # few sensors look back
        return limits._replace(
            forward=min(limits.forward, max(ahead, _CREEP * limits.forward)),
            reverse=min(limits.reverse, max(behind, _CREEP * limits.side)),
            side=min(limits.side, max(min(sides), _CREEP * limits.side)),
        )

    def _search(
        self, scene: Scene, problem: Problem, begin: float, start: Array
    ) -> tuple[Array, Found]:
        """The times at which manoeuvres may change, and the best motion."""
        dt, last = problem.hold, np.zeros((0, 3))
        first = step = dt * max(round(STEP * self._slowness / dt), 1)
        if leg := self.leg:  # keep in step with the last plan, so that it can be tried again
            changes = leg.changes - seconds(scene.stamp - leg.scene.stamp)
            current = int(np.searchsorted(changes, begin + min(dt, STEP) / 4)) - 1
            if 0 <= current < len(leg.manoeuvres):
                first, last = changes[current + 1] - begin, leg.manoeuvres[current:]
        horizon, width, timed = self._horizon, _WIDTH, bool(problem.space_time.values.size)
        if problem.late and timed and self._predictor.is_steady:
            # A plan that can be kept to its end is worth a search to its end.
            horizon = min(max(problem.allowed - begin + 1.0, horizon), LONGEST_VIEW)
            width = _FULL_WIDTH
        times = np.append(begin, begin + first + step * np.arange(math.ceil(horizon / step)))
        substep = min(STEP / 3, 2 * CELL / self._model.limits.forward)
        if problem.straight:  # plain steering may cost nothing but time
            found = search(problem, start, times, 1, last[:0], substep)
            whole = found.arrives or (len(found.manoeuvres) == len(times) - 1 and not timed)
            rate = 1.0 + TERMS["moving_zones"] * problem.movers.newcomers
            free = found.cost <= rate * (found.times[-1] - begin) + TERMS["smoothness"] * STEP
            if (whole and free) or problem.tolerance == math.inf:
                return times, found
        return times, search(problem, start, times, width, last, substep)
