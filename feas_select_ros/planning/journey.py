"""Plans for one goal. What was worked out for one plan serves the next, for as long as it holds."""

from __future__ import annotations

import copy
import math

import numpy as np

from feas_select_ros.core.motion import Limits, Motion
from feas_select_ros.core.settings import SIDES
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import Scene
from feas_select_ros.core.zones import Array
from feas_select_ros.models.dynamics import advance
from feas_select_ros.models.kinematics import KINDS
from feas_select_ros.models.kinematics.kind import MANOEUVRES
from feas_select_ros.models.robot import RobotModel
from feas_select_ros.planning.beam import Breadth, Found, Search
from feas_select_ros.planning.collision import walls_about
from feas_select_ros.planning.costs import TERMS
from feas_select_ros.planning.grid import NO_GRID, NO_SPACE_TIME
from feas_select_ros.planning.haste import Headway, Progress
from feas_select_ros.planning.heuristic import least_time
from feas_select_ros.planning.leg import Leg, Situation, leg_of
from feas_select_ros.planning.outlook import with_outlook
from feas_select_ros.planning.passing import rolling_speed, run_out
from feas_select_ros.planning.prediction import Predictor
from feas_select_ros.planning.problem import Problem
from feas_select_ros.planning.scales import CELL, ELBOW_ROOM, LONGEST_VIEW, STEP
from feas_select_ros.planning.surroundings import Surroundings
from feas_select_ros.planning.tasks import Tasks
from feas_select_ros.planning.tight_places import TightPlaces
from feas_select_ros.planning.work import Job, OutOfWork, Slices, Work

_LEAST_LEAD = 0.05  # [s] that a plan is given to reach the aggregator
_HORIZON = 4.0  # [s] at least: beyond it the cost to go is as good a judge as the search
# [s] of the cost over time, unless the search goes to the goal. Among movers, more gains nothing.
_VIEW, _VIEW_AMONG_MOVERS = 14.0, 7.0
_USUAL = Breadth(36, MANOEUVRES)  # three times as many states gain 2%
_FULL_WIDTH = 150  # in a search to the goal, which is made once
_COMMITTED = 0.25  # [s] of a short plan that are driven while that search goes on, and so begin it
_LAST_STRETCH = 12  # [cells] of a way: they give the direction in which it comes to its end
_CREEP = 0.1  # of its speed: it may plan this where it cannot see, since that turns it to look

# The cost to go counts more than the cost so far. Otherwise a search would put off what the
# heuristic prices too low, such as a crossing from rest, until beyond its horizon.
_GREED, _GREED_AMONG_MOVERS = 3.0, 1.15


def setting_out(model: RobotModel, scene: Scene, motion: Motion) -> tuple[Array, float]:
    """The robot's state when a plan for `scene` reaches it, and the time until then."""
    now, dt = motion.state, model.settings.dt
    forward, left, turn = map(float, scene.advice.twist or motion.brake)
    lead = dt * math.ceil(_LEAST_LEAD / dt - 1e-9)
    return np.array(advance(now, (forward, left, turn), motion.limits, lead)), motion.delay + lead


