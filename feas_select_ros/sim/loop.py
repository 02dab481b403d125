"""The closed loop without ROS: a simulated robot driven by the same stages as the nodes."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

from feas_select_ros.control.errands import Goal, Route
from feas_select_ros.control.loop import ControlLoop
from feas_select_ros.control.scene_builder import Odometry
from feas_select_ros.control.tick import Tick
from feas_select_ros.core.frames import ODOM
from feas_select_ros.core.pieces import boxes
from feas_select_ros.core.reasons import Cause
from feas_select_ros.core.scan_settings import Mount, ScanOptions
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.stamps import nanoseconds
from feas_select_ros.obstacles.maps import Map, Maps
from feas_select_ros.obstacles.scans.laser import Scan, scan_sweep
from feas_select_ros.obstacles.scans.source import ScanSource
from feas_select_ros.obstacles.sources import ZoneUpdate
from feas_select_ros.scenarios.lidar import TOPIC
from feas_select_ros.scenarios.scenario import Scenario
from feas_select_ros.sim.lidar import Lidar, disclosed
from feas_select_ros.sim.world import EPOCH, Truth, World, speed_limits, world_updates

_OVERTIME = 2.0  # a late robot gets this many times its deadline, or its time for a straight run
_LEAST_PATIENCE = 30.0  # [s]


@dataclass
class Step:
    """One simulated tick, with the inputs that were heard just before it, in this order."""

    t: float  # [s] since the start
    updates: list[ZoneUpdate]
    goal: Goal | Route | None
    odometry: Odometry
    tick: Tick
    truth: Truth
    cpu_time: float  # [s] of the controller alone, its guide included
    maps: tuple[Map, ...] = ()  # at the first step only; heard before the other inputs
    scan: tuple[Scan, Mount, ScanOptions] | None = None


def patience(scenario: Scenario, settings: Settings) -> float:
    """How long a run may last before it counts as not arriving [s]."""
    if settings.mode != "goal":
        raise ValueError("a simulation needs mode 'goal': nothing here sends cmd_vel_ref")
    way, legs = scenario.length_from(scenario.task()[0]), len(scenario.via) + 1
    if scenario.maps and len(pieces := scenario.pieces(0.0)):  # it may lead all round the building
        low, high = boxes(pieces)
        way += float((high.max(axis=0) - low.min(axis=0)).sum()) * legs
    speed = settings.max_speed
    for mask in scenario.speed_maps:
        speed = min(speed, speed_limits(mask, settings).min(initial=math.inf))
    allowed = _OVERTIME * max(settings.deadline, 2 * way / speed)
    waits = max(settings.patience, 0.0) * legs
    return max(_LEAST_PATIENCE, allowed) + waits + settings.abort_timeout * len(scenario.via)


def simulate(scenario: Scenario, settings: Settings, duration: float = 0.0) -> Iterator[Step]:
    """Each tick, until the robot rests at its journey's end, or for `duration` or `patience`."""
    scenario = scenario.with_maps_of(settings)
    end = EPOCH + nanoseconds(duration or patience(scenario, settings))
    world, loop = World(scenario, settings), ControlLoop(settings)
    told, lidar = disclosed(scenario), Lidar(scenario.lidar, scenario) if scenario.lidar else None
    if lidar:
        scans = ScanSource(loop.scene_builder.standing, settings)
        scans.expect(TOPIC)
        options = lidar.parameters.options(settings)
    maps = tuple(replace(held, frame=ODOM) for held in told.all_maps)
    for held in maps:
        Maps(loop.scene_builder.standing, loop.scene_builder.frames).put(held)
    while (now := world.stamp) <= end:
        goal = scenario.errand(now, ODOM) if now == EPOCH else None
        updates, odometry = world_updates(told, world.t, now, ODOM), world.odometry()
        seen = lidar.scan(world.base.pose, world.t, world.t) if lidar else None
        scan = (seen, lidar.parameters.mount, options) if lidar and seen else None

        started = time.process_time()
        for update in updates:
            loop.scene_builder.sources.on_update(update, now)
        if scan:
            scans.put(TOPIC, scan_sweep(scan[0], scan[1], settings, scan[2]), now, now)
        if goal:
            loop.scene_builder.goals.on_errand(goal, now)
        tick = loop.tick(odometry, now)
        cpu_time = time.process_time() - started

        yield Step(world.t, updates, goal, odometry, tick, world.truth, cpu_time, maps, scan)
        maps = ()
        world.base.command(tick.command.twist)
        is_over = tick.command.cause in (Cause.ARRIVED, Cause.UNREACHABLE)
        if is_over and world.base.at_rest:
            return
        world.advance()
