"""Optimal reciprocal collision avoidance (ORCA), by the RVO2 library through pyrvo.

ORCA gives a velocity for a disc that can move in any direction, among others that share the work.
Here the zones never yield, a differential drive must turn first, and there is a deadline.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from pyrvo import RVOSimulator

from feas_select_ros.core.geometry import distances, outline
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.values import Twist
from feas_select_ros.tools.study.peers.drive import Situation, body_radius, reverse_speed

_FAR = 1e3  # [m] a neighbour distance that leaves nobody out
_THINNEST = 0.01  # [m] RVO2 needs polygons with an area


class Tuning(NamedTuple):
    horizon: float = 3.2  # [s]
    margin: float = 0.35  # [m] added to the radius, for the error in following a velocity
    neighbours: int = 14  # the nearest zones
    passes: int = 2  # ORCA takes half of each evasion, and each further pass half of the rest
    escape: float = 0.75  # [s] in which it asks to be out of a zone that it overlaps
    turn_gain: float = 4.0  # [1/s]
    backing: float = 2.3  # [rad] from ahead, past which it backs along, if that is as quick
    reserve: float = 3.5  # [s] with less than this to spare, it ignores soft zones


TUNED = Tuning()


class Orca:
    def __init__(self, settings: Settings, tuning: Tuning = TUNED) -> None:
        self._settings, self._tuning = settings, tuning
        self._radius = body_radius(settings) + tuning.margin

    def command(self, situation: Situation) -> Twist:
        settings, (x, y, heading) = self._settings, situation.pose
        way = complex(*situation.goal) - complex(x, y)
        spare = situation.time_left - abs(way) / settings.max_speed
        # It slows down so that it can still turn in to the goal.
        speed = min(settings.max_speed, 2.0 * abs(way))
        preferred = speed * way / (abs(way) or 1.0)
        velocity = self._avoid(situation, preferred, hurried=spare < self._tuning.reserve)
        return self._follow(velocity * complex(math.cos(heading), -math.sin(heading)))

    def _avoid(self, situation: Situation, preferred: complex, hurried: bool) -> complex:
        tuning, zones, (x, y, heading) = self._tuning, situation.zones, situation.pose
        gaps = distances(zones, x, y)[0] - zones.radius
        heeded = [i for i in np.argsort(gaps) if zones.hard[i] or not hurried][: tuning.neighbours]
        velocity = complex(*situation.twist[:2]) * complex(math.cos(heading), math.sin(heading))
        horizons = (tuning.horizon, tuning.horizon)
        discs = [i for i in heeded if not zones.vertex_count[i]]
        rims = [  # RVO2's polygons stand still, and are never entered
            outline(zones.cores()[i] - (x, y), max(zones.radius[i], _THINNEST), 8)
            for i in heeded
            if zones.vertex_count[i]
        ]
        for _ in range(tuning.passes):
            simulator = RVOSimulator()  # after clear_agents, its results differ from run to run
            simulator.set_time_step(tuning.escape)
            for rim in rims:
                simulator.add_obstacle(list(dict.fromkeys(map(tuple, rim.round(4).tolist()))))
            simulator.process_obstacles()
            own = (self._radius, self._settings.max_speed, (velocity.real, velocity.imag))
            robot = simulator.add_agent((0.0, 0.0), _FAR, tuning.neighbours, *horizons, *own)
            simulator.set_agent_pref_velocity(robot, (preferred.real, preferred.imag))
            for i in discs:
                disc = (zones.radius[i], 0.0, tuple(zones.velocity[i]))
                simulator.add_agent(tuple(zones.center[i] - (x, y)), 0.0, 0, *horizons, *disc)
            simulator.do_step()
            velocity = complex(*simulator.get_agent_velocity(robot).to_tuple())
        return velocity

    def _follow(self, velocity: complex) -> Twist:
        """The twist that follows a velocity in the body's frame."""
        settings, tuning = self._settings, self._tuning
        forward = max(velocity.real, -reverse_speed(settings))
        if settings.model == "holonomic":
            return Twist(forward, velocity.imag)
        angle = math.atan2(velocity.imag, velocity.real)
        if abs(angle) > tuning.backing and reverse_speed(settings) == settings.max_speed:
            angle -= math.copysign(math.pi, angle)
        # No faster than it can stop turning once it faces that way.
        braking = math.sqrt(2 * abs(angle) * (settings.max_turn_acceleration or 1e6))
        rate = min(tuning.turn_gain * abs(angle), braking, settings.max_turn_rate)
        return Twist(forward, 0.0, math.copysign(rate, angle))
