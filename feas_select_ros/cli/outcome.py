"""What `demo` and `sim` share: finding a scenario, and saying how its run went."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from feas_select_ros import resources
from feas_select_ros.core.settings import Settings
from feas_select_ros.resources import share_path
from feas_select_ros.scenarios.scenario import DEMO_SCENARIO, Scenario
from feas_select_ros.sim.summary import Summary

_MOST_NAMES = 8


def find_scenario(name: str | None) -> Path:
    """By default, the demo's."""
    return share_path(DEMO_SCENARIO) if name is None else resources.find_scenario(name)


def title(scenario: Scenario, settings: Settings) -> str:
    return f"{scenario.name}: {settings.preset} preset, {settings.method}"


def outcome(
    scenario: Scenario, settings: Settings, summary: Summary, files: Sequence[Path]
) -> dict[str, Any]:
    return {
        "scenario": scenario.name,
        "preset": settings.preset,
        "method": settings.method,
        **summary.as_dict(),
        **given_up_fields(summary),
        "files": [str(file) for file in files],
    }


def given_up_fields(summary: Summary) -> dict[str, Any]:
    zones = summary.given_up
    why = [{"id": z.id, "cause": z.cause, "against": z.against, "text": z.text} for z in zones]
    return {"given_up": [zone.name for zone in zones], "why_given_up": why}


def given_up_lines(result: dict[str, Any]) -> list[str]:
    texts = [zone["text"] for zone in result["why_given_up"]]
    if len(texts) > _MOST_NAMES:
        texts[_MOST_NAMES:] = [f"and {len(texts) - _MOST_NAMES} more"]
    return [f"  {'' if index else 'gave up':<13}{text}" for index, text in enumerate(texts)]


def describe(result: dict[str, Any]) -> str:
    if result["arrived"]:
        verdict = f"arrived {'on time' if result['on_time'] else 'late'}"
    else:
        verdict = "did not arrive"
    lines = [
        f"{result['scenario']} ({result['preset']}, {result['method']}): {verdict}, "
        f"after {result['duration']:.1f} s and {result['ticks']} ticks",
        f"  disregarded  {result['mean_disregarded']:.2f} zones a tick, "
        f"at most {result['max_disregarded']}",
        f"  inside       {result['zones_entered']} zones, "
        f"for {result['zone_seconds']:.1f} zone-seconds",
        *given_up_lines(result),
    ]
    if result.get("least_clearance") is not None:
        lines.append(
            f"  hard zones   {result['hard_zones_entered']} touched, "
            f"least clearance {result['least_clearance']:.3f} m"
        )
    if missed := result.get("missed_points"):
        lines.append(f"  missed       the route's points {', '.join(map(str, missed))}")
    if result["goal_gave_way_ticks"]:
        lines.append(f"  the goal gave way to a hard zone on {result['goal_gave_way_ticks']} ticks")
    if result["stopped_ticks"]:
        lines.append(f"  stopped on {result['stopped_ticks']} ticks: {result['last_stop']}")
    return "\n".join(lines + [f"  wrote        {file}" for file in result["files"]])
