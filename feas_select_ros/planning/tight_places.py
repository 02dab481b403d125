"""Where the beam sticks, strokes take the robot on: to its target, or to where it can turn again.

The beam is led by a cost to go that knows only the widest circle in the body. So it sticks where a
heading must be prepared, or where that circle passes and the body does not. Each passage ends lower
on the cost to go than where it stuck, so the beam is not led back.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.body import gaps, least_gaps
from feas_select_ros.core.settings import HEADING_TOLERANCE
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.zones import Array, Zones
from feas_select_ros.models.dynamics import stopping_distance
from feas_select_ros.models.robot import RobotModel
from feas_select_ros.planning.beam import Found
from feas_select_ros.planning.collision import WALL_BUFFER, stop_gap
from feas_select_ros.planning.grid import sample
from feas_select_ros.planning.leg import Situation
from feas_select_ros.planning.plan import WATCH
from feas_select_ros.planning.pose_search import Passage, PoseSearch
from feas_select_ros.planning.scales import CELL, ELBOW_ROOM, TREMBLE
from feas_select_ros.planning.strokes import Stroke, drive, is_at_rest
from feas_select_ros.planning.terrain import Terrain
from feas_select_ros.planning.work import Job, Work

_LEAST_HOLD = 0.05  # [s] between the states of a stroke
_STUCK = 0.25  # [s] of driving: plans have stuck while their ends stay within this
_ROUNDING = 1e-4  # [m] of the distance field


class Manoeuvre(NamedTuple):
    found: Found
    due: float  # [s] after its scene, when the next plan is needed


class _Failure(NamedTuple):
    stamp: int
    terrain: Terrain
    margin: float
    place: Array


class TightPlaces:
    def __init__(self, model: RobotModel, horizon: float, work: Work) -> None:
        self._work = work
        self._model, self._body, dt = model, model.guarded_body, model.settings.dt
        self._floor = model.settings.safety_margin + WALL_BUFFER
        self._turning_room = self._body.outer + self._floor + TREMBLE
        self._stretch = 2 * (self._body.outer + ELBOW_ROOM)  # in which it prepares for a place
        self._hold = dt * math.ceil(_LEAST_HOLD / dt - 1e-9)
        self._count = math.ceil(horizon / self._hold)
        self._plans_end: tuple[Array, int] | None = None  # a place, and since when they end there
        self._ends: tuple[Array, Array] | None = None  # where the beam stuck, and its target
        self._search: Job[list[Stroke]] | None = None
        self._strokes: list[Stroke] = []
        self._done = 0.0  # of the first of them
        self._headway = 0.0, 0  # so much was done at that time
        self._failure: _Failure | None = None

    def take_over(self, now: Situation, found: Found) -> Manoeuvre:
        """The beam's plan `found`, unless it sticks in a tight place."""
        manoeuvre, beam = None, Manoeuvre(found, math.inf)
        if now.task.reason or not len(now.surroundings.terrain.hard):
            return beam
        stuck, blocked = self._has_stuck(now, found), bool(now.scene.advice.blocked)
        if self._has_just_failed(now):
            if stuck and blocked:  # it stays, so as not to inch into what it cannot pass
                manoeuvre = self._unless_in_the_way(now, self._drive(now, None))
        elif (place := self._tight_place(now, found, stuck or blocked)) is not None:
            self._ends = place, now.task.target
            manoeuvre = self.carry_on(now)
        return manoeuvre or beam

    def carry_on(self, now: Situation) -> Manoeuvre | None:
        """The next plan of a passage that has begun. None hands back to the beam."""
        if self._ends is None:
            return None
        manoeuvre = None
        if not now.task.reason and math.dist(self._ends[1], now.task.target) <= ELBOW_ROOM:
            manoeuvre = self._unless_in_the_way(now, self._next(now, self._ends[0]))
        if manoeuvre is None:
            self._ends, self._search, self._strokes = None, None, []
        return manoeuvre

    def _has_stuck(self, now: Situation, found: Found) -> bool:
        """Whether plans keep ending at one place short of the target. Call it for each of them."""
        end, task, stamp = found.states[-1, :2], now.task, now.scene.stamp
        there = found.arrives or task.is_near(end)
        last = self._plans_end
        if there or last is None or math.dist(last[0], end) > _STUCK * now.limits.forward:
            last = self._plans_end = end, stamp
        return seconds(stamp - last[1]) > (2 * _STUCK - 1e-6 if self._is_near(now, end) else WATCH)

    def _is_near(self, now: Situation, place: Array) -> bool:
        braking = stopping_distance(now.limits.forward, now.limits.acceleration, 0.0)
        return math.dist(now.start[:2], place) <= self._stretch + braking

    def _tight_place(self, now: Situation, found: Found, stuck: bool) -> Array | None:
        """The tightest place just beyond where plans stick, or a target too tight to turn at."""
        terrain, task = now.surroundings.terrain, now.task
        end = now.start if now.scene.advice.blocked else found.states[-1]
        off = abs(math.remainder(task.heading - end[2], math.tau))  # NaN is above nothing
        must_turn = off > self._heading_tolerance and self._is_near(now, end[:2])
        if not (stuck or must_turn):
            return None
        onward = terrain.way(end[:2], task.target).points
        clearances = terrain.clearance(onward)
        if must_turn and (task.waits or clearances.max() < self._turning_room):
            return task.target
        tightest = int(np.argmin(clearances[: int(self._stretch / terrain.exposure.cell) + 1]))
        return onward[tightest] if stuck and clearances[tightest] < self._turning_room else None

    @property
    def _heading_tolerance(self) -> float:
        """Half of it: the rest is for the base's errors."""
        return (self._model.settings.heading_tolerance or HEADING_TOLERANCE) / 2

    def _has_just_failed(self, now: Situation) -> bool:
        """Whether nothing has changed that would make another search worth its time."""
        if self._failure is None:
            return False
        stamp, terrain, margin, place = self._failure
        changed = (
            terrain is not now.surroundings.terrain or math.dist(place, now.start[:2]) > TREMBLE
        )
        recent = seconds(now.scene.stamp - stamp) < WATCH
        return margin == now.motion.margin and (recent or not changed)

    def _next(self, now: Situation, stuck_at: Array) -> Manoeuvre | None:
        """Along the strokes while they fit. Otherwise stop, and search from there."""
        at_rest, stamp = is_at_rest(now.start, now.limits, self._hold), now.scene.stamp
        if self._strokes:
            self._done = self._strokes[0].locate(tuple(now.start[:3]), self._done)[0]
            if at_rest and self._strokes[0].is_over(self._done):
                self._begin(self._strokes[1:], stamp)
                if not self._strokes:
                    return None
            if self._done > self._headway[0] + WALL_BUFFER:
                self._headway = self._done, stamp
            manoeuvre = self._drive(now, self._strokes[0])
            if seconds(stamp - self._headway[1]) < WATCH and self._fits(now, manoeuvre.found):
                return manoeuvre
            self._strokes = []
        if at_rest or self._search:
            start = now.start[0], now.start[1], now.start[2]
            self._search = self._search or Job(
                PoseSearch(self._passage(now, stuck_at), start, now.limits).run()
            )
            if self._work.attempt(self._search):
                strokes = self._search.result
                self._search = None
                self._begin(strokes, stamp)
                failure = _Failure(
                    stamp, now.surroundings.terrain, now.motion.margin, now.start[:2]
                )
                self._failure = None if strokes else failure
                return self._drive(now, strokes[0]) if strokes else None
        return self._drive(now, None)

    def _begin(self, strokes: list[Stroke], stamp: int) -> None:
        self._strokes, self._done, self._headway = strokes, 0.0, (0.0, stamp)

    def _passage(self, now: Situation, stuck_at: Array) -> Passage:
        terrain, task, body = now.surroundings.terrain, now.task, self._body
        cost_to_go, pose = terrain.cost_to(task.target), np.append(now.start[:3], np.zeros(3))
        gap = stop_gap(terrain.walls, body, now.limits, pose, -math.inf)
        # Half of what the stop check would allow, so that a long body can swing its tail.
        opening_floor = min(self._floor, (gap + min(gap, now.motion.margin)) / 2) - _ROUNDING
        return Passage(
            body=body,
            walls=terrain.walls,
            floor=max(self._floor, terrain.exposure.cell - body.inner),
            opening_floor=float(opening_floor),
            turning_room=self._turning_room,
            exposure=terrain.exposure,
            cost_to_go=cost_to_go,
            speed=float(self._model.kinematics.speed),
            beyond=float(sample(cost_to_go, *stuck_at)),
            axis=_wall_axis(terrain, stuck_at, self._turning_room),
            target=(float(task.target[0]), float(task.target[1]), float(task.heading)),
            tolerance=0.75 * task.tolerance,
            heading_tolerance=self._heading_tolerance,
        )

    def _drive(self, now: Situation, stroke: Stroke | None) -> Manoeuvre:
        states, last = drive(stroke, self._done, now.start, now.limits, self._hold, self._count)
        times = now.begin + self._hold * np.arange(len(states))
        due = min(self._hold * last, self._model.settings.plan_period) if self._ends else math.inf
        return Manoeuvre(Found(times, states, np.zeros((0, 3)), math.nan, False), due)

    def _fits(self, now: Situation, found: Found) -> bool:
        """Whether the stop check will let it pass."""
        walls, margin = now.surroundings.walls, now.motion.margin
        present = gaps(self._body, tuple(now.start[:3]), walls).min(initial=math.inf)
        return self._least_gap(found, walls) >= min(margin, present - 2 * _ROUNDING)

    def _unless_in_the_way(self, now: Situation, manoeuvre: Manoeuvre | None) -> Manoeuvre | None:
        """Strokes know nothing of movers, so the beam deals with one that comes."""
        if manoeuvre and self._least_gap(manoeuvre.found, now.surroundings.moving) < self._floor:
            return None
        return manoeuvre

    def _least_gap(self, found: Found, zones: Zones) -> float:
        least = least_gaps(self._body, found.states[:, :3], found.times, zones, self._floor)
        return float(least.min(initial=math.inf))


def _wall_axis(terrain: Terrain, place: Array, radius: float) -> float:
    """The direction, to within quarter turns, in which most walls run about `place`."""
    (top, bottom), (left, right) = terrain.exposure.nodes(
        np.array([place - radius, place + radius])
    )
    window = np.s_[top : bottom + 1, left : right + 1]
    normals = terrain.walls.normal[window][terrain.walls.distance.values[window] > CELL / 10]
    return float(np.angle(((normals[:, 0] + 1j * normals[:, 1]) ** 4).sum()) / 4)
