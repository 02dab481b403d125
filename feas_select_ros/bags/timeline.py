"""A bag's inputs on the robot's own clock, which the odometry's header stamps give.

A message's time of recording is on another clock, and perhaps a faster or slower one. It serves
only to say how long before the next odometry a message came.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from feas_select_ros.bags import unnamed_zones
from feas_select_ros.bags.layout import Layout
from feas_select_ros.bags.reader import Bag
from feas_select_ros.bags.salvage import Record
from feas_select_ros.core.stamps import nanoseconds, read_time

_MAX_WAITING = 1000  # messages held for the next odometry
_CLOCK_JUMP = nanoseconds(0.5)  # a stamp further back than this means that the clock has jumped


class Input(NamedTuple):
    now: int  # when it was heard; this goes back only where the robot's clock did
    name: str  # its topic's name in the graph
    record: Record


class Timeline:
    """All that the graph listens to. `parts` names each topic as the graph does."""

    def __init__(self, bag: Bag, layout: Layout) -> None:
        self._bag, self._odom = bag, layout.odometry()
        self.parts = layout.inputs()
        self.notes: list[str] = []
        self._shared = unnamed_zones.shared_topics(bag, layout)
        self._scenes = layout.parts("scene") if self._shared else {}
        if self._shared:
            self.parts[unnamed_zones.ZONES] = "zones"
            self.notes.append(unnamed_zones.NOTE)

    def __iter__(self) -> Iterator[Input]:
        """In the order of recording."""
        bag, odom, parts = self._bag, self._odom, self.parts
        first = next(bag.messages([odom]), None)
        if first is None:
            raise ValueError(f"no message on {odom.name} can be read as {odom.kind}")
        now = read_time(first.value.header.stamp) or first.time
        waiting: deque[Record] = deque()
        for record in self._records():
            if record.topic != odom:
                waiting.append(record)
                if len(waiting) > _MAX_WAITING:
                    yield Input(now, parts[waiting[0].topic], waiting.popleft())
            elif (message := bag.decode(record)) is not None:
                stamp = read_time(message.header.stamp) or record.time
                if now - stamp > _CLOCK_JUMP:
                    now = stamp
                while waiting:
                    now = max(now, stamp - max(0, record.time - waiting[0].time))
                    yield Input(now, parts[waiting[0].topic], waiting.popleft())
                now = max(now, stamp)
                yield Input(now, "odom", record)
        yield from (Input(now, parts[record.topic], record) for record in waiting)

    def _records(self) -> Iterator[Record]:
        for record in self._bag.records({*self.parts, *self._scenes}):
            if record.topic in self._scenes:
                yield from unnamed_zones.zones_of_scene(self._bag, record, self._shared)
            elif self.parts[record.topic] not in self._shared or self._is_named(record):
                yield record

    def _is_named(self, record: Record) -> bool:
        return bool(getattr(self._bag.decode(record), "source", ""))
