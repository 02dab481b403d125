"""Predicts each mover along its course, and knows how far that can be trusted.

A mover's doubt is learnt from how it strays from its predictions. It is 0 for a forklift on a
line, and about 1 for a walker. Each mover is priced as up to four regions:

    room      where it may be, which blurs with time and doubt
    contact   for a hard one, where it is expected: very dear, and the more so the deeper
    turn      for a hard one, where it gets to by turning before the robot can react
    lane      for one that comes head-on, the way before it, which the robot leaves early

Prices fade with the time ahead, since a later plan can still dodge. A price of 1 is that of the
lightest soft zone. A hard mover's room costs less, so it is given up before any soft zone.
"""

from __future__ import annotations

import math
from collections import deque
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.body import pieces_of
from feas_select_ros.core.compiled import kernel
from feas_select_ros.core.zones import Array, Zones, join
from feas_select_ros.planning.costs import TERMS
from feas_select_ros.planning.course import Courses
from feas_select_ros.planning.movers import Movers
from feas_select_ros.planning.scales import CELL, DETOUR, ELBOW_ROOM, STEP, TREMBLE

_MOST_MOVERS = 500  # the nearest, so that a plan's time is bounded
_WALKER = 0.12  # [m/s] at which a walker strays. In recorded crowds, errors grow as its root
_TURNING = 0.15  # [1/s] until the movers have shown how often they turn
_FORGETTING = 0.3  # of the way from what was learnt to the latest: it lasts a few seconds

# At a doubt of 1. These were fitted on crowds, on DynaBARN and on movers that turn back.
_SPREAD, _FRINGE, _FADING = 0.12, 0.6, 0.27  # of a room: [m/s], [m] and [1/s]
_TOLL = 0.3  # on the rim of a soft one's room, as a share of its price; on a hard one's, all of it
_NEWCOMERS = 0.065, 0.5  # zone-seconds for each second among soft ones; and if they cover all
_HARD_NEWCOMERS = 0.06  # among hard ones: more than waiting saves by the fading, or it would freeze
_ROOM = (0.5, 1.0), (0.15, 0.3)  # speeds [m/s] of a hard one, and its room's prices at those
_ROOM_FADING = 0.15  # [1/s]
_BERTH = 0.22  # [m] round a hard one, so that its row seldom has to overrule the plan
_LEAD = 1.2  # [s] how far ahead of a steady one its room lies, so that the robot passes behind
_CONTACT, _CONTACT_FADING = 160.0, 1.5  # times the dearest soft zone's price, and [1/s]
_BLAME = 30.0  # [s/m] so that, where contact looms, the robot is not the one that closes in
_REACTION = 1.0  # [s] from a mover's turn until the robot is out of its way
_TURN = 0.7  # [s/m²] that region's price, by its reach squared and the rate at which movers turn
_TURN_FADING = 0.27  # [1/s]
_LANE = 8.0  # seconds for each second in one: more than it costs to keep close to a wall

_Sighting = tuple[Array, Array, Array]  # ids, centres and velocities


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
        self._strays: dict[int, float] = {}  # [m/s] by id
        self._usual = 0.0  # their mean
        self._turning = _TURNING  # [1/s] at which movers here lose the velocities that they had
        self._oncoming: dict[int, Array] = {}  # by id: the direction in which it came head-on
        self._seen: deque[tuple[Zones, float]] = deque(maxlen=4)  # a step apart, or more
        self._courses, self._time = Courses(), 0.0

    @property
    def unsure(self) -> float:
        """From 0, where all keep to their predictions, to 1, from a doubt of a half on."""
        return min(4 * self._usual / _WALKER, 1.0)

    @property
    def is_steady(self) -> bool:
        return self.unsure < _FORGETTING

    def update(self, zones: Zones, time: float) -> None:
        """Compare with the zones seen before, unless those are too recent to tell."""
        self._time = time
        if self._seen:
            (first, began), (last, then) = self._seen[0], self._seen[-1]
            if time - then < STEP - 1e-6:
                return
            errors = prediction_errors(last, zones, time - then)
            ids, errors = zones.id[errors >= 0], errors[errors >= 0]
            before = self._known(ids)
            strays = before + _FORGETTING * (np.minimum(errors / (time - then), 1.0) - before)
            self._strays = dict(zip(ids.tolist(), strays.tolist()))
            self._usual = float(strays.mean()) if len(ids) else self._usual
            _, i, j = np.intersect1d(first.id, zones.id, return_indices=True)
            old, new = first.velocity[i], zones.velocity[j]
            lost = ((old - new) ** 2).sum() / ((old**2).sum() + (new**2).sum() + 1.0)
            self._turning += _FORGETTING * (float(lost) / max(time - began, 1.0) - self._turning)
        self._seen.append((zones, time))
        self._courses.learn(zones, time)

    def _known(self, ids: Array) -> Array:
        """A zone that is new is taken to be like the rest, and none to be far steadier."""
        return np.maximum([self._strays.get(i, self._usual) for i in ids.tolist()], self._usual / 2)

    def predict(
        self, zones: Zones, price: Array, dearest: float, robot: Array, goal: Array
    ) -> Movers:
        if len(zones) > _MOST_MOVERS:
            distance = np.hypot(*(zones.center - robot).T) - zones.radius
            chosen = np.argsort(np.argsort(distance, kind="stable")) < _MOST_MOVERS
            zones, price = zones.take(chosen), price[chosen]
        newcomers = self.unsure * _newcomers(zones, robot, goal)
        course, radius = self._courses.of(zones, self._time), zones.radius + self._size + TREMBLE
        zones = replace(zones, velocity=course, radius=radius, name=())
        doubt, hard = np.sqrt(self._known(zones.id) / _WALKER), zones.hard
        room = self._room(zones, price, doubt)
        lanes = self._lanes(room.zones, robot, goal)
        wasted = _LANE / TERMS["moving_zones"] + self.unsure * _HARD_NEWCOMERS
        parts = (
            room,
            _contact(zones.take(hard), doubt[hard], dearest),
            self._turn(zones.take(hard & (self.unsure > 0))),
            _Regions(lanes, wasted, fringe=4 * lanes.radius, toll=1.0),
        )
        return _joined(parts, newcomers)

    def _room(self, zones: Zones, price: Array, doubt: Array) -> _Regions:
        hard, wary = zones.hard, np.minimum(doubt, 1.0)
        center = zones.center + (_LEAD * (1 - self.unsure) * hard)[:, None] * zones.velocity
        room = replace(zones, center=center, radius=zones.radius + _BERTH * hard)
        fading = self.unsure * np.where(hard, _ROOM_FADING, _FADING)
        near = _SPREAD * doubt, _FRINGE * wary, np.where(hard, 1.0, _TOLL) * wary
        price = np.where(hard, np.interp(zones.speeds(), *_ROOM), price)
        return _Regions(room, price, fading, *near)

    def _turn(self, zones: Zones) -> _Regions:
        """It lies behind the prediction, since the mover has left that some time before."""
        center = zones.center - _REACTION / 2 * zones.velocity
        turn = replace(zones, center=center, radius=zones.radius + _BERTH)
        reach = _REACTION * zones.speeds()
        price = _TURN * self._turning * self.unsure * reach**2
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


