"""A peer's run: the same world, inputs and judge as ours."""

from __future__ import annotations

import copy
import math
import time
from collections.abc import Callable
from typing import NamedTuple, Protocol

from feas_select_ros.control.scene_builder import Odometry
from feas_select_ros.core.footprint import footprint_vertices
from feas_select_ros.core.pieces import convex_pieces
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.values import Pose, Twist
from feas_select_ros.core.zones import Zones, join
from feas_select_ros.models.robot import MODELS, make_model
from feas_select_ros.scenarios.base import base_parameters
from feas_select_ros.scenarios.scenario import Scenario
from feas_select_ros.sim.base import Base
from feas_select_ros.sim.loop import patience
from feas_select_ros.sim.world import Score, World
from feas_select_ros.tools.study.records import Result


class Situation(NamedTuple):
    """As it will be when the command that is now chosen takes effect."""

    pose: Pose
    twist: Twist
    zones: Zones
    goal: tuple[float, float]
    time_left: float


class Peer(Protocol):
    def command(self, situation: Situation) -> Twist: ...


def body_radius(settings: Settings) -> float:
    """Of the circle round the body, with the safety margin."""
    corners = (math.hypot(*corner) for corner in footprint_vertices(settings.footprint))
    return max(corners, default=settings.robot_radius) + settings.safety_margin


def reverse_speed(settings: Settings) -> float:
    limit = settings.max_reverse_speed
    return settings.max_speed if limit < 0 else min(limit, settings.max_speed)


def drive(scenario: Scenario, settings: Settings, make_peer: Callable[[Settings], Peer]) -> Result:
    """A peer has arrived once it is within the goal's tolerance, at whatever speed."""
    if scenario.with_maps_of(settings).all_maps or scenario.lidar:
        raise ValueError(f"{scenario.name!r} has maps or a lidar; mppi and orca take only zones")
    if settings.model not in MODELS:
        raise ValueError(f"mppi and orca drive {' and '.join(MODELS)}, not {settings.model!r}")
    goal, end = scenario.task()[1], patience(scenario, settings)
    deadline = settings.deadline or math.inf
    world, score, predictor = World(scenario, settings), Score(), _Predictor(settings)
    ticks, cpu_time = 0, 0.0
    warm_up = Situation(world.truth.pose, Twist(), convex_pieces(scenario.zones), goal, deadline)
    make_peer(settings).command(warm_up)
    peer = make_peer(settings)
    while True:
        odometry, ticks = world.odometry(), ticks + 1
        arrived = math.dist(odometry.pose[:2], goal) <= settings.goal_tolerance
        score.add(world.truth, arrived)
        if arrived or world.t + settings.dt > end + 1e-9:
            break
        seen = [update.zones for update in world.updates()]

        started = time.process_time()
        zones = convex_pieces(join(seen)).after(settings.command_delay)
        time_left = deadline - world.t - settings.command_delay
        twist = peer.command(Situation(*predictor.predict(odometry), zones, goal, time_left))
        predictor.remember(twist)
        cpu_time += time.process_time() - started

        world.base.command(twist)
        world.advance()
    return {
        "arrived": arrived,
        "on_time": arrived and world.t <= deadline + 1e-9,
        "duration": round(world.t, 6),
        "ticks": ticks,
        **score.as_dict(),
        "cpu_per_second": cpu_time / (ticks * settings.dt),
    }


class _Predictor:
    """A base as the settings describe it, which gets the same commands as the true one."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._base = Base(make_model(settings), base_parameters(settings, {}), Pose(0.0, 0.0))

    def predict(self, odometry: Odometry) -> tuple[Pose, Twist]:
        self._base.pose = odometry.pose
        if odometry.velocity is not None and any(odometry.velocity):
            self._base.twist = odometry.velocity
        ahead = copy.copy(self._base)
        ahead.drive(self._settings.command_delay)
        return ahead.pose, ahead.twist

    def remember(self, twist: Twist) -> None:
        self._base.command(twist)
        self._base.drive(self._settings.dt)
