"""Gathers what a bag's nodes published into whole ticks, however the topics interleave."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from feas_select_ros.bags.layout import Layout
from feas_select_ros.bags.reader import Bag
from feas_select_ros.conversions.assembly import TickAssembler, TickParts
from feas_select_ros.conversions.maps import LayerStore
from feas_select_ros.conversions.routes import RouteStore
from feas_select_ros.conversions.tick_topics import TICK_READERS
from feas_select_ros.core.stamps import nanoseconds
from feas_select_ros.core.values import Command, Scene
from feas_select_ros.planning.plan import Plan

WINDOW = nanoseconds(5.0)  # how far apart the messages of one tick may have been recorded


def recorded_ticks(
    bag: Bag, layout: Layout, tally: Counter[str], names: tuple[str, ...] = tuple(TICK_READERS)
) -> Iterator[TickParts]:
    """The ticks in order, from the topics `names`. What fits no tick is counted in `tally`."""
    routes = RouteStore()
    for tick in _assembled(bag, layout, tally, names):
        if tick.route_progress:
            routes.route = tick.route_progress.route
        if tick.scene:
            routes.add_to(tick.scene)
        if (
            tick.scene
            or tick.constraints
            or tick.selection
            or tick.status
            or not tick.route_progress
        ):
            yield tick  # else it is a latched report, from before the recording began


def _assembled(
    bag: Bag, layout: Layout, tally: Counter[str], names: tuple[str, ...]
) -> Iterator[TickParts]:
    parts = layout.parts(*names)
    if "plan" in names and (own := layout.find("guide_plan")):  # `plan` may be Nav2's
        parts = {**{topic: name for topic, name in parts.items() if name != "plan"}, own: "plan"}
    layers, assembler = LayerStore(), TickAssembler(WINDOW)
    stores = {"layers": layers.on_message, "slow_zones": layers.on_slow_zones}
    if "scene" in names:
        parts |= layout.parts(*stores)
    for topic, time, message in bag.messages(parts):
        yield from assembler.expire(time)
        try:
            if parts[topic] in stores:
                stores[parts[topic]](message)
                continue
            value = TICK_READERS[parts[topic]](message)
        except ValueError:
            tally["malformed"] += 1
            continue
        if isinstance(value, Scene):
            layers.add_to(value)
        if isinstance(value, Plan):
            assembler.add_plan(value)
        elif isinstance(value, Command) and not value.tick:
            tally["tickless"] += 1
        else:
            assembler.add(parts[topic], value, time)
    yield from assembler.waiting
