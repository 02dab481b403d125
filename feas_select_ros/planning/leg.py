"""What a plan for one goal starts from, and what comes of it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from feas_select_ros.core.motion import Limits, Motion
from feas_select_ros.core.values import Scene
from feas_select_ros.core.zones import Array, Zones
from feas_select_ros.planning.beam import Found
from feas_select_ros.planning.surroundings import Surroundings
from feas_select_ros.planning.tasks import Task
from feas_select_ros.planning.terrain import Terrain
from feas_select_ros.planning.work import Job


class Situation(NamedTuple):
    scene: Scene
    motion: Motion
    surroundings: Surroundings
    task: Task
    limits: Limits  # within its sight, and the speed limit where it is
    start: Array  # the state in which the plan reaches the base
    begin: float  # [s] after the scene
    is_first: bool  # of the legs of its plan


class Leg(NamedTuple):
    """The motion that a search found. Its times count from that of its scene."""

    scene: Scene
    task: Task
    terrain: Terrain
    moving: Zones
    times: Array
    states: Array
    changes: Array  # (steps + 1,) the times between which the manoeuvres hold
    manoeuvres: Array
    arrives: bool
    onward: Array  # (k, 2) the way from its end to where it is bound
    due: float  # [s] by when another must follow it
    sequel: Job[Leg] | None = None  # a longer one that begins like it, which is still sought

    def is_bound_as(self, other: Leg) -> bool:
        """Whether both lead to the same point of their route, if they have one."""
        mine, theirs = self.scene.route, other.scene.route
        return not (mine and theirs) or mine.index == theirs.index


def leg_of(now: Situation, changes: Array, straight: bool, found: Found, due: float) -> Leg:
    """The way on from its end may be `straight`."""
    motion, target, terrain = now.motion, now.task.target, now.surroundings.terrain
    onward = target[None]
    if not (found.arrives or straight):
        onward = terrain.way(found.states[-1, :2], target).points
    times = np.append(motion.delay, found.times)
    states = np.vstack([motion.state, found.states])
    known = now.scene, now.task, terrain, now.surroundings.moving
    return Leg(*known, times, states, changes, found.manoeuvres, found.arrives, onward, due)
