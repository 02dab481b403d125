"""Where they meet: random worlds of each size, scenario files, and crowds."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from feas_select_ros.core.values import Pose
from feas_select_ros.scenarios.scenario import Scenario
from feas_select_ros.scenarios.tracks import read_tracks
from feas_select_ros.sim.worlds import paper_world, turning_back

CROWD_RADIUS = 0.6  # [m]
_CROSSING = (7.0, 14.0)  # [m] the shortest and the longest way across a crowd

# The kinds of random world, and what each adds to a place's name.
KINDS = {"feasible": "", "outside": ", any clear start", "bouncing": ", movers turn back"}


@lru_cache(maxsize=8)  # a crowded world takes many draws
def _random_world(kind: str, zones: int, seed: int, index: int) -> Scenario:
    world = paper_world(zones, seed, index, feasible=kind == "feasible")
    return turning_back(world) if kind == "bouncing" else world


@dataclass(frozen=True)
class RandomWorlds:
    """Worlds of the paper's kind, of one size. A world is known by its index."""

    zones: int
    seed: int
    worlds: tuple[float, ...]
    kind: str

    @property
    def name(self) -> str:
        return f"{self.zones} zone{'s' * (self.zones != 1)}{KINDS[self.kind]}"

    @property
    def origin(self) -> dict[str, Any]:
        """All that the worlds depend on, beside their name."""
        return {"seed": self.seed}

    def scenario(self, world: float) -> Scenario:
        return _random_world(self.kind, self.zones, self.seed, int(world))


@dataclass(frozen=True)
class GivenWorlds:
    """A scenario. A world is known by the time at which it starts in the scenario's tracks."""

    name: str
    given: Scenario
    worlds: tuple[float, ...]

    @cached_property
    def origin(self) -> dict[str, Any]:
        return {"scenario": hashlib.sha256(_bytes(replace(self.given, name=""))).hexdigest()[:16]}

    def scenario(self, world: float) -> Scenario:
        tracks = self.given.tracks
        return (
            self.given if tracks is None else replace(self.given, tracks=tracks.starting_at(world))
        )


Place = RandomWorlds | GivenWorlds


def _bytes(value: Any) -> bytes:
    if is_dataclass(value):
        return _bytes([getattr(value, field.name) for field in fields(value)])
    if isinstance(value, Mapping):
        return _bytes(sorted(value.items()))
    if isinstance(value, list | tuple):
        return b"(" + b"|".join(map(_bytes, value)) + b")"
    return value.tobytes() if isinstance(value, np.ndarray) else repr(value).encode()


def random_places(
    sizes: Sequence[int], worlds: int, seed: int, kinds: Sequence[str]
) -> list[Place]:
    return [
        RandomWorlds(zones, seed, tuple(range(worlds)), kind)
        for kind in sorted(set(kinds), key=KINDS.__getitem__)
        for zones in sorted(set(sizes))
    ]


def given_places(
    files: Mapping[Path, Scenario], worlds: int, shift: float, values: Mapping[str, Any]
) -> list[Place]:
    """A place for each file, named by its stem, or by its path where stems repeat."""
    if routed := [path for path, scenario in files.items() if scenario.via]:
        raise ValueError(f"{routed[0]} has a route, but a study compares drives to one goal")
    stems = [path.stem for path in files]
    return [
        GivenWorlds(
            path.stem if stems.count(path.stem) == 1 else str(path),
            scenario,
            start_times(scenario, worlds, scenario.settings(values).deadline, shift),
        )
        for path, scenario in files.items()
    ]


def crowd_crossing(path: Path, frame_rate: float | None, scale: float | None) -> Scenario:
    """A way through the middle of the tracks' bounding box, parallel to its shorter side."""
    tracks = read_tracks(path, CROWD_RADIUS, frame_rate, scale)
    low, high = tracks.bounds
    axis = int(np.argmin(high - low))
    half = np.eye(2)[axis] * np.clip((high - low)[axis], *_CROSSING) / 2
    middle = (low + high) / 2
    x, y = (middle + half).tolist()
    return Scenario(path.stem, Pose(*(middle - half).tolist()), (x, y), tracks=tracks)


def start_times(scenario: Scenario, count: int, deadline: float, shift: float) -> tuple[float, ...]:
    """Evenly spread times; the last leaves the deadline's worth of recording, or else half.

    All are then `shift` seconds later.
    """
    scenario.task()
    if scenario.tracks is None:
        return (0,)
    duration = max(0.0, scenario.tracks.duration)
    last = max(duration - deadline, duration / 2) if deadline else duration / 2
    times = np.linspace(0.0, last, count) + shift
    if shift and times[-1] >= duration:  # the run would look like a perfect crossing
        raise ValueError(f"--shift {shift:g} puts a start after the end of {scenario.name!r}")
    return tuple(dict.fromkeys(times.round(3).tolist()))
