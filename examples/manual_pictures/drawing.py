"""What the manual's pictures share: a page's own code, and the plane of two inputs."""

import argparse
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle
from matplotlib.patheffects import withTickedStroke

from feas_select_ros.core import palette

DOCS = Path(__file__).resolve().parents[2] / "docs"
REACH = 1.3  # [m/s] how much of the input plane is shown; the limits are at 1
CARD = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1}


def arguments(description, choices=()):
    """The folder for the pictures, which exists, and those of `choices` that are asked for."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--out", type=Path, default=DOCS / "images", help="default: docs/images")
    if choices:
        parser.add_argument("--only", nargs="+", choices=choices, help="default: all")
    given = parser.parse_args()
    given.out.mkdir(parents=True, exist_ok=True)
    return given.out, vars(given).get("only") or list(choices)


def run_page(name):
    """The variables that a page's Python blocks leave behind."""
    variables = {}
    exec(
        "\n".join(re.findall(r"```python\n(.*?)```", (DOCS / name).read_text("utf-8"), re.S)),
        variables,
    )
    return SimpleNamespace(**variables)


def panels(*widths, height=3.8):
    """A figure, then its axes side by side. Sizes are in inches."""
    figure = Figure(figsize=(sum(widths), height), dpi=90, constrained_layout=True)
    axes = figure.subplots(1, len(widths), squeeze=False, gridspec_kw={"width_ratios": widths})
    return figure, *axes[0]


def mark(axes, point, name, marker, colour, offset=(0, -15)):
    axes.plot(*point, marker, color=colour, markersize=8, zorder=5)
    axes.annotate(name, point, offset, textcoords="offset points", ha="center", bbox=CARD, zorder=4)


def disc(axes, centre, radius, hard):
    colour = palette.zone_colour(hard, enforced=True)
    axes.add_patch(Circle(centre, radius, color=colour, alpha=0.45 if hard else 0.2, linewidth=0))


def input_plane(axes, title, A, B, hard, enforced, labels):
    """Shades the inputs that the enforced rows allow, and draws the rows in `labels`.

    `labels` maps a row's index to its name, and to how far along its line that is written.
    """
    axes.set(xlim=(-REACH, REACH), ylim=(-REACH, REACH), aspect="equal", title=title)
    axes.set(xlabel="$u_x$ [m/s]", ylabel="$u_y$ [m/s]", xticks=[-1, 0, 1], yticks=[-1, 0, 1])
    axes.add_patch(Rectangle((-1, -1), 2, 2, fill=False, color=palette.HARD, linewidth=0.8))
    grid = np.stack(np.meshgrid(*[np.linspace(-REACH, REACH, 300)] * 2), axis=-1)
    slack = (B[enforced] - grid @ A[enforced].T).min(axis=-1)
    if slack.max() > 0:
        axes.contourf(*grid.T, slack.T, [0, np.inf], colors=palette.GOAL, alpha=0.3)
    for row, (name, place) in labels.items():
        length = np.linalg.norm(A[row])
        normal = A[row] / length
        foot, along = normal * B[row] / length, np.array([normal[1], -normal[0]])
        colour = palette.zone_colour(hard[row], enforced[row])
        hatch = {"path_effects": [withTickedStroke(spacing=7, length=0.7)]}
        style = hatch if enforced[row] else {"linestyle": "--"}
        axes.plot(*np.transpose([foot - 2 * along, foot + 2 * along]), color=colour, **style)
        name += "" if enforced[row] else " (dropped)"
        axes.text(*foot + place * along, name, color=colour, ha="center", va="center", bbox=CARD)
