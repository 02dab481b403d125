"""Where to stop instead, when the body cannot get to its goal."""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.core.body import Body
from feas_select_ros.core.compiled import kernel
from feas_select_ros.core.zones import Array
from feas_select_ros.models.robot import RobotModel
from feas_select_ros.planning.collision import WALL_BUFFER, body_gap
from feas_select_ros.planning.grid import OUT_OF_REACH
from feas_select_ros.planning.painting import DistanceField
from feas_select_ros.planning.scales import CELL, TREMBLE
from feas_select_ros.planning.terrain import Terrain, Way

_ANY_HEADING = np.linspace(0, math.tau, 32, endpoint=False)
_SPARE = 1.5 * TREMBLE  # [m] beyond the margin, so that the place is easy to get to
_MOST_PLACES = 2000  # that are tried, which bounds the time


class NearestPlace:
    def __init__(self, model: RobotModel) -> None:
        self._body, self._within = model.guarded_body, model.settings.nearest_place_within
        self._margin = model.settings.safety_margin
        self._terrain: Terrain | None = None
        self._place: Array | None = None

    def instead(self, terrain: Terrain, way: Way, tolerance: float, heading: float) -> Array | None:
        """None if the robot can get within `tolerance` of the goal, or nowhere near enough."""
        if not (self._within and len(terrain.hard)):
            return None
        if terrain is not self._terrain:
            headings = _ANY_HEADING if math.isnan(heading) else np.array([heading])
            place, last = self._find(terrain, way, tolerance, headings), self._place
            self._terrain = terrain
            # A scan's noise shifts the place, and must not keep the robot moving.
            if place is None or last is None or math.dist(place, last) > 2 * CELL:
                self._place = place
        return self._place

    def _find(self, terrain: Terrain, way: Way, tolerance: float, headings: Array) -> Array | None:
        grid, goal = terrain.walls.distance, terrain.goal
        x, y = np.broadcast_arrays(*grid.coordinates())
        off = np.hypot(x - goal[0], y - goal[1])

        def nearest(chosen: Array, gap: float) -> Array | None:
            chosen = chosen & (grid.values >= self._body.inner + gap)
            order = np.argsort(off[chosen], kind="stable")[:_MOST_PLACES]
            places = np.column_stack([x[chosen][order], y[chosen][order]])
            first = _first_fit(terrain.walls, self._body, places, headings, gap)
            return places[first] if first < len(places) else None

        if nearest(off <= tolerance, self._margin + WALL_BUFFER) is not None and not way.impassable:
            return None
        cost, gap = terrain.cost_to(terrain.robot).values, self._margin + _SPARE
        least = cost[grid.values >= self._body.inner + gap].min(initial=math.inf)
        return nearest((cost < least + OUT_OF_REACH) & (off <= self._within), gap)


@kernel
def _first_fit(walls: DistanceField, body: Body, places: Array, headings: Array, gap: float) -> int:
    for k in range(len(places)):
        for heading in headings:
            if body_gap(walls, body, places[k, 0], places[k, 1], heading, gap) >= gap:
                return k
    return len(places)
