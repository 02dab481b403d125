"""What a restarted aggregator must be told, to and from its three messages."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from typing import Any

from feas_select_ros.control.scene_builder import SceneBuilder
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.goals import goal_fields, read_goal
from feas_select_ros.conversions.inputs import FILE, TRACKS, Inputs
from feas_select_ros.conversions.routes import place_fields, read_place, read_route, route_fields
from feas_select_ros.core.route import RouteState
from feas_select_ros.core.stamps import read_time

_UNNAMED = re.compile(r"(zones|zone_markers)(#\d+)?")
_AMBIGUOUS = (
    "unnamed publishers cannot be told apart across a restart: "
    "send them again, or an empty list with this source"
)


def memory_fields(scene_builder: SceneBuilder, inputs: Inputs) -> wire.Fields:
    """A Memory. The zones file is left out, since a restart reads it again.

    So is an action's goal: its client loses the server, and could no longer cancel it.
    """
    sources, goals = scene_builder.sources, scene_builder.goals
    names = _remembered_names(scene_builder, inputs)
    zones = {
        update.source: wire.zone_update_fields(replace(update, source=names[update.source]))
        for update in sources.updates()
        if update.source in names
    }
    for source, cause in sources.refusals().items():
        if source in zones:  # no valid message looks like this
            zones[source] = {"source": names[source], "name": [cause]}
    goal = None if inputs.goal_cancelled or goals.follows_route else goals.remembered()
    return {
        "zones": list(zones.values()),
        "goal": [goal_fields(goal)] if goal else [],
        "arrived": goals.arrived,
    }


def state_fields(scene_builder: SceneBuilder, inputs: Inputs) -> wire.Fields:
    """A RestartState."""
    paused, names = scene_builder.goals.paused_since, _remembered_names(scene_builder, inputs)
    dropped = inputs.last_goal_pose if inputs.goal_cancelled else None
    return {
        "paused": [] if paused is None else [wire.time_fields(paused)],
        "cancelled": inputs.goal_cancelled,
        "dropped": [goal_fields(dropped)] if dropped else [],
        "streams": [names[name] for name in scene_builder.sources.streams() if name in names],
    }


def route_memory_fields(scene_builder: SceneBuilder, inputs: Inputs) -> wire.Fields:
    """A RouteMemory."""
    goals = scene_builder.goals
    if (run := goals.route) is None:
        return {}
    return {
        "asked": route_fields(run.route),
        "pinned": route_fields(replace(run.route, goals=run.goals)),
        "by_action": inputs.route_by_action,
        "start": wire.time_fields(goals.start or 0),
        **place_fields(run.place),
        "loop": run.place.loop,
    }


def restore_route(
    scene_builder: SceneBuilder, inputs: Inputs, memory: Any, now: int, restarted: bool
) -> None:
    """Take the route and the place in it from a RouteMemory, unless another route has come."""
    if not memory.state:
        return
    goals, route, place = scene_builder.goals, read_route(memory.asked), read_place(memory)
    if goals.route is not None and goals.route.route != route:
        return
    ended = restarted and (memory.by_action or inputs.goal_heard)
    if ended and place.state in (RouteState.ACTIVE, RouteState.ARRIVED):
        place = replace(place, state=RouteState.CANCELLED)
    goals.recall_route(route, read_route(memory.pinned).goals, place, read_time(memory.start), now)


def restore(
    scene_builder: SceneBuilder, inputs: Inputs, memory: Any, state: Any, route: Any, now: int
) -> None:
    """Take from the three messages whatever has not been heard since the restart."""
    heard = scene_builder.sources.names
    _restore_zones(scene_builder, memory, now)
    for name in state.streams:
        if name not in heard:
            scene_builder.sources.expect_stream(name, now)
    goals = scene_builder.goals
    if route.state and not route.by_action:
        inputs.expect_echo(read_route(route.asked), now)
    if state.cancelled:
        inputs.recall_cancellation(next((read_goal(g, True) for g in state.dropped), None), now)
    restore_route(scene_builder, inputs, route, now, restarted=True)
    for goal in (read_goal(message, True) for message in memory.goal):
        if not inputs.goal_heard or goals.is_goal(goal):
            goals.recall(goal, memory.arrived, now)
    if len(state.paused) and not inputs.pause_heard:
        goals.pause(min(now, read_time(state.paused[0])))


def _remembered_names(scene_builder: SceneBuilder, inputs: Inputs) -> dict[str, str]:
    """The sources to remember, and as what.

    An unnamed publisher that has left no zones behind is forgotten. The others are numbered
    afresh, as a new aggregator will number them.
    """
    sources = scene_builder.sources
    gone = {topic + name for topic, names in inputs.departed.items() for name in names}
    families: dict[str, str] = {}
    count = Counter[str]()
    for name in sources.names:
        if (found := _UNNAMED.fullmatch(name)) and (name not in gone or sources.has_zones(name)):
            count[topic := found[1]] += 1
            families[name] = topic + (f"#{count[topic]}" if count[topic] > 1 else "")
    names = {}
    for name in sources.names:
        family, slash, child = name.partition("/")
        if family in families:
            names[name] = families[family] + slash + child
        elif name not in (FILE, TRACKS) and family not in gone:
            names[name] = name
    return names


def _restore_zones(scene_builder: SceneBuilder, memory: Any, now: int) -> None:
    sources, heard = scene_builder.sources, scene_builder.sources.names
    ambiguous = _ambiguous(memory)
    for zones in memory.zones:
        family = zones.source.partition("/")[0]
        refused = len(zones.name) and not len(zones.x)
        resent = family.startswith("zone_markers") and family in heard
        if zones.source in heard or (resent and (refused or any([*zones.vx, *zones.vy]))):
            continue
        if family in ambiguous:
            if family not in heard:
                sources.refuse(family, _AMBIGUOUS, now)
        elif refused:
            sources.refuse(zones.source, zones.name[0], now)
        else:
            update = wire.read_zone_update(zones, zones.source)
            sources.on_update(update, min(now, update.stamp))


def _ambiguous(memory: Any) -> set[str]:
    """The unnamed sources of each topic that has several, and zones to lose.

    Whoever publishes first after a restart gets the first name, and would replace another's zones.
    """
    unnamed = [
        (found, bool(len(zones.x) or len(zones.name)))
        for zones in memory.zones
        if (found := _UNNAMED.fullmatch(zones.source.partition("/")[0]))
    ]
    shared = {found[1] for found, _ in unnamed if found[2]}
    occupied = {found[1] for found, has_content in unnamed if has_content}
    return {found[0] for found, _ in unnamed if found[1] in shared & occupied}
