"""What it costs to be near a predicted mover, for the search and for the cost over time."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.body import Pieces
from feas_select_ros.core.compiled import inlined
from feas_select_ros.core.zones import Array, Zones

_FAR_AHEAD = 6.0  # [s] after which later plans can still dodge, so that nearness is free
_FORESIGHT = 3.3  # [s] of straying, at most, that a plan allows for: later ones will see the rest


class Movers(NamedTuple):
    """Regions that move at constant velocity. One mover may have several, each with its price."""

    pieces: Pieces  # grown by the body and the margins
    extent: Array  # from each centre to the grown rim
    price: Array  # zone-seconds for each second inside
    fading: Array  # [1/s] at which that price falls, as the prediction ages
    spread: Array  # [m/s] at which the rim blurs and the fringe grows, at first
    fringe: Array  # [m] beyond the rim, over which a toll for nearness fades
    toll: Array  # that toll on the rim, as a share of the price
    blame: Array  # [s/m] by which that price grows with the robot's own speed toward it
    blur: float  # [m] to each side of a rim, at least, over which its price sets in
    newcomers: float  # zone-seconds for each second: predicted movers leave, but others come


class Risk(NamedTuple):
    price: float
    sharpness: float  # [1/m] at which the price sets in
    toll: float
    steepness: float  # [1/m] at which the toll fades
    range: float  # [m] from the rim, beyond which nothing is paid


# The columns of a region that is listed as near: its place, how far from there a step may begin and
# yet meet it, its index, and its risk.
X, Y, FAR, INDEX, _RISK = range(5)
NEAR_COLUMNS = _RISK + len(Risk._fields)
Box = tuple[float, float, float, float]  # west, south, east and north


def extents(zones: Zones) -> Array:
    """From each centre to the farthest point of its rim."""
    extent, owner = zones.radius.copy(), np.repeat(np.arange(len(zones)), zones.vertex_count)
    np.maximum.at(extent, owner, zones.radius[owner] + np.hypot(*zones.vertices.T))
    return extent


@inlined
def _strayed(movers: Movers, n: int, time: float) -> float:
    return movers.spread[n] * time / (1.0 + time / _FORESIGHT)


@inlined
def risk_at(movers: Movers, n: int, time: float) -> Risk:
    price, strayed = movers.price[n] * math.exp(-movers.fading[n] * time), _strayed(movers, n, time)
    toll = price * movers.toll[n] / (1.0 + (time / _FAR_AHEAD) ** 4)
    blur, fringe = movers.blur + strayed, movers.fringe[n] + strayed + 1e-9
    return Risk(price, 0.5 / blur, toll, 1.0 / fringe, max(blur, fringe))


@inlined
def list_near(movers: Movers, box: Box, room: float, start: float, end: float, near: Array) -> int:
    """Fill `near` with the regions that come within `room` of `box` in that time. Count them."""
    pieces, (west, south, east, north), count = movers.pieces, box, 0
    for n in range(len(movers.price)):
        vx, vy = pieces.velocity[n, 0], pieces.velocity[n, 1]
        x, y = pieces.center[n, 0] + start * vx, pieces.center[n, 1] + start * vy
        far = movers.extent[n] + max(movers.blur, movers.fringe[n]) + _strayed(movers, n, start)
        far += room + math.sqrt(vx * vx + vy * vy) * (end - start)
        if max(west - x, x - east, 0.0) ** 2 + max(south - y, y - north, 0.0) ** 2 < far * far:
            row, risk = near[count], risk_at(movers, n, start)
            row[X], row[Y], row[FAR], row[INDEX] = x, y, far, n
            for column in range(len(risk)):
                row[_RISK + column] = risk[column]
            count += 1
    return count


@inlined
def listed_risk(row: Array) -> Risk:
    return Risk(row[_RISK], row[_RISK + 1], row[_RISK + 2], row[_RISK + 3], row[_RISK + 4])


@inlined
def exposure(gap: float, risk: Risk) -> float:
    """Zone-seconds for each second at `gap` from a rim."""
    inside = min(max(0.5 - gap * risk.sharpness, 0.0), 1.0)
    near = min(max(1.0 - gap * risk.steepness, 0.0), 1.0)
    return risk.price * inside * inside * (3 - 2 * inside) + risk.toll * near * near
