"""The zones of several sources, added up in one frame at one time."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np

from feas_select_ros.core.frames import Frames
from feas_select_ros.core.pieces import convex_pieces
from feas_select_ros.core.reasons import Cause, StopRequired
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.stamps import nanoseconds, seconds
from feas_select_ros.core.values import SOURCE_STRIDE
from feas_select_ros.core.zones import Array, Zones, join, make_zones
from feas_select_ros.obstacles.streams import Stream

CLICKED = "clicked"
_FAMILIES = (CLICKED, "zone_markers")  # sources that keep their zones in children, "name/..."


@dataclass
class ZoneUpdate:
    """The latest zones from one source."""

    source: str
    zones: Zones
    stamp: int = 0  # 0: when it is heard
    frame: str = ""  # empty: odometry's
    lasting: bool = False  # its motion is known for all time, so it never goes stale


@dataclass
class _Source:
    index: int
    update: ZoneUpdate
    received: int
    settled: ZoneUpdate | None = None  # in a fixed frame or odometry's, with velocities and row ids
    pieces: Zones | None = None  # the settled zones, with concave polygons cut up
    unsettled: bool = True
    estimated: Array | None = None  # (n,) bool: which of the settled velocities were measured
    moving: bool = False
    refusal: str = ""
    doubt: str = ""  # why it is not known whose its next message is; any sure one ends that
    stream: Stream = field(default_factory=Stream)
    skewed: int = 0  # messages in a row whose stamps were far from the clock
    reserved: bool = False  # a scan or a map, which keeps its zones itself
    missing: bool = False  # it was moving, and has not published since the clock jumped back


class Sources:
    """Keeps the latest update of each source. A refused or stale one stops the robot."""

    def __init__(self, settings: Settings, frames: Frames) -> None:
        self._settings, self._frames = settings, frames
        self._sources: dict[str, _Source] = {}
        self._timeout = nanoseconds(settings.zone_timeout)
        self._frame: str | None = None
        self.revision = 0  # counts the changes that a restarted aggregator must be told of

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._sources)

    def updates(self) -> list[ZoneUpdate]:
        """Each source's latest update; where it could be placed, as it was placed."""
        return [
            _own_ids(s.settled) if s.settled else s.update
            for s in self._sources.values()
            if not s.reserved
        ]

    def refusals(self) -> dict[str, str]:
        """Why each source that is refused is."""
        causes = {name: source.refusal or source.doubt for name, source in self._sources.items()}
        return {name: cause for name, cause in causes.items() if cause}

    def streams(self) -> list[str]:
        """The sources that have been streaming."""
        return [name for name, source in self._sources.items() if source.stream.streaming]

    def silent_streams(self, now: int) -> list[str]:
        """Why each stream that has fallen silent is a cause for concern."""
        return [
            f"zones from {name!r} have stopped coming (zone_timeout, watch_streams): "
            "restart it, or send an empty list with this source"
            for name, source in self._sources.items()
            if source.stream.is_silent(now, self._timeout)
        ]

    def has_zones(self, family: str) -> bool:
        """Whether replacing the source `family` and its children could lose a zone."""
        return any(len(s.update.zones) or s.refusal for s in self._family(family))

    def is_stale(self, family: str, now: int) -> bool:
        """Whether the silence of the source `family`, or of a child, stops the robot."""
        return any(
            (s.moving and now - s.received > self._timeout)
            or (self._settings.watch_streams and s.stream.is_silent(now, self._timeout))
            for s in self._family(family)
        )

    def on_update(self, update: ZoneUpdate, now: int) -> None:
        update = update if update.stamp else replace(update, stamp=now)
        source = self._sources.get(update.source)
        if source is None:
            source = self._sources[update.source] = _Source(len(self._sources), update, now)
            self.revision += 1
        elif source.refusal:
            self.revision += 1
        elif not source.moving:
            self.revision += not _same(update.zones, source.update.zones)
        source.update, source.received, source.unsettled = update, now, True
        source.refusal, source.missing = "", False
        skewed = abs(seconds(now - update.stamp)) > self._settings.max_clock_skew
        source.skewed = source.skewed + 1 if skewed else 0
        if not (update.lasting or _is_child(update.source)):
            self.on_sign_of_life(update.source, now, empty=not len(update.zones))
        if not len(update.zones) and update.source.partition("#")[0] in _FAMILIES:
            for name, child in self._sources.items():
                has_content = len(child.update.zones) or child.refusal
                if has_content and name.startswith(f"{update.source}/"):
                    self.on_update(replace(update, source=name), now)
        if self._frame is not None:
            try:
                self._settle(source, self._frame)
            except StopRequired:
                return  # the next tick tries again, and says why

    def on_sign_of_life(self, name: str, now: int, empty: bool) -> None:
        """A message has come from `name`, even if it changed no zone."""
        if source := self._sources.get(name):
            before = source.stream.streaming, source.doubt
            source.stream.on_message(now, self._timeout, empty)
            source.doubt = ""
            self.revision += before != (source.stream.streaming, "")

    def expect_stream(self, name: str, now: int) -> None:
        """Take `name` for a stream, as it was before a restart."""
        if name in self._sources:
            self._sources[name].stream = Stream(now, now, streaming=True)

    def doubt(self, name: str, problem: str) -> None:
        """Stop until a message comes that is known to be from `name`."""
        if source := self._sources.get(name):
            self.revision += not source.doubt
            source.doubt = problem

    def reserve(self, name: str) -> int:
        """Count `name` as heard, and return its index. Its zones are kept elsewhere."""
        if name not in self._sources:
            nothing = ZoneUpdate(name, make_zones())
            self._sources[name] = _Source(len(self._sources), nothing, 0, reserved=True)
        return self._sources[name].index

    def refuse(self, name: str, problem: str, now: int) -> None:
        """Stop until `name` sends something valid."""
        if name not in self._sources:
            self.on_update(ZoneUpdate(name, make_zones()), now)
        self.revision += not self._sources[name].refusal
        self._sources[name].refusal = problem

    def restart(self, now: int) -> None:
        """The clock has jumped back: static zones stay, and moving ones must be heard again."""
        for source in self._sources.values():
            source.stream.began = source.stream.received = now
            if source.update.lasting:
                self.on_update(replace(source.update, stamp=now), now)
            elif source.moving:
                source.missing = True

    def check(self, now: int) -> None:
        """Raise a StopRequired if a source is missing, refused or stale."""
        for name in self._settings.required_sources:
            if not any(_belongs(known, name) for known in self._sources):
                raise StopRequired(
                    f"no zones have come from {name!r} (required_sources)", Cause.NO_INPUT
                )
        if not self._sources:
            raise StopRequired(
                "nothing has come on zones; send an empty list if there are none", Cause.NO_INPUT
            )
        for name, source in self._sources.items():
            if cause := source.refusal or source.doubt:
                raise StopRequired(f"zones from {name!r} refused: {cause}")
            if source.missing:
                raise StopRequired(
                    f"zones from {name!r} have not come since the clock jumped back", Cause.NO_INPUT
                )
            if source.moving and not source.update.lasting:
                self._check_age(name, source, now)
        if self._settings.watch_streams and (silent := self.silent_streams(now)):
            raise StopRequired(silent[0], Cause.STALE_INPUT)

    def gather(self, frame: str, stamp: int) -> Zones:
        """All zones in `frame`, carried forward to `stamp`."""
        self._frame = frame
        parts = []
        for name, source in self._sources.items():
            update = self._settle(source, frame)
            zones = source.pieces
            if not zones:
                continue
            if source.moving:
                zones = zones.after(seconds(stamp - update.stamp))
            transform = self._frames.between(frame, update.frame, 0, f"zones from {name!r}")
            parts.append(zones.transformed(*transform) if transform else zones)
        return join(parts)

    def _family(self, family: str) -> list[_Source]:
        return [source for name, source in self._sources.items() if _belongs(name, family)]

    def _check_age(self, name: str, source: _Source, now: int) -> None:
        timeout = self._settings.zone_timeout
        skew = seconds(source.received - source.update.stamp)
        if source.skewed > (skew > 0):  # one late message is stale, and says nothing of the clock
            raise StopRequired(skew_problem(f"zones from {name!r}", skew))
        if seconds(now - source.update.stamp) > timeout:
            raise StopRequired(
                f"moving zones from {name!r} are stale: over {timeout:g} s old (zone_timeout)",
                Cause.STALE_INPUT,
            )

    def _settle(self, source: _Source, frame: str) -> ZoneUpdate:
        """Pin a new update to the ground, so that zones seen from the robot do not ride with it."""
        if source.settled is not None and not source.unsettled:
            return source.settled
        update = source.update
        zones, home = update.zones, update.frame
        if not self._frames.is_fixed(home):
            what = f"zones from {update.source!r}"
            transform = len(zones) and self._frames.between(frame, home, update.stamp, what)
            zones, home = zones.transformed(*transform) if transform else zones, frame
        if source.index:
            zones = replace(zones, id=zones.id + source.index * SOURCE_STRIDE)
        settled = ZoneUpdate(update.source, zones, update.stamp, home, update.lasting)
        if not zones.has_velocity:
            settled.zones = replace(zones, velocity=self._estimate(source, settled))
        else:
            source.estimated = None
        moving = bool(np.count_nonzero(settled.zones.velocity))
        if source.moving and source.settled and source.estimated is not None:
            # A zone whose velocity could not be measured has not been seen to stand still.
            recent = (
                0 <= seconds(update.stamp - source.settled.stamp) <= self._settings.zone_timeout
            )
            moving = moving or (recent and not source.estimated.all())
        self.revision += moving != source.moving
        source.settled, source.unsettled, source.moving = settled, False, moving
        source.pieces = convex_pieces(settled.zones)
        return settled

    def _estimate(self, source: _Source, new: ZoneUpdate) -> Array:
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


def _is_child(name: str) -> bool:
    return "/" in name and name.partition("/")[0].partition("#")[0] in _FAMILIES


def _own_ids(update: ZoneUpdate) -> ZoneUpdate:
    return replace(update, zones=replace(update.zones, id=update.zones.id % SOURCE_STRIDE))


def _same(a: Zones, b: Zones) -> bool:
    return all(np.array_equal(value, getattr(b, key)) for key, value in vars(a).items())
