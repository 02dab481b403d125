"""Which of a bag's laser scans a replay uses where the recording does not say."""

from __future__ import annotations

from feas_select_ros.bags.layout import Layout
from feas_select_ros.conversions.scans import CLOUD_TYPE, SCAN_TYPE


def found_scans(layout: Layout) -> tuple[str, ...]:
    """The robot's `scan`; or else all its LaserScan topics. Those beside a `scan` often copy it."""
    if (usual := layout.named("scan", [SCAN_TYPE])) is not None:
        return (usual.name,)
    return tuple(topic.name for topic in layout.own([SCAN_TYPE]))


def unused_sensors_note(layout: Layout) -> list[str]:
    """For a replay that uses no sensor, how to make it use those of the bag."""
    clouds = [topic.name for topic in layout.own([CLOUD_TYPE])]
    for setting, names in (("scan_topics", found_scans(layout)), ("cloud_topics", clouds)):
        if names:
            return [f"{names[0]} was not used; --set {setting}={names[0]} makes hard zones of it"]
    return []
