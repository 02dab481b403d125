"""Plans for one goal. What was worked out for one plan serves the next, for as long as it holds."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.body import Body, gaps
from feas_select_ros.core.motion import Limits, Motion
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import Scene
from feas_select_ros.core.zones import STANDING, Array, Zones, join
from feas_select_ros.models.dynamics import advance, run_time
from feas_select_ros.planning.barriers import Barriers, Headway
from feas_select_ros.planning.beam import Found, search
from feas_select_ros.planning.collision import WALL_BUFFER, walls_about
from feas_select_ros.planning.costs import INSIDE, LATE
from feas_select_ros.planning.deadline import final_turn_time, time_allowed
from feas_select_ros.planning.forecast import LONGEST_VIEW, Forecast
from feas_select_ros.planning.grid import NO_GRID
from feas_select_ros.planning.heuristic import least_time
from feas_select_ros.planning.movers import Drift, haste, predict
from feas_select_ros.planning.problem import Problem
from feas_select_ros.planning.space_time import NO_SPACE_TIME, Trip
from feas_select_ros.planning.surroundings import Surroundings
from feas_select_ros.planning.terrain import Way
from feas_select_ros.planning.tune import T

_STEP = 0.3  # [s] of each manoeuvre, rounded to whole ticks
_SUBSTEP = (0.1, 0.12)  # [s], [m] at most, between two states
_LEAST_LEAD = 0.05  # [s] that a plan is given to reach the aggregator
_HORIZON = (4.0, 12.0)  # [s] the least and the most, where a search does not go to the goal
_WIDTH = 40  # states kept at each step
_FULL_WIDTH = 150  # in a search to the goal
_DETOUR_ALLOWANCE = 1.15  # times the time of the point's way, for the base
_NO_MANOEUVRES = np.zeros((0, 3))

# The cost to go counts more than the cost so far. Otherwise a search would put off what the
# heuristic prices too low, such as a crossing from rest, until beyond its horizon.
_GREED = 3.0
_GREED_AMONG_MOVERS = 1.15


class Leg(NamedTuple):
    """The motion that a search found. Its times count from `stamp`."""

    stamp: int
    times: Array
    states: Array
    changes: Array  # (steps + 1,) the times between which the manoeuvres hold
    manoeuvres: Array
    onward: Array  # (k, 2) the way from its end to where it is bound
    blocked: str
    zones: Zones  # the scene's
    moving: Zones


class _Task(NamedTuple):
    """Where one plan is bound: for the goal, or for a place to wait at."""

    target: Array
    tolerance: float
    allowed: float  # [s] infinite where no deadline presses
    waits: bool = False
    reason: str = ""


class Journey:
    def __init__(self, settings: Settings, limits: Limits, body: Body) -> None:
        self._settings, self._limits, self._body = settings, limits, body
        self._speed = min(limits.forward, limits.side or math.inf)
        half_turn = run_time(math.pi, 0.0, limits.turn, limits.turn_acceleration)
        self._turning = 0.0 if limits.side else half_turn
        manoeuvring = 2 * limits.forward / limits.acceleration + self._turning
        self._horizon = min(max(_HORIZON[0], manoeuvring, 2 * settings.plan_period), _HORIZON[1])
        self._surroundings = Surroundings(body, settings.safety_margin, self._speed)
        self._barriers = Barriers(settings.patience, body.outer - body.inner)
        self._headway = Headway(self._turning, limits.forward)
        self._drift, self._forecast = Drift(), Forecast()
        self.leg: Leg | None = None

    def plan(self, scene: Scene, motion: Motion, urgent: bool) -> Leg:
        """Search from where the robot will be when the plan reaches it."""
        assert scene.goal is not None
        x, y, heading, forward, left, turn = map(float, (*motion.pose, *motion.twist))
        now = (x, y, heading, forward, left, turn)
        forward, left, turn = map(float, motion.expected)
        lead = self._settings.dt * math.ceil(_LEAST_LEAD / self._settings.dt - 1e-9)
        start = np.array(advance(now, (forward, left, turn), motion.limits, lead))
        begin, surroundings = motion.delay + lead, self._surroundings
        surroundings.update(scene, start[:2], scene.goal, urgent, self._drift.is_steady)
        self._drift.update(surroundings.moving, seconds(scene.stamp))

        task = self._task(scene, motion, start[:2], begin)
        problem = self._problem(scene, motion, start, begin, task)
        changes, found = self._search(scene, problem, begin, start)
        onward = task.target[None]
        if not (found.arrives or problem.straight):
            onward = surroundings.terrain.way(found.states[-1, :2], task.target).points
        self.leg = Leg(
            scene.stamp,
            np.append(motion.delay, found.times),
            np.vstack([now, found.states]),
            changes[: len(found.manoeuvres) + 1],
            found.manoeuvres,
            onward,
            task.reason,
            scene.zones,
            surroundings.moving,
        )
        return self.leg

    def _task(self, scene: Scene, motion: Motion, robot: Array, begin: float) -> _Task:
        settings, surroundings = self._settings, self._surroundings
        goal, moves = surroundings.terrain.goal, bool(len(surroundings.moving))
        # Where the body does not fit on the goal itself, it may within the tolerance.
        wanted = self._body.inner + settings.safety_margin + 2 * WALL_BUFFER
        target = surroundings.terrain.clearest_near(goal, 0.75 * settings.goal_tolerance, wanted)
        way = surroundings.way(scene.stamp, robot, target)
        allowed = time_allowed(scene) - final_turn_time(scene, motion, motion.pose.heading)
        needed = run_time(way.length, 0.0, self._speed, self._limits.acceleration)
        spare = allowed - begin - _DETOUR_ALLOWANCE * needed - self._turning - 1.0

        # Among movers, all the time that a deadline leaves is needed to get past them.
        if way.barrier is None or way.impassable or not (moves and allowed < math.inf):
            inside = self._is_in_soft_zone(scene, way)
            if wait := self._barriers.wait(scene, way, surroundings.standing, spare, inside):
                self._headway.reset()
                tolerance = 0.1 + surroundings.terrain.rate.cell
                return _Task(wait.place, tolerance, math.inf, True, wait.reason)
        if moves or math.dist(robot, goal) < 5 * settings.goal_tolerance:
            self._headway.reset()
        elif self._headway.is_stuck(scene.stamp, robot):
            surroundings.avoid(scene.stamp, robot, way)
        tolerance = 0.8 * (settings.goal_tolerance - math.dist(target, goal))
        return _Task(target, tolerance, allowed if moves or spare <= 0 else math.inf)

    def _is_in_soft_zone(self, scene: Scene, way: Way) -> bool:
        zones = scene.zones
        soft = ~zones.hard & (zones.speeds() <= STANDING)
        return way.barrier is not None and bool(
            (gaps(self._body, scene.pose, zones)[soft] < 0).any()
        )

    def _problem(
        self, scene: Scene, motion: Motion, start: Array, begin: float, task: _Task
    ) -> Problem:
        surroundings, drift, margin = self._surroundings, self._drift, self._settings.safety_margin
        terrain, moving, dearest = surroundings.terrain, surroundings.moving, surroundings.dearest
        robot, target, limits = start[:2], task.target, self._limits
        size = self._body.outer + margin
        movers = predict(moving, surroundings.moving_price, dearest, size, drift, robot)
        late = LATE * INSIDE * dearest if task.allowed < math.inf else 0.0
        hurry, over_time = haste(moving, drift, robot, target), NO_SPACE_TIME
        if len(moving) or (late and terrain.has_soft):
            square = limits.side > 0 and abs(math.remainder(start[2], math.pi / 2)) < 0.1
            trip = Trip(
                robot, target, self._speed, square, self._horizon, task.allowed, late, hurry
            )
            over_time = self._forecast.of(
                scene.stamp, terrain, moving, movers, trip, drift.is_steady
            )
        reach = limits.forward * self._horizon
        walls, floor = walls_about(start, self._walls(scene), self._body, limits, margin, reach)
        stays = task.waits and not len(moving) and math.dist(robot, target) <= 2 * task.tolerance
        problem = Problem(
            limits=self._limits_in_sight(motion),
            body=self._body,
            hold=float(self._settings.dt),
            target_x=float(target[0]),
            target_y=float(target[1]),
            tolerance=math.inf if stays else task.tolerance,
            terminal=not task.waits,
            straight=stays or terrain.is_straight(robot, target),
            rate=terrain.rate,
            cost_to_go=terrain.cost_to(target),
            distance_to_go=terrain.distance_to_goal if late else NO_GRID,
            walls=walls,
            floor=floor,
            movers=movers,
            space_time=over_time,
            allowed=task.allowed,
            late=late,
            haste=hurry,
            greed=_GREED_AMONG_MOVERS if len(moving) else _GREED,
        )
        if not late:
            return problem
        # A robot that is late already loses no more time than it must.
        return problem._replace(allowed=max(task.allowed, begin + least_time(problem, start) + 0.1))

    def _walls(self, scene: Scene) -> Zones:
        """The standing hard zones. The scene has the layers' nearest pieces, and fresher."""
        standing, zones = self._surroundings.standing, scene.zones
        hard = standing.take(standing.hard)
        if not scene.layers:
            return hard
        return join([hard, zones.take(zones.hard & (zones.speeds() <= STANDING))])

    def _limits_in_sight(self, motion: Motion) -> Limits:
        """It may plan to creep where it cannot see: turning that way will show what is there."""
        limits = self._limits
        ahead, behind, *sides = motion.sight_speeds()
        return limits._replace(
            forward=min(limits.forward, max(ahead, 0.1 * limits.forward)),
            reverse=min(limits.reverse, max(behind, 0.1 * limits.side)),
            side=min(limits.side, max(min(sides), 0.1 * limits.side)),
        )

    def _search(
        self, scene: Scene, problem: Problem, begin: float, start: Array
    ) -> tuple[Array, Found]:
        """The times at which manoeuvres may change, and the best motion."""
        dt, last = self._settings.dt, _NO_MANOEUVRES
        first = step = dt * max(round(_STEP / dt), 1)
        if self.leg is not None:  # keep in step with the last plan, so that it can be tried again
            changes = self.leg.changes - seconds(scene.stamp - self.leg.stamp)
            current = int(np.searchsorted(changes, begin + 0.02)) - 1
            if 0 <= current < len(self.leg.manoeuvres):
                first, last = changes[current + 1] - begin, self.leg.manoeuvres[current:]
        horizon, width, timed = (
            self._horizon,
            T("width", _WIDTH),
            bool(problem.space_time.values.size),
        )
        if problem.late and timed and self._drift.is_steady:
            # A plan that can be kept to its end is worth a search to its end.
            horizon = min(max(problem.allowed - begin + 1.0, horizon), LONGEST_VIEW)
            width = _FULL_WIDTH
        times = np.append(begin, begin + first + step * np.arange(math.ceil(horizon / step)))
        substep = min(_SUBSTEP[0], _SUBSTEP[1] / self._limits.forward)
        if problem.straight:  # plain steering may cost nothing but time
            found = search(problem, start, times, 1, _NO_MANOEUVRES, substep)
            whole = found.arrives or (len(found.manoeuvres) == len(times) - 1 and not timed)
            free = found.cost <= (1.0 + problem.haste) * (found.times[-1] - begin) * 1.001
            if (whole and free) or problem.tolerance == math.inf:
                return times, found
        return times, search(problem, start, times, width, last, substep)
