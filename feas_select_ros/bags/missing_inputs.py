"""What a scenario adds to a replay: the zones, maps and goal that the bag lacks."""

from __future__ import annotations

from dataclasses import replace

from feas_select_ros.bags.layout import Layout
from feas_select_ros.bags.reader import Bag
from feas_select_ros.conversions.goals import GOAL
from feas_select_ros.core.map_settings import MAP_SETTINGS
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.zones import make_zones
from feas_select_ros.obstacles.markers import CYLINDER, SPHERE
from feas_select_ros.scenarios.scenario import Scenario

_OTHER_SOURCES = (*MAP_SETTINGS, "fence", "scan_topics", "cloud_topics")


def _has_zones(bag: Bag, layout: Layout) -> bool:
    """Whether any message on the zone topics holds a zone."""
    for _, _, message in bag.messages(layout.parts("zones", "zone_markers")):
        markers = getattr(message, "markers", ())
        if len(getattr(message, "x", ())) or any(m.type in (SPHERE, CYLINDER) for m in markers):
            return True
    return False


def missing_from_bag(
    bag: Bag, layout: Layout, scenario: Scenario | None, settings: Settings
) -> tuple[Scenario, list[str]]:
    """The part of `scenario` that the bag lacks, and notes that say what that is."""
    if settings.zones_file:
        if scenario is None:
            raise ValueError(
                f"the recorded run loaded zones from {settings.zones_file!r}, which is not among "
                "the bag's inputs: give that file with --scenario"
            )
        return scenario, ["the scenario stands in for the recorded zones_file"]
    given = scenario or Scenario("")
    offered, notes = len(given.zones) or given.tracks is not None, []
    if _has_zones(bag, layout):
        notes += ["the bag has zones, so those of the scenario were left out"] * bool(offered)
        given = replace(given, zones=make_zones(), tracks=None, has_zones=False)
    elif layout.find("maps") or given.maps or any(getattr(settings, n) for n in _OTHER_SOURCES):
        given = replace(given, has_zones=bool(offered))
    else:
        source = "the scenario's were used" if offered else "none were used (--scenario adds some)"
        notes.append(f"the bag has no zones, so {source}")
        given = replace(given, has_zones=bool(offered) or layout.find("zones") is None)
    if given.maps and layout.find("maps"):
        notes.append("the bag has maps, so those of the scenario were left out")
        given = replace(given, maps=())
    if given.speed_maps and layout.find("speed_maps"):
        notes.append("the bag has speed masks, so those of the scenario were left out")
        given = replace(given, speed_maps=())
    events = bag.messages(layout.parts("goal_events"))
    routes = bag.messages(layout.parts("route_memory"))
    has_route = layout.parts("route", "route_requests") or any(r.value.state for r in routes)
    if layout.find("goal_pose") or has_route or any(e.value.kind == GOAL for e in events):
        notes += ["the bag has a goal, so that of the scenario was left out"] * bool(given.goal)
        given = replace(given, goal=None)
    elif settings.mode == "goal":
        source = (
            "the scenario's was used" if given.goal else "the robot idles (--scenario adds one)"
        )
        notes.append(f"the bag has no goal, so {source}")
    return given, notes
