"""A study as a list of runs, each with the conditions that its result depends on."""

from __future__ import annotations

import hashlib
import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from feas_select_ros.core.settings import Settings, make_settings
from feas_select_ros.scenarios.scenario import Scenario
from feas_select_ros.selection import import_object
from feas_select_ros.tools.study.contenders import BEST_PATH, Contender
from feas_select_ros.tools.study.places import GivenWorlds, Place, RandomWorlds
from feas_select_ros.tools.study.records import run_key

_PACKAGE = Path(__file__).parents[2]
_DECIDING_PACKAGES = (
    *("selection", "core", "models", "obstacles", "planning", "giving_up", "control"),
    *("jit", "scenarios", "sim"),
    "tools/study",
)
# These parts of the study only keep or show results.
_NOT_DECIDING = ("store", "runner", "results", "statistics", "tables", "figures", "report")


@dataclass(frozen=True)
class Run:
    """One contender in one world."""

    place: Place
    world: float
    contender: Contender
    settings: Settings
    conditions: dict[str, Any]  # as JSON holds them
    rank: int  # the contender's position among those of the place
    base: Mapping[str, Any]  # parameters of the simulated base, which win over the scenario's

    @property
    def key(self) -> str:
        return run_key(self.place.name, self.world, self.contender)

    def scenario(self) -> Scenario:
        scenario = self.place.scenario(self.world)
        return replace(scenario, base={**scenario.base, **self.base})


@dataclass(frozen=True)
class Study:
    places: Sequence[Place]
    contenders: Sequence[Contender]
    values: Mapping[str, Any]  # settings for all contenders
    best_path: bool = False
    base: Mapping[str, Any] = field(default_factory=dict)

    @property
    def shared(self) -> dict[str, Any]:
        """The settings that were given, less those that the contenders decide."""
        return {k: v for k, v in self.values.items() if k not in ("preset", "method")}

    @property
    def sweep(self) -> list[RandomWorlds]:
        return [place for place in self.places if isinstance(place, RandomWorlds)]

    @property
    def featured(self) -> list[Place]:
        """The places that have all contenders, and tables: the largest size, and each file."""
        largest = {place.kind: place for place in self.sweep}.values()
        return [*largest, *(p for p in self.places if isinstance(p, GivenWorlds))]

    def contenders_at(self, place: Place) -> list[Contender]:
        if not any(place is other for other in self.featured):
            return [contender for contender in self.contenders if contender.swept]
        limit = Contender(self.contenders[0].preset, BEST_PATH)
        return [*self.contenders, *[limit] * self.best_path]

    def runs(self) -> list[Run]:
        """Every run once, with those of one world side by side."""
        runs: list[Run] = []
        for place in self.places:
            line_up = enumerate(self.contenders_at(place))
            entries = [(who, *self._terms(place, who), rank, self.base) for rank, who in line_up]
            runs += (Run(place, world, *entry) for world in place.worlds for entry in entries)
        return runs

    def _terms(self, place: Place, contender: Contender) -> tuple[Settings, dict[str, Any]]:
        own = contender.values()
        of_file = place.given.values if isinstance(place, GivenWorlds) else {}
        settings = make_settings(of_file, self.shared, own)
        conditions = {
            **place.origin,
            "settings": {k: v for k, v in self.shared.items() if k not in own}
            | {f"base.{name}": value for name, value in self.base.items()},
            "code": code_digest(),
            "your code": _digest(_user_files(settings)),
        }
        return settings, json.loads(json.dumps(conditions))


@cache
def code_digest() -> str:
    """Changes with any source file of this package that a result depends on."""
    return _digest(deciding_sources())


def deciding_sources() -> list[Path]:
    left_out = {_PACKAGE / "tools" / "study" / f"{name}.py" for name in _NOT_DECIDING}
    found = {path for name in _DECIDING_PACKAGES for path in (_PACKAGE / name).rglob("*.py")}
    return sorted((found - left_out) | {_PACKAGE / "dependencies.py"})


def _user_files(settings: Settings) -> Iterable[Path]:
    for name in (settings.method, settings.model):
        if ":" in name:
            import_object(name)
            if file := getattr(sys.modules[name.partition(":")[0]], "__file__", None):
                yield Path(file)


def _digest(paths: Iterable[Path]) -> str:
    content = b"".join(path.read_bytes().replace(b"\r\n", b"\n") for path in paths)
    return hashlib.sha256(content).hexdigest()[:16] if content else ""
