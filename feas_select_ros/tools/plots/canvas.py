"""What all figures share: their style, plain text, and saving."""

from __future__ import annotations

import textwrap
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

STILLS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
_STYLE = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.edgecolor": "#888888",
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "legend.handlelength": 1.5,
    "legend.handletextpad": 0.5,
}


def house_style() -> AbstractContextManager[Any]:
    """Draw and save inside this, so that a matplotlibrc (LaTeX, say) changes nothing."""
    return matplotlib.style.context(["default", _STYLE])


def new_figure(width: float, height: float, dpi: int = 110) -> Figure:
    """A figure of this size in inches."""
    figure = Figure((width, height), dpi, layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def add_key(figure: Figure, entries: list[Artist], columns: int) -> None:
    """A legend below all axes. An empty label keeps its room, as matplotlib 3.5 needs."""
    figure.supxlabel("\n".join(" " * -(-len(entries) // columns)), size=14)
    figure.legend(handles=entries, loc="lower center", ncol=columns)


def settle(figure: Figure) -> None:
    """Lay out with stretchable axes, then hold: a fixed aspect can push titles off the page."""
    shapes = [(axes, axes.get_aspect(), axes.get_box_aspect()) for axes in figure.axes]
    for axes in figure.axes:
        axes.set(aspect="auto", box_aspect=None)
    figure.draw_without_rendering()
    for axes, aspect, box_aspect in shapes:
        axes.set(position=axes.get_position(), aspect=aspect, box_aspect=box_aspect)


def plain(text: str, width: int = 80) -> str:
    """`text` on one line of at most `width` characters, and never read as mathtext."""
    line = "".join(c if c.isprintable() else " " for c in text)
    if len(line) > width:
        line = textwrap.wrap(line, width - 1)[0] + "…" if line.strip() else ""
    return line.replace("$", r"\$")


def check_suffix(path: Path | str, suffixes: tuple[str, ...]) -> Path:
    path = Path(path)
    if path.suffix.lower() not in suffixes:
        raise ValueError(f"{path}: the name must end in {', '.join(suffixes)}")
    return path


def check_picture_path(path: Path | str) -> Path:
    """Refuse, before a long run, a name that no still can be saved under."""
    return check_suffix(path, STILLS)


def save_still(figure: Figure, path: Path | str) -> None:
    path = check_picture_path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path)
