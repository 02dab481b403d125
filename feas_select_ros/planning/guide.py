"""The guide: it plans over space and time, and its plan becomes the controller's u_ref.

It only advises. Selection and the QP still decide every command.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from feas_select_ros.core.geometry import distances
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.stamps import nanoseconds
from feas_select_ros.core.values import Pose, Scene
from feas_select_ros.core.zones import Array, Zones, make_zones
from feas_select_ros.models.pace import Pace, find_pace
from feas_select_ros.models.robot import make_model
from feas_select_ros.planning.deadline import time_allowed
from feas_select_ros.planning.lattice import MAX_STEPS, Lattice, fit_lattice
from feas_select_ros.planning.plan import Plan
from feas_select_ros.planning.route import Route, Terrain, Trip, find_route
from feas_select_ros.planning.search import MAX_MOVE, Node
from feas_select_ros.planning.zone_costs import exposure, make_table, zone_tables

MAX_POSES = 100
_LEAST_PERIOD = 0.1  # [s] between plans for one goal, however often the zones spoil them
_WATCH = 2.0  # [s] of a plan, beyond the next regular one, is checked against each scene
_SAME_GOAL = 0.05  # [m] a goal in another frame trembles with its transform
_STALL = 16  # [steps] a route that ends with so many of little headway can get no nearer
_JITTER = 0.1  # of plan_period: a scene this early counts as on time


@dataclass(frozen=True)
class _Made:
    """A plan, and what it was made from."""

    plan: Plan
    goal: Array
    time_left: float
    lattice: Lattice
    exposure: Array  # for each pose, the zones that it was known to be in


class Guide:
    """Turns scenes into plans. It reads no clock, and remembers only its last plan."""

    def __init__(self, settings: Settings) -> None:
        self.configure(settings)

    def configure(self, settings: Settings) -> None:
        """Take new settings. The next scene gets a new plan."""
        self._settings = settings
        self._model = make_model(settings)
        self._last: _Made | None = None
        self.work = 0  # of the last plan, in nodes searched and painted

    def warm_up(self) -> None:
        """Compile all that a plan needs."""
        zones = make_zones([0.5], [0.0], [0.1], vx=[0.0], vy=[1.0])
        scene = Scene(0, "", 1, self._settings.dt, Pose(0.0, 0.0), zones)
        self._make(scene, np.array([1.0, 0.0]), None)

    def advise(self, scene: Scene) -> Plan | None:
        """A new plan if one is due: every `plan_period`, for a new goal, or once it is spoilt."""
        last = self._relevant(scene)
        if last is not None:
            age = (scene.stamp - last.plan.stamp) / 1e9
            if age < (1 - _JITTER) * self._settings.plan_period and (
                age < (1 - _JITTER) * _LEAST_PERIOD or not self._is_spoilt(last, scene)
            ):
                return None
        return self.plan(scene)

    def plan(self, scene: Scene) -> Plan | None:
        """A plan for the steered point, or None where there is no goal to drive to."""
        if scene.goal is None or scene.arrived or self._settings.mode != "goal":
            self._last = None
            return None
        self._last = self._make(scene, scene.goal, self._relevant(scene))
        return self._last.plan

    def _relevant(self, scene: Scene) -> _Made | None:
        """The last plan, if it was made earlier in the same journey."""
        last = self._last
        if last is None or scene.goal is None or scene.arrived:
            return None
        same = (
            scene.frame == last.plan.frame
            and scene.stamp >= last.plan.stamp
            and scene.time_left <= last.time_left  # it grows only when the deadline restarts
            and math.dist(scene.goal, last.goal) < _SAME_GOAL
        )
        return last if same else None

    def _is_spoilt(self, last: _Made, scene: Scene) -> bool:
        """Whether the plan will soon be in a zone that it was not known to be in."""
        times = last.plan.times(scene.stamp)
        soon = (times > 0) & (times < self._settings.plan_period + _WATCH)
        return bool((self._exposure(last.plan, last.lattice, scene) > last.exposure)[soon].any())

    def _exposure(self, plan: Plan, lattice: Lattice, scene: Scene) -> Array:
        table, vertices = make_table(scene.zones, lattice, self._model.reach, scene.zones.weight)
        times = plan.times(scene.stamp) / lattice.step
        return exposure(lattice.to_cells(plan.points), times, table, vertices)

    def _make(self, scene: Scene, goal: Array, last: _Made | None) -> _Made:
        model, pose = self._model, scene.pose
        pace = find_pace(model, pose.heading, *model.point_motion(pose))
        lattice = fit_lattice(model, pose, pace, goal, wide=False)
        trip, route = self._search(scene, lattice, pace, goal, last)
        self.work = route.work
        if _may_go_round(lattice, trip, route):
            wide = fit_lattice(model, pose, pace, goal, wide=True)
            _, other = self._search(scene, wide, pace, goal, last)
            self.work += other.work
            if other.arrives and not other.crosses:
                lattice, route = wide, other
        plan = _timed(route, lattice, pace, (model.point(pose), trip.goal), scene)
        return _Made(plan, goal, scene.time_left, lattice, self._exposure(plan, lattice, scene))

    def _search(
        self, scene: Scene, lattice: Lattice, pace: Pace, goal: Array, last: _Made | None
    ) -> tuple[Trip, Route]:
        zones, point = scene.zones, self._model.point(scene.pose)
        target = self._target(scene.pose, pace, goal)
        gaps, _ = self._gaps(zones, point)
        terrain = Terrain(lattice, zone_tables(zones, lattice, self._model.reach, gaps))
        start = self._node_for(point, zones, terrain)
        assert start is not None  # the lattice was laid around it
        trip = Trip(
            start,
            self._node_for(target, zones, terrain),
            target,
            time_allowed(scene, pace),
            _nodes_of(last.plan, lattice, scene.stamp) if last else np.zeros((0, 2), int),
        )
        return trip, find_route(terrain, trip)

    def _target(self, pose: Pose, pace: Pace, goal: Array) -> Array:
        """Where the steered point should end: on the last stretch, past the goal by its offset."""
        offset, distance = self._model.offset, math.dist(goal, pose[:2])
        stretch = 3 * abs(offset) + pace.speed * self._settings.plan_period
        return goal + offset / distance * (goal - pose[:2]) if 0 < distance < stretch else goal

    def _gaps(self, zones: Zones, point: Array) -> tuple[Array, Array]:
        """The distances from `point` to the rims that the barriers guard, and outward normals."""
        distance, normal = distances(zones, point[0], point[1])
        return distance - zones.radius - self._model.reach, normal

    def _node_for(self, point: Array, zones: Zones, terrain: Terrain) -> Node | None:
        """The nearest node to `point` that is on its side of every wall, and no less clear."""
        lattice = terrain.lattice
        nodes = lattice.nodes_near(point)
        if not len(nodes):
            return None
        gaps, normals = self._gaps(zones, point)
        near = gaps < 2 * MAX_MOVE * lattice.cell
        # A zone is convex, so a point beyond its tangent is reached without crossing it.
        outward = (lattice.to_points(nodes) - point) @ normals[near].T
        crossed = ((gaps[near] + outward < 0) & (gaps[near] > -1e-3)).any(axis=1)
        inside = (gaps < -1e-3).any()
        cost = terrain.still[nodes[:, 0], nodes[:, 1]]
        i, j = nodes[np.lexsort((np.isinf(cost) if inside else cost, crossed))[0]].tolist()
        return i, j


def _may_go_round(lattice: Lattice, trip: Trip, route: Route) -> bool:
    """Whether a wider lattice could do better: the way is barred, and there is time to leave it."""
    stalls = not route.arrives and np.ptp(route.nodes[-_STALL:], axis=0).max() < _STALL / 2
    has_time = trip.time_allowed > MAX_STEPS / 2 * lattice.step
    return trip.end is not None and bool(stalls or (route.crosses and has_time))


def _nodes_of(plan: Plan, lattice: Lattice, stamp: int) -> Array:
    """Where `plan` is at each step from `stamp` on."""
    times = np.arange(MAX_STEPS + 1) * lattice.step
    points = plan.at(stamp, times[times <= plan.times(stamp)[-1]])
    return np.round(lattice.to_cells(points)).astype(np.int64)


def _timed(
    route: Route, lattice: Lattice, pace: Pace, ends: tuple[Array, Array], scene: Scene
) -> Plan:
    """The route as a plan between its true `ends`, with round corners and within the limits."""
    points = lattice.to_points(route.nodes)
    points[0] = ends[0]
    if route.arrives:
        points = np.vstack([points[: max(len(points) - 1, 1)], ends[1]])
    points[1:-1] = (points[:-2] + 2 * points[1:-1] + points[2:]) / 4
    legs = np.diff(lattice.to_cells(points), axis=0)
    durations = lattice.step * np.maximum(lattice.steps_for(legs), 1.0)
    if pace.steering:
        durations = np.maximum(durations, pace.steering.leg_times(np.diff(points, axis=0)))
    stamps = scene.stamp + np.cumsum([0, *map(nanoseconds, durations.tolist())], dtype=np.int64)
    # Only the start is ever followed, so it is the end that loses every other pose.
    surplus = max(len(points) - MAX_POSES, 0)
    dropped = len(points) - 2 - 2 * np.arange(surplus)
    return Plan(scene.stamp, scene.frame, np.delete(stamps, dropped), np.delete(points, dropped, 0))
