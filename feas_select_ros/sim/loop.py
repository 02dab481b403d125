"""The closed loop without ROS: a simulated robot driven by the same stages as the nodes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from feas_select_ros.control.goals import Goal
from feas_select_ros.control.loop import ControlLoop
from feas_select_ros.control.scene_builder import Odometry
from feas_select_ros.control.tick import Tick
from feas_select_ros.core.frames import ODOM
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.stamps import nanoseconds
from feas_select_ros.core.values import ARRIVED
from feas_select_ros.obstacles.sources import ZoneUpdate
from feas_select_ros.scenarios.scenario import Scenario

EPOCH = 10**9  # the stamp of time 0, since ROS reads a stamp of 0 as "none"
_OVERTIME = 2.0  # a late robot gets this many times its deadline, or its time for a straight run
_LEAST_PATIENCE = 30.0  # [s]


@dataclass
class Step:
    """One simulated tick, with the inputs that were heard just before it, in this order."""

    t: float  # [s] since the start
    updates: list[ZoneUpdate]
    goal: Goal | None
    odometry: Odometry
    tick: Tick


def patience(scenario: Scenario, settings: Settings) -> float:
    """How long a run may last before it counts as not arriving [s]."""
    if settings.mode != "goal":
        raise ValueError("a simulation needs mode 'goal': nothing here sends cmd_vel_ref")
    start, goal = scenario.task()
    straight = math.dist(start[:2], goal) / settings.max_speed
    return max(_LEAST_PATIENCE, _OVERTIME * max(settings.deadline, 2 * straight))


def world_updates(scenario: Scenario, t: float, stamp: int, frame: str) -> list[ZoneUpdate]:
    """What the world's sensors say at `t`. Recorded tracks show only their past."""
    updates = [ZoneUpdate("world", scenario.zones.after(t), stamp, frame)]
    if scenario.tracks is not None:
        updates.append(ZoneUpdate("tracks", scenario.tracks.at(t), stamp, frame))
    return updates


def simulate(scenario: Scenario, settings: Settings) -> Iterator[Step]:
    """Each tick, from the start to the arrival or the end of `patience`."""
    pose, target = scenario.task()
    loop = ControlLoop(settings)
    period = nanoseconds(settings.dt)
    for elapsed in range(0, nanoseconds(patience(scenario, settings)) + 1, period):
        t, now = elapsed / 1e9, EPOCH + elapsed
        updates = world_updates(scenario, t, now, ODOM)
        for update in updates:
            loop.scene_builder.sources.on_update(update, now)
        goal = None if elapsed else Goal(now, ODOM, target)
        if goal:
            loop.scene_builder.goals.on_goal(goal, now)
        odometry = Odometry(now, ODOM, pose)
        tick = loop.tick(odometry, now)
        yield Step(t, updates, goal, odometry, tick)
        if tick.command.state == ARRIVED:
            return
        pose = loop.aggregator.model.advance(pose, tick.command.twist, settings.dt)
