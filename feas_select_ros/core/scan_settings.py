"""The settings of laser scans and point clouds."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from feas_select_ros.core.declaration import setting, unknown

MAX_SENSORS = 16
_AGGREGATOR = "constraint_aggregator"
_TOPIC = re.compile(r"(~/|/)?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)
_SCAN_OPTIONS, _CLOUD_OPTIONS = ("deskew",), ("fov", "vertical_fov", "min_range", "range")


class Mount(NamedTuple):
    """A sensor's pose in the body frame, as in a URDF joint's origin."""

    x: float = 0.0
    y: float = 0.0
    z: float = 0.0
    roll: float = 0.0
    pitch: float = 0.0
    yaw: float = 0.0


class Coverage(NamedTuple):
    """Where a cloud's sensor would have given a point, had anything been there."""

    fov: float = math.tau  # [rad] about its axis
    vertical_fov: float = 0.5  # [rad] less than that of common cameras and lidars
    min_range: float = 0.5  # [m] likewise more
    range: float = 0.0  # [m] 0: no point means not seen


class Sensor(NamedTuple):
    """One entry of scan_topics or cloud_topics."""

    topic: str
    is_cloud: bool = False
    mount: Mount | None = None  # None: tf2 has it
    deskew: bool = True  # believe a scan's time_increment
    coverage: Coverage = Coverage()


def _sensor(text: str, is_cloud: bool) -> Sensor:
    """From text such as "scan x=0.1 yaw=3.14"."""
    topic, *words = re.sub(r"\s*=\s*", "=", text).replace(",", " ").split() or [""]
    if not _TOPIC.fullmatch(topic):
        raise ValueError(f"{topic!r} is not a topic's name")
    valid = (*Mount._fields, *(_CLOUD_OPTIONS if is_cloud else _SCAN_OPTIONS))
    options: dict[str, Any] = {}
    for name, _, value in (word.partition("=") for word in words):
        if name not in valid:
            raise unknown("sensor option", name, valid)
        options[name] = _option(name, value)
    place = {name: options.pop(name) for name in Mount._fields if name in options}
    deskew = options.pop("deskew", True)
    return Sensor(topic, is_cloud, Mount(**place) if place else None, deskew, Coverage(**options))


def _option(name: str, text: str) -> float | bool:
    if name == "deskew":
        if text.lower() not in ("true", "false"):
            raise ValueError(f"deskew must be true or false, not {text!r}")
        return text.lower() == "true"
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not abs(number) < 1000 or (name in _CLOUD_OPTIONS and number <= 0):
        wanted = "a number above 0" if name in _CLOUD_OPTIONS else "a number"
        raise ValueError(f"{name} must be {wanted}, not {text!r}")
    if name in ("roll", "pitch", "yaw", "fov", "vertical_fov") and abs(number) > math.tau + 0.02:
        raise ValueError(f"{name} must be in radians, not {text!r}")
    return number


def _checker(is_cloud: bool) -> Callable[[Any], Any]:
    def check(value: Any) -> Any:
        for text in value if isinstance(value, (list, tuple)) else [value]:
            if isinstance(text, str) and text:
                try:
                    _sensor(text, is_cloud)
                except ValueError as error:
                    raise ValueError(f"sensor {text!r}: {error}") from error
        return value

    return check


@dataclass(frozen=True)
class ScanSettings:
    """A part of `Settings`."""

    scan_topics: tuple[str, ...] = setting(
        (), _AGGREGATOR, "LaserScan topics, whose returns are hard zones.", parse=_checker(False)
    )
    cloud_topics: tuple[str, ...] = setting(
        (), _AGGREGATOR, "The same for PointCloud2.", parse=_checker(True)
    )
    cloud_min_height: float = setting(
        0.05, _AGGREGATOR, "Lower points of a cloud are floor.", unit="m", low=-100.0
    )
    cloud_max_height: float = setting(
        2.0, _AGGREGATOR, "The robot passes under higher ones.", unit="m", low=-100.0
    )
    scan_timeout: float = setting(
        1.0, _AGGREGATOR, "Age of a scan or cloud that stops the robot.", unit="s", positive=True
    )
    scan_memory: float = setting(
        30.0, _AGGREGATOR, "How long what has left the view is kept.", unit="s", positive=True
    )
    scan_no_echo: str = setting(
        "zero",
        _AGGREGATOR,
        "Which range, besides inf, means that nothing is in reach.",
        choices=("zero", "zero_or_nan", "none"),
    )


def sensors(settings: ScanSettings) -> list[Sensor]:
    """The configured sensors. A ValueError if their settings disagree."""
    low, high = settings.cloud_min_height, settings.cloud_max_height
    if low >= high:
        raise ValueError(
            f"cloud_min_height is {low:g}, but must be below cloud_max_height {high:g}"
        )
    found = [_sensor(text, False) for text in settings.scan_topics]
    found += [_sensor(text, True) for text in settings.cloud_topics]
    topics = [sensor.topic for sensor in found]
    for topic in topics:
        if topics.count(topic) > 1:
            raise ValueError(f"scan_topics and cloud_topics name {topic!r} more than once")
    if len(found) > MAX_SENSORS:
        raise ValueError(f"there are {len(found)} sensors, but there may be {MAX_SENSORS} at most")
    return found
