"""The rows that the library is measured on."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.settings import make_settings
from feas_select_ros.core.zones import Array, make_zones
from feas_select_ros.scenarios.scenario import Scenario
from feas_select_ros.selection import Selection, Status, select
from feas_select_ros.sim.loop import simulate
from feas_select_ros.sim.worlds import HALF_WIDTH, RADIUS, ZONE_SPEED, paper_world

PAPER_ZONES = 100
_SEED = 2505
_TICKS_PER_WORLD = 20
_MOST_WORLDS = 200


class Problem(NamedTuple):
    """One tick's rows. The hard ones include a bound on each side of each input."""

    A: Array
    B: Array
    hard: Array
    u_ref: Array
    previous: Selection | None = None


def wide_world(zones: int, index: int = 0) -> Scenario:
    """A world of the paper's 100 zones, with more around it at the same density.

    Its rows need not agree at the start: far from an edge, they hardly ever do.
    """
    world = paper_world(PAPER_ZONES, _SEED, index)
    rng, more = np.random.default_rng([_SEED, zones, index]), zones - PAPER_ZONES
    # A uniform point between two squares: the area inside its own square is uniform.
    across = HALF_WIDTH * np.sqrt(rng.uniform(1.0, zones / PAPER_ZONES, more))
    center = across * (1 + 1j * rng.uniform(-1, 1, more)) * 1j ** rng.integers(0, 4, more)
    velocity = ZONE_SPEED * (np.arange(more) % 2) * np.exp(2j * np.pi * rng.random(more))
    x, y = np.vstack([world.zones.center, np.column_stack([center.real, center.imag])]).T
    vx, vy = np.vstack([world.zones.velocity, np.column_stack([velocity.real, velocity.imag])]).T
    return replace(world, zones=make_zones(x, y, np.full(zones, RADIUS), vx=vx, vy=vy))


def infeasible_ticks(zones: int, count: int) -> list[Problem]:
    """Ticks of the paper's scenario that drop a row, with the zones at the paper's density."""
    problems: list[Problem] = []
    for index in range(_MOST_WORLDS):
        ticks = list(_conflicts(wide_world(zones, index)))
        problems += ticks[:: len(ticks) // _TICKS_PER_WORLD + 1]
        if len(problems) >= count:
            return problems[:count]
    raise ValueError(f"{_MOST_WORLDS} worlds of {zones} zones have too few infeasible ticks")


def _conflicts(world: Scenario) -> Iterator[Problem]:
    previous = None
    for step in simulate(world, make_settings({"preset": "paper"})):
        rows = step.tick.rows
        if not len(rows.B) or (previous is not None and len(previous.P) != len(rows.B)):
            return  # the robot has arrived, and the goal row is gone
        found = select(rows.A, rows.B, rows.hard, previous=previous)
        if found.status is Status.RELAXED:
            yield Problem(rows.A, rows.B, rows.hard, rows.u_ref, previous)
        previous = found


def in_box(a: Array, b: Array, u_ref: Array) -> Problem:
    m = a.shape[1]
    A, B = np.vstack([a, np.eye(m), -np.eye(m)]), np.append(b, np.ones(2 * m))
    return Problem(A, B, np.arange(len(B)) >= len(b), u_ref)


def directions(rng: np.random.Generator, count: int, m: int) -> Array:
    vectors = rng.normal(size=(count, m))
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))


def crowded(rows: int, m: int, count: int) -> list[Problem]:
    """Random rows, limits included, of which from a half to a tenth must go."""
    rng, soft = np.random.default_rng([_SEED, rows, m]), rows - 2 * m
    return [
        in_box(directions(rng, soft, m), rng.normal(mean, 1.0, soft) / m**0.5, rng.normal(size=m))
        for mean in np.linspace(-0.5, 1.5, count)
    ]


def all_conflicting(rows: int, count: int) -> list[Problem]:
    """Rows that all face away from a small disc, so that none is screened and most must go."""
    rng = np.random.default_rng([_SEED, rows])
    return [
        in_box(directions(rng, rows, 2), np.full(rows, -0.1), rng.uniform(-1, 1, 2))
        for _ in range(count)
    ]
