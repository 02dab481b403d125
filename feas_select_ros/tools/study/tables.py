"""The summary as tables of text, for Markdown and HTML alike."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from feas_select_ros.tools.study.design import Study
from feas_select_ros.tools.study.places import Place, RandomWorlds
from feas_select_ros.tools.study.published import CAVEAT, published
from feas_select_ros.tools.study.statistics import Entry, Estimate, entries_at

NONE = "-"
INTERVALS = "Brackets hold 95% intervals over the worlds."


@dataclass
class Table:
    title: str
    header: list[str]
    rows: list[list[str]]
    notes: list[str] = field(default_factory=list)

    def markdown(self) -> str:
        """Columns are padded, so that it reads in a terminal too."""
        cells = [[markdown_text(cell) for cell in row] for row in (self.header, *self.rows)]
        widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
        cells.insert(1, ["-" * width for width in widths])
        lines = ["| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in cells]
        parts = [f"**{markdown_text(self.title)}**", "\n".join(lines)]
        return "\n\n".join([*parts, *map(markdown_text, self.notes)])


def markdown_text(text: str) -> str:
    """`text` on one line, with nothing in it that Markdown would act on."""
    special = r"[\\`*|<>&$~]|(?<![^\W_])_|_(?![^\W_])|\](?=\()"
    return re.sub(special, r"\\\g<0>", " ".join(text.split()))


def describe(place: Place) -> str:
    count, plural = len(place.worlds), "s" * (len(place.worlds) != 1)
    if isinstance(place, RandomWorlds):
        return f"{place.name}, {count} world{plural}, seed {place.seed}"
    return place.name if place.base.tracks is None else f"{place.name}, {count} start time{plural}"


def tables(study: Study, entries: Sequence[Entry]) -> list[Table]:
    """For each featured place: the paper's measures, then what became of the robot."""
    groups = [entries_at(entries, place) for place in study.featured]
    return [table(group) for group in groups for table in (_selection, _outcome)]


def _decimals(places: int) -> Callable[[float], str]:
    return lambda value: f"{value:.{places}f}" if math.isfinite(value) else "no path"


def _percent(value: float) -> str:
    return f"{round(value, 1):g}"


def _milliseconds(seconds: float) -> str:
    return f"{float(f'{1e3 * seconds:.3g}'):g}" if seconds < 1 else f"{1e3 * seconds:.0f}"


def _cell(estimate: Estimate | None, form: Callable[[float], str]) -> str:
    if estimate is None:
        return NONE
    if estimate.low is None or estimate.high is None:
        return form(estimate.value)
    return f"{form(estimate.value)} [{form(estimate.low)}, {form(estimate.high)}]"


def _selection(group: Sequence[Entry]) -> Table:
    group = [entry for entry in group if not entry.is_limit]
    theirs = [published(entry.place, entry.contender) for entry in group]
    columns = {"Method": [entry.label for entry in group]}
    if any(theirs):
        columns["In the paper"] = [row.name if row else NONE for row in theirs]
    measures = (
        ("Mean drop %", "mean_drop_percent", _decimals(2), _decimals(3)),
        ("Max drop %", "max_drop_percent", _percent, _percent),
        ("Mean ms", "mean_time", _milliseconds, _milliseconds),
        ("Max ms", "max_time", _milliseconds, _milliseconds),
    )
    for heading, name, form, their_form in measures:
        columns[heading] = [_cell(entry.figures[name], form) for entry in group]
        if any(theirs):
            cells = [their_form(getattr(row, name)) if row else NONE for row in theirs]
            columns[f"Paper's {heading.lower()}"] = cells
    return _table(f"Selection: {describe(group[0].place)}", columns, [CAVEAT] * any(theirs))


def _outcome(group: Sequence[Entry]) -> Table:
    def column(name: str, form: Callable[[float], str]) -> list[str]:
        return [_cell(entry.figures.get(name), form) for entry in group]

    first = group[0].figures["zone_seconds"].value
    ratios = [e.figures["zone_seconds"].value / first if first else math.inf for e in group]
    columns = {
        "Method": [entry.label for entry in group],
        "Arrived": column("arrived", lambda n: f"{n} of {len(group[0].results)}"),
        "On time %": column("on_time_percent", _decimals(0)),
        "Zone-seconds": column("zone_seconds", _decimals(2)),
        "Ratio to first": [f"{ratio:.3f}" if math.isfinite(ratio) else NONE for ratio in ratios],
        "Zones entered": column("zones_entered", _decimals(1)),
        "Ticks worse than exact %": column("worse_than_exact_percent", _decimals(1)),
        "Switches of P": column("switches", _decimals(1)),
        "Hard rows broken": column("hard_rows_broken", str),
    }
    return _table(f"Outcome: {describe(group[0].place)}", columns, [])


def _table(title: str, columns: dict[str, list[str]], notes: list[str]) -> Table:
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Table(title, list(columns), rows, notes)


def remarks(study: Study, entries: Sequence[Entry]) -> list[str]:
    """What holds for all tables, and the troubles of any run, also at sizes that have no table."""
    driven = [entry for entry in entries if not entry.is_limit]
    presets = ", ".join(dict.fromkeys(contender.preset for contender in study.contenders))
    settings = "".join(f", {name}={value}" for name, value in study.shared.items())

    def total(name: str) -> str:
        return f"{sum(entry.figures[name].value for entry in driven):,}"

    lines = [
        f"Preset {presets}{settings}. In all: {sum(len(e.results) for e in driven):,} runs, "
        f"{total('on_time')} on time; {total('ticks')} ticks, {total('hard_rows_broken')} "
        f"with a hard row broken. {INTERVALS}"
    ]
    for label in dict.fromkeys(entry.label for entry in driven):
        stops = [r for e in driven if e.label == label for r in e.results if r["stopped_ticks"]]
        if stops:
            ticks = sum(result["stopped_ticks"] for result in stops)
            lines.append(
                f"With {label} the robot stopped on {ticks:,} ticks of {len(stops):,} runs. "
                f"The last reason: {stops[-1]['last_stop']}"
            )
    return lines
