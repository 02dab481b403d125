"""What it costs to be near a predicted mover, for the search and for the cost over time."""

from __future__ import annotations

import math
from typing import NamedTuple

from feas_select_ros.core.body import Pieces
from feas_select_ros.core.compiled import inlined
from feas_select_ros.core.zones import Array

_FAR_AHEAD = 6.0  # [s] after which later plans can still dodge, so that nearness is free


class Movers(NamedTuple):
    """Regions that move at constant velocity. One mover may have several, each with its price."""

    pieces: Pieces  # grown by the body and the margins
    extent: Array  # from each centre to the grown rim
    price: Array  # zone-seconds for each second inside
    fading: Array  # [1/s] at which that price falls, as the prediction ages
    spread: Array  # [m/s] at which the rim blurs
    fringe: Array  # [m] beyond the rim, over which a toll for nearness fades
    toll: Array  # that toll on the rim, as a share of the price
    blame: Array  # [s/m] by which that price grows with the robot's own speed toward it
    blur: float  # [m] to each side of a rim, at least, over which its price sets in
    newcomers: float  # zone-seconds for each second: predicted movers leave, but others come


class Risk(NamedTuple):
    price: float
    blur: float
    toll: float
    fringe: float
    range: float  # [m] from the rim, beyond which nothing is paid


@inlined
def range_at(movers: Movers, n: int, time: float) -> float:
    return max(movers.blur + movers.spread[n] * min(time, _FAR_AHEAD), movers.fringe[n])


@inlined
def risk_at(movers: Movers, n: int, time: float) -> Risk:
    price, blur = movers.price[n], movers.blur + movers.spread[n] * min(time, _FAR_AHEAD)
    price *= math.exp(-movers.fading[n] * time)
    toll, fringe = (
        price * movers.toll[n] / (1.0 + (time / _FAR_AHEAD) ** 4),
        movers.fringe[n] + 1e-9,
    )
    return Risk(price, blur, toll, fringe, max(blur, fringe))


@inlined
def exposure(gap: float, risk: Risk) -> float:
    """Zone-seconds for each second at `gap` from a rim."""
    inside = min(max(0.5 - gap * (0.5 / risk.blur), 0.0), 1.0)
    near = min(max(1.0 - gap * (1.0 / risk.fringe), 0.0), 1.0)
    return risk.price * inside * inside * (3 - 2 * inside) + risk.toll * near * near
