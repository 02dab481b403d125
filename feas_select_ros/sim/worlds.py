"""Random worlds of the paper's kind."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from feas_select_ros.control.aggregator import Aggregator
from feas_select_ros.core.settings import make_settings
from feas_select_ros.core.values import Pose, Scene
from feas_select_ros.core.zones import Array, make_zones
from feas_select_ros.scenarios.scenario import Scenario
from feas_select_ros.scenarios.tracks import Tracks
from feas_select_ros.selection import select

HALF_WIDTH = 10.0  # [m]
RADIUS = 1.5  # [m]
ZONE_SPEED = 2.0  # [m/s]
LEAST_JOURNEY = 7.0  # [m]
_ATTEMPTS = 1000
_TURNING_BACK = 600.0  # [s] after which movers go straight on


def paper_world(zones: int, seed: int, index: int = 0, feasible: bool = True) -> Scenario:
    """World number `index` of a seed, whatever the method or preset.

    Half of the zones stand still and half move. A zone is drawn again if it covers the start, if
    it is static and covers the goal, or, with `feasible`, if the paper's rows at the start are not
    feasible with it. Drawing whole worlds again would push the start to the square's edge, where
    zones are few.
    """
    rng = np.random.default_rng([seed, zones, index])
    start = goal = np.zeros(2)
    while np.hypot(*(goal - start)) < LEAST_JOURNEY:
        start, goal = rng.uniform(-HALF_WIDTH, HALF_WIDTH, (2, 2))
    settings, pose = make_settings({"preset": "paper"}), Pose(*start.tolist())
    aggregator = Aggregator(settings)
    static = np.arange(zones) < zones - zones // 2
    speed = np.where(static, 0.0, ZONE_SPEED)
    center, angle, redraw = np.empty((zones, 2)), np.empty(zones), np.ones(zones, bool)
    for _ in range(_ATTEMPTS):
        center[redraw] = rng.uniform(-HALF_WIDTH, HALF_WIDTH, (redraw.sum(), 2))
        angle[redraw] = rng.uniform(0.0, 2 * np.pi, redraw.sum())
        redraw = _covers(center, start) | (static & _covers(center, goal))
        if redraw.any():
            continue
        (x, y), radius = center.T, np.full(zones, RADIUS)
        world = make_zones(x, y, radius, vx=speed * np.cos(angle), vy=speed * np.sin(angle))
        if feasible:
            left = settings.deadline
            rows = aggregator.rows(
                Scene(0, "", 1, settings.dt, pose, world, goal=goal, time_left=left)
            )
            redraw = ~select(rows.A, rows.B, rows.hard, "exact").P[:zones]
        if not redraw.any():
            name = f"world-{zones}-{seed}-{index}"
            return Scenario(name, pose, (float(goal[0]), float(goal[1])), world)
    raise ValueError(f"{zones} zones leave no feasible start")


def turning_back(world: Scenario) -> Scenario:
    """A `paper_world` whose movers are reflected at the square's edge, so that it never empties.

    They become tracks with a sample at each turn. A controller is told their true velocity, but
    not that they will turn.
    """
    zones, moving = world.zones, world.zones.velocity.any(axis=1)
    if not moving.any():
        return world
    movers = [_reflected(*mover) for mover in zip(zones.center[moving], zones.velocity[moving])]
    time, until, position, velocity = map(np.concatenate, zip(*movers))
    track = np.repeat(np.arange(len(movers)), [len(mover[0]) for mover in movers])
    names = tuple(map(str, zones.id[moving]))
    tracks = Tracks(names, track, time, until, position, velocity, velocity, RADIUS)
    (x, y), still = zones.center[~moving].T, np.zeros(np.count_nonzero(~moving))
    standing = make_zones(x, y, zones.radius[~moving], vx=still, vy=still)
    return replace(world, zones=standing, tracks=tracks)


def _reflected(start: Array, velocity: Array) -> tuple[Array, Array, Array, Array]:
    """For each straight leg of one mover: its first and last time, its start and its velocity."""
    width, turns = 2 * HALF_WIDTH, [np.zeros(1)]
    for x, speed in zip(start * np.sign(velocity), np.abs(velocity)):
        if speed:
            turns.append(np.arange(HALF_WIDTH - x, speed * _TURNING_BACK, width) / speed)
    time = np.unique(np.concatenate(turns))
    # Unfolded, the way is straight. An odd number of widths on, it is seen in a mirror.
    widths, within = np.divmod(start + HALF_WIDTH + np.outer(time + 1e-9, velocity), width)
    mirror = 1 - 2 * (widths % 2)
    return time, np.append(time[1:], np.inf), mirror * (within - HALF_WIDTH), mirror * velocity


def _covers(centers: Array, point: Array) -> Array:
    return np.asarray(np.hypot(*(centers - point).T) <= RADIUS)
