"""Random worlds of the paper's kind."""

from __future__ import annotations

import numpy as np

from feas_select_ros.control.aggregator import Aggregator
from feas_select_ros.control.settings import make_settings
from feas_select_ros.control.values import Pose, Scene
from feas_select_ros.control.zones import Array, make_zones
from feas_select_ros.selection import check
from feas_select_ros.sim.scenario import Scenario

HALF_WIDTH = 10.0  # [m]
RADIUS = 1.5  # [m]
ZONE_SPEED = 2.0  # [m/s]
LEAST_JOURNEY = 7.0  # [m]
_ATTEMPTS = 100_000


def paper_world(zones: int, seed: int, index: int = 0, half_width: float = HALF_WIDTH) -> Scenario:
    """World number `index` of a seed, whatever the method or preset.

    Half of the zones stand still and half move. The start is outside every zone, the goal is
    outside the static ones, and the paper's rows are all feasible together at the start. A
    larger `half_width` spreads the zones; the start and goal stay within the paper's square.
    """
    rng = np.random.default_rng([seed, zones, index])
    settings = make_settings({"preset": "paper"})
    aggregator = Aggregator(settings)
    static = zones - zones // 2
    for _ in range(_ATTEMPTS):
        start, goal = rng.uniform(-HALF_WIDTH, HALF_WIDTH, (2, 2))
        center = rng.uniform(-half_width, half_width, (zones, 2))
        angle = rng.uniform(0.0, 2 * np.pi, zones)
        near = np.hypot(*(goal - start)) < LEAST_JOURNEY
        if near or _covers(center, start) or _covers(center[:static], goal):
            continue
        speed = np.where(np.arange(zones) < static, 0.0, ZONE_SPEED)
        x, y = center.T
        world = make_zones(
            x, y, np.full(zones, RADIUS), vx=speed * np.cos(angle), vy=speed * np.sin(angle)
        )
        pose = Pose(*start.tolist())
        scene = Scene(0, "", 1, settings.dt, pose, world, goal=goal, time_left=settings.deadline)
        rows = aggregator.rows(scene)
        if check(rows.A, rows.B).feasible:
            name = f"world-{zones}-{seed}-{index}"
            return Scenario(name, pose, (float(goal[0]), float(goal[1])), world)
    raise ValueError(f"{zones} zones leave no feasible start within +-{half_width:g} m")


def _covers(centers: Array, point: Array) -> bool:
    return bool((np.hypot(*(centers - point).T) <= RADIUS).any())
