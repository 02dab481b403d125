"""The whole controller in the caller's own loop: a simulator, or a robot without ROS."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, NamedTuple

from feas_select_ros.control.errands import Goal, Route, route_problem
from feas_select_ros.control.loop import ControlLoop
from feas_select_ros.control.pilot_maps import PilotMaps
from feas_select_ros.control.pilot_scans import PilotScans
from feas_select_ros.control.scene_builder import Odometry
from feas_select_ros.control.warm_up import warm_up_stages
from feas_select_ros.core.arguments import numbers, point_list
from feas_select_ros.core.frames import ODOM
from feas_select_ros.core.given_up import GivenUp
from feas_select_ros.core.motion import NO_ZONES, Behaviour
from feas_select_ros.core.reasons import Cause
from feas_select_ros.core.settings import make_settings, with_unset
from feas_select_ros.core.stamps import nanoseconds
from feas_select_ros.core.values import Pose, Scene, Twist
from feas_select_ros.core.zones import MAX_LENGTH, Zones, zones_from_arrays
from feas_select_ros.obstacles.sources import ZoneUpdate

_FIRST_STAMP = 2**60  # far from 0, which would mean "no stamp", even if time then goes back


@dataclass(frozen=True)
class PilotStatus:
    """What one step decided."""

    twist: Twist  # the command: (forward, left, turn)
    state: str  # active, idle, arrived or stopped
    reason: str
    disregarded: tuple[int, ...]  # ids of the soft zones whose rows were dropped
    inside: tuple[int, ...]  # ids of the zones that the body overlaps
    late: bool
    cause: Cause = Cause.NONE  # the typed form of `reason`
    behaviour: Behaviour = Behaviour.NONE
    given_up: Sequence[GivenUp] = ()  # their causes are worked out when they are first read
    waypoint: int | None = None  # the route's point that the robot is, or was last, bound for
    missed: tuple[int, ...] = ()  # its points that could not be reached
    goal_distance: float | None = None  # [m] in a straight line


class Mover(NamedTuple):
    """Something that the sensors see moving, in the frame of the poses."""

    id: int  # as in `PilotStatus` and `zone_name`
    name: str
    x: float
    y: float
    radius: float  # of a disc that holds it
    vx: float
    vy: float


class Pilot:
    """Takes any settings by name. What is set counts as seen at the next step's time and pose.

    Poses and zones are in one fixed frame, and twists in the body's. None leaves a limit of the
    base, `footprint`, `heading_tolerance`, `patience` or `deadline` unset.
    """

    def __init__(self, **settings: Any) -> None:
        self._settings = make_settings(with_unset(settings))
        if self._settings.zones_file:
            raise ValueError("zones_file is for the nodes: give a Pilot its zones with set_zones")
        self._loop = ControlLoop(self._settings)
        warm_up_stages(self._settings)
        if self._loop.guide:
            self._loop.guide.warm_up()
        self._maps = PilotMaps(self._loop.scene_builder, self._settings)
        self._scans = PilotScans(self._loop.scene_builder, self._settings)
        self._scene: Scene | None = None
        self._first_time: float | None = None
        self._goal: Goal | Route | None = None
        self._zones: dict[str, Zones | str] = {}  # by source: its zones, or why they were refused

    def set_goal(self, x: float, y: float, heading: float | None = None) -> None:
        """Drive to (x, y), and there turn to `heading`. The deadline starts at the next step."""
        x, y = numbers("the goal", (x, y), 2)
        if heading is not None:
            (heading,) = numbers("the goal's heading", (heading,), 1)
        self._goal = Goal(0, ODOM, (x, y), heading)

    def set_route(
        self, points: Any, heading: float | None = None, *, start: int | None = None
    ) -> None:
        """Pass each [x, y] in order, stop at the last, and there turn to `heading`.

        One deadline covers it all. A route that is set again before its end goes on from the point
        at which it was left, unless `start` gives the index of another.
        """
        goals = [
            Goal(0, ODOM, (x, y)) for x, y in point_list("points", points, MAX_LENGTH).tolist()
        ]
        if goals and heading is not None:
            goals[-1] = replace(goals[-1], heading=numbers("the route's heading", (heading,), 1)[0])
        if not (start is None or isinstance(start, Integral)):
            raise ValueError(f"start must be the index of a point, not {start!r}")
        route = Route(tuple(goals), None if start is None else int(start))
        if problem := route_problem(route):
            raise ValueError(f"route refused: {problem}")
        self._goal = route

    def cancel_goal(self) -> None:
        """Drop the goal or the route. A route keeps its place."""
        self._goal = None
        self._loop.scene_builder.goals.cancel()

    def set_zones(
        self, x: Any = (), y: Any = (), radius: Any = (), *, source: str = "", **arrays: Any
    ) -> None:
        """Replace the zones of `source`. The arrays are those of a Zones message.

        After a ValueError, the robot stands still until that source gives valid zones.
        """
        source = source or "zones"
        try:
            self._zones[source] = zones_from_arrays(x=x, y=y, radius=radius, **arrays)
        except ValueError as error:
            self._zones[source] = str(error)
            raise

    def set_scan(
        self,
        ranges: Any,
        angle_min: float,
        angle_increment: float,
        range_min: float = 0.0,
        range_max: float = math.inf,
        mount: Sequence[float] | None = None,
        source: str = "scan",
        *,
        blind_range: float | None = None,
        sector: Sequence[float] | None = None,
    ) -> None:
        """Give a sensor's latest scan, as the fields of a LaserScan. Its returns are hard zones.

        `mount` is (x, y, yaw) or (x, y, z, roll, pitch, yaw), in the body frame. Each sensor needs
        a `source` of its own. Once it has been set, the robot stands still while that sensor is
        silent for `scan_timeout`, and after a ValueError. `blind_range` [m] and `sector`, the first
        and last angle that the sensor really sees, say what its driver does not.
        """
        fields = {"range_min": range_min, "range_max": range_max}
        fields |= {"angle_min": angle_min, "angle_increment": angle_increment}
        stated = {"blind_range": blind_range, "sector": sector}
        self._scans.set_scan(source, mount, ranges, fields, stated)

    def set_cloud(
        self, points: Any, mount: Sequence[float] | None = None, source: str = "cloud"
    ) -> None:
        """The same for a point cloud: rows of x, y and z in the sensor's frame."""
        self._scans.set_cloud(source, mount, points)

    def set_map(
        self,
        map: str | os.PathLike[str] | Any,
        hard: bool = False,
        weight: float = 1.0,
        priority: int = 0,
        **options: Any,
    ) -> None:
        """Add a map: a Nav2 map's YAML file, or occupancies (rows along y) with a `resolution`.

        Other options are `origin` (x, y, yaw) for occupancies, `unknown`, `threshold` and `name`.
        The same file or name replaces its map. After a ValueError, the robot stands still until
        a valid map is set in its place.
        """
        self._maps.set_map(map, hard=hard, weight=weight, priority=priority, **options)

    def set_speed_map(self, map: str | os.PathLike[str] | Any, **options: Any) -> None:
        """Add one of Nav2's speed masks, as `set_map` adds a map.

        A cell of value v limits the speed to `base` + `multiplier` v, by default 100 - v, in
        percent of `max_speed`; or in m/s, with `unit="m/s"`. A cell of 0 sets no limit.
        """
        self._maps.set_speed_map(map, **options)

    def set_fence(
        self, polygon: Any, hard: bool = True, weight: float = 1.0, priority: int = 0
    ) -> None:
        """Stay inside this polygon of [x, y] points. No points take the fence away."""
        self._maps.set_fence(polygon, hard=hard, weight=weight, priority=priority)

    def zone_name(self, id: int) -> str:
        """What to call a zone that the last step knew of."""
        if self._scene is None or not (name := self._scene.name_of(id)):
            raise ValueError(f"the last step had no zone {id}")
        return name

    def movers(self) -> list[Mover]:
        """What the last step tracked in the scans and clouds."""
        zones = self._scene.movers() if self._scene else NO_ZONES
        movers = []
        for i, core in enumerate(zones.cores()):
            (x, y), (vx, vy) = zones.center[i].tolist(), zones.velocity[i].tolist()
            radius = float(zones.radius[i]) + max(math.dist(corner, (x, y)) for corner in core)
            movers.append(Mover(int(zones.id[i]), zones.name[i], x, y, radius, vx, vy))
        return movers

    def step(
        self,
        t: float,
        pose: Sequence[float],
        velocity: Sequence[float] | None = None,
        reference: Sequence[float] | None = None,
    ) -> PilotStatus:
        """Run one tick at time `t` [s], from any origin.

        `pose` is (x, y, heading). `velocity` is the measured (forward, left, turn), and
        `reference` is the twist that filter mode filters.
        """
        now = self._stamp(t)
        at = Pose(*numbers("pose", pose, 3, finite=False))  # what is not finite stops the robot
        moving = None if velocity is None else _twist("velocity", velocity)
        if reference is not None:
            self._loop.controller.on_reference(_twist("reference", reference), now)
        self._hand_over(now)
        tick = self._loop.tick(Odometry(now, ODOM, at, moving), now)
        command, self._scene = tick.command, tick.scene
        run = self._loop.scene_builder.goals.route
        return PilotStatus(
            command.twist,
            command.state,
            command.reason,
            tuple(command.disregarded.tolist()),
            tuple(command.inside.tolist()),
            bool(command.late),
            command.cause,
            tick.rows.advice.behaviour,
            tick.given_up,
            run.place.index if run else None,
            run.place.missed if run else (),
            tick.scene.goal_distance if tick.scene and tick.scene.goal is not None else None,
        )

    def _stamp(self, t: float) -> int:
        if not math.isfinite(t):
            raise ValueError(f"t must be a finite number of seconds, not {t!r}")
        if self._first_time is None:
            self._first_time = float(t)
        return _FIRST_STAMP + nanoseconds(float(t) - self._first_time)

    def _hand_over(self, now: int) -> None:
        """Give the stages what was set since the last step."""
        scene_builder = self._loop.scene_builder
        scene_builder.see_clock(now)
        self._scans.hand_over(now)
        self._maps.advance(self._settings.dt)
        for source, zones in self._zones.items():
            if isinstance(zones, str):
                scene_builder.sources.refuse(source, zones, now)
            else:
                scene_builder.sources.on_update(ZoneUpdate(source, zones, now, ODOM), now)
        if self._goal is not None:
            scene_builder.goals.on_errand(self._goal, now)
        self._zones, self._goal = {}, None


def _twist(name: str, values: Sequence[float]) -> Twist:
    return Twist(*numbers(name, values, 3, finite=False))
