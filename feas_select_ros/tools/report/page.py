"""Writes the page: the sources in web/, then the chunks as they fill, then the overview."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from string import Template
from typing import Any, TextIO

from feas_select_ros.control.tick import Tick
from feas_select_ros.core import palette
from feas_select_ros.core.settings import DECLARATIONS, Settings, make_settings
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.textfile import drafted
from feas_select_ros.core.values import Pose
from feas_select_ros.planning.plan import Plan
from feas_select_ros.sim.summary import Summary
from feas_select_ros.tools.report.chunks import Chunk
from feas_select_ros.tools.report.overview import Overview
from feas_select_ros.tools.report.roster import Roster
from feas_select_ros.tools.report.shapes import ShapeBlocks

Locator = Callable[[], Pose | None]

FORMAT = 1
_WEB = Path(__file__).parent / "web"
_SCRIPTS = (
    *("blocks", "shapes", "run", "text", "canvas"),
    *("map", "plane", "charts", "rows", "facts", "main"),
)
_SIGNATURE = b'<meta name="generator" content="feas-select report">'


def write_report(
    ticks: Iterable[Tick],
    path: Path,
    settings: Settings,
    title: str,
    *,
    locate: Locator = lambda: None,
    notes: Callable[[], Sequence[str]] = tuple,
    what_if: Callable[[], Sequence[str]] = tuple,
) -> dict[str, Any]:
    """Write the page for `ticks`, and return the run's summary. If it fails, `path` is untouched.

    `locate` gives the robot's pose at a tick that has no scene. `notes` and `what_if` are called
    after the last tick. `what_if` lists what differs from the recorded run; unless it is empty,
    the page says that it is open loop.
    """
    before, _, after = _template().partition("<!-- data -->")
    with drafted(path) as draft, draft.open("w", encoding="utf-8", newline="\n") as page:
        page.write(before)
        overview, fields = _write_chunks(page, ticks, settings, locate)
        if not overview.ticks:
            raise ValueError(f"{title} has no ticks to report")
        fields.update(format=FORMAT, title=title, notes=list(notes()), whatIf=list(what_if()))
        page.write(_element("overview", overview.pack(fields)) + after)
    return fields["summary"]


def is_report(path: Path) -> bool:
    """Whether the file at `path` is a page that `write_report` wrote."""
    with path.open("rb") as file:
        return _SIGNATURE in file.read(256)


def _write_chunks(
    page: TextIO, ticks: Iterable[Tick], settings: Settings, locate: Locator
) -> tuple[Overview, dict[str, Any]]:
    roster, overview, summary = Roster(), Overview(settings.dt), Summary()
    chunk = Chunk(bool(settings.footprint))
    starts, plan = [], None
    shapes = ShapeBlocks(lambda block: page.write(_element("shapes", block)))
    for tick in ticks:
        if chunk.full:
            page.write(_element("chunk", chunk.pack()))
            chunk = Chunk(bool(settings.footprint))
        if not len(chunk):
            starts.append(overview.ticks)
        slots, plan = roster.slots(tick), tick.plan or plan
        shown = plan if plan and _is_fresh(plan, tick, settings) else None
        chunk.add(tick, slots, shown, shapes.place(tick.scene) if tick.scene else [])
        overview.add(tick, slots, tick.scene.pose if tick.scene else locate())
        summary.add(tick)
    if len(chunk):
        page.write(_element("chunk", chunk.pack()))
    return overview, {
        "chunkStarts": starts,
        "roster": roster.entries,
        "summary": summary.as_dict(),
        "settings": _describe(settings),
    }


def _is_fresh(plan: Plan, tick: Tick, settings: Settings) -> bool:
    scene = tick.scene
    if scene is None or scene.goal is None or scene.arrived or scene.frame != plan.frame:
        return False
    return 0 <= seconds(scene.stamp - plan.stamp) <= settings.plan_timeout


def _describe(settings: Settings) -> dict[str, dict[str, Any]]:
    preset = make_settings({"preset": settings.preset})
    return {
        name: {
            "value": getattr(settings, name),
            "unit": declaration.unit,
            "description": declaration.description,
            "changed": getattr(settings, name) != getattr(preset, name),
        }
        for name, declaration in DECLARATIONS.items()
    }


def _element(kind: str, block: str) -> str:
    return f'<script type="application/octet-stream" class="{kind}">{block}</script>\n'


def _template() -> str:
    """The page without its data. Its policy lets this style and this script run, and no other."""
    colours = (f"--{name.lower()}: {hue};" for name, hue in vars(palette).items() if name.isupper())
    style = f":root {{ {' '.join(colours)} }}\n{_source('page.css')}"
    script = "\n".join(['"use strict";', *(_source(f"{name}.js") for name in _SCRIPTS)])
    policy = (
        f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}; "
        "img-src data:; base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'"
    )
    return Template(_source("page.html")).substitute(policy=policy, style=style, script=script)


def _source(name: str) -> str:
    return (_WEB / name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
