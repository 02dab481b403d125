"""All of a robot's scanners and cameras, as one source of zones."""

from __future__ import annotations

import bisect
import math
from collections import deque
from dataclasses import dataclass, field

import numpy as np

from feas_select_ros.core.footprint import footprint_vertices
from feas_select_ros.core.geometry import core_distance
from feas_select_ros.core.scan_settings import MAX_SENSORS, Mount
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.stamps import nanoseconds, seconds
from feas_select_ros.core.values import Pose, Scene, StopRequired
from feas_select_ros.core.zones import Zones, make_zones
from feas_select_ros.obstacles.scans.cloud import cloud_sweep
from feas_select_ros.obstacles.scans.laser import Scan, scan_sweep
from feas_select_ros.obstacles.scans.memory import PointMemory
from feas_select_ros.obstacles.scans.pieces import cover
from feas_select_ros.obstacles.scans.returns import POINT_RADIUS, believed_points, drop_own_returns
from feas_select_ros.obstacles.scans.sight import SeenSpace
from feas_select_ros.obstacles.scans.sweep import RETURN, Beams, Sweep
from feas_select_ros.obstacles.sources import skew_problem
from feas_select_ros.obstacles.standing import StandingSources, View

SOURCE = "scans"
MOST_NEAR, MOST_WHOLE = 400, 10_000  # pieces
_LEAST_BODY = 0.05  # [m] of radius: a smaller robot would slip between returns
_RENEWAL = nanoseconds(0.2)  # of the layer
_SLACK = 0.1  # [m] the robot moves this far before the near pieces are chosen again
_WAITING = 4  # sweeps of one sensor, between two ticks
_FORESIGHT = nanoseconds(0.25)  # the longest that odometry is carried on for a sweep


@dataclass
class _Sensor:
    index: int
    problem: str  # why the robot may not drive
    stamp: int = 0
    waiting: deque[tuple[Sweep, int]] = field(default_factory=lambda: deque(maxlen=_WAITING))
    earlier: list[Beams] = field(default_factory=list)


