"""Checks of what callers pass as lists, tuples or arrays."""

from __future__ import annotations

import ast
import math
from typing import Any

import numpy as np

from feas_select_ros.core.zones import Array


def numbers(name: str, values: Any, count: int, finite: bool = True) -> list[float]:
    """`values` as `count` floats, or a ValueError that names and quotes them."""
    try:
        floats = [] if isinstance(values, str) else [float(value) for value in values]
    except (TypeError, ValueError):
        floats = []
    if len(floats) != count or (finite and not all(map(math.isfinite, floats))):
        kind = "finite numbers" if finite else "numbers"
        raise ValueError(f"{name} must be {count} {kind}, not {values!r:.80}")
    return floats


def point_list(name: str, value: Any, limit: float) -> Array:
    """(k, 2) from a list of [x, y] below `limit`, or the same as text, as Nav2 writes polygons."""
    try:
        listed = ast.literal_eval(value.strip() or "[]") if isinstance(value, str) else value
        points = np.array(listed, float)
    except (ValueError, TypeError, SyntaxError, RecursionError, OverflowError):
        points = np.array(np.nan)
    if not points.size:
        return np.zeros((0, 2))
    if points.ndim != 2 or points.shape[1] != 2 or not (np.abs(points) < limit).all():
        raise ValueError(f"{name} must be a list of [x, y] in metres, not {value!r:.200}")
    return points
