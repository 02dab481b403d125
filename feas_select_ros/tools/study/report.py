"""A finished study's files: CSV, Markdown, figures and one HTML page."""

from __future__ import annotations

import base64
import csv
import math
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from typing import Any

from feas_select_ros.tools.spreadsheet import text_cell
from feas_select_ros.tools.study.figures import Picture, save_figures
from feas_select_ros.tools.study.results import Entry, Group, Results
from feas_select_ros.tools.study.tables import Table, markdown_text, remarks, tables

REPORT = "report.html"
_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>Constraint selection study</title>
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff;
       max-width: 76rem; margin: 2rem auto; padding: 0 1rem; }
h1, h2, p { overflow-wrap: anywhere; }
h2 { font-size: 1.1rem; margin: 2rem 0 .5rem; }
div { overflow-x: auto; }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .6rem; border-bottom: 1px solid #ddd; text-align: right; }
th { vertical-align: bottom; border-color: #222; }
td { white-space: nowrap; }
tr > :first-child { text-align: left; }
tbody tr:hover { background: #f2f6fa; }
figure { margin: 2rem 0; }
img { max-width: 100%; }
figcaption, small { color: #555; }
</style>
<h1>Constraint selection study</h1>
"""


def write_report(results: Results, folder: Path, command: str) -> str:
    """Write every file but the store, and return the summary in Markdown."""
    _write_csv(folder / "runs.csv", list(_run_rows(results)))
    _write_csv(folder / "summary.csv", summary_rows(results))
    sheets, notes = tables(results), remarks(results)
    parts = [*(table.markdown() for table in sheets), *map(markdown_text, notes)]
    markdown = "\n\n".join(parts) + "\n"
    _write_text(folder / "summary.md", markdown)
    page = [
        f"<p><code>{escape(command)}</code></p>",
        f"<p>Run by feas_select_ros {escape(' and '.join(results.releases))}.</p>",
        *(f"<p>{escape(note)}</p>" for note in notes),
        *map(_html_table, sheets),
        *map(_html_figure, save_figures(results, folder)),
    ]
    _write_text(folder / REPORT, _HEAD + "\n".join(page) + "\n</html>\n")
    return markdown


def summary_rows(results: Results) -> list[dict[str, Any]]:
    """One flat row for each contender in each place. What has no finite value is None."""
    rows = []
    for group, entry in _entries(results):
        row = {**_names(group, entry), "worlds": len(entry.records)}
        for name, (value, low, high) in entry.figures.items():
            row[name] = value if math.isfinite(value) else None
            if low is not None:
                row |= {f"{name}_low": low, f"{name}_high": high}
        rows.append(row)
    return rows


def _entries(results: Results) -> list[tuple[Group, Entry]]:
    return [(group, entry) for group in results.groups for entry in group.entries]


def _names(group: Group, entry: Entry) -> dict[str, Any]:
    return {
        "place": ", ".join(filter(None, [group.name, group.remark])),
        "zones": group.zones,
        "seed": group.seed,
        "preset": None if entry.is_limit else entry.contender.preset,
        "method": entry.contender.method,
        "depth": entry.contender.depth,
    }


def _run_rows(results: Results) -> Iterable[dict[str, Any]]:
    for group, entry in _entries(results):
        for record in entry.records:
            numbers = {k: v for k, v in record.result.items() if k != "drop_histogram"}
            yield {**_names(group, entry), "world": record.world, **numbers}


def _write_csv(path: Path, rows: Sequence[dict[str, Any]]) -> None:
    def cell(value: Any) -> Any:
        if isinstance(value, bool):
            return int(value)
        return text_cell(value) if isinstance(value, str) else value

    with open(path, "w", newline="", encoding="utf-8", errors="replace") as file:
        writer = csv.DictWriter(file, list({name: None for row in rows for name in row}))
        writer.writeheader()
        writer.writerows({name: cell(value) for name, value in row.items()} for row in rows)


def _write_text(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", errors="replace")  # a file's name need not be text


def _html_table(table: Table) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>\n"

    body = "".join(line("td", row) for row in table.rows)
    notes = "".join(f"<p><small>{escape(note)}</small></p>" for note in table.notes)
    return (
        f"<h2>{escape(table.title)}</h2>\n<div><table><thead>{line('th', table.header)}</thead>"
        f"<tbody>{body}</tbody></table></div>{notes}"
    )


def _html_figure(picture: Picture) -> str:
    data, caption = base64.b64encode(picture.path.read_bytes()).decode(), escape(picture.caption)
    return (
        f'<figure><img alt="{caption}" src="data:image/png;base64,{data}">'
        f"<figcaption>{caption}</figcaption></figure>"
    )
