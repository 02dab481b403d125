"""The zones of several sources, added up in one frame at one time."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from feas_select_ros.control.frames import Frames
from feas_select_ros.control.settings import Settings
from feas_select_ros.control.values import SOURCE_STRIDE, Doubt, seconds
from feas_select_ros.control.zones import Array, Zones, join, make_zones

CLICKED = "clicked"
_FAMILIES = (CLICKED, "zone_markers")  # sources that keep their zones in children, "name/..."


@dataclass
class Report:
    """One source's latest word."""

    source: str
    zones: Zones
    stamp: int = 0  # 0: when it is heard
    frame: str = ""  # empty: odometry's
    lasting: bool = False  # its motion is known for all time, so it never goes stale


@dataclass
class _Source:
    index: int
    report: Report
    heard: int
    settled: Report | None = None  # in a fixed frame or odometry's, with velocities and row ids
    unsettled: bool = True
    estimated: Array | None = None  # (n,) bool: which of the settled velocities were measured
    moving: bool = False
    refusal: str = ""
    missing: bool = False  # it was moving, and has not spoken since the clock jumped back


class Sources:
    """Keeps the latest report of each source. A refused or stale one stops the robot."""

    def __init__(self, settings: Settings, frames: Frames) -> None:
        self._settings, self._frames = settings, frames
        self._sources: dict[str, _Source] = {}
        self._frame: str | None = None
        self.revision = 0  # counts the changes that a restarted aggregator must be told of

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._sources)

    def reports(self) -> list[Report]:
        """What each source last said; where it could be placed, as it was placed."""
        return [_own_ids(s.settled) if s.settled else s.report for s in self._sources.values()]

    def refusals(self) -> dict[str, str]:
        """Why each source that is refused is."""
        return {name: source.refusal for name, source in self._sources.items() if source.refusal}

    def hear(self, report: Report, now: int) -> None:
        report = replace(report, stamp=report.stamp or now)
        source = self._sources.get(report.source)
        if source is None:
            source = self._sources[report.source] = _Source(len(self._sources), report, now)
            self.revision += 1
        elif source.refusal:
            self.revision += 1
        elif not source.moving:
            self.revision += not _same(report.zones, source.report.zones)
        source.report, source.heard, source.unsettled = report, now, True
        source.refusal, source.missing = "", False
        if not len(report.zones) and report.source.partition("#")[0] in _FAMILIES:
            for name, child in self._sources.items():
                said = len(child.report.zones) or child.refusal
                if said and name.startswith(f"{report.source}/"):
                    self.hear(replace(report, source=name), now)
        if self._frame is not None:
            try:
                self._settle(source, self._frame)
            except Doubt:
                return  # the next tick tries again, and says why

    def refuse(self, name: str, problem: str, now: int) -> None:
        """Stop until `name` sends something valid."""
        if name not in self._sources:
            self.hear(Report(name, make_zones()), now)
        self.revision += not self._sources[name].refusal
        self._sources[name].refusal = problem

    def restart(self, now: int) -> None:
        """The clock has jumped back: static zones stay, and moving ones must be heard again."""
        for source in self._sources.values():
            if source.report.lasting:
                self.hear(replace(source.report, stamp=now), now)
            elif source.moving:
                source.missing = True

    def moving(self, family: str, heard_before: float = math.inf) -> bool:
        """Whether the source `family`, or a child of it, last told of moving zones before then."""
        return any(
            source.moving and source.heard < heard_before
            for name, source in self._sources.items()
            if _belongs(name, family)
        )

    def check(self, now: int) -> None:
        """Raise a Doubt if a source is missing, refused or stale."""
        for name in self._settings.required_sources:
            if not any(_belongs(known, name) for known in self._sources):
                raise Doubt(f"no zones have come from {name!r} (required_sources)")
        if not self._sources:
            raise Doubt("nothing has come on zones; send an empty list if there are none")
        for name, source in self._sources.items():
            if source.refusal:
                raise Doubt(f"zones from {name!r} refused: {source.refusal}")
            if source.missing:
                raise Doubt(f"zones from {name!r} have not come since the clock jumped back")
            if source.moving and not source.report.lasting:
                self._check_age(name, source, now)

    def gather(self, frame: str, stamp: int) -> Zones:
        """All zones in `frame`, carried forward to `stamp`."""
        self._frame = frame
        parts = []
        for name, source in self._sources.items():
            report = self._settle(source, frame)
            zones = report.zones
            if not len(zones):
                continue
            if source.moving:
                zones = zones.after(seconds(stamp - report.stamp))
            transform = self._frames.between(frame, report.frame, 0, f"zones from {name!r}")
            parts.append(zones.transformed(*transform) if transform else zones)
        return join(parts)

    def _check_age(self, name: str, source: _Source, now: int) -> None:
        timeout = self._settings.zone_timeout
        skew = seconds(source.heard - source.report.stamp)
        if abs(skew) > self._settings.max_clock_skew:
            raise Doubt(skew_problem(f"zones from {name!r}", skew))
        if seconds(now - source.report.stamp) > timeout:
            raise Doubt(
                f"moving zones from {name!r} are stale: over {timeout:g} s old (zone_timeout)"
            )

    def _settle(self, source: _Source, frame: str) -> Report:
        """Pin a new report to the ground, so that zones seen from the robot do not ride with it."""
        if source.settled is not None and not source.unsettled:
            return source.settled
        report = source.report
        zones, home = report.zones, report.frame
        if not self._frames.is_fixed(home):
            what = f"zones from {report.source!r}"
            transform = len(zones) and self._frames.between(frame, home, report.stamp, what)
            zones, home = zones.transformed(*transform) if transform else zones, frame
        if source.index:
            zones = replace(zones, id=zones.id + source.index * SOURCE_STRIDE)
        settled = replace(report, zones=zones, frame=home)
        if not zones.has_velocity:
            settled.zones = replace(zones, velocity=self._estimate(source, settled))
        else:
            source.estimated = None
        moving = bool(settled.zones.velocity.any())
        if source.moving and source.settled and source.estimated is not None:
            # A zone whose velocity could not be measured has not been seen to stand still.
            recent = (
                0 <= seconds(report.stamp - source.settled.stamp) <= self._settings.zone_timeout
            )
            moving = moving or (recent and not source.estimated.all())
        self.revision += moving != source.moving
        source.settled, source.unsettled, source.moving = settled, False, moving
        return settled

    def _estimate(self, source: _Source, new: Report) -> Array:
        """Velocities from the last two positions of each id, smoothed."""
        old, n = source.settled, len(new.zones)
        velocity, measured = np.zeros((n, 2)), np.zeros(n, bool)
        elapsed = seconds(new.stamp - old.stamp) if old else math.inf
        # Without ids, places in the list mean the same zones only while their number stays.
        comparable = old and old.frame == new.frame and (new.zones.has_ids or len(old.zones) == n)
        if old and comparable and 0 <= elapsed <= self._settings.zone_timeout:
            _, i, j = np.intersect1d(new.zones.id, old.zones.id, True, return_indices=True)
            known = np.ones(len(j), bool) if source.estimated is None else source.estimated[j]
            velocity[i], measured[i] = old.zones.velocity[j], known
            if elapsed:
                step = (new.zones.center[i] - old.zones.center[j]) / elapsed
                share = np.where(known, elapsed / (elapsed + self._settings.velocity_smoothing), 1)
                velocity[i] += share[:, None] * (step - velocity[i])
                measured[i] = np.hypot(*step.T) <= self._settings.max_zone_speed
                velocity[~measured | (np.hypot(*velocity.T) < _AT_REST)] = 0.0
        source.estimated = measured
        return velocity


_AT_REST = 1e-3  # [m/s] a smoothed estimate only tends to zero; below this it has got there


def skew_problem(what: str, skew: float) -> str:
    """The reason to stop for a stamp that is `skew` seconds behind the node's clock."""
    side = "behind" if skew > 0 else "ahead of"
    return (
        f"the stamps of {what} are {abs(skew):.1f} s {side} this node's clock (max_clock_skew): "
        "is use_sim_time the same on every node?"
    )


def _belongs(name: str, family: str) -> bool:
    return f"{name}/".startswith(f"{family}/")


def _own_ids(report: Report) -> Report:
    return replace(report, zones=replace(report.zones, id=report.zones.id % SOURCE_STRIDE))


def _same(a: Zones, b: Zones) -> bool:
    return all(np.array_equal(value, getattr(b, key)) for key, value in vars(a).items())
