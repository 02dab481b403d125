"""Zones as parallel arrays, and their checking.

A zone is every point within `radius` of its core: a point, a segment or a polygon.
The stages take convex cores only: `core.pieces` cuts up the others.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

STANDING = 0.02  # [m/s] a slower zone is taken to stand
MAX_ID = 2**32 - 1
MAX_VERTICES = 4096  # of one polygon: checking it takes their square in time and memory
MAX_LENGTH = 1e9  # [m] beyond any map, and its square is still far from overflow


@dataclass(frozen=True)
class Zones:
    """n zones. Make them with `make_zones`, which checks them."""

    id: Array  # (n,) int64
    center: Array  # (n, 2)
    radius: Array  # (n,)
    velocity: Array  # (n, 2)
    hard: Array  # (n,) bool
    weight: Array  # (n,)
    priority: Array  # (n,) int32
    vertex_count: Array  # (n,) int64: 0 for a disc, 2 for a capsule, more for a polygon
    vertices: Array  # (sum of the counts, 2), each relative to its zone's centre
    name: tuple[str, ...] = ()  # none, or n
    has_velocity: bool = True  # false where the source gave none, and `velocity` is zero
    has_ids: bool = True  # false where the source gave none, and `id` counts from 0

    def __len__(self) -> int:
        return len(self.radius)

    def after(self, duration: float) -> Zones:
        """The same zones, carried forward by `duration` seconds."""
        if duration == 0.0:
            return self
        return replace(self, center=self.center + duration * self.velocity)

    def transformed(self, rotation: Array, translation: Array) -> Zones:
        """The same zones in a frame where a point p lies at ``rotation @ p + translation``."""
        return replace(
            self,
            center=self.center @ rotation.T + translation,
            velocity=self.velocity @ rotation.T,
            vertices=self.vertices @ rotation.T,
        )

    def take(self, chosen: Array) -> Zones:
        """The zones where `chosen` (n,) is true."""
        index = np.flatnonzero(chosen)
        if len(index) == len(self) and self.has_velocity and self.has_ids:
            return self
        shaped = len(self.vertices)
        return Zones(
            self.id[index],
            self.center[index],
            self.radius[index],
            self.velocity[index],
            self.hard[index],
            self.weight[index],
            self.priority[index],
            self.vertex_count[index],
            self.vertices[np.repeat(chosen, self.vertex_count)] if shaped else self.vertices,
            tuple(self.name[i] for i in index.tolist()) if self.name else (),
        )

    def speeds(self) -> Array:
        return np.hypot(self.velocity[:, 0], self.velocity[:, 1])

    def cores(self) -> list[Array]:
        """Each zone's core as (k, 2) points: one for a disc, two for a capsule, else more."""
        ends = np.cumsum(self.vertex_count)
        return [
            center + self.vertices[end - count : end] if count else center[None]
            for center, count, end in zip(self.center, self.vertex_count, ends, strict=True)
        ]


def make_zones(
    x: Any = (),
    y: Any = (),
    radius: Any = (),
    *,
    vx: Any = (),
    vy: Any = (),
    id: Any = (),
    name: Sequence[str] = (),
    hard: Any = (),
    weight: Any = (),
    priority: Any = (),
    vertex_count: Any = (),
    vertex_x: Any = (),
    vertex_y: Any = (),
    checked: bool = True,
) -> Zones:
    """Zones from the arrays of a Zones message. A ValueError names the array and the zone."""
    n = len(x)

    def column(label: str, values: Any, dtype: type, default: Any = None) -> Array:
        if len(values) == n:
            return np.array(values, dtype)
        if len(values) == 0 and default is not None:
            return np.full(n, default, dtype)
        raise ValueError(f"{label} has {len(values)} entries but x has {n}")

    if len(vx) != len(vy):
        raise ValueError(f"vx has {len(vx)} entries but vy has {len(vy)}")
    if len(name) not in (0, n):
        raise ValueError(f"name has {len(name)} entries but x has {n}")
    counts = column("vertex_count", vertex_count, np.int64, 0)
    if not len(vertex_x) == len(vertex_y) == counts.sum():
        raise ValueError(
            f"vertex_count adds up to {counts.sum()}, but vertex_x has {len(vertex_x)} entries "
            f"and vertex_y has {len(vertex_y)}"
        )
    zones = Zones(
        id=column("id", id, np.int64) if len(id) else np.arange(n, dtype=np.int64),
        center=_pairs(x, column("y", y, float)),
        radius=column("radius", radius, float),
        velocity=_pairs(column("vx", vx, float, 0.0), column("vy", vy, float, 0.0)),
        hard=column("hard", hard, bool, False),
        weight=column("weight", weight, float, 1.0),
        priority=column("priority", priority, np.int32, 0),
        vertex_count=counts,
        vertices=_pairs(vertex_x, vertex_y),
        name=tuple(name),
        has_velocity=len(vx) == n,
        has_ids=len(id) == n,
    )
    if checked:
        _check(zones)
    return zones


