"""The closed loop without ROS: a simulated robot driven by the same stages as the nodes."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

from feas_select_ros.control.guide import Guide
from feas_select_ros.control.law import ControlLaw, Tick
from feas_select_ros.control.settings import Settings
from feas_select_ros.control.sources import Report
from feas_select_ros.control.tracker import Goal, Odometry
from feas_select_ros.control.values import ARRIVED, nanoseconds
from feas_select_ros.sim.scenario import Scenario

FRAME = "odom"
EPOCH = 10**9  # the stamp of time 0, since ROS reads a stamp of 0 as "none"
_OVERTIME = 2.0  # a late robot gets this many times its deadline, or its time for a straight run
_LEAST_PATIENCE = 30.0  # [s]


@dataclass
class Step:
    """One simulated tick, with the inputs that were heard just before it, in this order."""

    t: float  # [s] since the start
    reports: list[Report]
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


def world_reports(scenario: Scenario, t: float, stamp: int, frame: str) -> list[Report]:
    """What the world's sensors say at `t`. Recorded tracks show only their past."""
    reports = [Report("world", scenario.zones.after(t), stamp, frame)]
    if scenario.tracks is not None:
        reports.append(Report("tracks", scenario.tracks.at(t), stamp, frame))
    return reports


def simulate(scenario: Scenario, settings: Settings) -> Iterator[Step]:
    """Each tick, from the start to the arrival or the end of `patience`."""
    pose, target = scenario.task()
    law = ControlLaw(settings, time.perf_counter)
    guide = Guide(settings) if settings.guide else None
    period = nanoseconds(settings.dt)
    for elapsed in range(0, nanoseconds(patience(scenario, settings)) + 1, period):
        t, now = elapsed / 1e9, EPOCH + elapsed
        reports = world_reports(scenario, t, now, FRAME)
        for report in reports:
            law.tracker.sources.hear(report, now)
        goal = None if elapsed else Goal(now, FRAME, target)
        if goal:
            law.tracker.hear_goal(goal, now)
        odometry = Odometry(now, FRAME, pose)
        tick = law.tick(odometry, now)
        if guide and tick.scene and (plan := guide.advise(tick.scene)):
            tick.plan = plan  # as on a robot, a plan is first followed at the next tick
            law.tracker.hear_plan(plan)
        yield Step(t, reports, goal, odometry, tick)
        if tick.command.state == ARRIVED:
            return
        pose = law.aggregator.model.advance(pose, tick.command.twist, settings.dt)
