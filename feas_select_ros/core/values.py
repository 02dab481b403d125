"""The values that pass between the stages. Each has a message of the same shape in msg/."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any, NamedTuple, SupportsFloat

import numpy as np

from feas_select_ros.core.motion import NO_ZONES, Advice, Behaviour, Motion, Pose, Sight, Twist
from feas_select_ros.core.reasons import NO_REASON, Cause, Reason
from feas_select_ros.core.route import RouteProgress, RouteState
from feas_select_ros.core.slow_zones import Slowdown, SlowZones
from feas_select_ros.core.zones import Array, Zones

ACTIVE, IDLE, ARRIVED, STOPPED = "active", "idle", "arrived", "stopped"
INVALID = "invalid"

MOVERS = "scans/movers"  # the source of what is seen to move in scans and clouds
PERSONAL_SPACE = "feas_select/personal_space"  # the source of the soft zones round movers
SOURCE_STRIDE = 2**32  # a zone's row id is its source's index times this, plus its own id
ROW_STRIDE = 2**56  # a hard zone of several pieces has further rows, at its id plus multiples
GOAL_ID = -1  # the input limits follow: -2, -3, ...
SPEED_ID = -500  # and down: limit rows for the speed that the slow zones allow
REACH_ID = -1000  # and down: limit rows for the twists that the base can reach within the tick
FOLLOW_ID = -2000  # and down: goal rows that hold the command to a plan or an evasion
TOUCHING = 1e-6  # [m] a robot that rides a boundary, to within rounding, is not inside
_CREEP = 0.3  # [m, rad] a goal that shifts by less between two scenes is followed, not replaced


class Kind(IntEnum):
    OTHER = 0
    ZONE = 1
    GOAL = 2
    LIMIT = 3


_LIMIT = Kind.LIMIT.value  # numpy takes ten times as long over an enum as over an int


class Easing(IntEnum):
    """The rule by which a row asks for less than its barrier does. See `control.easing`."""

    NONE = 0
    INSIDE = 1  # within a zone or its margin, it asks for no more than a slow way out
    BRAKING = 2
    PLAN = 3
    EVASION = 4
    ADVICE = 5  # the goal row


class Layer(NamedTuple):
    """All pieces of a map, or of what scans have seen. A scene's zones hold only the near ones."""

    source: str
    zones: Zones  # with row ids; the same object for as long as it is unchanged


def zone_of(row_id: Any) -> Any:
    """The zone's id, for the id of any of its rows. Other rows keep theirs."""
    return np.where(row_id < 0, row_id, row_id % ROW_STRIDE)


def _none(dtype: type = float) -> Array:
    empty: Array = np.zeros(0, dtype)
    return field(default_factory=lambda: empty)


