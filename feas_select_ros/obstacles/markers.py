"""Zones from a MarkerArray of cylinders and spheres, as many trackers publish."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from feas_select_ros.core.stamps import read_header, read_time
from feas_select_ros.core.zones import MAX_ID, make_zones
from feas_select_ros.obstacles.sources import ZoneUpdate

# From visualization_msgs/Marker
ARROW, SPHERE, CYLINDER, LINE_STRIP, LINE_LIST, TEXT, TRIANGLE_LIST = 0, 2, 3, 4, 5, 9, 11
ADD, DELETE, DELETE_ALL = 0, 2, 3
_DECORATION = (ARROW, LINE_STRIP, LINE_LIST, TEXT)


class _Disc(NamedTuple):
    stamp: int
    frame: str
    x: float
    y: float
    radius: float
    expiry: float


class MarkerZones:
    """One publisher's markers, kept as RViz keeps them. Each namespace and frame is a source.

    A marker expires only when a later array comes: a tracker that has died clears nothing.
    """

    def __init__(self, name: str, hard: bool, warn: Callable[[str], None]) -> None:
        self._name, self._hard, self._warn = name, hard, warn
        self._discs: dict[tuple[str, int], _Disc] = {}
        self._refused = False
        self._heard = False
        self._now = 0

    def read(self, message: Any, now: int) -> Iterator[tuple[str, ZoneUpdate | str]]:
        """Each source that changed, with its update or why it is refused."""
        before = self._discs
        self._discs = {key: disc for key, disc in before.items() if disc.expiry >= now}
        if now < self._now:  # the clock jumped back: stamps and expiries now lie in the future
            lasting = {key: disc for key, disc in before.items() if disc.expiry == math.inf}
            self._discs = {key: disc._replace(stamp=now) for key, disc in lasting.items()}
        self._now = now
        added = [key for marker in message.markers if (key := self._apply(marker, now))]
        if not self._heard or (self._refused and len(set(added)) == len(added)):
            self._heard, self._refused = True, False
            before = {}
            yield self._name, ZoneUpdate(self._name, make_zones())
        for (ns, number), count in Counter(added).items():
            if count > 1:
                self._refused = True
                yield self._name, f"id {number} is repeated in namespace {ns!r}"
        changed = {(ns, disc.frame) for (ns, _), disc in before.items() ^ self._discs.items()}
        for ns, frame in sorted(changed):
            source = f"{self._name}/{ns}@{frame}"
            try:
                yield source, self._report(source, ns, frame)
            except ValueError as error:
                yield source, str(error)

    def _apply(self, marker: Any, now: int) -> tuple[str, int] | None:
        key = (marker.ns, marker.id)
        if marker.action == DELETE_ALL:
            self._discs = {k: d for k, d in self._discs.items() if marker.ns not in ("", k[0])}
        elif marker.action == DELETE:
            self._discs.pop(key, None)
        elif marker.type in (SPHERE, CYLINDER):
            stamp, frame = read_header(marker)
            lifetime, at, size = read_time(marker.lifetime), marker.pose.position, marker.scale
            # An ellipse gets the circle around it. A negative or NaN size is kept, to be refused.
            sizes = (size.x, size.y)
            radius = next((s for s in sizes if not s >= 0), max(sizes)) / 2
            expiry = now + lifetime if lifetime else math.inf
            self._discs[key] = _Disc(stamp or now, frame, at.x, at.y, radius, expiry)
            return key
        elif marker.type not in _DECORATION:
            self._warn(
                f"zone_markers: markers of type {marker.type} in namespace {marker.ns!r} are "
                "not zones; only cylinders and spheres are"
            )
        return None

    def _report(self, source: str, ns: str, frame: str) -> ZoneUpdate:
        group = {n: d for (space, n), d in self._discs.items() if (space, d.frame) == (ns, frame)}
        discs = group.values()
        zones = make_zones(
            [disc.x for disc in discs],
            [disc.y for disc in discs],
            [disc.radius for disc in discs],
            id=[number & MAX_ID for number in group],
            hard=[self._hard] * len(group),
        )
        return ZoneUpdate(source, zones, max((disc.stamp for disc in discs), default=0), frame)
