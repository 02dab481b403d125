"""One CSV line per tick, with text that stays text in a spreadsheet."""

from __future__ import annotations

import csv
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from feas_select_ros.control.tick import Tick
from feas_select_ros.core.textfile import drafted

TICK_COLUMNS = (
    *("t", "x", "y", "heading", "disregarded", "inside", "linear_x", "linear_y", "angular_z"),
    *("margin", "solve_time", "state", "late", "goal_gave_way", "disregarded_ids", "reason"),
)


def check_replaceable(path: Path, columns: Sequence[str], what: str) -> None:
    """Refuse a `path` that holds anything but a table of these very columns."""
    if path.exists():
        with path.open("rb") as file:
            if file.readline(1000).strip() != ",".join(columns).encode():
                raise ValueError(f"{path} is not from an earlier {what}; choose another --out")


@contextmanager
def new_table(path: Path, columns: Sequence[str]) -> Iterator[Any]:
    """A CSV writer, past its header. If the block fails, `path` is untouched."""
    with drafted(path) as draft, draft.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file)
        table.writerow(columns)
        yield table


def text_cell(text: str) -> str:
    """`text`, behind an apostrophe if a spreadsheet would run it as a formula."""
    risky = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if risky else text


def tick_row(t: float, pose: tuple[float, float, float], tick: Tick) -> list[Any]:
    """The cells of TICK_COLUMNS."""
    command = tick.command
    return [
        t,
        *pose,
        len(command.disregarded),
        len(command.inside),
        *command.twist,
        float(tick.selection.margin),
        f"{tick.selection.solve_time:.3e}",
        text_cell(command.state),
        int(command.late),
        int(command.goal_gave_way),
        text_cell(" ".join(map(str, command.disregarded.tolist()))),
        text_cell(command.reason),
    ]
