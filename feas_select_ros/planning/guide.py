"""The guide plans over space and time, and decides which soft zones to enter.

The aggregator eases its rows to admit a fresh plan, and holds the command to one that enters a
zone. Selection decides only where there is no such plan. The stop check has the last word.
"""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import chain

import numpy as np

from feas_select_ros.core.motion import NO_IDS, Advice, Pose, Twist
from feas_select_ros.core.reasons import STALLED
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.slow_zones import SlowZones
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import Scene
from feas_select_ros.core.zones import Array, make_zones
from feas_select_ros.models.robot import make_model
from feas_select_ros.planning.bystanders import bystanders
from feas_select_ros.planning.companions import shared_courses
from feas_select_ros.planning.doubt import as_predicted, prediction_errors
from feas_select_ros.planning.itinerary import Itinerary
from feas_select_ros.planning.leg import Leg
from feas_select_ros.planning.plan import WATCH, Plan, Trajectory, sorted_ids
from feas_select_ros.planning.scales import TREMBLE
from feas_select_ros.planning.work import PER_SECOND, OutOfWork, Work

IN_LINE = 0.13  # of each tick: the share of a guide that plans in the controller's own loop
MAX_POSES = 100  # of a Path message, which costs more to build than the plan
_LEAST_PERIOD = 0.1  # [s] between plans, however often zones spoil them, to leave CPU for ticks
_ASTRAY = 0.12  # [m] from where it was expected: odometry's noise is less, so something happened


