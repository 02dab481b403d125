"""All of a robot's scanners and cameras, as one source of zones."""

from __future__ import annotations

import math
from collections import defaultdict, deque
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from feas_select_ros.core.footprint import footprint_vertices
from feas_select_ros.core.geometry import core_distance
from feas_select_ros.core.motion import NO_ZONES
from feas_select_ros.core.reasons import Cause, StopRequired
from feas_select_ros.core.scan_settings import MAX_SENSORS, Mount
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.stamps import nanoseconds, seconds
from feas_select_ros.core.values import Pose, Scene
from feas_select_ros.core.zones import Array, Zones, make_zones
from feas_select_ros.obstacles.scans.cloud import cloud_sweep
from feas_select_ros.obstacles.scans.laser import Scan, scan_sweep
from feas_select_ros.obstacles.scans.masks import MaskFinder
from feas_select_ros.obstacles.scans.memory import PointMemory
from feas_select_ros.obstacles.scans.movers.tracker import Movers, Tracker
from feas_select_ros.obstacles.scans.pieces import cover
from feas_select_ros.obstacles.scans.returns import POINT_RADIUS, believed_points, drop_own_returns
from feas_select_ros.obstacles.scans.sight import SeenSpace
from feas_select_ros.obstacles.scans.sweep import Beams, Sweep
from feas_select_ros.obstacles.scans.trail import Trail
from feas_select_ros.obstacles.scans.working_range import WorkingRange
from feas_select_ros.obstacles.sources import skew_problem
from feas_select_ros.obstacles.standing import StandingSources, View

SOURCE = "scans"
MOST_NEAR, MOST_WHOLE = 200, 10_000  # pieces, beyond which they are made coarser
_LEAST_BODY = 0.05  # [m] of radius: a smaller robot would slip between returns
_RENEWAL = 0.2  # [s] of the layer
_SLACK = 0.1  # [m] the robot moves this far before the near pieces are chosen again
_WAITING = 4  # sweeps of one sensor, between two ticks


@dataclass
class _Sensor:
    problem: str  # why the robot may not drive
    cause: Cause = Cause.NO_INPUT
    stamp: int = 0
    waiting: deque[tuple[Sweep, int]] = field(default_factory=lambda: deque(maxlen=_WAITING))


@dataclass
class _History:
    """What one sensor's sweeps have shown so far."""

    working_range: WorkingRange = field(default_factory=WorkingRange)
    masks: MaskFinder = field(default_factory=MaskFinder)
    latest: list[Beams] = field(default_factory=list)  # the last two


class ScanSource:
    """Sweeps are put in as they come, and placed by odometry at the next tick."""

    def __init__(self, standing: StandingSources | None, settings: Settings) -> None:
        self._standing, self._settings, self._body = standing, settings, _body(settings)
        self._sensors: dict[str, _Sensor] = {}
        self._seen: _Surroundings | None = None

    def expect(self, name: str) -> None:
        """From now on, the robot drives only while this sensor is heard."""
        if name not in self._sensors:
            if len(self._sensors) == MAX_SENSORS:
                raise ValueError(f"there may be {MAX_SENSORS} sensors at most, so not {name!r} too")
            if not self._sensors and self._standing:
                warm_up(self._settings.track_movers)
                self._standing.attach(SOURCE, self)
            self._sensors[name] = _Sensor(f"nothing has come on {name!r}")

    def refuse(self, name: str, problem: str) -> None:
        """Stop until this sensor gives something valid."""
        self.expect(name)
        sensor = self._sensors[name]
        sensor.problem, sensor.cause = f"{name!r} refused: {problem}", Cause.BAD_INPUT

    def put(self, name: str, sweep: Sweep, stamp: int, now: int) -> None:
        """`stamp` is the time of the first beam; 0 means `now`. It keeps the sweep's arrays."""
        self.expect(name)
        sensor, stamp = self._sensors[name], stamp or now
        sensor.cause = Cause.BAD_INPUT  # of any problem, now that it has been heard
        if abs(skew := seconds(now - stamp)) > self._settings.max_clock_skew:
            sensor.problem = skew_problem(repr(name), skew)
        elif not drop_own_returns(sweep, *self._body):
            sensor.problem = f"{name!r} is blind: it has no valid range beyond the robot's body"
        elif stamp >= sensor.stamp or sensor.problem:
            sensor.problem, sensor.stamp = "", min(stamp, now)
            if sweep.duration:  # some drivers stamp the last beam
                stamp = min(stamp, now - nanoseconds(sweep.duration))
            sensor.waiting.append((sweep, stamp))

    def restart(self) -> None:
        self._seen = None
        for name in self._sensors:
            self._sensors[name] = _Sensor(f"nothing has come on {name!r} since the clock jumped")

    def view(self, scene: Scene, now: int, distance: float) -> View:
        if self._seen is None or self._seen.frame != scene.frame:
            self._seen = _Surroundings(self._settings, scene.frame, scene.stamp)
        self._seen.move_to(scene.stamp, scene.pose)
        for index, sensor in enumerate(self._sensors.values()):
            while sensor.waiting:
                self._seen.take_in(index, *sensor.waiting.popleft())
        view = self._seen.view(float(distance), scene.zones)
        timeout = max(self._settings.scan_timeout, self._settings.dt)
        for name, sensor in self._sensors.items():
            if sensor.problem:
                raise StopRequired(sensor.problem, sensor.cause)
            if seconds(now - sensor.stamp) > timeout:
                raise StopRequired(
                    f"{name!r} is stale: over {timeout:g} s old (scan_timeout)", Cause.STALE_INPUT
                )
        return view


