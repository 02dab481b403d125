"""Zones in convex pieces. The pieces of one zone share its id."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from feas_select_ros.core.zones import Array, Zones, is_convex

_PER_ZONE = ("id", "center", "radius", "velocity", "hard", "weight", "priority", "vertex_count")
_SLIVER = 1e-9  # of a shape's size: anything narrower is rounding noise


def take(zones: Zones, index: Array) -> Zones:
    """The zones or pieces at `index`, in that order."""
    counts = zones.vertex_count[index]
    firsts = (np.cumsum(zones.vertex_count) - zones.vertex_count)[index]
    vertex = np.arange(counts.sum()) + np.repeat(firsts - (np.cumsum(counts) - counts), counts)
    return replace(
        zones,
        **{key: getattr(zones, key)[index] for key in _PER_ZONE},
        vertices=zones.vertices[vertex],
        name=tuple(zones.name[i] for i in index.tolist()) if zones.name else (),
    )


def with_cores(zones: Zones, cores: Sequence[Array]) -> Zones:
    """`zones` with these cores, each (k, 2) as `Zones.cores` gives them."""
    centers = np.array([core.mean(axis=0) for core in cores]).reshape(-1, 2)
    shaped = [core - center for core, center in zip(cores, centers, strict=True) if len(core) > 1]
    return replace(
        zones,
        center=centers,
        vertex_count=np.array([len(core) if len(core) > 1 else 0 for core in cores], np.int64),
        vertices=np.concatenate([np.zeros((0, 2)), *shaped]),
    )


def boxes(zones: Zones) -> tuple[Array, Array]:
    """The lower and upper corners (n, 2) of each zone's bounding box."""
    low, high = zones.center - zones.radius[:, None], zones.center + zones.radius[:, None]
    shaped = np.flatnonzero(zones.vertex_count)
    if len(shaped):
        firsts = (np.cumsum(zones.vertex_count) - zones.vertex_count)[shaped]
        low[shaped] += np.minimum.reduceat(zones.vertices, firsts)
        high[shaped] += np.maximum.reduceat(zones.vertices, firsts)
    return low, high


def by_zone(zones: Zones) -> dict[int, list[int]]:
    """For each id, the indices of its pieces."""
    groups: dict[int, list[int]] = {}
    for index, zone in enumerate(zones.id.tolist()):
        groups.setdefault(zone, []).append(index)
    return groups


def convex_pieces(zones: Zones) -> Zones:
    """`zones` with each concave polygon cut into pieces. The same object if there is none."""
    if not len(zones.vertices):
        return zones
    ends = np.cumsum(zones.vertex_count)
    cuts = {}
    for i in np.flatnonzero(zones.vertex_count > 3).tolist():
        if pieces := _cut(zones.vertices[ends[i] - zones.vertex_count[i] : ends[i]].tobytes()):
            cuts[i] = [zones.center[i] + piece for piece in pieces]
    if not cuts:
        return zones
    cores = [cuts.get(i, [core]) for i, core in enumerate(zones.cores())]
    owner = np.repeat(np.arange(len(zones)), [len(pieces) for pieces in cores])
    return with_cores(take(zones, owner), [piece for pieces in cores for piece in pieces])


@lru_cache(maxsize=1024)  # a source repeats its shapes in every message
def _cut(vertices: bytes) -> list[Array]:
    ring = np.frombuffer(vertices).reshape(-1, 2)
    return [] if is_convex(ring) else trapezoids([ring])


def trapezoids(rings: Sequence[Array]) -> list[Array]:
    """The trapezoidal decomposition of what an odd number of `rings` enclose.

    The rings are closed polygons that do not cross. Each piece is anticlockwise.
    """
    start = np.concatenate(rings)
    end = np.concatenate([np.roll(ring, -1, axis=0) for ring in rings])
    bottom, top = np.minimum(start[:, 1], end[:, 1]), np.maximum(start[:, 1], end[:, 1])
    noise = _SLIVER * np.ptp(start, axis=0).max()

    def x_at(edges: Array, y: float) -> Array:
        (x0, y0), (x1, y1) = start[edges].T, end[edges].T
        return np.asarray(x0 + (x1 - x0) * np.clip((y - y0) / (y1 - y0), 0.0, 1.0))

    # Sweep upward. A piece lasts for as long as the same two edges bound it.
    spans: dict[tuple[int, int], list[list[float]]] = {}
    levels = np.unique(start[:, 1]).tolist()
    for low, high in zip(levels, levels[1:], strict=False):
        edges = np.flatnonzero((bottom <= low) & (top >= high))
        edges = edges[np.argsort(x_at(edges, low) + x_at(edges, high), kind="stable")].tolist()
        for pair in zip(edges[::2], edges[1::2], strict=True):
            known = spans.setdefault(pair, [])
            if known and known[-1][1] == low:
                known[-1][1] = high
            else:
                known.append([low, high])
    pieces = []
    for pair, known in spans.items():
        for low, high in known:
            (a, b), (d, c) = x_at(np.array(pair), low), x_at(np.array(pair), high)
            corners = [(a, low), (b, low)][: 1 + int(b - a > noise)]
            corners += [(c, high), (d, high)][: 1 + int(c - d > noise)]
            if len(corners) > 2 and high - low > noise:
                pieces.append(np.array(corners))
    return pieces
