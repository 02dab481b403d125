"""Where a long body could not turn: it lines up beforehand, for a goal's heading or for a door."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.body import Body, gaps, least_gaps, make_body
from feas_select_ros.core.motion import Limits
from feas_select_ros.core.values import Pose
from feas_select_ros.core.zones import Array, Zones
from feas_select_ros.planning.collision import WALL_BUFFER
from feas_select_ros.planning.terrain import FINE_CELL, Terrain, Way

ENTRY_TOLERANCE = 0.04  # [m]
_LINED_UP = 0.05  # [rad]
_LONGEST_BAY = 5.0  # [m]
_RUN_IN = 3.0  # times the body's outer radius, along a wall
_AHEAD = 2.0  # [m] of the way are searched for a tight place
_HEADINGS = np.radians(np.arange(-90, 90, 7.5))
_AS_GOOD = 0.01  # [m]


class Entry(NamedTuple):
    """From here, a run along the goal's heading leads to it."""

    place: Array
    backward: bool


class LiningUp:
    def __init__(self, body: Body, limits: Limits, margin: float) -> None:
        self._body, self._limits = body, limits
        self._floor = margin + WALL_BUFFER
        self._turning_room = body.outer + margin + 2 * WALL_BUFFER
        self._is_long = body.outer > body.inner + WALL_BUFFER
        self.entry: Entry | None = None
        self.has_entered = False

    def update(self, terrain: Terrain, pose: Pose, goal: Pose, may_reverse: bool) -> None:
        """Choose the entry once the goal proves too tight to turn at, and notice reaching it."""
        if not (self._is_long and len(terrain.hard)):
            return
        if self.entry is None and terrain.clearance(np.array(goal[:2])) < self._turning_room:
            self.entry = self._entry_to(terrain, goal, may_reverse)
        if self.entry is not None and not self.has_entered:
            turned = abs(math.remainder(pose.heading - goal.heading, math.tau)) < _LINED_UP
            there = math.dist(pose[:2], self.entry.place) < 2 * ENTRY_TOLERANCE
            aside = (pose.y - goal.y) * math.cos(goal.heading)
            aside -= (pose.x - goal.x) * math.sin(goal.heading)
            near = math.dist(pose[:2], goal[:2]) <= math.dist(self.entry.place, goal[:2])
            on_line = near and abs(aside) < ENTRY_TOLERANCE
            self.has_entered = (there or on_line) if turned else there and not self._limits.side

    def _entry_to(self, terrain: Terrain, goal: Pose, may_reverse: bool) -> Entry | None:
        """The mouth of a bay, or else a place a little off the wall that the goal lies along."""
        point, along = np.array(goal[:2]), np.array([np.cos(goal.heading), np.sin(goal.heading)])
        room, run_in = self._turning_room + 2 * ENTRY_TOLERANCE, _RUN_IN * self._body.outer
        entries = []
        for backward in (False, True) if may_reverse else (False,):
            lengths = np.arange(FINE_CELL, _LONGEST_BAY, FINE_CELL)
            line = point + (1 if backward else -1) * lengths[:, None] * along
            clearances = terrain.clearance(line)
            for length, place, clearance in zip(lengths, line, clearances, strict=True):
                if self._gap(terrain.hard, place, goal.heading) < self._floor - WALL_BUFFER:
                    break
                if length >= run_in and clearance < room:
                    place = terrain.clearest_near(place, self._body.outer, room)
                if terrain.clearance(place) >= room:
                    entries.append((length + backward * run_in, Entry(place, backward)))
                    break
        return min(entries, key=lambda entry: entry[0])[1] if entries else None

    def heading_through(self, terrain: Terrain, way: Way, heading: float) -> float:
        """For a base that moves sideways: a heading that fits the next tight place better.

        It is NaN where the present one will do.
        """
        if not (self._is_long and self._limits.side and len(terrain.hard)):
            return math.nan
        cell = terrain.rate.cell
        points = way.points[: int(_AHEAD / cell)]
        clearances = terrain.clearance(points)
        tightest, half = int(np.argmin(clearances)), int(self._body.outer / cell)
        if clearances[tightest] >= self._turning_room:
            return math.nan
        points = points[max(tightest - half, 0) : tightest + half + 1]
        enough, times = self._floor + 2 * WALL_BUFFER, np.zeros(len(points))

        def room(turn: float) -> float:
            poses = np.column_stack([points, times + heading + turn])
            return float(least_gaps(self._body, poses, times, terrain.hard, enough).min())

        if room(0.0) >= enough:
            return math.nan
        turns = _HEADINGS[np.argsort(np.abs(_HEADINGS), kind="stable")]
        rooms = np.array([room(turn) for turn in turns])
        return heading + float(turns[np.argmax(rooms > rooms.max() - _AS_GOOD)])

    def _gap(self, hard: Zones, place: Array, heading: float) -> float:
        return float(gaps(self._body, (place[0], place[1], heading), hard).min())


def back_to_front(body: Body, limits: Limits) -> tuple[Body, Limits]:
    """The same robot with its rear as its front: what that one drives, this one reverses."""
    swapped = limits._replace(forward=limits.reverse, reverse=limits.forward)
    return make_body(-body.vertices, body.radius), swapped


def turned_round(states: Array, turn: float) -> Array:
    """States (..., 6) of one of those robots as the other's. `turn` is a half turn, either way."""
    return states * (1, 1, 1, -1, -1, 1) + (0, 0, turn, 0, 0, 0)
