"""Gathers what a bag's nodes published into whole ticks, however the topics interleave."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from feas_select_ros.bags import wire
from feas_select_ros.bags.layout import Layout
from feas_select_ros.bags.reader import Bag
from feas_select_ros.control.plan import Plan
from feas_select_ros.control.values import Command, Constraints, Scene, Selection, nanoseconds

WINDOW = nanoseconds(5.0)  # how far apart the messages of one tick may have been recorded
_MOST_WAITING = 1000
_READERS = {
    "scene": wire.read_scene,
    "constraints": wire.read_constraints,
    "selection": wire.read_selection,
    "status": wire.read_status,
    "plan": wire.read_plan,
}


@dataclass
class RecordedTick:
    """Any part may be missing: a node may skip a tick, and a recorder may lose a message."""

    tick: int
    stamp: int
    time: int  # when its first message was recorded
    scene: Scene | None = None
    constraints: Constraints | None = None
    selection: Selection | None = None
    status: Command | None = None
    plan: Plan | None = None


def recorded_ticks(
    bag: Bag, layout: Layout, tally: Counter[str], names: tuple[str, ...] = tuple(_READERS)
) -> Iterator[RecordedTick]:
    """The ticks in order, from the topics `names`. What fits no tick is counted in `tally`."""
    parts = layout.parts(*names)
    waiting: deque[RecordedTick] = deque()
    for topic, time, message in bag.messages(parts):
        while waiting and (time - waiting[0].time > WINDOW or len(waiting) > _MOST_WAITING):
            yield waiting.popleft()
        try:
            value: Any = _READERS[parts[topic]](message)
        except ValueError:
            tally["malformed"] += 1
            continue
        if isinstance(value, Plan):
            if waiting:
                made_for = (tick for tick in reversed(waiting) if tick.stamp == value.stamp)
                next(made_for, waiting[-1]).plan = value
        elif isinstance(value, Command) and not value.tick:
            tally["tickless"] += 1
        else:
            setattr(_entry(waiting, value.tick, value.stamp, time), parts[topic], value)
    yield from waiting


def _entry(waiting: deque[RecordedTick], tick: int, stamp: int, time: int) -> RecordedTick:
    """The waiting tick of this number and stamp, which is put in its place if it is new."""
    for other in reversed(waiting):
        if (other.tick, other.stamp) == (tick, stamp):
            return other
    new, place = RecordedTick(tick, stamp, time), len(waiting)
    while place and _precedes(new, waiting[place - 1]):
        place -= 1
    waiting.insert(place, new)
    return new


def _precedes(a: RecordedTick, b: RecordedTick) -> bool:
    """Numbers start again when the aggregator does, so the stamps must agree.

    Neighbours are excused, since a stop bears the node's time and the next tick its odometry's.
    """
    return a.tick < b.tick and (a.stamp <= b.stamp or a.tick + 1 == b.tick)
