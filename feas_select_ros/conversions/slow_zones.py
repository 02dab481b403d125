"""The messages of speed limits, in the form of `wire`."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from feas_select_ros.conversions import wire
from feas_select_ros.core.map_settings import ABSOLUTE, PERCENT, SpeedOptions
from feas_select_ros.core.slow_zones import Slowdown, SlowdownReport, SlowZones
from feas_select_ros.core.stamps import read_header
from feas_select_ros.core.values import Scene
from feas_select_ros.obstacles.maps import Map
from feas_select_ros.obstacles.sources import ZoneUpdate

_UNITS = {1: PERCENT, 2: ABSOLUTE}  # by the type of a CostmapFilterInfo; 0 is a keepout's


def read_filter_info(message: Any) -> SpeedOptions:
    """From a nav2_msgs/CostmapFilterInfo."""
    if message.type not in _UNITS:
        raise ValueError(f"its type is {message.type}, but that of a speed filter is 1 or 2")
    base, multiplier = (float(str(np.float32(v))) for v in (message.base, message.multiplier))
    return SpeedOptions(_UNITS[message.type], base, multiplier)


def speed_maps_fields(maps: Iterable[Map], stamp: int = 0) -> wire.Fields:
    """A SpeedMaps message, of those `maps` that are speed masks."""
    masks = [held for held in maps if held.unit]
    updates = [ZoneUpdate(held.name, held.zones, held.stamp, held.frame) for held in masks]
    return {
        "header": wire.header_fields(stamp, ""),
        "maps": [wire.zone_update_fields(update) for update in updates],
        "percentage": np.array([held.unit == PERCENT for held in masks], bool),
    }


def read_speed_maps(message: Any) -> list[Map]:
    maps = []
    for zones, percentage in zip(message.maps, message.percentage, strict=True):
        (stamp, frame), pieces = read_header(zones), wire.read_pieces(zones)
        if not (pieces.weight > 0).all():
            raise ValueError(f"the limits of {zones.source!r} must be above 0")
        unit = PERCENT if percentage else ABSOLUTE
        maps.append(Map(zones.source, pieces, frame, False, stamp, unit))
    return maps


def slow_zones_fields(scene: Scene) -> wire.Fields:
    """A SlowZones message."""
    fields: wire.Fields = {"header": wire.header_fields(scene.stamp, scene.frame)}
    if scene.slow is not None:
        pieces = replace(scene.slow.pieces, name=())
        fields["pieces"] = wire.zone_update_fields(ZoneUpdate("", pieces))
        fields["everywhere"] = scene.slow.everywhere if scene.slow.everywhere < math.inf else 0.0
    return fields


def read_slow_zones(message: Any) -> SlowZones | None:
    if not (len(message.pieces.x) or message.everywhere):
        return None
    return SlowZones(wire.read_pieces(message.pieces), message.everywhere or math.inf)


def slowdown_fields(scene: Scene, slowdown: Slowdown) -> wire.Fields:
    header = wire.header_fields(scene.stamp, scene.frame)
    return {"header": header, "tick": scene.tick, **slowdown._asdict()}


def read_slowdown(message: Any) -> SlowdownReport:
    if not (message.speed > 0 and message.needed >= 0):
        raise ValueError("slowdown refused: its speed must be above 0, and its time at least 0")
    slowdown = Slowdown(message.speed, message.needed)
    return SlowdownReport(read_header(message)[0], int(message.tick), slowdown)


def speed_limit_fields(message: Any, now: int) -> wire.Fields:
    """Our SpeedLimit message, from Nav2's."""
    limit = {"percentage": bool(message.percentage), "speed_limit": float(message.speed_limit)}
    return {"header": wire.header_fields(now, ""), **limit}
