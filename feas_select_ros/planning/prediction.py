"""Predicts each mover along its course, and prices it as up to four regions.

    room      where it may be, which blurs with time and doubt
    contact   for a hard one, where it is expected: very dear, and the more so the deeper
    turn      for a hard one, where it gets to by turning before the robot can react
    lane      for one that comes head-on, the way before it, which the robot leaves early

In a crowd of hard ones, each bystander has a room too.
Prices fade with the time ahead, since a later plan can still dodge. A price of 1 is that of the
lightest soft zone. A hard mover's room costs less, so it is given up before any soft zone.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.body import pieces_of
from feas_select_ros.core.zones import Array, Zones, join, make_zones
from feas_select_ros.planning.bystanders import bystanders
from feas_select_ros.planning.companions import shared_courses
from feas_select_ros.planning.costs import TERMS
from feas_select_ros.planning.course import Courses
from feas_select_ros.planning.doubt import Doubt
from feas_select_ros.planning.haste import Progress, price_of_time
from feas_select_ros.planning.movers import Movers, extents
from feas_select_ros.planning.scales import CELL, DETOUR, ELBOW_ROOM, STEP, TREMBLE

_MOST_MOVERS = 500  # the nearest, so that a plan's time is bounded

# At a doubt of 1. These were fitted on crowds, on DynaBARN and on movers that turn back.
_SPREAD, _FRINGE, _FADING = 0.24, 0.5, 0.27  # of a room: [m/s], [m] and [1/s]
_MEANDERING = 0.02  # of its course: what a soft one falls short by, as it bends and slows
_TOLL = 0.45  # on the rim of a soft one's room, as a share of its price; on a hard one's, all of it
_WALKING = 1.0  # [m/s]
_ROOM = (_WALKING / 2, _WALKING), (0.15, 0.45)  # speeds of a hard one, and its room's prices
_STANDING_ROOM, _CROWD = 0.15, 10  # a bystander's price among so many hard movers, or more
_ROOM_FADING = 0.15  # [1/s]
_BERTH = 0.22  # [m] round a hard one, so that its row seldom has to overrule the plan
_LEAD = 1.2  # [s] how far ahead of a steady one its room lies, so that the robot passes behind
_CONTACT, _CONTACT_FADING = 160.0, 1.5  # times the dearest soft zone's price, and [1/s]
_BLAME = 60.0  # [s/m] so that, where contact looms, the robot is not the one that closes in
_REACTION = 1.25  # [s] from a mover's turn until the robot is out of its way
_TURN = 0.7  # [s/m²] that region's price, by its reach squared and the rate at which movers turn
_TURN_FADING = 0.27  # [1/s]
_LANE = 8.0  # seconds for each second in one: more than it costs to keep close to a wall
_HARD_LANE = 0.06  # the price that a hard one's adds, so that haste does not keep the robot in it


class _Regions(NamedTuple):
    """See `Movers`. Each rate is one number for all, or an array."""

    zones: Zones
    price: Array | float
    fading: Array | float = 0.0
    spread: Array | float = 0.0
    fringe: Array | float = 0.0
    toll: Array | float = 0.0
    blame: Array | float = 0.0


class Predictor:
    """`size` is the robot's radius with its margin, and `side` one of `SIDES`."""

    def __init__(self, size: float, side: float) -> None:
        self._size, self._side = size, side
        self._oncoming: dict[int, Array] = {}  # by id: the direction in which it came head-on
        self.doubt, self._courses, self._time = Doubt(), Courses(), 0.0

    def update(self, zones: Zones, time: float) -> None:
        self._time = time
        if self.doubt.learn(zones, time):
            self._courses.learn(zones, time)

    def predict(
        self, zones: Zones, price: Array, dearest: float, progress: Progress, walls: Zones
    ) -> Movers:
        if not len(zones):
            return _NO_MOVERS
        if len(zones) > _MOST_MOVERS:
            distance = np.hypot(*(zones.center - progress.robot).T) - zones.radius
            chosen = np.argsort(np.argsort(distance, kind="stable")) < _MOST_MOVERS
            zones, price = zones.take(chosen), price[chosen]
        unsure, doubt, hard = self.doubt.unsure, self.doubt.of(zones.id), zones.hard
        course, radius = self._course(zones, doubt), zones.radius + self._size + TREMBLE
        grown = replace(zones, velocity=course, radius=radius, name=())
        may_turn = hard & (unsure > 0)
        room, turn = self._room(grown, price, doubt), self._turn(grown.take(may_turn))
        lanes = self._lanes(room.zones, progress.robot, progress.goal)
        wasted = _LANE / TERMS["moving_zones"] + unsure * _HARD_LANE * lanes.hard
        parts = [
            room,
            _contact(grown.take(hard), doubt[hard], dearest),
            turn,
            _Regions(lanes, wasted, fringe=4 * lanes.radius, toll=1.0),
        ]
        if hard.any() and not self.doubt.is_steady:
            crowded = unsure * min(np.count_nonzero(hard) / _CROWD, 1.0)
            parts.append(self._standing_room(bystanders(walls, progress.robot), crowded))
        turns = np.zeros(len(zones))
        turns[may_turn] = turn.price * (turn.zones.radius + turn.fringe / 2) ** 2
        return _joined(parts, price_of_time(zones, turns, unsure, progress))

    def _course(self, zones: Zones, doubt: Array) -> Array:
        course = self._courses.of(zones, self._time)
        if self.doubt.is_steady:
            return course
        course += np.minimum(doubt, 1.0)[:, None] * (shared_courses(zones.center, course) - course)
        return course * (1.0 - _MEANDERING * doubt**2 * ~zones.hard)[:, None]

    def _room(self, zones: Zones, price: Array, doubt: Array) -> _Regions:
        hard, wary = zones.hard, np.minimum(doubt, 1.0)
        center = zones.center + (_LEAD * (1 - self.doubt.unsure) * hard)[:, None] * zones.velocity
        room = replace(zones, center=center, radius=zones.radius + _berth(zones) * hard)
        fading = self.doubt.unsure * np.where(hard, _ROOM_FADING, _FADING)
        near = _SPREAD * doubt, _FRINGE * wary, np.where(hard, 1.0, _TOLL) * wary
        price = np.where(hard, np.interp(zones.speeds(), *_ROOM), price)
        return _Regions(room, price, fading, *near)

    def _standing_room(self, zones: Zones, crowded: float) -> _Regions:
        """Without it, the robot would brush those who stand to keep wide of those who walk.

        It does not fade, since no wait would get the robot past it.
        """
        room = replace(zones, radius=zones.radius + self._size + _BERTH)
        price = crowded * _STANDING_ROOM
        return _Regions(room, price, spread=_SPREAD / 2, fringe=_FRINGE, toll=1.0)

    def _turn(self, zones: Zones) -> _Regions:
        """It lies behind the prediction, since the mover has left that some time before."""
        center = zones.center - _REACTION / 2 * zones.velocity
        turn = replace(zones, center=center, radius=zones.radius + _berth(zones))
        reach = _REACTION * zones.speeds()
        price = _TURN * self.doubt.turning * self.doubt.unsure * reach**2
        return _Regions(turn, price, _TURN_FADING, fringe=reach, toll=2.0)

    def _lanes(self, zones: Zones, robot: Array, goal: Array) -> Zones:
        """For each zone that comes head-on, a capsule from it to the robot, on its own side.

        One that then backs away keeps its lane, or the robot would chase it down the middle.
        """
        along = zones.velocity / np.maximum(zones.speeds(), 1e-9)[:, None]
        opposed = along @ (robot - goal) > math.dist(robot, goal) / math.sqrt(2)
        for index in np.flatnonzero(~opposed & np.isin(zones.id, list(self._oncoming))):
            along[index], opposed[index] = self._oncoming[zones.id[index]], True
        left, way = along[:, ::-1] * (-1.0, 1.0), robot - zones.center
        ahead, aside = (way * along).sum(axis=1), np.abs((way * left).sum(axis=1))
        head_on = opposed & (ahead > 0) & (ahead < DETOUR) & (aside < zones.radius)
        for zone in zones.id[opposed & ~head_on].tolist():
            self._oncoming.pop(zone, None)
        self._oncoming.update(zip(zones.id[head_on].tolist(), along[head_on]))
        half = zones.radius / 2
        lanes = replace(zones, center=zones.center + self._side * half[:, None] * left, radius=half)
        ends = np.stack([np.zeros_like(along), along * ahead[:, None]], axis=1).reshape(-1, 2)
        return replace(lanes, vertex_count=np.full(len(zones), 2), vertices=ends).take(head_on)


