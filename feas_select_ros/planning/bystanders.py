"""What stands, but is small enough to be a person, who may take a step at any time."""

from __future__ import annotations

import numpy as np

from feas_select_ros.core.compiled import kernel
from feas_select_ros.core.zones import Array, Zones, make_zones
from feas_select_ros.planning.movers import extents
from feas_select_ros.planning.scales import DETOUR

_LARGEST = 0.6  # [m] in radius: a person, or two side by side
_APART = 0.1  # [m] between pieces of different things
_MOST_PIECES = 300  # the nearest, so that a plan's time is bounded


def bystanders(walls: Zones, robot: Array) -> Zones:
    """A hard disc round each small cluster of `walls` near the robot."""
    extent = extents(walls)
    distance = np.hypot(*(walls.center - robot).T) - extent
    near = np.flatnonzero(distance < DETOUR)
    near = near[distance[near].argsort(kind="stable")[:_MOST_PIECES]]
    center, extent, first = walls.center[near], extent[near], np.arange(len(near))
    _cluster(center, extent, first)
    _, cluster, count = np.unique(first, return_inverse=True, return_counts=True)
    middle, radius = np.zeros((len(count), 2)), np.zeros(len(count))
    np.add.at(middle, cluster, center / count[cluster, None])
    np.maximum.at(radius, cluster, np.hypot(*(center - middle[cluster]).T) + extent)
    (x, y), radius = middle[radius <= _LARGEST].T, radius[radius <= _LARGEST]
    return make_zones(x, y, radius, hard=np.ones(len(radius), bool), checked=False)


@kernel
def _cluster(center: Array, extent: Array, first: Array) -> None:
    """Make `first`, which begins as each disc's index, the least index in its cluster."""
    for i in range(len(first)):
        for j in range(i):
            squared = (center[i, 0] - center[j, 0]) ** 2 + (center[i, 1] - center[j, 1]) ** 2
            if first[i] != first[j] and squared < (extent[i] + extent[j] + _APART) ** 2:
                kept, merged = min(first[i], first[j]), max(first[i], first[j])
                for k in range(merged, i + 1):
                    first[k] = kept if first[k] == merged else first[k]
