"""One CSV line per tick, with text that stays text in a spreadsheet."""

from __future__ import annotations

from typing import Any

from feas_select_ros.control.law import Tick

TICK_COLUMNS = (
    *("t", "x", "y", "heading", "disregarded", "inside", "linear_x", "linear_y", "angular_z"),
    *("margin", "solve_time", "state", "late", "goal_gave_way", "disregarded_ids", "reason"),
)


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
        tick.selection.margin,
        f"{tick.selection.solve_time:.3e}",
        text_cell(command.state),
        int(command.late),
        int(command.goal_gave_way),
        text_cell(" ".join(map(str, command.disregarded.tolist()))),
        text_cell(command.reason),
    ]