class _Surroundings:
    """What has been seen in one frame of odometry."""

    def __init__(self, settings: Settings, frame: str, stamp: int) -> None:
        self.frame, self._start = frame, stamp
        self._time, self._pose = 0.0, Pose(0.0, 0.0)
        outline, radius, outer = _body(settings)
        corners = outline if len(outline) else np.zeros((1, 2))
        low = np.minimum(corners.min(axis=0) - radius, -_LEAST_BODY)
        high = np.maximum(corners.max(axis=0) + radius, _LEAST_BODY)
        x, y = corners.mean(axis=0)
        self._radius = max(POINT_RADIUS, _LEAST_BODY - radius + core_distance(x, y, outline)[0])
        self._trail = Trail(settings.max_clock_skew + 1.0)
        self._memory = PointMemory(settings.scan_memory, outline, radius, outer)
        self._space = SeenSpace(settings.scan_memory, np.stack([low, high], axis=1).ravel())
        self._histories: dict[int, _History] = defaultdict(_History)
        self._tracker = Tracker() if settings.track_movers else None
        self._movers = Movers(make_zones(), np.zeros(0))
        self._whole = self._near = self._of_movers = make_zones()
        self._renewed, self._changed = -math.inf, False
        self._near_at, self._near_radius = (0.0, 0.0), -math.inf

    def move_to(self, stamp: int, pose: Pose) -> None:
        self._trail.add(stamp, pose)
        self._time, self._pose = seconds(stamp - self._start), pose

    def take_in(self, sensor: int, sweep: Sweep, stamp: int) -> None:
        (beams, pose), history = self._trail.place(sweep, stamp), self._histories[sensor]
        beams = history.working_range.bound(sweep, beams)
        if history.masks.hide(sweep, beams):
            self._space.forget()
        self._memory.shade(beams, self._time)
        # From here on, `beams` claims no more than the sensor really knows.
        labels = np.zeros((len(beams.reach), 2))
        if self._tracker:
            taken = seconds(stamp - self._start) + sweep.duration / 2
            labels, moved_on = self._tracker.update(sensor, beams, taken)
            self._memory.forget(moved_on, self._time)
        self._memory.update(beams, believed_points(beams, history.latest, labels), self._time)
        self._space.add(sensor, beams, sweep.origin, pose, self._time)
        history.latest = [*history.latest[-1:], beams]
        self._changed, self._near_radius = True, -math.inf

    def view(self, distance: float, reported: Zones) -> View:
        """`reported` are the zones that other sources give."""
        at = float(self._pose.x), float(self._pose.y)
        if self._tracker:
            before, self._movers = self._movers, self._tracker.movers(self._time, reported)
            if before.keys.tobytes() != self._movers.keys.tobytes():
                self._changed, self._near_radius = True, -math.inf
        if self._changed and abs(self._time - self._renewed) > _RENEWAL - 1e-6:
            reach = max(history.latest[-1].farthest for history in self._histories.values())
            self._memory.prune(self._pose, self._time, reach)
            walls, _ = self._memory.split(self._movers.keys)
            self._whole = cover(walls, self._radius, MOST_WHOLE, at, math.inf)
            self._renewed, self._changed = self._time, False
        if math.dist(at, self._near_at) + distance > self._near_radius:
            self._near_at, self._near_radius = at, distance + _SLACK
            walls, of_movers = self._memory.split(self._movers.keys)
            near = self._radius, MOST_NEAR, at, self._near_radius + self._radius
            self._near = cover(walls, *near)
            self._of_movers = cover(of_movers, *near) if len(of_movers) else NO_ZONES
        sight = self._space.sight(self._pose, self._time, distance)
        return View(self._near, self._whole, sight, self._movers.zones, self._of_movers)


def _body(settings: Settings) -> tuple[Array, float, float]:
    """An outline, the radius that it is grown by, and the body's reach from the origin."""
    outline = footprint_vertices(settings.footprint)
    radius = 0.0 if len(outline) else settings.robot_radius
    return outline, radius, float(np.hypot(*outline.T).max(initial=0.0)) + radius


@cache
def warm_up(track_movers: bool = True) -> None:
    """Run every kernel once, so that no real tick compiles."""
    settings = Settings(track_movers=track_movers)
    source = ScanSource(None, settings)
    source.put("cloud", cloud_sweep(np.ones((4, 3)), Mount(), settings), 1, 1)
    for tick in range(1, 10):  # something comes nearer, for long enough to be a mover
        ranges, now = np.full(90, 4.0), tick * 10**8
        ranges[40:48] = 3.0 - 0.1 * tick
        source.put("scan", scan_sweep(Scan(ranges, 0.0, 0.02), Mount(), settings), now, now)
        source.view(Scene(now, "", tick, settings.dt, Pose(0.0, 0.0), make_zones()), now, 1.0)
    memory = PointMemory(1.0, *_body(settings))
    memory.forget(np.ones(1), 0.0)
    memory.split(np.ones(1))
