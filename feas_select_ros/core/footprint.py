"""The `footprint` setting: a convex polygon in the body frame, kept as Nav2's string."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from feas_select_ros.core.arguments import point_list
from feas_select_ros.core.zones import Array

MAX_VERTICES = 64
_MAX_SIZE = 1000.0  # [m]


def footprint_text(value: Any) -> str:
    """A list of points, or the same as text, checked and as text. No points give no text."""
    points = _points(value)
    if not len(points):
        return ""
    if not 3 <= len(points) <= MAX_VERTICES:
        raise ValueError(f"footprint needs 3 to {MAX_VERTICES} points, not {len(points)}")
    edges = np.roll(points, -1, axis=0) - points
    offsets = points[None] - points[:, None]
    sides = edges[:, None, 0] * offsets[..., 1] - edges[:, None, 1] * offsets[..., 0]
    noise = 1e-9 * np.abs(edges).max() ** 2
    left, right = sides.max() > noise, sides.min() < -noise
    if left == right:
        fault = "is not convex; give its convex hull, in order" if left else "has no area"
        raise ValueError(f"footprint {points.tolist()} {fault}")
    return json.dumps(points.tolist())


def footprint_vertices(text: str) -> Array:
    """The vertices (k, 2) of a checked footprint, anticlockwise."""
    points = np.array(json.loads(text or "[]"), float).reshape(-1, 2)
    following = np.roll(points, -1, axis=0)
    area = (points[:, 0] * following[:, 1] - points[:, 1] * following[:, 0]).sum()
    return np.ascontiguousarray(points[::-1] if area < 0 else points)


def _points(value: Any) -> Array:
    points = point_list("footprint", value, _MAX_SIZE)
    repeats = (points == np.roll(points, 1, axis=0)).all(axis=1)  # as where a ring is closed
    return points[~repeats] if not repeats.all() else points[:1]
