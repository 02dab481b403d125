"""Why the guide's plan enters a zone. To find out, it plans again with one thing changed."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from feas_select_ros.core import given_up as tell
from feas_select_ros.core.body import Body, gaps, least_gaps, make_body
from feas_select_ros.core.given_up import GivenUp
from feas_select_ros.core.motion import NO_IDS, Advice
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import TOUCHING, Layer, Scene
from feas_select_ros.core.zones import Array, Zones, join
from feas_select_ros.giving_up.ledger import Finding
from feas_select_ros.models.robot import RobotModel, make_model
from feas_select_ros.planning.guide import Guide
from feas_select_ros.planning.journey import Journey
from feas_select_ros.planning.leg import Leg
from feas_select_ros.planning.plan import Trajectory
from feas_select_ros.planning.scales import DETOUR
from feas_select_ros.planning.work import Work


class PlanCauses:
    """Give it each plan in turn. A zone keeps its first cause for as long as plans enter it."""

    def __init__(self) -> None:
        self._whys: dict[int, Callable[[], GivenUp]] = {}
        self._calm: Leg | None = None  # the last leg that no deadline pressed, or else the first
        self._last: Scene | None = None
        self._found: tuple[Leg | None, dict[int, Finding]] = None, {}  # for the last motion

    def of(self, guide: Guide, scene: Scene, plan: Trajectory) -> dict[int, Finding]:
        """For the `plan` that `guide` has just made of `scene`."""
        (leg, found), entered = self._found, set(plan.given_up.tolist())
        if leg is guide.itinerary.leg and entered == set(found):  # the same motion, issued again
            self._last = scene
            return {zone: finding.at(scene.stamp) for zone, finding in found.items()}
        self._found = guide.itinerary.leg, self._find(guide, scene, plan)
        return dict(self._found[1])

    def _find(self, guide: Guide, scene: Scene, plan: Trajectory) -> dict[int, Finding]:
        model, legs = guide.model, guide.itinerary.legs
        leg = legs[0]
        task, whys = leg.task, self._whys
        if self._calm is None or not scene.continues(self._last):
            self._calm, whys = leg, {}
        elif task.allowed == math.inf or not leg.is_bound_as(self._calm):
            self._calm = leg
        self._last, self._whys = scene, {}
        crosses = task.way.barrier is not None and not task.way.impassable
        crosses = crosses and task.allowed == math.inf and task.delay < math.inf
        if not (crosses or len(plan.given_up)):
            return {}
        zones = join([leg.terrain.zones, scene.zones.take(np.isin(scene.zones.id, leg.moving.id))])
        soft, entries = zones.take(~zones.hard), {}
        for zone in _along_way(model, leg, soft) if crosses else ():  # maybe beyond the plan's end
            first = _first(
                len(task.way.points), partial(_way_enters, model, leg, soft.take(soft.id == zone))
            )
            entries[zone] = task.delay + first * leg.terrain.exposure.cell / model.kinematics.speed
        for zone in np.intersect1d(plan.given_up, soft.id).tolist():
            first = _first(
                len(plan.times), partial(_plan_enters, model, plan, soft.take(soft.id == zone))
            )
            entries[zone] = float(plan.times[first])
        causes = [_causes(model, own, own if k else self._calm) for k, own in enumerate(legs)]
        ends = [own.times[-1] - seconds(scene.stamp - own.scene.stamp) for own in legs[:-1]]
        for zone in entries:
            if zone in whys:
                self._whys[zone] = whys[zone]
            elif gaps(model.body, scene.pose, soft.take(soft.id == zone)).min() >= -TOUCHING:
                self._whys[zone] = cache(partial(causes[bisect_left(ends, entries[zone])], zone))
        return {
            zone: Finding(why, scene.stamp, max(entries[zone], TOUCHING))
            for zone, why in self._whys.items()
        }


def _causes(model: RobotModel, leg: Leg, calm: Leg) -> Callable[[int], GivenUp]:
    unhurried = cache(lambda: _entered(model, _planned_again(model, leg.scene)))
    return partial(_cause, model, leg, calm, unhurried)


def _cause(
    model: RobotModel, leg: Leg, calm: Leg, unhurried: Callable[[], set[int]], zone: int
) -> GivenUp:
    """`unhurried` gives the zones that a plan with no deadline would enter."""
    scene, task, among_movers = leg.scene, leg.task, bool(len(leg.moving))
    # By now the robot may be so far along that going on is cheapest, so an earlier way is asked.
    then = calm if zone in calm.terrain.zones.id else leg
    bars = zone in _along_way(model, then, then.terrain.zones)
    if task.allowed < math.inf and not bars:
        if not among_movers and then is not leg:
            return tell.too_late(scene, zone, max(-then.task.spare, -task.spare))
        if zone not in unhurried() and (not among_movers or unhurried() <= _entered(model, leg)):
            return tell.too_late(scene, zone, None if among_movers else -task.spare)
    assert scene.goal is not None and scene.motion is not None
    own = leg.terrain.zones.take(leg.terrain.zones.id == zone)
    if gaps(_disc(model), (scene.goal[0], scene.goal[1], 0.0), own).min(initial=math.inf) < 0:
        return tell.holds_goal(scene, zone)
    kept_out = _planned_again(model, _with_hard(scene, zone))
    others = sorted(_entered(model, kept_out) - _entered(model, leg) - {zone})
    if among_movers and not bars:
        others = [other for other in others if other not in leg.terrain.hard.id]
        return tell.cornered(scene, zone, others or _nearest(model, leg, leg.moving, zone))
    if others and not kept_out.task.way.impassable:
        return tell.lightest_way(scene, zone, others)
    return tell.only_way(scene, zone, _nearest(model, leg, leg.terrain.hard, zone))


def _planned_again(model: RobotModel, scene: Scene) -> Leg:
    """With all the time in the world, and no waiting."""
    assert scene.motion is not None
    journey = Journey(make_model(replace(model.settings, patience=0.0)), Work())
    unhurried = replace(scene, time_left=math.inf, advice=Advice(scene.advice.twist))
    return journey.plan(unhurried, scene.motion, urgent=True)


def _with_hard(scene: Scene, zone: int) -> Scene:
    def hardened(zones: Zones) -> Zones:
        return replace(zones, hard=zones.hard | (zones.id == zone))

    layers = tuple(Layer(layer.source, hardened(layer.zones)) for layer in scene.layers)
    return replace(scene, zones=hardened(scene.zones), layers=layers)


def _entered(model: RobotModel, leg: Leg) -> set[int]:
    """The zones that a leg's motion enters, and the standing ones on its way on from there."""
    motion = Trajectory(0, "", leg.times, leg.states, NO_IDS)
    zones = join([leg.terrain.zones, leg.moving])
    onward = _on_points(model, leg.onward, leg.terrain.zones)
    return {*motion.entered(model.guarded_body, zones, 0.0, math.inf).tolist(), *onward}


