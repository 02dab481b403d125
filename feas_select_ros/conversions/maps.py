"""Occupancy grids, maps and layers as messages, in the form of `wire`."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from feas_select_ros.conversions import wire
from feas_select_ros.conversions.slow_zones import read_slow_zones
from feas_select_ros.core.slow_zones import SlowZones
from feas_select_ros.core.stamps import read_header
from feas_select_ros.core.values import Layer, Pose, Scene
from feas_select_ros.obstacles.map_grid import Grid
from feas_select_ros.obstacles.maps import Map
from feas_select_ros.obstacles.sources import ZoneUpdate

_LEAST_UPRIGHT = 0.999  # the cosine of about 2.5 degrees


def read_grid(message: Any) -> Grid:
    """From a nav_msgs/OccupancyGrid."""
    info, cells = message.info, np.asarray(message.data, np.int8)
    if len(cells) != int(info.width) * int(info.height):
        raise ValueError(f"data has {len(cells)} cells, but info says {info.width} x {info.height}")
    q, corner = info.origin.orientation, info.origin.position
    # A quaternion that was never filled in counts as no rotation, as in RViz.
    length = q.x * q.x + q.y * q.y + q.z * q.z + q.w * q.w
    if 2 * (q.x * q.x + q.y * q.y) > (1 - _LEAST_UPRIGHT) * length:
        raise ValueError("its origin is tilted, and zones lie in the ground plane")
    origin = Pose(corner.x, corner.y, 2 * math.atan2(q.z, q.w))
    resolution = float(str(np.float32(info.resolution)))  # 0.05, and not 0.05000000074505806
    return Grid(cells.reshape(info.height, info.width), resolution, origin)


def maps_fields(
    maps: Iterable[Map], stamp: int = 0, problems: Mapping[str, str] | None = None
) -> wire.Fields:
    """A Maps message, of those `maps` that are no speed masks."""
    maps, problems = [held for held in maps if not held.unit], problems or {}
    updates = [ZoneUpdate(held.name, held.zones, held.stamp, held.frame) for held in maps]
    return {
        "header": wire.header_fields(stamp, ""),
        "maps": [wire.zone_update_fields(update) for update in updates],
        "enclosed": np.array([held.enclosed for held in maps], bool),
        "missing": list(problems),
        "reasons": list(problems.values()),
    }


def read_maps(message: Any) -> list[Map]:
    maps = []
    for zones, enclosed in zip(message.maps, message.enclosed, strict=True):
        stamp, frame = read_header(zones)
        maps.append(Map(zones.source, wire.read_pieces(zones), frame, bool(enclosed), stamp))
    return maps


def layer_fields(layer: Layer, stamp: int, frame: str) -> wire.Fields:
    """A Zones message for the layers topic. Its ids are those of rows."""
    fields = wire.zone_update_fields(ZoneUpdate(layer.source, layer.zones, stamp, frame))
    return {**fields, "id": layer.zones.id}


class LayerChanges:
    """Tells which of a scene's layers have not been sent."""

    def __init__(self) -> None:
        self._sent: dict[str, Layer] = {}
        self._slow: SlowZones | None = None

    def of_slow_zones(self, scene: Scene) -> bool:
        last, self._slow = self._slow, scene.slow
        return scene.slow is not last

    def of(self, scene: Scene) -> list[Layer]:
        changed = [layer for layer in scene.layers if self._sent.get(layer.source) is not layer]
        self._sent.update((layer.source, layer) for layer in changed)
        return changed


class LayerStore:
    """The latest layer of each source, and the slow zones, from their topics."""

    def __init__(self) -> None:
        self._layers: dict[str, tuple[str, Layer]] = {}  # each with its frame
        self._slow: tuple[str, SlowZones | None] = "", None

    def on_slow_zones(self, message: Any) -> None:
        self._slow = message.header.frame_id, read_slow_zones(message)

    def on_message(self, message: Any) -> None:
        layer = Layer(message.source, wire.read_pieces(message))
        self._layers[layer.source] = message.header.frame_id, layer

    def add_to(self, scene: Scene) -> Scene:
        """Give `scene` the layers of its own sources and frame, and return it."""
        found = (self._layers.get(source) for source in scene.sources)
        scene.layers = tuple(known[1] for known in found if known and known[0] == scene.frame)
        scene.slow = self._slow[1] if self._slow[0] == scene.frame else None
        return scene