def _berth(zones: Zones) -> Array:
    """It grows with a speed above a walker's."""
    return _BERTH * np.maximum(zones.speeds() / _WALKING, 1.0)


def _contact(zones: Zones, doubt: Array, dearest: float) -> _Regions:
    """Its price rises toward a core, so that a robot which cannot keep clear keeps clearest."""
    astray = _BERTH * doubt * np.minimum(zones.speeds(), 1.0)  # a slow one cannot stray far
    core = replace(zones, radius=np.maximum(zones.radius - ELBOW_ROOM, 0.0))
    thick = 2 * CELL + zones.speeds() * STEP / 6  # so that no two samples straddle a thin one
    fringe = np.maximum(zones.radius + astray + CELL, thick) - core.radius
    return _Regions(
        core, _CONTACT * dearest, _CONTACT_FADING * doubt, fringe=fringe, toll=1.0, blame=_BLAME
    )


def _joined(parts: list[_Regions], newcomers: float) -> Movers:
    table = [np.broadcast_arrays(part.zones.radius, *part[1:])[1:] for part in parts]
    price, fading, spread, fringe, toll, blame = map(np.concatenate, zip(*table))
    rates = price, fading, spread, fringe, toll, blame
    zones = join([part.zones for part in parts])
    return Movers(pieces_of(zones), extents(zones), *rates, CELL, newcomers)


_NO_MOVERS = _joined([_Regions(make_zones(), 0.0)], 0.0)
