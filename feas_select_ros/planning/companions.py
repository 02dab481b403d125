"""People who walk together keep together, so their mean course predicts each of them best."""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.core.compiled import kernel
from feas_select_ros.core.zones import Array

_APART, _UNLIKE = 1.0, 0.35  # [m] and [m/s]: standard deviations among companions


def shared_courses(center: Array, course: Array) -> Array:
    """For each mover, the mean velocity (n, 2) of those that are near it and move like it."""
    shared = np.empty_like(course)
    _share(center, course, shared)
    return shared


@kernel
def _share(center: Array, course: Array, shared: Array) -> None:
    for i in range(len(center)):
        total = vx = vy = 0.0
        for j in range(len(center)):
            apart = (center[i, 0] - center[j, 0]) ** 2 + (center[i, 1] - center[j, 1]) ** 2
            if apart < (3 * _APART) ** 2:
                unlike = (course[i, 0] - course[j, 0]) ** 2 + (course[i, 1] - course[j, 1]) ** 2
                weight = math.exp(-(apart / _APART**2 + unlike / _UNLIKE**2) / 2)
                total, vx, vy = (
                    total + weight,
                    vx + weight * course[j, 0],
                    vy + weight * course[j, 1],
                )
        shared[i, 0], shared[i, 1] = vx / total, vy / total
