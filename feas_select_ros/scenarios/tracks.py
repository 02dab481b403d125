"""Zones that move along recorded paths."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from feas_select_ros.core.zones import Array, Zones, make_zones
from feas_select_ros.scenarios.track_files import read_samples

_SAME_TIME = 1e-9  # [s]


@dataclass(frozen=True)
class Tracks:
    """Samples sorted by track, then by time. Time 0 is the file's first sample, plus `offset`."""

    names: tuple[str, ...]
    track: Array  # (k,) index into names
    time: Array  # (k,)
    until: Array  # (k,) the time of the track's next sample; for its last, just after it
    position: Array  # (k, 2)
    arriving: Array  # (k, 2) velocity over the step before the sample; zero for the first
    leaving: Array  # (k, 2) velocity over the step after it, which only the future knows
    radius: float
    offset: float = 0.0
    hard: bool = False
    weight: float = 1.0
    priority: int = 0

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
        now = t + self.offset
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


def read_tracks(path: Path | str, radius: float, frame_rate: float = 25.0) -> Tracks:
    """Read a CSV of t,id,x,y, or an ETH/UCY table, whose frames come at `frame_rate`."""
    labels, samples = read_samples(Path(path), frame_rate)
    numbers = {name: index for index, name in enumerate(dict.fromkeys(labels))}
    track = np.array([numbers[label] for label in labels], np.int64)
    order = np.lexsort((samples[:, 0], track))
    track, time, position = track[order], samples[order, 0], samples[order, 1:]
    time = time - time.min()
    linked = np.flatnonzero(track[1:] == track[:-1])  # sample i is followed by i + 1
    steps = time[linked + 1] - time[linked]
    arriving, leaving = np.zeros_like(position), np.zeros_like(position)
    leaving[linked] = (position[linked + 1] - position[linked]) / steps[:, None]
    arriving[linked + 1] = leaving[linked]
    # Nobody can know that a sample is a track's last until the next one fails to come.
    until = time + (float(np.median(steps)) if len(steps) else 1.0)
    until[linked] = time[linked + 1]
    return Tracks(tuple(numbers), track, time, until, position, arriving, leaving, radius)
