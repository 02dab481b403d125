"""Files of recorded paths: CSV with t or frame, id, x and y, and the ETH/UCY and TrajNet tables."""

from __future__ import annotations

import csv
import math
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from feas_select_ros.core.textfile import FileError, read_text, warn
from feas_select_ros.core.zones import MAX_LENGTH, Array

_ALIASES = {
    **dict.fromkeys(("time", "timestamp"), "t"),
    **dict.fromkeys(("frame_id", "frame_number"), "frame"),
    **dict.fromkeys(("track", "track_id"), "id"),
}
_LENGTHS = {"": 1.0, "m": 1.0, "cm": 1e-2, "mm": 1e-3, "px": 1.0}
_TIMES = {"": 1.0, "s": 1.0, "sec": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_UNITS = {"t": _TIMES, "frame": {"": 1.0}, "x": _LENGTHS, "y": _LENGTHS}
_SPELLINGS = {
    **dict.fromkeys(("second", "seconds"), "s"),
    **dict.fromkeys(("meter", "meters", "metre", "metres"), "m"),
    **dict.fromkeys(("pixel", "pixels"), "px"),
    **dict.fromkeys(("-", "#", "frame", "frames"), ""),
}
_MISSING = ("", "?", "nan", "na", "n/a", "#n/a", "null")  # TrajNet hides a track's future with ?
_TABLES = {8: (0, 1, 2, 4), 4: (0, 1, 2, 3)}  # obsmat: frame id x z y vx vz vy; or frame id x y
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")

_Record = tuple[int, list[str]]  # a line's number, and its cells


class Samples(NamedTuple):
    ids: list[str]
    values: Array  # (k, 3) time, x and y; in seconds and metres, unless the next two say otherwise
    in_frames: bool
    in_pixels: bool


class _Header(NamedTuple):
    line: int
    delimiter: str
    names: tuple[str, ...]  # t or frame, id, x and y
    columns: list[int]  # where they stand
    units: list[str]


def read_samples(path: Path) -> Samples:
    lines = read_text(path, legacy=True).split("\n")
    header = _find_header(path, lines)
    records = list(_csv_records(path, lines, header) if header else _table_records(path, lines))
    names, units = (header.names, header.units) if header else (("frame", "id", "x", "y"), [""] * 4)
    unit_line = header.line if header else None
    if header and records and _is_units_row(records[0][1]):
        unit_line, row = records.pop(0)
        units = [_unit(cell) or unit for cell, unit in zip(row, units, strict=True)]
    factors = [_factor(path, unit_line, names[k], units[k]) for k in (0, 2, 3)]
    seen = _samples(path, records)
    if not seen:
        raise FileError(path, None, "it holds no samples")
    ids = [label for label, _ in seen]
    if odd := next((label for label in ids if not label.isascii()), None):
        try:
            read_text(path)
        except FileError:
            warn(path, None, f"it is not UTF-8, so ids were read as Windows-1252, such as {odd!r}")
    return Samples(ids, np.array(list(seen.values())) * factors, names[0] == "frame", "px" in units)


def _samples(path: Path, records: list[_Record]) -> dict[tuple[str, float], list[float]]:
    """Time, x and y, by id and time. A mover that has no position was not seen."""
    seen: dict[tuple[str, float], list[float]] = {}
    marks: set[str] = set()
    for line, (t, label, x, y) in records:
        if x.lower() in _MISSING and y.lower() in _MISSING:
            continue
        try:
            sample = [_number(v, n, marks) for v, n in zip((t, x, y), "txy", strict=True)]
            if not label:
                raise ValueError("id is empty")
            label = _plain_id(label)
            if seen.setdefault((label, sample[0]), sample) != sample:
                raise ValueError(f"id {label} is in two places at t = {t}")
        except ValueError as error:
            raise FileError(path, line, error) from error
    return seen


def _rows(path: Path, lines: list[str], delimiter: str, first: int = 1) -> Iterator[_Record]:
    """Each row with the number of its first line: a quoted cell may span several."""
    if delimiter == " ":
        yield from enumerate((line.split() for line in lines), first)
        return
    reader = csv.reader((f"{text}\n" for text in lines), delimiter=delimiter, skipinitialspace=True)
    number = first
    try:
        for row in reader:
            if len(row) and row[-1].endswith("\n") and reader.line_num == len(lines) > 1:
                raise csv.Error("a quote is never closed")
            yield number, [cell.strip() for cell in row]
            number = first + reader.line_num
    except csv.Error as error:
        raise FileError(path, number, error) from error


def _find_header(path: Path, lines: list[str]) -> _Header | None:
    """Titles may precede it."""
    for number, line in enumerate(lines[:50], 1):
        for delimiter in ",;\t| ":
            _, row = next(_rows(path, [line.lstrip("# ")], delimiter, number))
            headings = [_heading(cell) for cell in row]
            found = [name for name, _ in headings]
            names = ("t" if "t" in found else "frame", "id", "x", "y")
            if all(name in found for name in names):
                if twice := [name for name in names if found.count(name) > 1]:
                    raise FileError(path, number, f"two columns are called {twice[0]}")
                columns = [found.index(name) for name in names]
                return _Header(number, delimiter, names, columns, [headings[k][1] for k in columns])
    return None


def _heading(cell: str) -> tuple[str, str]:
    """The name and unit in a heading such as "X (m)"."""
    name, *unit = re.split(r"\s*[(\[]", cell.lower().rstrip(" *:"), maxsplit=1)
    name = re.sub(r"[\s-]+", "_", name)
    return _ALIASES.get(name, name), _unit("".join(unit))


def _unit(text: str) -> str:
    unit = text.lower().strip("()[] ")
    return _SPELLINGS.get(unit, unit)


def _is_units_row(cells: list[str]) -> bool:
    t, _, x, y = cells
    return x.lower() not in _MISSING and not any(map(str.isdigit, t + x + y))


def _factor(path: Path, line: int | None, name: str, unit: str) -> float:
    if unit not in _UNITS[name]:
        known = ", ".join(filter(None, _UNITS[name])) or "no unit"
        raise FileError(path, line, f"{name} is in {unit}; use {known}")
    return _UNITS[name][unit]


def _csv_records(path: Path, lines: list[str], header: _Header) -> Iterator[_Record]:
    _, headings = next(_rows(path, [lines[header.line - 1].lstrip("# ")], header.delimiter))
    for number, cells in _rows(path, lines[header.line :], header.delimiter, header.line + 1):
        if not any(cells) or [cells[0].lstrip("# "), *cells[1:]] == headings:
            continue
        if cells[0].startswith("#") and len(cells) < len(headings):
            continue
        if len(cells) <= max(header.columns) or any(cells[len(headings) :]):
            cause = f"it has {len(cells)} cells, but the header has {len(headings)}"
            raise FileError(path, number, cause)
        yield number, [cells[column] for column in header.columns]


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
                "expected a header with the columns t (or frame), id, x and y, "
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
    """One spelling for 7, 7.000000e+00 and 7,0, and for an accent that is stored apart."""
    if _NUMBER.fullmatch(label) and not label.isdigit():
        value = float(label.replace(",", "."))
        if value.is_integer():
            return str(int(value))
    return unicodedata.normalize("NFC", label)
