"""Random journeys across a map and its keepout masks, and how each one went."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import ndimage

from feas_select_ros.core.footprint import footprint_vertices
from feas_select_ros.core.geometry import distances
from feas_select_ros.core.map_settings import MapOptions
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.textfile import warn
from feas_select_ros.core.values import SOURCE_STRIDE, Pose
from feas_select_ros.core.zones import Array
from feas_select_ros.obstacles.map_file import read_map_file
from feas_select_ros.obstacles.map_grid import OCCUPIED, Grid
from feas_select_ros.obstacles.maps import grid_map, unused_name
from feas_select_ros.scenarios.scenario import Scenario
from feas_select_ros.sim.loop import Step
from feas_select_ros.sim.summary import Summary

BARRIER = "barrier"
_ROOM = 0.1  # [m] beyond the body's circle and the margin, for a place to count as passable
_BARRIER_WIDTH = 1.0  # [m]
_GATE_LENGTH = 2.0  # [m] of the barrier's light stretch
_GATE_SHARE = 0.1  # of the barrier's weight
_ATTEMPTS = 2000
_SMALLER = "describe a smaller robot, as with --set robot_radius=0.1"
_NO_JOURNEY = f"found no journey; {_SMALLER}"
_NO_BARRIER = (
    f"found no room for a barrier {_BARRIER_WIDTH:g} m wide with a light stretch of "
    f"{_GATE_LENGTH:g} m; leave out --barred, or {_SMALLER}"
)


@dataclass(frozen=True)
class Crossing:
    scenario: Scenario
    barred: bool = False  # its last map is a barrier, with one light stretch


class Site:
    """A hard map with soft masks, and the largest part of it that the robot can get about in."""

    def __init__(self, walls: Path, masks: Sequence[Path], settings: Settings) -> None:
        self._path, self._grid = walls, read_map_file(walls)
        self._maps = [grid_map(walls.stem, self._grid, MapOptions(hard=True))]
        self._blocked = self._grid.cells != 0  # no journey starts or ends where nothing is known
        for path in masks:
            mask, name = read_map_file(path), unused_name(path.stem, [m.name for m in self._maps])
            self._maps.append(grid_map(name, mask, MapOptions()))
            self._blocked |= _resampled(mask, self._grid) > 0
        reach = np.hypot(*footprint_vertices(settings.footprint).T).max(initial=0.0)
        room = (reach or settings.robot_radius) + settings.safety_margin + _ROOM
        self._room = room / self._grid.resolution
        self._clearance = clearance(self._blocked)
        parts, count = ndimage.label(self._clearance > self._room)
        if not count:
            raise ValueError(f"{walls}: there is no free place {2 * room:.2f} m wide; {_SMALLER}")
        self._places = np.argwhere(parts == 1 + np.bincount(parts.ravel())[1:].argmax())
        extent = np.ptp(self._places, axis=0).max()
        self._least_length = max(extent / 3, 2 * settings.goal_tolerance / self._grid.resolution)
        if extent < self._least_length:
            raise ValueError(f"{walls}: the robot fits, but has no room to drive; {_SMALLER}")

    def crossings(self, count: int, seed: int, barred: bool = False) -> Iterator[Crossing]:
        """Each is a third of the site long or more, with something in the way if there is any."""
        obstructed = True
        for index in range(count):
            rng = np.random.default_rng([seed, index])
            scenario = self._search(rng, barred, obstructed)
            if scenario is None and obstructed:
                obstructed = False
                if scenario := self._search(rng, barred, obstructed):
                    warn(self._path, None, "little stands in the way, so journeys may be straight")
            if scenario is None:
                raise ValueError(f"{self._path}: {_NO_BARRIER if barred else _NO_JOURNEY}")
            yield Crossing(replace(scenario, name=f"{self._path.stem}-{seed}-{index}"), barred)

    def _search(self, rng: np.random.Generator, barred: bool, obstructed: bool) -> Scenario | None:
        attempts = (self._attempt(rng, barred, obstructed) for _ in range(_ATTEMPTS))
        return next(filter(None, attempts), None)

    def _attempt(self, rng: np.random.Generator, barred: bool, obstructed: bool) -> Scenario | None:
        start, goal, gate = rng.choice(self._places, 3)
        length = math.dist(start, goal)
        line = np.linspace(start, goal, int(length) + 1).round().astype(int)
        if length < self._least_length or (obstructed and not self._blocked[(*line.T,)].any()):
            return None
        maps = list(self._maps)
        if barred:
            if (barrier := self._barrier(start, goal, gate)) is None:
                return None
            maps.append(grid_map(BARRIER, barrier, MapOptions(weight=1 / _GATE_SHARE)))
        (x, y), target = position(self._grid, np.array([start, goal])).tolist()
        pose = Pose(x, y, rng.uniform(-math.pi, math.pi))
        return Scenario("", pose, tuple(target), maps=tuple(maps))

    def _barrier(self, start: Array, goal: Array, gate: Array) -> Grid | None:
        """A band right across the map, between start and goal, and passable about `gate`."""
        along = int(np.argmax(np.abs(goal - start)))
        half, gate_half = np.array([_BARRIER_WIDTH, _GATE_LENGTH]) / 2 / self._grid.resolution
        low, high = sorted((start[along], goal[along]))
        apart = half + 3 * self._room
        if not low + apart < gate[along] < high - apart or self._clearance[(*gate,)] < gate_half:
            return None
        offsets = np.abs(np.indices(self._blocked.shape) - gate[:, None, None])
        band = offsets[along] < half
        light = band & (offsets[1 - along] < gate_half)
        parts = ndimage.label(clearance(self._blocked | (band & ~light)) > self._room)[0]
        if not parts[(*start,)] == parts[(*goal,)] == parts[(*gate,)] != 0:
            return None
        cells = np.select([light, band], [_GATE_SHARE * OCCUPIED, OCCUPIED]).astype(np.int8)
        return replace(self._grid, cells=cells)


def clearance(blocked: Array) -> Array:
    """In cells, to the nearest blocked one or to the map's edge."""
    return np.asarray(ndimage.distance_transform_edt(np.pad(~blocked, 1))[1:-1, 1:-1] - 0.5)


