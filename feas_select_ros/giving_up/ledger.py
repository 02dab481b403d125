"""Lists each soft zone from when the plan or the selector gives it up, until the body has left."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from feas_select_ros.core import given_up as tell
from feas_select_ros.core.body import least_gaps
from feas_select_ros.core.given_up import GivenUp, GivenUpReport
from feas_select_ros.core.motion import Behaviour, Twist
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import (
    REACH_ID,
    TOUCHING,
    Command,
    Constraints,
    Kind,
    Scene,
    zone_of,
)
from feas_select_ros.core.zones import STANDING, Array
from feas_select_ros.models.dynamics import poses_under
from feas_select_ros.models.robot import RobotModel
from feas_select_ros.selection import explain

_GRAZE = 0.01  # [m] nearer than this to a zone that no barrier holds it from, a base may stray in
_SAMPLES = 4  # of the tick that follows a command
_SHARES = np.linspace(0.0, 1.0, _SAMPLES + 1)


class Finding(NamedTuple):
    """That a zone is given up. Why is worked out only for whoever asks, and then only once."""

    why: Callable[[], GivenUp]
    stamp: int
    enters_in: float  # [s] from `stamp`; 0 once the body is in it

    def at(self, stamp: int) -> Finding:
        """The same, counted from a later `stamp`."""
        wait = self.enters_in and max(self.enters_in - seconds(stamp - self.stamp), TOUCHING)
        return Finding(self.why, stamp, wait)


def findings_of(report: GivenUpReport) -> dict[int, Finding]:
    """From a message, which holds the causes already."""
    return {z.id: Finding(partial(GivenUp, *z), report.stamp, z.enters_in) for z in report.zones}


class GivenUpZones(Sequence[GivenUp]):
    """The zones that are given up at `stamp`, soonest first. It compares as a tuple of them."""

    def __init__(self, findings: Iterable[Finding] = (), stamp: int = 0) -> None:
        self._findings, self._stamp = list(findings), stamp

    @cached_property
    def _zones(self) -> tuple[GivenUp, ...]:
        zones = (f.why()._replace(enters_in=f.at(self._stamp).enters_in) for f in self._findings)
        return tuple(sorted(zones, key=lambda zone: (zone.enters_in, zone.id)))

    def __len__(self) -> int:
        return len(self._findings)

    def __getitem__(self, index: Any) -> Any:
        return self._zones[index]

    def __iter__(self) -> Iterator[GivenUp]:
        return iter(self._zones)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._zones == tuple(other)

    def __hash__(self) -> int:
        return hash(self._zones)

    def __repr__(self) -> str:
        return repr(self._zones)

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (self._zones,)


class Ledger:
    """Set `planned` to the findings of each new plan, and `add` each tick."""

    def __init__(self) -> None:
        self.planned: dict[int, Finding] = {}
        self._listed: dict[int, Finding] = {}

    def add(
        self, model: RobotModel, scene: Scene | None, rows: Constraints, command: Command
    ) -> GivenUpZones:
        before = self._listed
        if scene is None:  # a robot that is stopped stays in what it is in
            self._listed = {zone: found for zone, found in before.items() if not found.enters_in}
            return GivenUpZones(self._listed.values(), rows.stamp)
        soft = ~rows.hard & (rows.kind == Kind.ZONE.value)
        inside = rows.id[soft & (rows.clearance < -TOUCHING)].tolist()
        for zone, found in before.items():
            if not found.enters_in and zone not in inside:  # that crossing is over
                self.planned.pop(zone, None)
        # Each of these knows better than those before it.
        listed = _about_to_enter(model, scene, rows, command, soft)
        for zone in command.disregarded.tolist():
            why = cache(partial(_conflict, scene, rows, command, zone))
            listed[zone] = Finding(why, scene.stamp, _time_to_rim(rows, scene, command, zone))
        for zone in inside:
            listed[zone] = before.get(zone) or Finding(
                partial(tell.started_inside, scene, zone), 0, 0
            )
        if scene.advice.behaviour in (Behaviour.FOLLOW_PLAN, Behaviour.GO_STRAIGHT):
            lasts = 2 * model.settings.plan_timeout  # so that a late plan does not unlist them
            plans = self.planned.items()
            listed |= {z: f for z, f in plans if 0 <= seconds(scene.stamp - f.stamp) <= lasts}
        else:
            self.planned = {}
        self._listed = listed | {zone: listed[zone]._replace(enters_in=0.0) for zone in inside}
        return GivenUpZones(self._listed.values(), scene.stamp)


def _about_to_enter(
    model: RobotModel, scene: Scene, rows: Constraints, command: Command, soft: Array
) -> dict[int, Finding]:
    """What nobody gave up, but this command takes the body into, or leaves it in the way of."""
    zones, motion = scene.zones, scene.motion
    delay = motion.delay if motion else 0.0
    fastest = model.top_speed + model.body.extent * model.limits.turn
    fastest += np.maximum.reduce(zones.speeds(), initial=0.0)
    near = soft & (rows.clearance < (delay + scene.period) * fastest + _GRAZE)
    if not np.count_nonzero(near):
        return {}
    poses, found = _poses_after(model, scene, command.twist), {}
    least = least_gaps(model.body, poses, delay + scene.period * _SHARES, zones, _GRAZE)
    if not len(grazed := (least < _GRAZE).nonzero()[0]):
        return {}
    unheld = set(rows.id[near & (rows.eased > 0)].tolist()) if len(rows.eased) else set()
    for index in grazed[~zones.hard[grazed]].tolist():
        zone = int(zones.id[index])
        if least[index] < -TOUCHING or zone in unheld:
            moves = math.hypot(*zones.velocity[index]) > STANDING
            why = (
                partial(tell.cornered, scene, zone, ())
                if moves
                else partial(tell.in_conflict, scene, zone, (REACH_ID,))
            )
            found[zone] = Finding(why, scene.stamp, delay + scene.period)
    return found


def _poses_after(model: RobotModel, scene: Scene, twist: Twist) -> Array:
    """At `_SHARES` of the tick from when the command lands."""
    motion = scene.motion
    if motion is not None and motion.limits.has_inertia:
        return poses_under(motion, twist, scene.period / _SAMPLES, _SAMPLES, _SAMPLES, math.inf)
    pose = motion.pose if motion else scene.pose
    return np.array([model.advance(pose, twist, t) for t in (scene.period * _SHARES).tolist()])


def _time_to_rim(rows: Constraints, scene: Scene, command: Command, zone: int) -> float:
    """If the robot and the zone go on as they are."""
    index = int(np.argmax(scene.zones.id == zone))
    way = scene.zones.center[index] - scene.pose[:2]
    (forward, left, _), cos, sin = (
        command.twist,
        math.cos(scene.pose.heading),
        math.sin(scene.pose.heading),
    )
    velocity = (
        np.array([cos * forward - sin * left, sin * forward + cos * left])
        - scene.zones.velocity[index]
    )
    closing = float(velocity @ way) / (math.hypot(*way) or 1.0)
    gap = max(float(rows.clearance[rows.id == zone][0]), TOUCHING)
    return gap / closing if closing > 0 else math.inf


def _conflict(scene: Scene, rows: Constraints, command: Command, zone: int) -> GivenUp:
    enforced = ~np.isin(rows.id, command.disregarded)
    kept = np.flatnonzero(
        (enforced | (rows.id == zone)) & ((rows.kind != Kind.GOAL) | (not command.goal_gave_way))
    )
    try:
        rivals = kept[explain(rows.A[kept], rows.B[kept], enforced[kept])[0].rows]
    except ValueError:  # somebody else's selector enforced rows that conflict
        rivals = kept[:0]
    against = dict.fromkeys(zone_of(rows.id[rivals]).tolist())
    return tell.in_conflict(scene, zone, [other for other in against if other != zone])
