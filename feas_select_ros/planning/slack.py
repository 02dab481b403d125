"""Shares a route's deadline among its legs, so that spare time is spent where it saves the most.

Each leg can be driven in a few ways, from the longest round the soft zones to the shortest through
them. Of all choices of one way for each leg that keep the deadline, the one with the fewest
zone-seconds says how much time to keep for the later legs. The present leg has the rest.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import Scene
from feas_select_ros.core.zones import Array
from feas_select_ros.models.robot import RobotModel
from feas_select_ros.planning.deadline import final_turn_time, time_allowed
from feas_select_ros.planning.plan import WATCH
from feas_select_ros.planning.scales import STEP
from feas_select_ros.planning.surroundings import Surroundings
from feas_select_ros.planning.work import Work

_DETOURS = (16.0, 4.0, 1.0)  # [s] that a zone-second is worth, for the ways between the extremes
_CORNER_SHARE = 0.6  # of the time that a turn on the spot would lose: the robot rolls through it
_SURVEYS = 3  # of new legs for each plan, which bounds its time. The rest count as straight


class _Survey(NamedTuple):
    stamp: int
    ways: Array  # (k, 2) the length of each, and its zone-seconds


class Slack:
    """For one route. Legs are numbered by the points at which they end."""

    def __init__(self, model: RobotModel) -> None:
        self._model = model
        self._surveys: dict[int, _Survey] = {}
        self._kept: dict[int, tuple[int, float]] = {}  # by leg: when it was decided, and the time

    def kept(self, scene: Scene, robot: Array, begin: float) -> float:
        """The time to keep for the legs after the scene's, which starts at `robot` and `begin`."""
        route = scene.route
        if route is None or not route.passes or scene.time_left == math.inf:
            return 0.0
        later = range(route.index + 1, len(route.points))
        long = [leg for leg, length in zip(later, route.lengths) if length > 2 * route.tolerance]
        new = [leg for leg in long if leg not in self._surveys]
        decided, kept = self._kept.get(route.index, (None, 0.0))
        if new or decided is None or seconds(scene.stamp - decided) > WATCH:
            oldest = sorted(set(long) - set(new), key=lambda leg: (self._surveys[leg].stamp, leg))
            for leg in new[:_SURVEYS] or oldest[:1]:
                ways = self._ways(scene.bound_for(leg), route.points[leg - 1])
                self._surveys[leg] = _Survey(scene.stamp, ways)
            kept = self._decide(scene, robot, begin)
            self._kept[route.index] = scene.stamp, kept
        return kept

    def _decide(self, scene: Scene, robot: Array, begin: float) -> float:
        route, motion = scene.route, scene.motion
        assert route is not None and motion is not None
        steps = np.diff(np.vstack([robot, route.points[route.index :]]), axis=0)
        bearings, top = np.arctan2(steps[:, 1], steps[:, 0]), self._model.kinematics.speed
        last = scene.bound_for(len(route.points) - 1)
        ending = top / motion.limits.acceleration / 2 + final_turn_time(last, motion, bearings[-1])
        later = np.array([[ending, 0.0]])
        for leg, (length, turn) in enumerate(
            zip(route.lengths, np.diff(bearings)), route.index + 1
        ):
            ways = self._surveys[leg].ways if leg in self._surveys else np.array([[length, 0.0]])
            later = _best((later[:, None] + self._timed(ways, turn, top)).reshape(-1, 2))
        if len(later) == 1:
            return float(later[0, 0])
        turn, speed = bearings[0] - motion.pose.heading, math.hypot(*motion.twist[:2])
        ways = self._ways(scene, robot)
        both = later[:, None] + self._timed(ways, turn, speed)
        lateness = np.maximum(both[..., 0] - (time_allowed(scene) - begin), 0.0)
        rest, way = divmod(int(np.lexsort((both[..., 1].ravel(), lateness.ravel()))[0]), len(ways))
        # On a clear way the robot wastes no time, and haste could only tempt it to cut across.
        is_clear = not (ways[way, 1] or scene.zones.velocity.any())
        return float(later[0 if is_clear else rest, 0])

    def _ways(self, scene: Scene, start: Array) -> Array:
        """The ways (k, 2) from `start` to the scene's goal: lengths, and zone-seconds."""
        assert scene.goal is not None
        surroundings = Surroundings(self._model, Work())
        surroundings.update(scene, start, urgent=True, steady=True)
        way, terrain = surroundings.way(scene.stamp, start, scene.goal), surroundings.terrain
        if way.impassable:  # the robot will drive up to the barrier, and no further
            return np.array([[way.timed_length * (way.barrier or 0) / len(way.points), 0.0]])
        ways = [(way.timed_length, terrain.zone_seconds(way))]
        for detour in (0.0, *_DETOURS) if terrain.has_soft else ():
            way = terrain.hurried(detour).way(start, scene.goal)
            ways.append((way.timed_length, terrain.zone_seconds(way)))
            if ways[1][1] <= ways[0][1]:  # even the shortest way costs no more
                return np.array(ways[:1])
        return np.array(ways)

    def _timed(self, ways: Array, turn: float, speed: float) -> Array:
        """`ways` with times for lengths. The robot comes at `speed`, turns, and does not stop."""
        kinematics, limits = self._model.kinematics, self._model.limits
        top, aim = kinematics.speed, (math.cos(turn), math.sin(turn))
        far = top * top / limits.acceleration + top * STEP  # enough to get up to speed, and to stop
        run, least = kinematics.travel_time(limits, *aim, far, speed, 0.0)
        lost = run - least - top / limits.acceleration / 2
        return ways / (top, 1.0) + (_CORNER_SHARE * max(lost, 0.0), 0.0)


def _best(choices: Array) -> Array:
    """Those of the (time, zone-seconds) that no other beats in both, to within a step of time."""
    choices = choices[np.lexsort((choices[:, 1], np.round(choices[:, 0] / STEP)))]
    least = np.minimum.accumulate(choices[:, 1])
    return choices[np.append(True, least[1:] < least[:-1])]