@dataclass
class Scene:
    """All inputs, in one frame, at one time."""

    stamp: int
    frame: str
    tick: int
    period: float
    pose: Pose
    zones: Zones
    sources: tuple[str, ...] = ()
    goal: Array | None = None  # (2,)
    time_left: float = np.inf
    arrived: bool = False
    guidance: Array | None = None  # (2,) the velocity that the guide advises
    goal_heading: float | None = None
    layers: tuple[Layer, ...] = ()
    slow: SlowZones | None = None
    slowdown: Slowdown = Slowdown()
    sight: Sight = Sight()
    motion: Motion | None = None  # None for the paper's controller
    advice: Advice = Advice()
    route: RouteProgress | None = None  # the latest. While it is active, its point is the goal
    returns: Zones = NO_ZONES  # of the near movers: hard for the stop check, and for nothing else
    notice: Reason = NO_REASON  # to report where there is no other reason. It is in no message

    @property
    def goal_distance(self) -> float:
        """In a straight line [m]; NaN where there is no goal."""
        return math.nan if self.goal is None else math.dist(self.goal.tolist(), self.pose[:2])

    def index_of(self, source: str) -> int:
        """-1 if nothing has come from it."""
        return self.sources.index(source) if source in self.sources else -1

    def is_from(self, source: str) -> Array:
        """Which of the zones are of this source."""
        return np.asarray(self.zones.id // SOURCE_STRIDE == self.index_of(source))

    def movers(self) -> Zones:
        """The zones of what is seen to move, with their row ids."""
        return self.zones.take(self.is_from(MOVERS))

    @property
    def passes(self) -> bool:
        """Whether the goal is a point of a route at which the robot does not stop."""
        return self.route is not None and self.route.passes

    @property
    def beyond(self) -> float:
        """The least distance that the deadline covers after the goal [m]."""
        return self.route.rest if self.route and self.passes else 0.0

    def bound_for(self, index: int) -> Scene:
        """The same scene, with that point of its route as the goal."""
        assert self.route is not None
        if index == self.route.index:
            return self
        route = replace(self.route, index=index)
        heading = None if route.passes else route.heading
        return replace(self, route=route, goal=route.points[index], goal_heading=heading)

    def continues(self, last: Scene | None) -> bool:
        """Whether this is still `last`'s journey: its goal has at most crept, or been passed."""
        if last is None or last.goal is None or self.goal is None or last.arrived:
            return False
        if _journey(self.route) != _journey(last.route):
            return False
        if self.route and last.passes:
            last = last.bound_for(self.route.index)
        assert last.goal is not None
        turned = math.remainder((self.goal_heading or 0.0) - (last.goal_heading or 0.0), math.tau)
        crept = max(math.dist(self.goal.tolist(), last.goal.tolist()), abs(turned)) <= _CREEP
        return crept and self.frame == last.frame and self.stamp >= last.stamp

    def name_of(self, row_id: int) -> str:
        """What to call the zone that a row is for. It may lie far off, in a layer, or nowhere."""
        for zones in (self.zones, *(layer.zones for layer in self.layers)):
            if len(found := np.flatnonzero(zones.id == zone_of(row_id))):
                return self.label(int(found[0]), zones)
        return ""

    def label(self, index: int, zones: Zones | None = None) -> str:
        """What to call the zone at `index` of `zones`, by default the scene's."""
        zones = self.zones if zones is None else zones
        if zones.name and zones.name[index]:
            return zones.name[index]
        source, own = divmod(int(zones.id[index]), SOURCE_STRIDE)
        return f"{self.sources[source]}/{own}" if len(self.sources) > 1 else str(own)


def _journey(route: RouteProgress | None) -> tuple[int, ...] | None:
    """Each new route is a new journey, and so is what follows a point that was missed."""
    is_active = route is not None and route.state is RouteState.ACTIVE
    return (route.serial, len(route.points), len(route.missed)) if route and is_active else None


@dataclass
class Constraints:
    """One tick's rows ``A @ u <= B``. The arrays after A have one entry per row."""

    stamp: int
    frame: str
    tick: int
    A: Array = field(default_factory=lambda: np.zeros((0, 0)))
    B: Array = _none()
    hard: Array = _none(bool)
    id: Array = _none(np.int64)
    kind: Array = _none(np.uint8)
    weight: Array = _none()
    priority: Array = _none(np.int32)
    clearance: Array = _none()
    u_ref: Array = _none()  # (m,)
    twist_map: Array = field(default_factory=lambda: np.zeros((3, 0)))  # (3, m)
    late: bool = False
    state: str = ACTIVE
    reason: str = ""
    # These two travel in a Motion message, and the rest in a Reasoning message.
    motion: Motion | None = None
    advice: Advice = Advice()
    cause: Cause = Cause.NONE  # of `reason`
    eased: Array = _none(np.uint8)  # each row's Easing; empty where that is not known
    barrier: Array = _none()  # B before any easing

    @property
    def speed_rows(self) -> Array:
        """Which rows are those of a speed limit. The B of each is that speed."""
        return (self.kind == _LIMIT) & (self.id <= SPEED_ID) & (self.id > REACH_ID)

    @property
    def needs_motion(self) -> bool:
        """Whether the command must be checked against this tick's Motion before it is sent."""
        return _LIMIT in self.kind[self.id == REACH_ID].tolist()


class Reasoning(NamedTuple):
    """The parts of Constraints that travel in a Reasoning message."""

    stamp: int
    tick: int
    cause: Cause
    behaviour: Behaviour
    eased: Array
    barrier: Array


@dataclass
class TickSelection:
    """Which rows of one tick are enforced."""

    stamp: int
    frame: str
    tick: int
    status: str
    method: str
    depth: int
    previous_tick: int = 0
    P: Array = _none(bool)
    nu: Array = _none()
    u: Array = _none()
    disregarded: Array = _none(np.int64)
    reason: str = ""
    optimal: bool = False
    goal_gave_way: bool = False
    margin: SupportsFloat = -np.inf  # reported only, so it may be worked out when it is read
    solve_time: float = 0.0  # [s] reported only: no decision depends on it


@dataclass
class Command:
    """What the controller did, and why. Its message is Status."""

    stamp: int
    frame: str
    tick: int
    state: str
    reason: str = ""
    twist: Twist = field(default_factory=Twist)
    reference: Twist | None = None
    u_ref: Array = _none()
    u: Array = _none()
    disregarded: Array = _none(np.int64)
    inside: Array = _none(np.int64)
    late: bool = False
    goal_gave_way: bool = False
    cause: Cause = Cause.NONE  # of `reason`
