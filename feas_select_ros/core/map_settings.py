"""The settings of maps and fences."""

from __future__ import annotations

import json
import math
import re
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from feas_select_ros.core.arguments import point_list
from feas_select_ros.core.declaration import setting, unknown
from feas_select_ros.core.zones import MAX_LENGTH, MAX_VERTICES, polygon_problem

_AGGREGATOR = "constraint_aggregator"
_OPTION = re.compile(r"[\s,]+(\w+)\s*=\s*([^\s,]+)$")
_TOPIC = re.compile(r"(~/|/)?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)
MAP_SETTINGS = ("hard_maps", "soft_maps", "speed_maps")
MAP_FRAME = "map"  # of a map file, as in Nav2's map server
PERCENT, ABSOLUTE = "percent", "m/s"  # the units of a speed mask
LETHAL = 100  # the occupancy of an obstacle in a Nav2 costmap; 1 to 99 are its inflation


@dataclass(frozen=True)
class MapOptions:
    """Which cells of a map are zones, and how much those matter."""

    hard: bool = False
    weight: float = 1.0
    priority: int = 0
    unknown: str = "free"  # or "occupied", which also closes the map's edge
    threshold: float | None = None  # the least occupancy of a zone; None: 65 if hard, else 1

    def __post_init__(self) -> None:
        def require(name: str, good: bool, wanted: str) -> None:
            if not good:
                raise ValueError(f"{name} must be {wanted}, not {getattr(self, name)!r}")

        def within(value: Any, low: float, high: float) -> bool:
            number = isinstance(value, Real) and not isinstance(value, bool)
            return bool(number and low < value <= high)

        require("hard", isinstance(self.hard, (bool, np.bool_)), "true or false")
        require("weight", within(self.weight, 0, MAX_LENGTH), "a number above 0")
        whole = within(self.priority, -(2**31), 2**31 - 1) and self.priority % 1 == 0
        require("priority", whole, "an integer")
        require("unknown", self.unknown in ("free", "occupied"), "free or occupied")
        percent = self.threshold is None or within(self.threshold, 0.99, 100)
        require("threshold", percent, "an occupancy from 1 to 100")


OPTION_NAMES = tuple(option.name for option in fields(MapOptions))


@dataclass(frozen=True)
class SpeedOptions:
    """A speed mask's cell of value v limits the speed to `base` + `multiplier` v."""

    unit: str = PERCENT  # of max_speed; or ABSOLUTE
    base: float = 100.0
    multiplier: float = -1.0

    def __post_init__(self) -> None:
        if self.unit not in (PERCENT, ABSOLUTE):
            raise ValueError(f"unit must be {PERCENT} or {ABSOLUTE}, not {self.unit!r}")
        for name, value in (("base", self.base), ("multiplier", self.multiplier)):
            if isinstance(value, bool) or not (isinstance(value, Real) and math.isfinite(value)):
                raise ValueError(f"{name} must be a finite number, not {value!r}")


SPEED_OPTION_NAMES = tuple(option.name for option in fields(SpeedOptions))


def speed_options(given: dict[str, Any]) -> SpeedOptions:
    """The defaults are those of Nav2's bringup, which make no sense in m/s."""
    if given.get("unit") != ABSOLUTE:
        return SpeedOptions(**given)
    if "multiplier" not in given:
        raise ValueError(f"a mask in {ABSOLUTE} needs a multiplier, such as 0.01")
    return SpeedOptions(**{"base": 0.0, **given})


class MapEntry(NamedTuple):
    """One entry of hard_maps, soft_maps or speed_maps."""

    where: str  # a topic, or a file
    setting: str
    options: MapOptions | SpeedOptions | None  # None: as a speed mask's filter info says
    frame: str = MAP_FRAME  # of a file
    info: str = ""  # the topic on which that is awaited; empty: any, if there is one

    @property
    def is_file(self) -> bool:
        return self.where.lower().endswith((".yaml", ".yml"))


def is_costmap(topic: str) -> bool:
    """Whether this is a name that Nav2 gives its costmaps, such as global_costmap/costmap."""
    return topic.rpartition("/")[2] == "costmap"


def _entry(text: str, name: str) -> MapEntry:
    """From text in the setting `name`, such as "keepout.yaml weight=2 priority=1"."""
    where, given = text.strip(), {}
    hard, speed = name == "hard_maps", name == "speed_maps"
    own = (*SPEED_OPTION_NAMES, "info") if speed else OPTION_NAMES
    valid = [option for option in (*own, "frame") if option != "hard"]
    while option := _OPTION.search(where):
        if option[1] not in valid:
            raise unknown("map option", option[1], valid)
        where, given[option[1]] = where[: option.start()], _number_or_text(option[2])
    if hard and is_costmap(where):
        given.setdefault("threshold", LETHAL)
    frame, info = given.pop("frame", None), str(given.pop("info", ""))
    if info and (given or not _TOPIC.fullmatch(info)):
        raise ValueError("info must be a topic, and takes the place of unit, base and multiplier")
    options = (speed_options(given) if given else None) if speed else MapOptions(hard, **given)
    entry = MapEntry(where, name, options, str(frame or MAP_FRAME), info)
    if not entry.is_file and not _TOPIC.fullmatch(where):
        raise ValueError(f"{where!r} is neither a topic nor a map's .yaml file")
    if frame and not entry.is_file:
        raise ValueError("frame is for files: a topic's messages name their own")
    return entry


def _number_or_text(text: str) -> Any:
    try:
        return float(text)
    except ValueError:
        return text


def _checked_entries(value: Any, name: str = "soft_maps") -> Any:
    for text in value if isinstance(value, (list, tuple)) else [value]:
        if isinstance(text, str) and text:
            try:
                _entry(text, name)
            except ValueError as error:
                raise ValueError(f"map {text!r}: {error}") from error
    return value


def fence_text(value: Any) -> str:
    """A list of points, or the same as text, checked and as text. No points give no text."""
    points = point_list("fence", value, MAX_LENGTH)
    if not len(points):
        return ""
    if not 3 <= len(points) <= MAX_VERTICES:
        raise ValueError(f"fence needs 3 to {MAX_VERTICES} points, not {len(points)}")
    if problem := polygon_problem(points):
        raise ValueError(f"fence: {problem.removesuffix('; use a capsule')}")
    return json.dumps(points.tolist())


@dataclass(frozen=True)
class MapSettings:
    """A part of `Settings`."""

    hard_maps: tuple[str, ...] = setting(
        (),
        _AGGREGATOR,
        "OccupancyGrid topics or map files whose occupied cells are hard zones.",
        parse=_checked_entries,
    )
    soft_maps: tuple[str, ...] = setting(
        (), _AGGREGATOR, 'The same for soft zones, as in "mask weight=2".', parse=_checked_entries
    )
    speed_maps: tuple[str, ...] = setting(
        (),
        _AGGREGATOR,
        "The same for Nav2's speed masks, whose cells limit the speed.",
        parse=lambda value: _checked_entries(value, "speed_maps"),
    )
    fence: str = setting(
        "", _AGGREGATOR, "A polygon, [[x, y], ...], to stay inside.", unit="m", parse=fence_text
    )
    fence_frame: str = setting("", _AGGREGATOR, "The fence's frame; empty: odometry's.")


def map_entries(settings: MapSettings) -> list[MapEntry]:
    return [_entry(text, name) for name in MAP_SETTINGS for text in getattr(settings, name)]
