"""The summary as tables of text, for Markdown and HTML alike."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field

from feas_select_ros.tools.study.published import CAVEAT, published
from feas_select_ros.tools.study.results import Entry, Group, Results
from feas_select_ros.tools.study.statistics import Estimate

NONE = "-"
INTERVALS = "Brackets hold 95% intervals over the worlds."
UNEVEN = "Not every method has run in every world, so the rows do not compare like with like."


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


def tables(results: Results) -> list[Table]:
    """For each featured place: the paper's measures, then what became of the robot."""
    made = [table(group) for group in results.featured for table in (_selection, _outcome)]
    return [table for table in made if table.rows]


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


def _count(entry: Entry, name: str) -> str:
    return _cell(entry.figures.get(name), lambda hits: f"{hits} of {len(entry.records)}")


def _on_time_where_possible(entry: Entry) -> str:
    if "needlessly_late" not in entry.figures:
        return NONE
    possible = sum(entry.column("straight_run_on_time"))
    return f"{possible - sum(entry.column('needlessly_late'))} of {possible}"


def _selection(group: Group) -> Table:
    entries = [entry for entry in group.entries if "mean_drop_percent" in entry.figures]
    theirs = [published(group.name, e.contender) if group.zones else None for e in entries]
    columns = {"Method": [entry.label for entry in entries]}
    if any(theirs):
        columns["In the paper"] = [row.name if row else NONE for row in theirs]
    measures = (
        ("Mean drop %", "mean_drop_percent", _decimals(2), _decimals(3)),
        ("Max drop %", "max_drop_percent", _percent, _percent),
        ("Mean ms", "mean_time", _milliseconds, _milliseconds),
        ("Max ms", "max_time", _milliseconds, _milliseconds),
    )
    for heading, name, form, their_form in measures:
        columns[heading] = [_cell(entry.figures.get(name), form) for entry in entries]
        if any(theirs):
            cells = [their_form(getattr(row, name)) if row else NONE for row in theirs]
            columns[f"Paper's {heading.lower()}"] = cells
    return _table(f"Selection: {group.title()}", columns, [CAVEAT] * any(theirs))


def _outcome(group: Group) -> Table:
    entries = group.entries

    def column(name: str, form: Callable[[float], str]) -> list[str]:
        return [_cell(entry.figures.get(name), form) for entry in entries]

    first = entries[0].figures["zone_seconds"].value
    ratios = [e.figures["zone_seconds"].value / first if first else math.inf for e in entries]
    columns = {
        "Method": [entry.label for entry in entries],
        "Arrived": [_count(entry, "arrived") for entry in entries],
        "On time %": column("on_time_percent", _decimals(0)),
        "Zone-seconds": column("zone_seconds", _decimals(2)),
        "Ratio to first": [f"{ratio:.3f}" if math.isfinite(ratio) else NONE for ratio in ratios],
        "Zones entered": column("zones_entered", _decimals(1)),
        "Ticks worse than exact %": column("worse_than_exact_percent", _decimals(1)),
        "Switches of P": column("switches", _decimals(1)),
        "Hard rows broken": column("hard_rows_broken", str),
    }
    extras = {
        "On time where a straight run is": [_on_time_where_possible(entry) for entry in entries],
        "Least clearance m": column("least_clearance", _decimals(3)),
        "CPU ms per second": column("cpu_per_second", _milliseconds),
    }
    columns |= {heading: cells for heading, cells in extras.items() if set(cells) != {NONE}}
    uneven = any(len(entry.records) < len(group.worlds) for entry in entries)
    return _table(f"Outcome: {group.title()}", columns, [UNEVEN] * uneven)


def _table(title: str, columns: dict[str, list[str]], notes: list[str]) -> Table:
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Table(title, list(columns), rows, notes)


def remarks(results: Results) -> list[str]:
    """What holds for all tables, and the troubles of any run, also at sizes that have no table."""
    driven = [entry for entry in results.entries if not entry.is_limit]
    presets = ", ".join(dict.fromkeys(entry.contender.preset for entry in results.entries))
    settings = "".join(f", {name}={value}" for name, value in results.settings.items())

    def total(name: str) -> str:
        return f"{sum(sum(entry.column(name)) for entry in driven):,}"

    lines = [
        f"Preset {presets}{settings}. In all: {sum(len(e.records) for e in driven):,} runs, "
        f"{total('on_time')} on time; {total('ticks')} ticks, {total('hard_rows_broken')} "
        f"with a hard row broken. {INTERVALS}"
    ]
    for label in dict.fromkeys(entry.label for entry in driven):
        runs = [record.result for e in driven if e.label == label for record in e.records]
        if stops := [result for result in runs if result.get("stopped_ticks")]:
            ticks = sum(result["stopped_ticks"] for result in stops)
            lines.append(
                f"With {label} the robot stopped on {ticks:,} ticks of {len(stops):,} runs. "
                f"The last reason: {stops[-1]['last_stop']}"
            )
    return lines
