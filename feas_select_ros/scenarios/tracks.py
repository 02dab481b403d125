"""Zones that move along recorded paths."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median_low

import numpy as np

from feas_select_ros.core.textfile import FileError, warn
from feas_select_ros.core.zones import Array, Zones, make_zones
from feas_select_ros.scenarios.track_files import read_samples

_SAME_TIME = 1e-9  # [s]
_FRAME_RATE = 25.0  # [1/s] that of the UCY videos
_GAP = 2.5  # times the usual step: two samples in a row are missing
_WALKING = (0.15, 2.2)  # [m/s] the typical speeds that are plausible for a crowd
_FASTEST = 10.0  # [m/s] and for movers of any kind


@dataclass(frozen=True)
class Tracks:
    """Samples sorted by track, then by time. Time 0 is the file's first sample, plus `offset`."""

    names: tuple[str, ...]
    track: Array  # (k,) index into names
    time: Array  # (k,)
    until: Array  # (k,) the time of the track's next sample; if none follows, a usual step on
    position: Array  # (k, 2)
    arriving: Array  # (k, 2) velocity over the step before the sample, or zero
    leaving: Array  # (k, 2) velocity over the step after it, which only the future knows
    radius: float
    offset: float = 0.0
    hard: bool = False
    weight: float = 1.0
    priority: int = 0
    period: float = math.inf  # [s] after which the recording is played again

    @property
    def duration(self) -> float:
        return float(self.time.max()) - self.offset

    @property
    def bounds(self) -> tuple[Array, Array]:
        """The least and the greatest (x, y)."""
        return self.position.min(axis=0), self.position.max(axis=0)

    def starting_at(self, t: float) -> Tracks:
        return replace(self, offset=self.offset + t)

    def at(self, t: float) -> Zones:
        """What a tracker would say at `t`: each latest sample, carried on at its last velocity."""
        return self._zones(t, self.arriving)

    def exact(self, t: float) -> Zones:
        """Where the movers really are at `t`, between their samples. Not for a controller."""
        return self._zones(t, self.leaving)

    def _zones(self, t: float, velocities: Array) -> Zones:
        now = math.fmod(t + self.offset, self.period)
        latest = np.flatnonzero((self.time <= now + _SAME_TIME) & (now + _SAME_TIME < self.until))
        velocity, ids, n = velocities[latest], self.track[latest], len(latest)
        center = self.position[latest] + (now - self.time[latest])[:, None] * velocity
        return make_zones(
            center[:, 0],
            center[:, 1],
            np.full(n, self.radius),
            vx=velocity[:, 0],
            vy=velocity[:, 1],
            id=ids,
            name=[self.names[i] for i in ids.tolist()],
            hard=np.full(n, self.hard),
            weight=np.full(n, self.weight),
            priority=np.full(n, self.priority),
            checked=False,
        )


def read_tracks(
    path: Path | str,
    radius: float,
    frame_rate: float | None = None,
    scale: float | None = None,
    max_gap: float | None = None,
) -> Tracks:
    """Read a file of tracks. Its frames come at `frame_rate`, and a length of 1 is `scale` m.

    A mover is gone between samples that are more than `max_gap` seconds apart.
    """
    path = Path(path).expanduser()
    labels, samples, in_frames, in_pixels = read_samples(path)
    if in_pixels and scale is None:
        raise FileError(path, None, "its positions are in pixels: give a scale, in metres a pixel")
    numbers = {name: index for index, name in enumerate(dict.fromkeys(labels))}
    track = np.array([numbers[label] for label in labels], np.int64)
    order = np.lexsort((samples[:, 0], track))
    track, time, position = track[order], samples[order, 0], samples[order, 1:] * (scale or 1.0)
    time = time / ((frame_rate or _FRAME_RATE) if in_frames else 1.0)
    time = time - time.min()
    linked = np.flatnonzero(track[1:] == track[:-1])  # sample i is followed by i + 1
    usual = _usual_steps(track[linked], time[linked + 1] - time[linked], len(numbers))[track]
    gaps = time[linked + 1] - time[linked] > (max_gap or _GAP * usual[linked])
    if gaps.any() and max_gap is None:
        first = linked[gaps][0]
        place = f"id {list(numbers)[track[first]]} after t = {time[first]:g} s"
        warn(path, None, f"movers are gone during gaps in their tracks (max_gap), as is {place}")
    linked = linked[~gaps]
    steps = time[linked + 1] - time[linked]
    arriving, leaving = np.zeros_like(position), np.zeros_like(position)
    leaving[linked] = (position[linked + 1] - position[linked]) / steps[:, None]
    arriving[linked + 1] = leaving[linked]
    # Nobody can know that a sample is a track's last until the next one fails to come.
    until = time + usual
    until[linked] = time[linked + 1]
    _check_speeds(path, np.hypot(*leaving[linked].T), in_frames, frame_rate)
    return Tracks(tuple(numbers), track, time, until, position, arriving, leaving, radius)


def _usual_steps(track: Array, steps: Array, count: int) -> Array:
    """For each track, the file's median step; or its own, if that is longer and of three steps."""
    usual = np.full(count, median_low(steps.tolist()) if len(steps) else 1.0)
    for number, own in enumerate(np.split(steps, np.searchsorted(track, np.arange(1, count)))):
        if len(own) >= 3:
            usual[number] = max(usual[number], median_low(own.tolist()))
    return usual


def _check_speeds(path: Path, speeds: Array, in_frames: bool, frame_rate: float | None) -> None:
    """Warn where the frame rate or the unit of length seems wrong."""
    if not speeds.any():
        return
    typical = float(np.median(speeds[speeds > 0]))
    assumed = in_frames and frame_rate is None
    slowest, fastest = _WALKING if assumed else (0.0, _FASTEST)
    if not slowest <= typical <= fastest:
        basis = f" at {frame_rate or _FRAME_RATE:g} frames a second" if in_frames else ""
        remedy = "its frame rate, or a scale" if in_frames else "t in seconds, and a scale"
        cause = f"its typical speed is an implausible {typical:.3g} m/s{basis}"
        warn(path, None, f"{cause}: give {remedy} if its lengths are not metres")