def zones_from_arrays(**arrays: Any) -> Zones:
    """`make_zones` for a caller's own lists, which no message type has checked."""
    given: dict[str, Any] = {}
    for key, values in arrays.items():
        if key not in _KINDS:
            raise ValueError(f"zones have no array {key!r}; they have {', '.join(_KINDS)}")
        try:
            array = np.asarray(() if values is None else values)
        except ValueError:  # ragged
            array = np.asarray(None)
        kinds, wanted = _KINDS[key]
        whole = array.dtype.kind == "f" and "i" in kinds and (array == np.round(array)).all()
        if array.ndim != 1 or (array.size and array.dtype.kind not in kinds and not whole):
            raise ValueError(f"{key} must be a list of {wanted}, not {values!r:.80}")
        given[key] = array.tolist() if key == "name" else array
    return make_zones(**given)


# Each array of a Zones message: the numpy kinds that it takes, and those in words.
_KINDS = {
    **dict.fromkeys(("x", "y", "radius", "vx", "vy", "weight"), ("fiu", "numbers")),
    **dict.fromkeys(("vertex_x", "vertex_y"), ("fiu", "numbers")),
    **dict.fromkeys(("id", "priority", "vertex_count"), ("iu", "integers")),
    "hard": ("biu", "true or false"),
    "name": ("U", "names"),
}


def join(parts: Sequence[Zones]) -> Zones:
    """All of `parts` as one."""
    if len(parts) <= 1:
        return parts[0] if parts else make_zones()
    arrays: dict[str, Any] = {
        key: np.concatenate([getattr(part, key) for part in parts])
        for key, value in vars(parts[0]).items()
        if isinstance(value, np.ndarray)
    }
    if any(part.name for part in parts):
        arrays["name"] = tuple(chain.from_iterable(part.name or [""] * len(part) for part in parts))
    return Zones(**arrays)


def _pairs(x: Any, y: Any) -> Array:
    pairs = np.empty((len(x), 2))
    pairs[:, 0], pairs[:, 1] = x, y
    return pairs


def _check(zones: Zones) -> None:
    def require(good: Array, label: str, values: Array, wanted: str) -> None:
        if not good.all():
            index = int(np.argwhere(~good)[0, 0])
            raise ValueError(
                f"zone {_called(zones, index)}: {label} is {values[index].tolist()}, "
                f"but must be {wanted}"
            )

    radius, weight = zones.radius, zones.weight
    require(np.abs(zones.center) < MAX_LENGTH, "center", zones.center, "finite")
    require(np.abs(zones.velocity) < MAX_LENGTH, "velocity", zones.velocity, "finite")
    require((radius >= 0) & (radius < MAX_LENGTH), "radius", radius, "finite and not negative")
    require((weight > 0) & (weight < np.inf), "weight", weight, "finite and above 0")
    require((zones.id >= 0) & (zones.id <= MAX_ID), "id", zones.id, f"from 0 to {MAX_ID}")
    ordered = np.sort(zones.id)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if len(repeated):
        raise ValueError(f"id {repeated[0]} is repeated")
    if len(zones.vertices):
        for index, core in enumerate(zones.cores()):
            if zones.vertex_count[index] and (problem := _shape_problem(core)):
                raise ValueError(f"zone {_called(zones, index)}: {problem}")


def _called(zones: Zones, index: int) -> str:
    return repr(zones.name[index]) if zones.name and zones.name[index] else str(zones.id[index])


def _shape_problem(core: Array) -> str:
    if not (np.abs(core) < MAX_LENGTH).all():
        return "its vertices must be finite"
    if len(core) < 2:
        return "vertex_count is 1, but must be 0 (disc), 2 (capsule) or more (polygon)"
    if len(core) == 2:
        return ""
    if len(core) > MAX_VERTICES:
        return f"its polygon has {len(core)} vertices, but may have {MAX_VERTICES} at most"
    return polygon_problem(core)


def _sides(ring: Array) -> Array:
    """For each edge and vertex: 1 if the vertex is left of the edge, -1 if right, 0 if in line."""
    edges = np.roll(ring, -1, axis=0) - ring
    offsets = ring[None] - ring[:, None]
    sides = edges[:, None, 0] * offsets[..., 1] - edges[:, None, 1] * offsets[..., 0]
    return np.asarray(np.sign(sides) * (np.abs(sides) > 1e-9 * np.abs(edges).max() ** 2))


def is_convex(ring: Array) -> bool:
    """In either winding: no edge has vertices on both of its sides, and all agree."""
    return bool(np.ptp(_sides(ring)) < 2)


def polygon_problem(ring: Array) -> str:
    """Why these vertices (k, 2) do not outline a polygon, or nothing."""
    sides = _sides(ring)
    if not sides.any():
        return "its polygon has no area; use a capsule"
    straddles = sides * np.roll(sides, -1, axis=1) < 0  # edge j has an end on each side of edge i
    for i, j in np.argwhere(straddles & straddles.T)[:1].tolist():
        return (
            f"its polygon crosses itself, at the edges after vertices {i} and {j}; "
            "list the vertices in order round the outline"
        )
    return ""