class Journey:
    """It takes over what the journey `before` it, on the same route, has learnt of the movers."""

    def __init__(self, model: RobotModel, work: Work, before: Journey | None = None) -> None:
        self._model, self._work, settings, limits = model, work, model.settings, model.limits
        self._slowness = max(ELBOW_ROOM / _HORIZON / limits.forward, 1.0)  # to see past a post
        manoeuvring = 2 * limits.forward / limits.acceleration + model.kinematics.turning_time
        least = max(_HORIZON * self._slowness, 2 * settings.plan_period)
        self._horizon = max(least, min(manoeuvring, LONGEST_VIEW))
        self._surroundings, self._tasks = Surroundings(model, work), Tasks(model)
        size = model.guarded_body.outer + settings.safety_margin
        self._predictor: Predictor = Predictor(size, SIDES[settings.passing_side])
        if before is not None:
            self._predictor = copy.deepcopy(before._predictor)
        self._tight_places = TightPlaces(model, self._horizon, work)
        self._headway = Headway(model.kinematics.speed)
        self.leg: Leg | None = None

    def plan(self, scene: Scene, motion: Motion, urgent: bool) -> Leg:
        """Search from where the robot will be when the plan reaches it."""
        return self.plan_from(scene, motion, *setting_out(self._model, scene, motion), urgent, True)

    def plan_from(
        self, scene: Scene, motion: Motion, start: Array, begin: float, urgent: bool, is_first: bool
    ) -> Leg:
        """Search from the state `start`, which the robot has `begin` seconds after the scene.

        It may raise OutOfWork.
        """
        surroundings = self._surroundings
        surroundings.update(scene, start[:2], urgent, self._predictor.doubt.is_steady)
        self._predictor.update(surroundings.moving, seconds(scene.stamp))

        task = self._tasks.next(scene, motion, surroundings, start[:2], begin)
        terrain, limits = surroundings.terrain, self._limits_in_sight(motion)
        terrain.cost_to(task.target)  # all that may run out of work comes before the search
        if task.allowed < math.inf or (terrain.slow and scene.time_left < math.inf):
            terrain.distance_to_goal()
        if terrain.slow:
            top = float(terrain.speeds.values[terrain.speeds.nodes(start[:2])])
            limits = Limits._make((*(min(speed, top) for speed in limits[:3]), *limits[3:]))
        self.leg = self._leg(
            Situation(scene, motion, surroundings, task, limits, start, begin, is_first)
        )
        surroundings.is_awaited = False
        return self.leg

    def _leg(self, now: Situation) -> Leg:
        if manoeuvre := self._tight_places.carry_on(now):
            return leg_of(now, np.array([now.begin]), False, *manoeuvre)
        is_urgent = now.surroundings.moving.hard.any()  # a tick's delay could mean contact
        if now.is_first and not (is_urgent or self._work.allows_search()):
            raise OutOfWork
        problem = self._problem(now)
        changes, found, longer = self._search(now, problem)
        manoeuvre = self._tight_places.take_over(now, found)
        leg = leg_of(now, changes, problem.straight, *manoeuvre)
        if longer is None or manoeuvre.found is not found:
            return leg
        self._work.background.append(sequel := Job(longer))
        return leg._replace(sequel=sequel)

    def _problem(self, now: Situation) -> Problem:
        scene, motion, surroundings, task, _, start, begin, _ = now
        model, predictor = self._model, self._predictor
        terrain, moving, dearest = surroundings.terrain, surroundings.moving, surroundings.dearest
        robot, target, kinematics = start[:2], task.target, model.kinematics
        price = surroundings.moving_price
        body, in_sight = model.guarded_body, self._limits_in_sight(motion)
        spare = task.allowed - task.way.timed_length / kinematics.speed
        held_up = self._headway.held_up(target, task.way.length, seconds(scene.stamp))
        progress = Progress(robot, target, spare, 0.0 if task.waits else held_up)
        movers = predictor.predict(moving, price, dearest, progress, surroundings.walls)
        late = TERMS["punctuality"] * dearest if task.allowed < math.inf else 0.0
        careful = motion._replace(margin=model.settings.safety_margin)  # leeway is for strokes
        walls, floor = self._work.do(
            walls_about(start, surroundings.walls, body, careful, self._horizon)
        )
        last_x, last_y = self.leg.states[-1, :2].tolist() if self.leg else (math.nan, math.nan)
        passes, coming = scene.passes and not task.waits, task.way.points[-_LAST_STRETCH:][0]
        problem = Problem(
            kind=KINDS.index(type(kinematics)),
            slides=kinematics.slides,
            limits=in_sight,
            body=body,
            hold=float(model.settings.dt),
            substep=min(STEP / 3, 2 * CELL / model.limits.forward),
            target_x=float(target[0]),
            target_y=float(target[1]),
            last_x=last_x,
            last_y=last_y,
            tolerance=task.tolerance,
            terminal=not task.delay,
            passes=passes,
            run_out=run_out(scene, motion.limits, coming) if passes else 0.0,
            rolling=0.0 if task.direct else rolling_speed(scene, motion.limits, robot),
            straight=task.direct or terrain.is_straight(robot, target),
            exposure=terrain.exposure,
            cost_to_go=terrain.cost_to(target),
            distance_to_go=terrain.distance_to_goal() if late else NO_GRID,
            speeds=terrain.speeds,
            walls=walls,
            floor=floor,
            movers=movers,
            space_time=NO_SPACE_TIME,
            allowed=task.allowed,
            dearest=dearest,
            weights=np.array([*TERMS.values()]),
            least_rate=TERMS["promptness"] + TERMS["moving_zones"] * movers.newcomers,
            late=late,
            greed=_GREED_AMONG_MOVERS if len(moving) else _GREED,
        )
        # A robot that is late already loses no more time than it must.
        soonest = begin + least_time(problem, start) + problem.hold
        return problem._replace(allowed=max(task.allowed, soonest))

    def _limits_in_sight(self, motion: Motion) -> Limits:
        limits, (ahead, behind, *sides) = motion.limits, self._model.kinematics.sight_speeds(motion)
        if self._surroundings.moving.hard.any():  # few sensors would see one that comes from behind
            behind = min(behind, max(limits.side, limits.reverse / 2))
        return limits._replace(
            forward=min(limits.forward, max(ahead, _CREEP * limits.forward)),
            reverse=min(limits.reverse, max(behind, _CREEP * limits.side)),
            side=min(limits.side, max(min(sides), _CREEP * limits.side)),
        )

    def _search(self, now: Situation, problem: Problem) -> tuple[Array, Found, Slices[Leg] | None]:
        """The times at which manoeuvres may change, the best motion, and a search for later."""
        begin, start, work = now.begin, now.start, self._work
        timed = len(now.surroundings.moving) or (problem.late and now.surroundings.terrain.has_soft)
        # A plan that can be kept to its end is worth a search to its end.
        whole = problem.late and timed and self._predictor.doubt.is_steady
        horizon = self._horizon
        if whole:
            horizon = min(max(problem.allowed - begin + 1.0, horizon), LONGEST_VIEW)
        times, last, usual = self._steps(now, horizon)
        if problem.straight:  # plain steering may cost nothing but time
            found = work.do(Search(problem, start, times, Breadth(1), last[:0]).run())
            will_do = found.arrives or (len(found.manoeuvres) == len(times) - 1 and not timed)
            least = problem.least_rate * (found.times[-1] - begin)
            free = found.cost <= least + TERMS["smoothness"] * STEP
            if (will_do and free) or problem.tolerance == math.inf:
                return times, found, None
        is_open, few = not problem.walls.normal.size, self._model.kinematics.in_the_open
        wide = Breadth(_FULL_WIDTH, few if is_open else MANOEUVRES, cautious_every=2)
        if whole and work.left == math.inf:
            ahead = work.do(self._looking(now, problem, LONGEST_VIEW))
            return times, work.do(Search(ahead, start, times, wide, last).run()), None
        view = _VIEW_AMONG_MOVERS if len(now.surroundings.moving) else _VIEW
        ahead = work.do(self._looking(now, problem, view)) if timed else problem
        short = Search(ahead, start, times[:usual], wide if whole else _USUAL, last)
        found = work.do(short.run())
        if not whole or found.arrives:
            return short.times, found, None
        far = self._looking(now, problem, LONGEST_VIEW)
        return short.times, found, _sequel(now, far, short, times)

    def _steps(self, now: Situation, horizon: float) -> tuple[Array, Array, int]:
        """Their times, the last plan's manoeuvres in them, and how many times a usual plan has."""
        dt, begin, last = self._model.settings.dt, now.begin, np.zeros((0, 3))
        first = step = dt * max(round(STEP * self._slowness / dt), 1)
        if leg := self.leg:  # keep in step with the last plan, so that it can be tried again
            changes = leg.changes - seconds(now.scene.stamp - leg.scene.stamp)
            current = int(np.searchsorted(changes, begin + min(dt, STEP) / 4)) - 1
            if 0 <= current < len(leg.manoeuvres):
                first, last = changes[current + 1] - begin, leg.manoeuvres[current:]
        times = np.append(begin, begin + first + step * np.arange(math.ceil(horizon / step)))
        return times, last, math.ceil(self._horizon / step) + 1

    def _looking(self, now: Situation, problem: Problem, view: float) -> Slices[Problem]:
        horizon = max(min(view, now.task.allowed + 1.0), self._horizon)
        unsure = self._predictor.doubt.unsure
        return with_outlook(problem, now, self._model.kinematics, unsure, horizon)


def _sequel(now: Situation, far: Slices[Problem], short: Search, times: Array) -> Slices[Leg]:
    problem = yield from far
    found = yield from short.continued(problem, times, now.begin + _COMMITTED).run()
    return leg_of(now, times, problem.straight, found, math.inf)
