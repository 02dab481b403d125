"""A bag's inputs on the robot's own clock, which the odometry's header stamps give.

A message's time of recording is on another clock, and perhaps a faster or slower one. It serves
only to say how long before the next odometry a message came.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from feas_select_ros.bags.layout import Layout
from feas_select_ros.bags.reader import Bag
from feas_select_ros.bags.salvage import Record, Topic
from feas_select_ros.core.stamps import nanoseconds, read_time

_MAX_WAITING = 1000  # messages held for the next odometry
_CLOCK_JUMP = nanoseconds(0.5)  # a stamp further back than this means that the clock has jumped


class Input(NamedTuple):
    now: int  # when it was heard; this goes back only where the robot's clock did
    name: str  # its topic's name in the graph
    record: Record


def merged_publishers(bag: Bag, layout: Layout) -> list[str]:
    """A note if the live aggregator told apart publishers of zones that the bag does not."""
    last = deque(bag.records(layout.parts("scene")), maxlen=1)
    scene = bag.decode(last[0]) if last else None
    sources = scene.sources if scene else ()
    if not any(name.startswith(("zones#", "zone_markers#")) for name in sources):
        return []
    return [
        "zones came from several publishers with no source name; a bag does not keep them apart, "
        "so here each one's messages replace the others'"
    ]


def timeline(bag: Bag, parts: Mapping[Topic, str]) -> Iterator[Input]:
    """The messages of `parts`, one of which is "odom", in the order of recording."""
    odom = next(topic for topic, name in parts.items() if name == "odom")
    first = next(bag.messages([odom]), None)
    if first is None:
        raise ValueError(f"no message on {odom.name} can be read as {odom.kind}")
    now = read_time(first.value.header.stamp) or first.time
    waiting: deque[Record] = deque()
    for record in bag.records(parts):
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