class ScanSource:
    """Sweeps are put in as they come. Each is placed at the next tick, where odometry had the robot."""

    def __init__(self, standing: StandingSources | None, settings: Settings) -> None:
        self._standing, self._settings = standing, settings
        self._sensors: dict[str, _Sensor] = {}
        outline = footprint_vertices(settings.footprint)
        radius = 0.0 if len(outline) else settings.robot_radius
        corners = outline if len(outline) else np.zeros((1, 2))
        self._body = outline, radius, float(np.hypot(*corners.T).max()) + radius
        low, high = corners.min(axis=0) - radius, corners.max(axis=0) + radius
        self._box = np.stack([np.minimum(low, -_LEAST_BODY), np.maximum(high, _LEAST_BODY)], 1).ravel()
        inner = radius - core_distance(*corners.mean(axis=0), outline)[0]
        self._point_radius = max(POINT_RADIUS, _LEAST_BODY - inner)
        self._forget(None)

    def expect(self, name: str) -> None:
        """From now on, the robot drives only while this sensor is heard."""
        if name not in self._sensors:
            if len(self._sensors) == MAX_SENSORS:
                raise ValueError(f"there may be {MAX_SENSORS} sensors at most, so not {name!r} too")
            if not self._sensors and self._standing:
                warm_up()
                self._standing.attach(SOURCE, self)
            self._sensors[name] = _Sensor(len(self._sensors), f"nothing has come on {name!r}")

    def refuse(self, name: str, problem: str) -> None:
        """Stop until this sensor gives something valid."""
        self.expect(name)
        self._sensors[name].problem = f"{name!r} refused: {problem}"

    def put(self, name: str, sweep: Sweep, stamp: int, now: int) -> None:
        """`stamp` is the time of the first beam; 0 means `now`. It keeps the sweep's arrays."""
        self.expect(name)
        sensor, stamp = self._sensors[name], stamp or now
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
        self._forget(None)
        for name, sensor in self._sensors.items():
            sensor.problem = f"nothing has come on {name!r} since the clock jumped back"
            sensor.waiting.clear()

    def view(self, scene: Scene, now: int, distance: float) -> View:
        if scene.frame != self._frame or (self._stamps and scene.stamp < self._stamps[0]):
            self._forget(scene.frame)
            self._start = scene.stamp
        self._follow(scene.stamp, scene.pose)
        time, at = seconds(scene.stamp - self._start), np.array(scene.pose[:2], float)
        for sensor in self._sensors.values():
            while sensor.waiting:
                self._take_in(sensor, *sensor.waiting.popleft(), time)
        if self._whole is None or (self._changed and scene.stamp - self._renewed >= _RENEWAL):
            self._memory.prune(scene.pose, time)
            self._whole = cover(self._memory.points, self._point_radius, MOST_WHOLE, at, math.inf)
            self._changed, self._renewed = False, scene.stamp
        self._check(now)
        if self._near is None or math.dist(at, self._near_at) + distance > self._near_radius:
            self._near_at, self._near_radius = at, distance + _SLACK
            reach = self._near_radius + self._point_radius
            self._near = cover(self._memory.points, self._point_radius, MOST_NEAR, at, reach)
        return View(self._near, self._whole, self._seen.sight(scene.pose, time, float(distance)))

    def _forget(self, frame: str | None) -> None:
        duration = self._settings.scan_memory
        self._memory, self._seen = PointMemory(duration, *self._body), SeenSpace(duration, self._box)
        self._frame, self._start = frame, 0
        self._stamps: list[int] = []  # of the latest odometry, with the heading unwrapped
        self._poses: list[Pose] = []
        self._whole: Zones | None = None
        self._changed, self._renewed = False, 0
        self._near: Zones | None = None
        self._near_at, self._near_radius = np.zeros(2), 0.0
        for sensor in self._sensors.values():
            sensor.earlier.clear()

    def _check(self, now: int) -> None:
        timeout = max(self._settings.scan_timeout, self._settings.dt)
        for name, sensor in self._sensors.items():
            if sensor.problem:
                raise StopRequired(sensor.problem)
            if seconds(now - sensor.stamp) > timeout:
                raise StopRequired(f"{name!r} is stale: over {timeout:g} s old (scan_timeout)")

    def _follow(self, stamp: int, pose: Pose) -> None:
        stamps, poses = self._stamps, self._poses
        while stamps and stamps[-1] >= stamp:
            del stamps[-1], poses[-1]
        if poses:
            turned = math.remainder(pose.heading - poses[-1].heading, math.tau)
            pose = Pose(pose.x, pose.y, poses[-1].heading + turned)
        stamps.append(stamp)
        poses.append(pose)
        if seconds(stamp - stamps[0]) > 2 * (self._settings.max_clock_skew + 1.0):
            del poses[: (len(stamps) - 1) // 2], stamps[: (len(stamps) - 1) // 2]

    def _pose_at(self, stamp: int) -> Pose:
        stamps, poses = self._stamps, self._poses
        if stamp == stamps[-1] or len(stamps) == 1:
            return poses[-1]
        stamp = min(max(stamp, stamps[0]), stamps[-1] + _FORESIGHT)
        after = min(bisect.bisect(stamps, stamp), len(stamps) - 1)
        before = after - 1
        if stamp > stamps[-1]:  # over a base line as long as the leap, or noise would be magnified
            before = max(bisect.bisect(stamps, 2 * stamps[-1] - stamp) - 1, 0)
        share = (stamp - stamps[before]) / (stamps[after] - stamps[before])
        return Pose(*(a + share * (b - a) for a, b in zip(poses[before], poses[after], strict=True)))

    def _take_in(self, sensor: _Sensor, sweep: Sweep, stamp: int, time: float) -> None:
        start = self._pose_at(stamp)
        end = self._pose_at(stamp + nanoseconds(sweep.duration)) if sweep.duration else start
        beams = _placed(sweep, start, end)
        self._memory.update(beams, believed_points(beams, sensor.earlier), time)
        self._seen.add(sensor.index, beams, sweep.origin, end, time)
        sensor.earlier = [*sensor.earlier[-1:], beams]
        self._near, self._changed = None, True


def _placed(sweep: Sweep, start: Pose, end: Pose) -> Beams:
    """The beams as from one place, of a robot that moved from `start` to `end` as they were sent."""
    (x0, y0), (x1, y1) = _position(sweep, start), _position(sweep, end)
    first, increment, reach = start.heading + sweep.first, sweep.increment, sweep.reach
    if start != end and len(reach) > 1:
        increment += (end.heading - start.heading) / (len(reach) - 1)
        angles, shares = first + increment * np.arange(len(reach)), np.linspace(-0.5, 0.5, len(reach))
        along = math.hypot(x1 - x0, y1 - y0) * np.cos(angles - math.atan2(y1 - y0, x1 - x0))
        reach = np.maximum(reach + (sweep.kind == RETURN) * shares * along, 0.0)
    place = (x0 + x1) / 2, (y0 + y1) / 2, sweep.origin[2]
    angle = math.remainder(first, math.tau), float(increment or sweep.increment)
    return Beams(*place, *angle, sweep.range_min, reach, sweep.kind, sweep.vertical)


def _position(sweep: Sweep, pose: Pose) -> tuple[float, float]:
    (x, y, _), cos, sin = sweep.origin, math.cos(pose.heading), math.sin(pose.heading)
    return float(pose.x + cos * x - sin * y), float(pose.y + sin * x + cos * y)


def warm_up() -> None:
    """Run every kernel once, so that no real tick compiles."""
    settings = Settings()
    source, scene = ScanSource(None, settings), Scene(1, "", 1, 0.1, Pose(0.0, 0.0), make_zones())
    source.put("scan", scan_sweep(Scan(np.ones(4), 0.0, 1.0), Mount(), settings), 1, 1)
    source.put("cloud", cloud_sweep(np.ones((4, 3)), Mount(), settings), 1, 1)
    source.view(scene, 1, 1.0)
