"""A scene as people should see it: the pieces of one zone as one shape. Every drawing uses it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from feas_select_ros.core.footprint import footprint_vertices
from feas_select_ros.core.geometry import distances, outline
from feas_select_ros.core.pieces import boxes, by_zone, take
from feas_select_ros.core.values import SOURCE_STRIDE, Constraints, Kind, Pose, Scene, zone_of
from feas_select_ros.core.zones import Array, Zones

_MOST_ROUNDED = 64  # pieces with a radius that are merged into one outline; a scan has far more
_SEAM = 1e-6  # [m]


class Shape(NamedTuple):
    """A zone in pieces."""

    id: int
    name: str
    hard: bool
    anchor: Array  # (2,) a point inside it
    rings: list[Array]  # its outline: anticlockwise, and clockwise round holes
    loose: Zones | None = None  # its pieces, where they are too many to give it `rings`
    lighter: Sequence[Array] = ()  # rings round the parts that have under half its greatest weight


def sort_zones(scene: Scene) -> tuple[Zones, Zones]:
    """Those of the scene's zones that no layer holds: the whole ones, and those in pieces."""
    zones = scene.zones
    layers = [scene.sources.index(layer.source) for layer in scene.layers]
    own = ~np.isin(zones.id // SOURCE_STRIDE, layers)
    _, group, counts = np.unique(zones.id, return_inverse=True, return_counts=True)
    whole = counts[group] == 1
    return take(zones, np.flatnonzero(own & whole)), take(zones, np.flatnonzero(own & ~whole))


def row_pieces(scene: Scene, rows: Constraints) -> Array:
    """For each row, the index in the scene of its zone's nearest piece; -1 if it has no zone."""
    zones = scene.zones
    if not len(zones):
        return np.full(len(rows.B), -1)
    gaps = distances(zones, scene.pose.x, scene.pose.y)[0] - zones.radius
    order, wanted = np.lexsort((gaps, zones.id)), zone_of(rows.id)
    found = order[np.searchsorted(zones.id[order], wanted).clip(max=len(zones) - 1)]
    return np.where((zones.id[found] == wanted) & (rows.kind == Kind.ZONE), found, -1)


def body_outline(footprint: str, robot_radius: float, pose: Pose) -> Array:
    """The body's rim (k, 2) at `pose`; no points for a robot that is a point."""
    rim = footprint_vertices(footprint)
    if not len(rim) and robot_radius:
        rim = outline(np.zeros((1, 2)), robot_radius)
    cos, sin = math.cos(pose.heading), math.sin(pose.heading)
    return np.asarray(rim @ np.array([[cos, sin], [-sin, cos]]) + pose[:2])


def merge(zones: Zones) -> list[Shape]:
    """One shape for each id."""
    if not len(zones):
        return []
    cores, (low, high), shapes = zones.cores(), boxes(zones), []
    area = (high - low).prod(axis=1)
    rounded = (zones.radius > 0) | (zones.vertex_count < 3)
    for zone, members in by_zone(zones).items():
        largest = members[int(area[members].argmax())]
        name = zones.name[largest] if zones.name else ""
        shape = Shape(zone, name, bool(zones.hard[largest]), zones.center[largest], [])
        if rounded[members].sum() > _MOST_ROUNDED:
            shapes.append(shape._replace(loose=take(zones, np.array(members))))
        else:
            weights = zones.weight[members]
            light = np.array(members)[weights < weights.max() / 2].tolist()
            rings, lighter = (
                _union([cores[i] for i in some], zones.radius[some].tolist())
                for some in (members, light)
            )
            shapes.append(shape._replace(rings=rings, lighter=lighter))
    return shapes


def _union(cores: Sequence[Array], radii: Sequence[float]) -> list[Array]:
    from shapely.geometry import MultiPoint
    from shapely.geometry.polygon import orient
    from shapely.ops import unary_union

    def grown(core: Array, radius: float) -> Any:
        hull = MultiPoint(core - origin).convex_hull
        return hull.buffer(radius, 6) if radius else hull.buffer(_SEAM, cap_style=3, join_style=2)

    if not cores:
        return []
    origin = cores[0][0]  # seams stay closed in a UTM frame too
    union = unary_union(list(map(grown, cores, radii))).simplify(10 * _SEAM)
    polygons = [orient(part) for part in getattr(union, "geoms", [union]) if not part.is_empty]
    rings = [ring for polygon in polygons for ring in (polygon.exterior, *polygon.interiors)]
    return [np.array(ring.coords)[:-1] + origin for ring in rings]


def slow_shapes(pieces: Zones) -> list[Shape]:
    """A shape for each limit, slowest first. It is named by that limit, in its largest piece."""
    limits, ranks = np.unique(pieces.weight, return_inverse=True)
    shapes = merge(replace(pieces, id=ranks, name=()))
    return sorted((s._replace(name=f"{limits[s.id]:.2f} m/s") for s in shapes), key=lambda s: s.id)


class LayerShapes:
    """The shapes of a scene's layers, merged again only when a layer changes."""

    def __init__(self) -> None:
        self._known: dict[str, tuple[Zones, list[Shape]]] = {}

    def of(self, scene: Scene) -> list[Shape]:
        for source, zones in scene.layers:
            if source not in self._known or self._known[source][0] is not zones:
                self._known[source] = zones, merge(zones)
        return [shape for layer in scene.layers for shape in self._known[layer.source][1]]


def coarse_rims(zones: Zones, least_radius: float, sides: int = 10) -> list[Array]:
    """Each piece's rim, anticlockwise. Quick for thousands of discs and capsules."""
    radius = np.maximum(zones.radius, least_radius * (zones.vertex_count < 3))
    cores = zones.cores()
    ends = np.array([(core[0], core[-1]) for core in cores]).reshape(-1, 2, 2)
    half = np.linspace(0, math.pi, sides // 2)
    axis = np.arctan2(*(ends[:, 0] - ends[:, 1]).T[::-1])
    angles = axis[:, None] - math.pi / 2 + np.append(half, half + math.pi)
    around = radius[:, None, None] * np.stack([np.cos(angles), np.sin(angles)], axis=2)
    rims = list(np.repeat(ends, len(half), axis=1) + around)
    for i in np.flatnonzero(zones.vertex_count > 2).tolist():
        rims[i] = outline(cores[i], radius[i], sides)
    return rims