def position(grid: Grid, cells: Array) -> Array:
    """The middles (..., 2) of cells that are given as (row, column)."""
    cos, sin = math.cos(grid.origin.heading), math.sin(grid.origin.heading)
    to_frame = grid.resolution * np.array([[-sin, cos], [cos, sin]])
    return np.asarray((cells + 0.5) @ to_frame + grid.origin[:2])


def _resampled(mask: Grid, onto: Grid) -> Array:
    corner, *steps = position(onto, np.array([[0, 0], [1, 0], [0, 1]]))
    own_corner, *own_steps = position(mask, np.array([[0, 0], [1, 0], [0, 1]]))
    to_cells = np.linalg.inv((own_steps - own_corner).T)
    matrix, offset = to_cells @ (steps - corner).T, to_cells @ (corner - own_corner)
    shape = onto.cells.shape
    return ndimage.affine_transform(
        mask.cells, matrix, offset, shape, order=0, mode="grid-constant"
    )


def judge(crossing: Crossing, steps: Iterable[Step]) -> dict[str, Any]:
    """By the true body. `passed`: it arrived, and touched nothing but a barrier's light stretch."""
    summary, maps = Summary(), crossing.scenario.maps
    entries, heavy, was_inside = 0, False, False
    others: set[int] = set()
    for step in steps:
        summary.add(step.tick, step.truth)
        zones = step.truth.inside | step.truth.touched
        barrier = {z for z in zones if crossing.barred and z // SOURCE_STRIDE == len(maps)}
        entries += bool(barrier) and not was_inside
        was_inside = bool(barrier)
        others |= zones - barrier
        if barrier:
            band = maps[-1].zones
            nearest = distances(band, *step.truth.pose[:2])[0].argmin()
            heavy |= bool(band.weight[nearest] > band.weight.min())
    given_up = [zone.name for zone in summary.given_up]
    said = all(name.startswith(BARRIER) for name in given_up) and len(given_up) == crossing.barred
    return {
        "crossing": crossing.scenario.name,
        "passed": summary.arrived and not (others or heavy) and entries == crossing.barred and said,
        "arrived": summary.arrived,
        "duration": round(summary.duration, 6),
        "zones_touched": len(others),
        "least_clearance": summary.as_dict()["least_clearance"],
        "barrier_entries": entries,
        "at_the_lightest_place": not heavy if entries else None,
        "given_up": given_up,
        "last_reason": step.tick.command.reason,
    }
