"""The terrain of a journey, kept for as long as the standing zones and the goal allow."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from feas_select_ros.core.motion import NO_IDS
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import MOVERS, SOURCE_STRIDE, Scene
from feas_select_ros.core.zones import STANDING, Array, Zones, join
from feas_select_ros.models.robot import RobotModel
from feas_select_ros.planning.plan import WATCH
from feas_select_ros.planning.prices import prices
from feas_select_ros.planning.scales import CELL, DETOUR, TREMBLE
from feas_select_ros.planning.speed_field import SpeedField, speed_field
from feas_select_ros.planning.terrain import Terrain, Way
from feas_select_ros.planning.work import Job, Work

_NODES_PER_SECOND = 250_000  # of a terrain, made again while zones change: a tenth of a core
_TICKS_AWAITED = 2  # for a new one, by a plan in no hurry. A larger one serves the next plan


class Surroundings:
    """Call `update` with each scene that is planned for. Any method may raise OutOfWork."""

    terrain: Terrain
    standing: Zones  # all pieces, the layers' too
    walls: Zones  # the hard ones, with the scene's own, which are fresher
    moving: Zones
    moving_price: Array
    dearest: float

    def __init__(self, model: RobotModel, work: Work) -> None:
        self._robot = model.guarded_body, model.settings.safety_margin, model.kinematics.speed
        self._soft_cell = CELL if model.kinematics.is_agile else 2 * CELL  # as fine as it can drive
        self._model, self._work = model, work
        self._slow: SpeedField | None = None
        self._made: int | None = None
        self._next: tuple[Terrain, list[Job[Any]]] | None = None  # in the making, and its jobs
        self.is_awaited = False  # no plan has used the terrain yet, so it must not be replaced
        self._wide = False
        self._seen = self._moved = self._stopped = NO_IDS
        self._open: tuple[Terrain, Terrain] | None = None  # a terrain, and it without those stopped

    def update(self, scene: Scene, robot: Array, urgent: bool, steady: bool) -> None:
        """A large terrain may lag behind zones that change, unless `urgent` and nothing moves."""
        assert scene.goal is not None
        zones, moves = scene.zones, self._may_move(scene, steady)
        own = ~moves
        for layer in scene.layers:  # these pieces are in their layer too, or will be soon
            if layer.source in scene.sources:
                own &= zones.id // SOURCE_STRIDE != scene.sources.index(layer.source)
        self.moving = zones.take(moves)
        self.standing = standing = _join(zones.take(own), *(layer.zones for layer in scene.layers))
        self.walls = _join(standing.take(standing.hard), zones.take(zones.hard & ~moves & ~own))
        price = prices(_join(self.moving, standing))
        self.moving_price, self._price = np.split(price, [len(self.moving)])
        self.dearest = float(price.max(initial=1.0))
        dt = self._model.settings.dt
        self._slow = speed_field(self._model, scene.slow, dt) if scene.slow else None
        self._renew(scene.stamp, robot, scene.goal, urgent)
        self.terrain.finish()
        self._work.background += self._next[1] if self._next else []

    def _renew(self, stamp: int, robot: Array, goal: Array, urgent: bool) -> None:
        if self.is_awaited:
            return
        if self._next and all(job.is_done for job in self._next[1]):
            self.terrain, self._next = self._next[0], None
        if self._made is None or not self._serves(robot, goal):
            self._await(self._make(stamp, robot, goal))
        elif self._slow != self.terrain.slow or not _alike(self.terrain.zones, self.standing):
            nodes = self.terrain.exposure.values.size
            is_due = seconds(stamp - self._made) >= nodes / _NODES_PER_SECOND and not self._next
            ticks = 0 if len(self.moving) else math.inf if urgent else _TICKS_AWAITED
            if (urgent or is_due) and self._work.allows_search(self.terrain.work, ticks):
                self._await(self._make(stamp, robot, goal))
            elif is_due:
                made = self._make(stamp, robot, goal)
                self._next = made, made.jobs_to_replace(self.terrain)

    def _may_move(self, scene: Scene, steady: bool) -> Array:
        """A person who stops is no landmark, and nor is one whose velocity is not yet known."""
        zones, moves = scene.zones, scene.zones.speeds() > STANDING
        loose = np.isin(zones.id, self._moved) | scene.is_from(MOVERS)
        self._stopped = zones.id[loose & zones.hard & ~moves]
        if len(self._moved):
            if not (steady or scene.layers):
                loose |= ~np.isin(zones.id, self._seen) & (zones.vertex_count == 0)
            moves |= loose & ~zones.hard
        self._seen, self._moved = zones.id, np.append(zones.id[moves], self._stopped)
        return moves

    def way(self, stamp: int, robot: Array, target: Array) -> Way:
        """The cheapest way. Where that enters a zone, a wider terrain is tried, and then kept."""
        terrain = self.terrain
        way = terrain.way(robot, target)
        # Walls beyond the terrain may make a dead end of what looks like the way out of it.
        lost = (len(terrain.hard) or terrain.slow) and not terrain.exposure.holds(terrain.goal)
        if self._wide or terrain.covers_all or not (lost or way.barrier is not None):
            return way
        self._wide = True
        self._await(self._make(stamp, robot, terrain.goal))
        return self.terrain.way(robot, target)

    def past_stopped_movers(self, way: Way, target: Array) -> Way | None:
        """The way that they bar, if `way` is a long one round them."""
        robot, terrain, (body, margin, speed) = way.points[0], self.terrain, self._robot
        longest = math.inf if way.impassable else way.length - WATCH * speed
        stopped = np.isin(terrain.zones.id, self._stopped)
        if not stopped.any() or longest < math.dist(robot, target):
            return None
        if self._open is None or self._open[0] is not terrain:
            rest = terrain.zones.take(~stopped)
            given = rest, prices(rest), *self._robot, (robot, terrain.goal)
            self._open = terrain, Terrain(*given, self._wide, slow=terrain.slow, work=self._work)
        short = self._open[1].way(robot, target)
        gaps = terrain.clearance(short.points)
        barred = gaps < np.minimum(
            self._open[1].clearance(short.points), body.inner + margin + CELL
        )
        if short.barrier is not None or short.length > longest or not barred.any():
            return None
        detour = (longest - short.length) / speed + WATCH
        return short._replace(barrier=int(np.argmax(barred)), impassable=True, detour=detour)

    def _serves(self, robot: Array, goal: Array) -> bool:
        terrain, grid = self.terrain, self.terrain.exposure
        near = grid.holds(goal) or math.dist(robot, terrain.robot) < DETOUR
        covered = not grid.values.size or (near and grid.holds(robot, 1.0))
        return covered and math.dist(goal, terrain.goal) <= TREMBLE

    def _make(self, stamp: int, robot: Array, goal: Array) -> Terrain:
        self._made = stamp
        given = self.standing, self._price, *self._robot, (robot, goal)
        return Terrain(*given, self._wide, self._soft_cell, self._slow, self._work)

    def _await(self, terrain: Terrain) -> None:
        self.terrain, self._next, self.is_awaited = terrain, None, True


def _join(*parts: Zones) -> Zones:
    """A map may have a hundred thousand pieces, which are not copied if there is nothing else."""
    return join([part for part in parts if len(part)] or parts[:1])


def _alike(a: Zones, b: Zones) -> bool:
    if len(a) != len(b) or len(a.vertices) != len(b.vertices):
        return False
    shapes = (a.center, b.center), (a.radius, b.radius), (a.vertices, b.vertices)
    ranks = (a.id, b.id), (a.hard, b.hard), (a.weight, b.weight), (a.priority, b.priority)
    in_place = all((np.abs(x - y) <= TREMBLE).all() for x, y in shapes)
    return in_place and all((x == y).all() for x, y in ranks)
