"""Zones from several publishers that gave no source name.

A bag does not say who published a message, and one publisher's zones must never replace another's.
The recorded scenes show how the live aggregator told them apart, so the zones are taken from there.
"""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from feas_select_ros.bags.codec import codec
from feas_select_ros.bags.layout import Layout
from feas_select_ros.bags.reader import Bag
from feas_select_ros.bags.salvage import Record, Topic
from feas_select_ros.conversions import topics, wire
from feas_select_ros.core.pieces import take
from feas_select_ros.core.values import SOURCE_STRIDE
from feas_select_ros.obstacles.sources import ZoneUpdate

ZONES = Topic("zones", topics.INPUTS["zones"])
NOTE = (
    "zones came from several publishers with no source name, which a bag does not keep apart; "
    "theirs were taken from the recorded scenes, a tick late"
)
_UNNAMED = re.compile(r"(zones|zone_markers)(#\d+)?(/.*)?", re.DOTALL)


def shared_topics(bag: Bag, layout: Layout) -> set[str]:
    """Those of zones and zone_markers on which the live aggregator numbered its publishers."""
    last = deque(bag.records(layout.parts("scene")), maxlen=1)
    scene = bag.decode(last[0]) if last else None
    names = map(_UNNAMED.fullmatch, scene.sources if scene else ())
    return {name[1] for name in names if name and name[2]}


def zones_of_scene(bag: Bag, record: Record, shared: set[str]) -> Iterator[Record]:
    """A named Zones message for each of the scene's sources that spoke on a `shared` topic."""
    if (message := bag.decode(record)) is None:
        return
    try:
        scene = wire.read_scene(message)
    except ValueError:
        return  # the next scene will do
    for index, source in enumerate(scene.sources):
        if (name := _UNNAMED.fullmatch(source)) and name[1] in shared:
            zones = take(scene.zones, np.flatnonzero(scene.zones.id // SOURCE_STRIDE == index))
            ids = zones.id % SOURCE_STRIDE
            distinct = len(set(ids.tolist())) == len(ids)  # unless a zone is in several pieces
            zones = replace(zones, id=ids, has_ids=distinct, has_velocity=True)
            fields = wire.zone_update_fields(
                ZoneUpdate(f"scene:{source}", zones, scene.stamp, scene.frame)
            )
            yield Record(ZONES, record.time, codec().encode(ZONES.kind, fields))