class Guide:
    """Turns scenes into plans. It reads no clock.

    `advise` does about as much work as a desktop computer can do in `share` of a tick. A plan that
    needs more is put off, and the last one stands meanwhile.
    """

    def __init__(self, settings: Settings, share: float = IN_LINE) -> None:
        self._share = share
        self.configure(settings)

    def configure(self, settings: Settings) -> None:
        """Take new settings. The next scene gets a new plan."""
        self._settings, self.model = settings, make_model(settings)
        self._work = Work()
        self.itinerary = Itinerary(self.model, self._work)
        self._last: tuple[Scene, Trajectory] | None = None
        self._asked: Scene | None = None  # the last scene that a plan was issued or put off for
        self._put_off: bool | None = None  # whether that plan is urgent, if it was put off

    def warm_up(self) -> None:
        """Compile all that a plan needs."""
        zones = make_zones(
            [0.5, 2, 2], [0, 2, -2], [0.4, 0, 0], vx=[0] * 3, vy=[1, 0, 0], hard=[0, 0, 1]
        )
        pose, dt = Pose(0.0, 0.0), self._settings.dt
        scene = Scene(0, "", 1, dt, pose, zones, goal=np.array([1.0, 0.0]), time_left=2.0)
        scene.slow = SlowZones(make_zones([-1], [0], [0]))
        scene.motion = self.model.motion_at(scene, pose, Twist(), Twist())
        settings = replace(self._settings, mode="goal", nearest_place_within=1.0)
        beside = self.model.guarded_body.outer
        post = make_zones([0], [beside + settings.safety_margin], [0], hard=[True])
        for each in (scene, replace(scene, zones=post, advice=Advice(blocked=STALLED))):
            Guide(settings).plan(each)
        prediction_errors(zones, zones, dt)
        shared_courses(zones.center, zones.velocity)
        bystanders(zones, zones.center[0])

    def advise(self, scene: Scene) -> Plan | None:
        """A new plan if one is due: every `plan_period`, for a new goal, or once it is spoilt."""
        self._work.renew(PER_SECOND * self._share * self._settings.dt)
        try:
            plan = self._if_due(scene)
        except OutOfWork:
            return None
        self._work.catch_up()
        longer = self._last and self.itinerary.extended()
        return self._issue(longer, scene) if longer else plan

    def plan(self, scene: Scene, urgent: bool = False) -> Plan | None:
        """A new plan, however much work that is, or None where there is no goal to drive to."""
        self._work.renew(math.inf)
        return self._plan(scene, urgent)

    def _if_due(self, scene: Scene) -> Plan | None:
        if self._put_off is not None:
            return self._plan(scene, self._put_off)
        motion, leg, period = scene.motion, self.itinerary.leg, self._settings.plan_period
        if not (self._last and leg and motion and scene.continues(self._last[0])) or scene.arrived:
            return self._plan(scene)
        last, trajectory = self._last
        age = seconds(scene.stamp - last.stamp)
        if age + scene.period / 2 < _LEAST_PERIOD:
            return None
        if seconds(scene.stamp - leg.scene.stamp) + scene.period / 2 >= leg.due:
            return self._plan(scene)
        entered = scene.advice.conflicts  # a robot that is on the plan has checked it already
        if not scene.advice.planned:
            entered = trajectory.entered(
                self.model.guarded_body, scene.zones, age, age + period + WATCH
            )
        if not set(entered.tolist()) <= set(trajectory.given_up.tolist()):
            return self._plan(scene, urgent=True)
        ahead, aside, turned = trajectory.error(motion.pose, age + motion.delay)
        veering = abs(turned) * motion.limits.forward * period * (age < trajectory.times[-1])
        off = max(math.hypot(ahead, aside), veering, self._surprise(leg, scene))
        if off > _ASTRAY or scene.time_left > last.time_left:  # or the deadline has restarted
            return self._plan(scene)
        if age + scene.period / 2 < period:
            return None
        if off < _ASTRAY / 2 and self._still_holds(leg, scene):
            return self._issue(leg, scene)
        return self._plan(scene)

    def _plan(self, scene: Scene, urgent: bool = False) -> Plan | None:
        self._work.background.clear()
        if scene.goal is None or scene.arrived or not scene.motion or self._settings.mode != "goal":
            self._last = self._asked = self._put_off = None
            return None
        if not scene.continues(self._asked):
            self.itinerary, self._last = Itinerary(self.model, self._work), None
        self._asked, self._put_off = scene, urgent
        leg = self.itinerary.plan(scene, scene.motion, urgent)
        self._put_off = None
        return self._issue(leg, scene)

    def _surprise(self, leg: Leg, scene: Scene) -> float:
        """How far the goal is from where it was, or a near mover will be in a second's time [m]."""
        assert scene.goal is not None and leg.scene.goal is not None
        crept, zones = math.dist(scene.goal, leg.scene.goal), scene.zones
        if not len(leg.moving):
            return crept
        errors = prediction_errors(leg.moving, zones, seconds(scene.stamp - leg.scene.stamp), 1.0)
        near = WATCH * self.model.limits.forward
        for index in (errors > max(crept, TREMBLE)).nonzero()[0].tolist():
            if math.dist(zones.center[index], scene.pose[:2]) - zones.radius[index] < near:
                crept = max(crept, float(errors[index]))
        return crept

    def _still_holds(self, leg: Leg, scene: Scene) -> bool:
        """Whether a search over time would only find `leg` again, since all is as expected."""
        age, zones = seconds(scene.stamp - leg.scene.stamp), scene.zones
        lasts = leg.times[-1] - age > self._settings.plan_period + WATCH or leg.arrives
        timed = len(leg.moving) or (leg.task.allowed < math.inf and leg.terrain.has_soft)
        waits = leg.task.reason or scene.advice.blocked
        if leg.scene.slow is not scene.slow:
            return False
        return bool(lasts and timed and not waits and as_predicted(leg.scene.zones, zones, age))

    def _issue(self, leg: Leg, scene: Scene) -> Plan:
        times, body = leg.times - seconds(scene.stamp - leg.scene.stamp), self.model.guarded_body
        reason, yields = leg.task.reason, bool(len(leg.moving))
        # The scene holds only the nearest pieces of its layers.
        known = scene.zones, *(layer.zones for layer in scene.layers if not layer.zones.hard.all())
        motion = Trajectory(scene.stamp, scene.frame, times, leg.states, NO_IDS)
        entered = (motion.entered(body, zones, 0.0, math.inf).tolist() for zones in known)
        given_up = sorted_ids(chain.from_iterable(entered))
        trajectory = Trajectory(
            scene.stamp, scene.frame, times, leg.states, given_up, reason, yields
        )
        self._last, self._asked = (scene, trajectory), scene
        times, points = self._path(leg, times, scene.pose)
        stamps, needed = scene.stamp + np.rint(1e9 * times).astype(np.int64), 0.0
        if scene.time_left < math.inf:
            ends = self._settings.goal_tolerance, self.itinerary.legs[0].scene.beyond
            needed = leg.terrain.time_to_goal(points[0], *ends)
        return Plan(scene.stamp, scene.frame, stamps, points, trajectory, needed)

    def _path(self, leg: Leg, times: Array, pose: Pose) -> tuple[Array, Array]:
        """Times and points from `pose`, along what is left of the leg at `times`, and onward."""
        first = times.searchsorted(0.0, "right")
        speed: float | Array = self.model.limits.forward
        points = np.concatenate([[pose[:2]], leg.states[first:, :2], leg.onward])
        strides = leg.onward - points[-len(leg.onward) - 1 : -1]
        if leg.terrain.slow:
            speeds = leg.terrain.speeds
            speed = np.minimum(speed, speeds.values[speeds.nodes(leg.onward)])
        durations = np.minimum(np.hypot(strides[:, 0], strides[:, 1]) / speed + 1e-6, 1e6)
        times = np.concatenate([[0.0], times[first:], max(times[-1], 0.0) + durations.cumsum()])
        if len(times) <= MAX_POSES:
            return times, points
        chosen = np.arange(MAX_POSES) * (len(times) - 1) // (MAX_POSES - 1)
        return times[chosen], points[chosen]
