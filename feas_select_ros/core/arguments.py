"""Checks of what callers pass as lists, tuples or arrays."""

from __future__ import annotations

import math
from typing import Any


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
