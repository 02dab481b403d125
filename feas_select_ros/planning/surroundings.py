"""The terrain of a journey, kept for as long as the standing zones and the goal allow."""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.core.body import Body
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import SOURCE_STRIDE, Layer, Scene
from feas_select_ros.core.zones import STANDING, Array, Zones, join
from feas_select_ros.planning.costs import prices
from feas_select_ros.planning.grid import NO_GRID
from feas_select_ros.planning.terrain import Terrain, Way

_SAME_PLACE = 0.02  # [m] a zone or a goal in another frame trembles with its transform
_NODES_PER_SECOND = 250_000  # the pace at which a terrain is made again while zones keep changing
_BORDER = 1.0  # [m] a robot this near to a terrain's edge gets a new one
_TIGHT_SPOT = 0.4  # [m] ahead of a robot that is stuck
_MOST_AVOIDED = 20
_CROWD = 10  # movers
_FAR_TRIP = 8.0  # [m] driven, likewise, where the goal lies beyond the terrain


class Surroundings:
    """Call `update` with each scene that is planned for."""

    terrain: Terrain
    standing: Zones  # all pieces, the layers' too
    moving: Zones
    moving_price: Array
    dearest: float

    def __init__(self, body: Body, margin: float, speed: float) -> None:
        self._robot = body, margin, speed
        self._made: int | None = None
        self._wide = False
        self._seen = self._moved = np.zeros(0, np.int64)
        self._avoided: list[Array] = []

    def update(self, scene: Scene, robot: Array, goal: Array, urgent: bool, steady: bool) -> None:
        """Unless it is `urgent`, a large terrain may lag a little behind zones that change."""
        zones = scene.zones
        moves = self._may_move(zones, scene.layers, steady)
        self.moving, layers = zones.take(moves), [layer.zones for layer in scene.layers]
        own = ~moves
        for layer in scene.layers:  # these pieces are in their layer too, or will be soon
            if layer.source in scene.sources:
                own &= zones.id // SOURCE_STRIDE != scene.sources.index(layer.source)
        self.standing = standing = join([zones.take(own), *layers])
        price = prices(join([self.moving, standing]))
        self.moving_price, self._price = np.split(price, [len(self.moving)])
        self.dearest = float(price.max(initial=1.0))
        if self._made is None or not self._serves(robot, goal):
            self._make(scene.stamp, robot, goal)
        elif not _alike(self.terrain.zones, standing):
            age = seconds(scene.stamp - self._made)
            if urgent or age >= self.terrain.rate.values.size / _NODES_PER_SECOND:
                self._make(scene.stamp, robot, goal)

    def _may_move(self, zones: Zones, layers: tuple[Layer, ...], steady: bool) -> Array:
        """A person who stops is no landmark, and nor is one whose velocity is not yet known."""
        moves = zones.speeds() > STANDING
        if len(self._moved):
            loose = np.isin(zones.id, self._moved)
            if not steady:
                loose |= ~np.isin(zones.id, self._seen) & (zones.vertex_count == 0) & (not layers)
            moves |= loose & ~zones.hard
        self._seen, self._moved = zones.id, zones.id[moves]
        return moves

    def way(self, stamp: int, robot: Array, target: Array) -> Way:
        """The cheapest way. Where that enters a zone, a wider terrain is tried, and then kept."""
        terrain = self.terrain
        way = terrain.way(robot, target)
        if self._wide or terrain.covers_all:
            return way
        # Walls beyond the terrain may make a dead end of what looks like the way out of it.
        lost = len(terrain.hard) and not terrain.rate.holds(terrain.goal)
        crowded = len(self.moving) > _CROWD  # a long way round would cost more than it saves
        if lost or way.impassable or (way.barrier is not None and not crowded):
            self._wide = True
            self._make(stamp, robot, self.terrain.goal)
            return self.terrain.way(robot, target)
        return way

    def avoid(self, stamp: int, robot: Array, way: Way) -> None:
        """Make the next stretch of `way` dear: the point can take it, but the body could not."""
        ahead = way.points[min(int(_TIGHT_SPOT / self.terrain.rate.cell), len(way.points) - 1)]
        self._avoided = [*self._avoided[-_MOST_AVOIDED:], ahead]
        self._make(stamp, robot, self.terrain.goal)

    def _serves(self, robot: Array, goal: Array) -> bool:
        terrain = self.terrain
        if math.dist(goal, terrain.goal) > _SAME_PLACE:
            return False
        if terrain.rate is NO_GRID:
            return True
        near = terrain.rate.holds(goal) or math.dist(robot, terrain.robot) < _FAR_TRIP
        return near and terrain.rate.holds(robot, _BORDER)

    def _make(self, stamp: int, robot: Array, goal: Array) -> None:
        self.terrain = Terrain(
            self.standing, self._price, *self._robot, (robot, goal), self._wide, self._avoided
        )
        self._made = stamp


def _alike(a: Zones, b: Zones) -> bool:
    if len(a) != len(b) or len(a.vertices) != len(b.vertices):
        return False
    shapes = (a.center, b.center), (a.radius, b.radius), (a.vertices, b.vertices)
    ranks = (a.id, b.id), (a.hard, b.hard), (a.weight, b.weight), (a.priority, b.priority)
    return all(np.abs(x - y).max(initial=0.0) <= _SAME_PLACE for x, y in shapes) and all(
        (x == y).all() for x, y in ranks
    )