def _along_way(model: RobotModel, leg: Leg, zones: Zones) -> list[int]:
    standing = zones.take(~np.isin(zones.id, leg.moving.id))
    return _on_points(model, leg.task.way.points, standing)


def _on_points(model: RobotModel, points: Array, zones: Zones) -> list[int]:
    poses = np.column_stack([points, np.zeros(len(points))])
    least = least_gaps(_disc(model), poses, np.zeros(len(points)), zones, TOUCHING)
    return np.unique(zones.id[least <= 0.0]).tolist()


def _disc(model: RobotModel) -> Body:
    """The widest circle in the body, which is all that a way knows of it."""
    return make_body(np.zeros(2), model.guarded_body.inner)


def _way_enters(model: RobotModel, leg: Leg, zone: Zones, last: int) -> bool:
    return bool(_on_points(model, leg.task.way.points[: last + 1], zone))


def _plan_enters(model: RobotModel, plan: Trajectory, zone: Zones, last: int) -> bool:
    return bool(len(plan.entered(model.guarded_body, zone, 0.0, plan.times[last])))


def _first(count: int, holds: Callable[[int], bool]) -> int:
    return bisect_left(range(count - 1), True, key=holds)


def _nearest(model: RobotModel, leg: Leg, zones: Zones, zone: int) -> list[int]:
    """Of `zones`, the one that the leg passes closest to, other than `zone`. It may be none."""
    others = zones.take(zones.id != zone)
    least = least_gaps(model.guarded_body, leg.states[:, :3], leg.times, others, DETOUR)
    return others.id[np.argsort(least)[:1]].tolist()
