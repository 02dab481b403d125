"""Plans for one goal. What was worked out for one plan serves the next, for as long as it holds."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.body import Body, gaps
from feas_select_ros.core.compiled import kernel
from feas_select_ros.core.motion import Limits, Motion
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import Scene
from feas_select_ros.core.zones import STANDING, Array, Zones, join
from feas_select_ros.models.dynamics import advance, run_time
from feas_select_ros.planning.barriers import Barriers
from feas_select_ros.planning.beam import Found, search
from feas_select_ros.planning.collision import stop_gap
from feas_select_ros.planning.costs import INSIDE, LATE
from feas_select_ros.planning.deadline import final_turn_time, time_allowed
from feas_select_ros.planning.grid import NO_GRID, cover
from feas_select_ros.planning.movers import (
    STEADY,
    Drift,
    Movers,
    crowding,
    predict,
    prediction_errors,
)
from feas_select_ros.planning.painting import DistanceField, paint_distances
from feas_select_ros.planning.rollout import Problem, time_to_go
from feas_select_ros.planning.space_time import NO_SPACE_TIME, SpaceTime, Trip, cost_over_time
from feas_select_ros.planning.surroundings import Surroundings
from feas_select_ros.planning.terrain import FINE_CELL, Terrain
from feas_select_ros.planning.tune import T

_STEP = 0.3  # [s] of each manoeuvre, rounded to whole ticks
_SUBSTEP = (0.1, 0.12)  # [s], [m] at most, between two states
_LEAST_LEAD = 0.05  # [s] that a plan is given to reach the aggregator
_LONGEST_VIEW = 30.0  # [s] of the cost over time, where the movers keep to their predictions
_STUCK = 2.5  # [s] beyond that of turning round
_WALL_RANGE = 6.0  # [m] about the robot, within which the body's true shape is checked
_WALL_BUFFER = 0.01  # [m] beyond the margin, so that the stop check has no cause to brake
_NO_WALLS = DistanceField(NO_GRID, np.zeros((0, 0, 2), np.float32))
_NO_MANOEUVRES = np.zeros((0, 3))


class Leg(NamedTuple):
    """The motion that a search found. Its times count from `stamp`."""

    stamp: int
    times: Array
    states: Array
    changes: Array  # (steps + 1,) the times between which the manoeuvres hold
    manoeuvres: Array
    onward: Array  # (k, 2) the way from its end to where it is bound
    blocked: str
    standing: Zones
    moving: Zones


class _View(NamedTuple):
    """A cost over time, and what it was made from."""

    stamp: int
    field: SpaceTime
    terrain: Terrain
    moving: Zones
    trip: Trip


class Journey:
    def __init__(self, settings: Settings, limits: Limits, body: Body) -> None:
        self._settings, self._limits, self._body = settings, limits, body
        self._speed = min(limits.forward, limits.side or math.inf)
        self._surroundings = Surroundings(body, settings.safety_margin, self._speed)
        self._barriers = Barriers(settings.patience, body.outer - body.inner)
        self._drift = Drift()
        self._view: _View | None = None
        self._headway: tuple[int, Array] | None = None  # since when the robot has been about here
        self._waits = False
        self.leg: Leg | None = None

    def plan(self, scene: Scene, motion: Motion, urgent: bool) -> Leg:
        """Search from where the robot will be when the plan reaches it."""
        assert scene.goal is not None
        settings, surroundings, body = self._settings, self._surroundings, self._body
        now, begin, start = self._start(scene, motion)
        robot, size = start[:2], body.outer + settings.safety_margin
        surroundings.update(scene, robot, scene.goal, urgent)
        moving = surroundings.moving
        self._drift.update(moving, seconds(scene.stamp), 0.8 * _STEP)
        goal = surroundings.terrain.goal
        wanted = body.inner + settings.safety_margin + 2 * _WALL_BUFFER
        target = surroundings.terrain.clearest_near(goal, 0.75 * settings.goal_tolerance, wanted)
        tolerance = 0.8 * (settings.goal_tolerance - math.dist(target, goal))
        way = surroundings.way(scene.stamp, robot, target)
        if self._is_stuck(scene, robot):
            surroundings.avoid(scene.stamp, robot, way)
            way = surroundings.way(scene.stamp, robot, target)
        terrain = surroundings.terrain

        allowed = time_allowed(scene) - final_turn_time(scene, motion, motion.pose.heading)
        needed = 1.15 * run_time(way.length, 0.0, self._speed, motion.limits.acceleration)
        spare = allowed - begin - needed - self._turning_time(math.pi) - 1.0
        wait = None
        # Among movers, all the time that a deadline leaves is needed to get past them.
        if way.barrier is None or way.impassable or not (len(moving) and allowed < math.inf):
            zones = scene.zones
            soft = ~zones.hard & (zones.speeds() <= STANDING)
            inside = way.barrier is not None and (gaps(body, scene.pose, zones)[soft] < 0).any()
            wait = self._barriers.wait(scene, way, surroundings.standing, spare, bool(inside))
        self._waits = wait is not None
        if wait is not None:
            target, tolerance, allowed = wait.place, 0.1 + terrain.rate.cell, math.inf
        elif spare > 0 and not len(moving):
            allowed = math.inf

        movers = predict(
            moving,
            surroundings.moving_price,
            surroundings.dearest,
            size,
            self._drift,
            robot,
        )
        late = LATE * INSIDE * surroundings.dearest if allowed < math.inf else 0.0
        haste = (
            self._drift.unsure
            * (T("haste", 30.0) + T("dense", 0.4) * INSIDE * crowding(moving, robot, target))
            * bool(len(moving))
        )
        field = NO_SPACE_TIME
        if len(moving) or (late and terrain.has_soft):
            field = self._over_time(scene, motion, movers, robot, target, allowed, late, haste)
        walls, floor = self._walls(scene, start)
        problem = Problem(
            self._limits_in_sight(motion),
            body,
            float(settings.dt),
            float(target[0]),
            float(target[1]),
            tolerance,
            terrain.is_straight(robot, target),
            terrain.rate,
            terrain.cost_to(target),
            terrain.distance_to_goal if late else NO_GRID,
            walls,
            floor,
            movers,
            field,
            allowed,
            late,
            haste,
            T("ahead", 0.5),
            T("effort", 0.1),
            T("mcell", 0.5),
            T("mspeed", 1.0),
            T("mhead", 0.3),
            T("mturn", 2.0),
            T("delta2", 1.5),
            T("delta", 0.5),
            T("cap", 1.0),
            T("greed", 1.15) if len(moving) else T("sgreed", 3.0),
            wait is None,
        )
        if late:  # a robot that is late already loses no more time than it must
            problem = problem._replace(
                allowed=max(allowed, begin + _time_to_go(problem, start) + 0.1)
            )
        stays = wait is not None and not len(moving) and math.dist(robot, target) <= 2 * tolerance
        if stays:
            problem = problem._replace(tolerance=math.inf, straight=True)
        changes, found = self._search(scene, problem, begin, start, stays)
        onward = (
            target[None]
            if found.arrives or problem.straight
            else terrain.way(found.states[-1, :2], target).points
        )
        self.leg = Leg(
            scene.stamp,
            np.append(motion.delay, found.times),
            np.vstack([now, found.states]),
            changes[: len(found.manoeuvres) + 1],
            found.manoeuvres,
            onward,
            wait.reason if wait else "",
            scene.zones.take(scene.zones.speeds() <= STANDING),
            moving,
        )
        return self.leg

    def _start(self, scene: Scene, motion: Motion) -> tuple[Array, float, Array]:
        """The state now, and the time and state at which a new plan can first be followed."""
        dt = self._settings.dt
        lead = dt * math.ceil(_LEAST_LEAD / dt - 1e-9)
        x, y, heading, forward, left, turn = map(float, (*motion.pose, *motion.twist))
        now = (x, y, heading, forward, left, turn)
        forward, left, turn = map(float, motion.expected)
        return (
            np.array(now),
            motion.delay + lead,
            np.array(advance(now, (forward, left, turn), motion.limits, lead)),
        )

    def _is_stuck(self, scene: Scene, robot: Array) -> bool:
        """Whether the robot has long made no headway, though it waits for nothing."""
        limits, waits = self._limits, self._waits or len(self._surroundings.moving)
        stamp, place = self._headway or (scene.stamp, robot)
        stuck = seconds(scene.stamp - stamp) > _STUCK + self._turning_time(math.pi)
        moved = math.dist(robot, place) > min(0.4, limits.forward)
        self._headway = None if stuck or waits or moved else (stamp, place)
        return (
            stuck
            and not (waits or moved)
            and math.dist(robot, self._surroundings.terrain.goal) > 0.5
        )

    def _turning_time(self, angle: float) -> float:
        limits = self._limits
        return 0.0 if limits.side else run_time(angle, 0.0, limits.turn, limits.turn_acceleration)

    def _limits_in_sight(self, motion: Motion) -> Limits:
        limits = self._limits
        ahead, behind, *sides = motion.sight_speeds()
        return limits._replace(
            forward=min(limits.forward, max(ahead, 0.1 * limits.forward)),
            reverse=min(limits.reverse, max(behind, 0.1 * limits.side)),
            side=min(limits.side, max(min(sides), 0.1 * limits.side)),
        )

    def _walls(self, scene: Scene, start: Array) -> tuple[DistanceField, float]:
        """The hard zones about the robot as they are now, and the gap to keep from them."""
        standing, zones, body = self._surroundings.standing, scene.zones, self._body
        hard = standing.take(standing.hard)
        if scene.layers:
            hard = join([hard, zones.take(zones.hard & (zones.speeds() <= STANDING))])
        if not len(hard):
            return _NO_WALLS, 0.0
        robot, margin = start[:2], self._settings.safety_margin
        room = min(_WALL_RANGE, self._limits.forward * self._horizon() + 1.0) + body.outer
        grid = cover(robot - room, robot + room, FINE_CELL, 100_000, np.zeros(2))
        walls = paint_distances(grid, hard, body.outer + margin + 0.3, robot)
        floor = max(margin + _WALL_BUFFER, 0.6 * grid.cell - body.inner)
        # A robot that is too near already may stay so, and its stop must always be allowed.
        return walls, min(floor, _stop_gap(walls, body, self._limits, start) - 0.002)

    def _horizon(self) -> float:
        limits = self._limits
        manoeuvring = 2 * limits.forward / limits.acceleration + self._turning_time(math.pi)
        if len(self._surroundings.moving):
            return min(T("horizon", 4.0), 12.0)
        return min(max(T("shorizon", 3.5), manoeuvring, 2 * self._settings.plan_period), 12.0)

    def _over_time(
        self,
        scene: Scene,
        motion: Motion,
        movers: Movers,
        robot: Array,
        target: Array,
        allowed: float,
        late: float,
        haste: float,
    ) -> SpaceTime:
        limits, surroundings = self._limits, self._surroundings
        terrain, moving, view = surroundings.terrain, surroundings.moving, self._view
        # The point has no inertia, so it must leave the base the time that this costs.
        allowed -= T("reserve", 0.0) * (
            limits.forward / limits.acceleration + self._turning_time(math.pi / 2)
        )
        if view is not None and view.terrain is terrain and len(view.moving) == len(moving):
            age, trip = seconds(scene.stamp - view.stamp), view.trip
            errors = prediction_errors(view.moving, moving, age)
            covered = (len(view.field.values) - 1) * view.field.step
            if (
                len(errors) == len(moving)
                and errors.max(initial=0.0) < 0.05
                and (trip.target == target).all()
                and (trip.allowed == allowed or abs(trip.allowed - age - allowed) < 0.5)
                and (covered >= trip.allowed and age < trip.allowed or age < covered / 3)
            ):
                return view.field._replace(start=-age)
        horizon = _LONGEST_VIEW if self._drift.value < STEADY and late else T("view", 10.0)
        horizon = max(min(horizon, allowed + 1.0), self._horizon())
        square = limits.side > 0 and abs(math.remainder(motion.pose.heading, math.pi / 2)) < 0.1
        trip = Trip(
            robot,
            target,
            self._speed * T("vspeed", 0.93),
            square,
            horizon,
            allowed,
            late,
            1.0 + haste,
        )
        self._view = _View(
            scene.stamp, cost_over_time(terrain, movers, trip), terrain, moving, trip
        )
        return self._view.field

    def _search(
        self, scene: Scene, problem: Problem, begin: float, start: Array, stays: bool
    ) -> tuple[Array, Found]:
        dt, last = self._settings.dt, _NO_MANOEUVRES
        step = dt * max(round(T("step", _STEP) / dt), 1)
        first = step
        if self.leg is not None:  # keep in step with the last plan, so that it can be tried again
            changes = self.leg.changes - seconds(scene.stamp - self.leg.stamp)
            current = int(np.searchsorted(changes, begin + 0.02)) - 1
            if 0 <= current < len(self.leg.manoeuvres):
                first, last = changes[current + 1] - begin, self.leg.manoeuvres[current:]
        horizon, width = (
            self._horizon(),
            T("width", 30) if len(problem.movers.cost) else T("swidth", 40),
        )
        if problem.late and problem.space_time.values.size and self._drift.value < STEADY:
            # A plan that can be kept to its end is worth a search to its end.
            horizon = min(max(problem.allowed - begin + 1.0, horizon), _LONGEST_VIEW)
            width = T("lwidth", 150)
        times = np.append(begin, begin + first + step * np.arange(math.ceil(horizon / step)))
        substep = min(_SUBSTEP[0], _SUBSTEP[1] / self._limits.forward)
        if problem.straight:
            found = search(problem, start, times, 1, _NO_MANOEUVRES, substep)
            whole = found.arrives or len(found.manoeuvres) == len(times) - 1
            free = found.cost <= (1.0 + problem.haste) * (found.times[-1] - begin) * 1.001
            if stays or (whole and free and (found.arrives or not problem.space_time.values.size)):
                return times, found
        return times, search(problem, start, times, width, last, substep)


@kernel
def _time_to_go(problem: Problem, state: Array) -> float:
    return time_to_go(problem, state, (math.cos(state[2]), math.sin(state[2])))[0]


@kernel
def _stop_gap(walls: DistanceField, body: Body, limits: Limits, state: Array) -> float:
    return stop_gap(walls, body, limits, state, -math.inf)