def _contact(zones: Zones, doubt: Array, dearest: float) -> _Regions:
    """Its price rises toward a core, so that a robot which cannot keep clear keeps clearest."""
    astray = _BERTH * doubt * np.minimum(zones.speeds(), 1.0)  # a slow one cannot stray far
    core = replace(zones, radius=np.maximum(zones.radius - ELBOW_ROOM, 0.0))
    thick = 2 * CELL + zones.speeds() * STEP / 6  # so that no two samples straddle a thin one
    fringe = np.maximum(zones.radius + astray + CELL, thick) - core.radius
    return _Regions(
        core, _CONTACT * dearest, _CONTACT_FADING * doubt, fringe=fringe, toll=1.0, blame=_BLAME
    )


def _joined(parts: tuple[_Regions, ...], newcomers: float) -> Movers:
    table = [np.broadcast_arrays(part.zones.radius, *part[1:])[1:] for part in parts]
    price, fading, spread, fringe, toll, blame = map(np.concatenate, zip(*table))
    zones = join([part.zones for part in parts])
    extent, owner = zones.radius.copy(), np.repeat(np.arange(len(zones)), zones.vertex_count)
    np.maximum.at(extent, owner, zones.radius[owner] + np.hypot(*zones.vertices.T))
    return Movers(
        pieces_of(zones), extent, price, fading, spread, fringe, toll, blame, CELL, newcomers
    )


def _newcomers(zones: Zones, robot: Array, goal: Array) -> float:
    """What a second costs where no prediction reaches. Soft ones count by how much they cover."""
    about = (math.dist(robot, goal) + DETOUR) / 2
    near = np.hypot(*(zones.center - (robot + goal) / 2).T) < about
    covered = min(float((zones.radius[near & ~zones.hard] ** 2).sum()) / about**2, 1.0)
    soft = (_NEWCOMERS[0] + _NEWCOMERS[1] * covered**2) * (not zones.hard.all())
    return soft + _HARD_NEWCOMERS * bool((near & zones.hard).any())


def prediction_errors(old: Zones, new: Zones, elapsed: float, ahead: float = 0.0) -> Array:
    """How far each `new` zone will be from its prediction `ahead` [s] on; -1 where it has none."""
    errors, order = np.empty(len(new)), old.id.argsort(kind="stable")
    before, now = (old.id, old.center, old.velocity), (new.id, new.center, new.velocity)
    _errors(before, order, now, float(elapsed), float(ahead), errors)
    return errors


@kernel
def _errors(
    old: _Sighting, order: Array, new: _Sighting, elapsed: float, ahead: float, errors: Array
) -> None:
    """A zone is judged by the first of its pieces. `order` sorts the old ones by id."""
    (old_id, old_center, old_velocity), (new_id, center, velocity) = old, new
    for j in range(len(new_id)):
        low, high, errors[j] = 0, len(order), -1.0
        while low < high:
            middle = (low + high) >> 1
            if old_id[order[middle]] < new_id[j]:
                low = middle + 1
            else:
                high = middle
        is_first = j == 0 or new_id[j - 1] != new_id[j]
        if is_first and low < len(order) and old_id[order[low]] == new_id[j]:
            i, squared = order[low], 0.0
            for axis in range(2):
                expected = old_center[i, axis] + (elapsed + ahead) * old_velocity[i, axis]
                squared += (expected - center[j, axis] - ahead * velocity[j, axis]) ** 2
            errors[j] = math.sqrt(squared)


def as_predicted(old: Zones, new: Zones, elapsed: float) -> bool:
    if len(old) != len(new) or np.count_nonzero(old.id != new.id):
        return False
    return not np.count_nonzero(abs(old.center + elapsed * old.velocity - new.center) >= TREMBLE)
