"""All that one search reads, and one move of it."""

from __future__ import annotations

from typing import NamedTuple

from feas_select_ros.core.body import Body
from feas_select_ros.core.motion import Limits
from feas_select_ros.core.zones import Array
from feas_select_ros.models.dynamics import Triple
from feas_select_ros.planning.grid import Grid, SpaceTime
from feas_select_ros.planning.movers import Movers
from feas_select_ros.planning.painting import DistanceField


class Problem(NamedTuple):
    """Times count from that of the movers. A grid may be empty."""

    kind: int  # of base: its index in `KINDS`
    slides: bool
    limits: Limits
    body: Body
    hold: float  # [s] that a command lasts
    substep: float  # [s] between the states of a step, if that makes few enough
    target_x: float
    target_y: float
    last_x: float  # where the last plan ended; NaN for none
    last_y: float
    tolerance: float  # [m] from the target
    terminal: bool  # the plan ends on arrival, and does not wait there
    passes: bool  # the robot arrives at any speed
    run_out: float  # [m] beyond the target, to where it aims its stop
    rolling: float  # [m/s] to keep while it turns; 0 lets it turn on the spot
    straight: bool  # the way to the target is the straight one
    exposure: Grid  # zone-seconds for each second among the standing zones
    cost_to_go: Grid  # among them
    distance_to_go: Grid  # round the hard ones
    speeds: Grid  # that the slow zones allow
    walls: DistanceField
    floor: float  # [m] the least gap to those
    movers: Movers
    space_time: SpaceTime
    allowed: float  # [s] the time by which to arrive
    dearest: float  # the highest price of a soft zone
    weights: Array  # of the costs, in the order of `TERMS`
    least_rate: float  # the cost of a second in which nothing is paid but time
    late: float  # the cost of each second, for each second of lateness
    greed: float  # the weight of the cost to go


class Move(NamedTuple):
    """One step of a plan, as the costs see it."""

    path: Array  # rows 0 to `substeps` are its states, evenly spaced in time
    substeps: int
    start: float  # [s]
    duration: float
    manoeuvre: Triple
    needed: float  # [s] from its end to the target, at least
    near: Array  # the movers that it may meet, as `list_near` gives them
