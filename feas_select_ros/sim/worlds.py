"""Random worlds of the paper's kind."""

from __future__ import annotations

import numpy as np

from feas_select_ros.control.aggregator import Aggregator
from feas_select_ros.core.settings import make_settings
from feas_select_ros.core.values import Pose, Scene
from feas_select_ros.core.zones import Array, make_zones
from feas_select_ros.scenarios.scenario import Scenario
from feas_select_ros.selection import select

HALF_WIDTH = 10.0  # [m]
RADIUS = 1.5  # [m]
ZONE_SPEED = 2.0  # [m/s]
LEAST_JOURNEY = 7.0  # [m]
_ATTEMPTS = 1000


def paper_world(zones: int, seed: int, index: int = 0) -> Scenario:
    """World number `index` of a seed, whatever the method or preset.

    Half of the zones stand still and half move. A zone is drawn again if it covers the start, if
    it is static and covers the goal, or if the paper's rows at the start are not feasible with it.
    Drawing whole worlds again would push the start to the square's edge, where zones are few.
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
        scene = Scene(0, "", 1, settings.dt, pose, world, goal=goal, time_left=settings.deadline)
        rows = aggregator.rows(scene)
        redraw = ~select(rows.A, rows.B, rows.hard, "exact").P[:zones]
        if not redraw.any():
            name = f"world-{zones}-{seed}-{index}"
            return Scenario(name, pose, (float(goal[0]), float(goal[1])), world)
    raise ValueError(f"{zones} zones leave no feasible start")


def _covers(centers: Array, point: Array) -> Array:
    return np.asarray(np.hypot(*(centers - point).T) <= RADIUS)
