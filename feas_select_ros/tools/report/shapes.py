"""Maps, scans and concave polygons as blocks, each stored once for all ticks that show it."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from feas_select_ros.conversions.shapes import Shape, merge, sort_zones
from feas_select_ros.core.pieces import by_zone, take
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import Layer, Scene
from feas_select_ros.core.zones import Array, Zones
from feas_select_ros.tools.report import packing

Placed = tuple[int, float, float]  # a block's number, and where its origin lies

_PIECES_A_SECOND = 500  # stored of a layer that keeps changing: this bounds the page's growth
_LONGEST_LAG = 5.0  # [s]
_MOST_KNOWN = 10_000


class ShapeBlocks:
    """Calls `write` with each new block. web/shapes.js reads them."""

    def __init__(self, write: Callable[[str], object]) -> None:
        self._write, self._count = write, 0
        self._layers: dict[tuple[str, str], tuple[Zones, int, Placed]] = {}  # with its stamp
        self._polygons: dict[tuple[int, bytes], int] = {}

    def place(self, scene: Scene) -> list[Placed]:
        """The blocks to draw for `scene`."""
        placed = [self._layer(layer, scene) for layer in scene.layers]
        if len(scene.zones.vertices):
            in_pieces = sort_zones(scene)[1]
            placed += [
                self._zone(take(in_pieces, np.array(i))) for i in by_zone(in_pieces).values()
            ]
        return placed

    def _layer(self, layer: Layer, scene: Scene) -> Placed:
        key = layer.source, scene.frame
        if key in self._layers:
            zones, stamp, placed = self._layers[key]
            pause = min(len(zones) / _PIECES_A_SECOND, _LONGEST_LAG)
            if zones is layer.zones or 0 <= seconds(scene.stamp - stamp) < pause:
                return placed
        x, y = scene.pose[:2]
        placed = self._add(merge(layer.zones), np.array([x, y]), layer=True), float(x), float(y)
        self._layers[key] = layer.zones, scene.stamp, placed
        return placed

    def _zone(self, pieces: Zones) -> Placed:
        """A zone that only moves keeps its block."""
        origin = pieces.center[0]
        parts = (pieces.center - origin, pieces.vertices, pieces.radius, pieces.hard)
        key = int(pieces.id[0]), (np.concatenate(parts, axis=None).round(4) + 0.0).tobytes()
        if key not in self._polygons:
            if len(self._polygons) >= _MOST_KNOWN:
                self._polygons.clear()
            self._polygons[key] = self._add(merge(pieces), origin, layer=False)
        return self._polygons[key], float(origin[0]), float(origin[1])

    def _add(self, shapes: Sequence[Shape], origin: Array, layer: bool) -> int:
        cores = [shape.loose.cores() if shape.loose else shape.rings for shape in shapes]
        radii = [s.loose.radius if s.loose else np.zeros(len(s.rings)) for s in shapes]
        parts = [core for own in cores for core in own]
        points = np.concatenate([np.zeros((0, 2)), *parts]) - origin
        fields = {
            "shapes": [
                {"id": str(s.id), "hard": s.hard, "merged": s.loose is None, "count": len(own)}
                for s, own in zip(shapes, cores, strict=True)
            ],
            "layer": layer,
        }
        columns = {
            "corners": packing.whole([len(core) for core in parts]),
            "radius": packing.short(np.concatenate([np.zeros(0), *radii])),
            "x": packing.short(points[:, 0]),
            "y": packing.short(points[:, 1]),
        }
        self._write(packing.pack(fields, columns))
        self._count += 1
        return self._count - 1
