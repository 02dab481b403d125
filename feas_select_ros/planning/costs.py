"""What a plan pays. A second of driving in the open costs 1.

From dearest to cheapest: hard zones, lateness, soft zones, passing close to zones, and time.
"""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.core.compiled import inlined
from feas_select_ros.core.zones import Array, Zones

BLOCKED = 1e12  # for each second where the body does not fit
OUT_OF_REACH = 2e9  # a cost to go this far above its neighbour's leads through such a place
LATE = 30.0  # for each second and each second of lateness, times the dearest zone's cost
HARD_MOVER = 300.0  # times the dearest soft zone's price. It is finite: there may be no escape
INSIDE = 2000.0  # for each second in the cheapest soft zone
NEAR = 2.0  # for each second on the rim of a zone that stands
FRINGE = 0.3  # [m] over which that fades

_PRICE_RANGE = 1e4  # dearest over cheapest soft zone; wider ranges are compressed, in order
_OUTWEIGHS = 150.0  # a moment in one priority costs as much as this many in all those below


def prices(zones: Zones) -> Array:
    """For each soft zone, 1 or more: in proportion to weight, and a priority above all below it."""
    logs, below = np.zeros(len(zones)), -math.inf
    soft = np.flatnonzero(~zones.hard)
    soft = soft[np.argsort(zones.priority[soft], kind="stable")]
    ranks = zones.priority[soft]
    for level in np.split(soft, np.flatnonzero(ranks[1:] != ranks[:-1]) + 1) if len(soft) else ():
        weights = np.log(zones.weight[level])
        logs[level] = weights - weights.min() + max(below + math.log(_OUTWEIGHS), 0.0)
        below = np.logaddexp(below, logs[level].max())
    return np.exp(logs / max(1.0, logs.max(initial=0.0) / math.log(_PRICE_RANGE)))


@inlined
def nearness(gap: float, fringe: float) -> float:
    share = min(max(1.0 - gap / fringe, 0.0), 1.0)
    return share * share
