"""Files of recorded paths: CSV with t, id, x and y, and the ETH/UCY tables."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from feas_select_ros.core.textfile import FileError, read_text
from feas_select_ros.core.zones import MAX_LENGTH, Array

_COLUMNS = ("t", "id", "x", "y")
_ALIASES = {"time": "t", "timestamp": "t", "track": "id", "track_id": "id"}
_UNITS = {"t": ("", "s", "sec"), "x": ("", "m"), "y": ("", "m")}
_TABLES = {8: (0, 1, 2, 4), 4: (0, 1, 2, 3)}  # obsmat: frame id x z y vx vz vy; or frame id x y
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")

_Record = tuple[int, list[str]]  # a line's number, and its t, id, x and y


def read_samples(path: Path, frame_rate: float) -> tuple[list[str], Array]:
    """Each sample's id, and its (t, x, y) as a (k, 3) array."""
    lines = read_text(path).split("\n")
    header = _find_header(path, lines)
    records = _csv_records(path, lines, *header) if header else _table_records(path, lines)
    seen: dict[tuple[str, float], tuple[float, float, float]] = {}
    marks: set[str] = set()
    for line, (t, label, x, y) in records:
        try:
            when, *place = (_number(v, n, marks) for v, n in zip((t, x, y), "txy", strict=True))
            if not label:
                raise ValueError("id is empty")
            label = _plain_id(label)
            sample = (when if header else when / frame_rate, place[0], place[1])
            if seen.setdefault((label, when), sample) != sample:
                raise ValueError(f"id {label} is in two places at t = {t}")
        except ValueError as error:
            raise FileError(path, line, error) from error
    if not seen:
        raise FileError(path, None, "it holds no samples")
    return [label for label, _ in seen], np.array(list(seen.values()))


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in row]


def _find_header(path: Path, lines: list[str]) -> tuple[int, str, list[int]] | None:
    """The header's index and delimiter, and where t, id, x and y stand. Titles may precede it."""
    for index, line in enumerate(lines[:50]):
        for delimiter in ",;\t| ":
            cells = [_heading(cell) for cell in _cells(line.lstrip("# "), delimiter)]
            names = [name for name, _ in cells]
            if all(column in names for column in _COLUMNS):
                for name, unit in cells:
                    if name in _COLUMNS and names.count(name) > 1:
                        raise FileError(path, index + 1, f"two columns are called {name}")
                    if unit not in _UNITS.get(name, (unit,)):
                        raise FileError(path, index + 1, f"{name} is in {unit}; use s and m")
                return index, delimiter, [names.index(column) for column in _COLUMNS]
    return None


def _heading(cell: str) -> tuple[str, str]:
    """The name and unit in a heading such as "X (m)"."""
    name, *unit = re.split(r"\s*[(\[]", cell.lower().rstrip(")]"), maxsplit=1)
    return _ALIASES.get(name, name), "".join(unit)


def _csv_records(
    path: Path, lines: list[str], start: int, delimiter: str, columns: list[int]
) -> Iterator[_Record]:
    header = _cells(lines[start], delimiter)
    for number, line in enumerate(lines[start + 1 :], start + 2):
        cells = _cells(line, delimiter)
        if not any(cells) or cells == header or (line.startswith("#") and len(cells) < len(header)):
            continue
        if len(cells) <= max(columns) or any(cells[len(header) :]):
            cause = f"it has {len(cells)} cells, but the header has {len(header)}"
            raise FileError(path, number, cause)
        yield number, [cells[column] for column in columns]


def _table_records(path: Path, lines: list[str]) -> Iterator[_Record]:
    width = 0
    for number, line in enumerate(lines, 1):
        cells = line.split()
        if not cells or line.startswith("#"):
            continue
        width = width or len(cells)
        if len(cells) != width or width not in _TABLES or line.count(", ") > 1:
            raise FileError(
                path,
                number,
                "expected a header with the columns t, id, x and y, "
                "or an ETH/UCY table of 8 or 4 numbers a line",
            )
        yield number, [cells[column] for column in _TABLES[width]]


def _number(text: str, name: str, marks: set[str]) -> float:
    """A number with a decimal point or comma. `marks` holds those that the file has used."""
    text = text.replace("\N{MINUS SIGN}", "-")
    value = float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else math.nan
    if not abs(value) < (math.inf if name == "t" else MAX_LENGTH):
        raise ValueError(f"{name} is {text!r}, but must be a finite number")
    marks.update(mark for mark in ".," if mark in text)
    if len(marks) > 1:  # one of them may then group thousands
        raise ValueError(f"{name} is {text!r}, but other numbers use another decimal mark")
    return value


def _plain_id(label: str) -> str:
    """The tables write 7 as 7.000000e+00, and spreadsheets as 7.0 or 7,0."""
    if _NUMBER.fullmatch(label) and not label.isdigit():
        value = float(label.replace(",", "."))
        if value.is_integer():
            return str(int(value))
    return label
