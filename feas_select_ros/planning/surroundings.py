"""The terrain of a journey, kept for as long as the standing zones and the goal allow."""

from __future__ import annotations

import math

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

_NODES_PER_SECOND = 250_000  # of a terrain, made again while zones change: a tenth of a core


class Surroundings:
    """Call `update` with each scene that is planned for."""

    terrain: Terrain
    standing: Zones  # all pieces, the layers' too
    walls: Zones  # the hard ones, with the scene's own, which are fresher
    moving: Zones
    moving_price: Array
    dearest: float

    def __init__(self, model: RobotModel) -> None:
        self._robot = model.guarded_body, model.settings.safety_margin, model.kinematics.speed
        self._soft_cell = CELL if model.kinematics.is_agile else 2 * CELL  # as fine as it can drive
        self._model = model
        self._slow: SpeedField | None = None
        self._made: int | None = None
        self._next: Terrain | None = None
        self._wide = False
        self._seen = self._moved = self._stopped = NO_IDS
        self._open: tuple[Terrain, Terrain] | None = None  # a terrain, and it without those stopped

    def update(self, scene: Scene, robot: Array, urgent: bool, steady: bool) -> None:
        """Unless it is `urgent`, a large terrain may lag a little behind zones that change."""
        assert scene.goal is not None
        zones, moves = scene.zones, self._may_move(scene, steady)
        own = ~moves
        for layer in scene.layers:  # these pieces are in their layer too, or will be soon
            if layer.source in scene.sources:
                own &= zones.id // SOURCE_STRIDE != scene.sources.index(layer.source)
        self.moving = zones.take(moves)
        self.standing = standing = join([zones.take(own), *(layer.zones for layer in scene.layers)])
        self.walls = join([standing.take(standing.hard), zones.take(zones.hard & ~moves & ~own)])
        price = prices(join([self.moving, standing]))
        self.moving_price, self._price = np.split(price, [len(self.moving)])
        self.dearest = float(price.max(initial=1.0))
        dt = self._model.settings.dt
        self._slow = speed_field(self._model, scene.slow, dt) if scene.slow else None
        if self._next:
            self.terrain, self._next = self._next, None
        if self._made is None or not self._serves(robot, scene.goal):
            self._make(scene.stamp, robot, scene.goal)
        elif self._slow != self.terrain.slow or not _alike(self.terrain.zones, standing):
            age = seconds(scene.stamp - self._made)
            lag = self.terrain.exposure.values.size / _NODES_PER_SECOND
            if urgent or age >= lag:  # one plan paints a large one, and the next marches over it
                small = lag <= self._model.settings.plan_period
                self._make(scene.stamp, robot, scene.goal, at_once=urgent or small)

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
        self._make(stamp, robot, terrain.goal)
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
            self._open = terrain, Terrain(*given, self._wide, slow=terrain.slow)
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

    def _make(self, stamp: int, robot: Array, goal: Array, at_once: bool = True) -> None:
        self._made = stamp
        given = self.standing, self._price, *self._robot, (robot, goal)
        made = Terrain(*given, self._wide, self._soft_cell, self._slow)
        self.terrain, self._next = (made, None) if at_once else (self.terrain, made)


def _alike(a: Zones, b: Zones) -> bool:
    if len(a) != len(b) or len(a.vertices) != len(b.vertices):
        return False
    shapes = (a.center, b.center), (a.radius, b.radius), (a.vertices, b.vertices)
    ranks = (a.id, b.id), (a.hard, b.hard), (a.weight, b.weight), (a.priority, b.priority)
    in_place = all((np.abs(x - y) <= TREMBLE).all() for x, y in shapes)
    return in_place and all((x == y).all() for x, y in ranks)
