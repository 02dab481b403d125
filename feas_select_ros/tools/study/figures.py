"""The paper's two figures, and one of time inside zones."""

from __future__ import annotations

import math
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from feas_select_ros.core import palette
from feas_select_ros.tools.plots.canvas import add_key, house_style, new_figure, plain, save_still
from feas_select_ros.tools.study.results import Entry, Group, Results

_COLOURS = (
    *(palette.ENFORCED, palette.DISREGARDED, palette.ROBOT, palette.PLAN),
    *(palette.GOAL, palette.INSIDE, palette.REFERENCE),
)
_PANELS = (
    ("mean_drop_percent", "(a) Mean share of soft rows dropped", "%"),
    ("max_drop_percent", "(b) Largest share of soft rows dropped", "%"),
    ("mean_time", "(c) Mean time to select", "ms"),
    ("max_time", "(d) Longest time to select", "ms"),
)
_WIDTH = 10.0  # [in]


class Picture(NamedTuple):
    path: Path
    caption: str


def save_figures(results: Results, folder: Path) -> list[Picture]:
    pictures = []
    with house_style():
        for name, (draw, caption) in _PICTURES.items():
            if (figure := draw(results)) is None:
                (folder / name).unlink(missing_ok=True)  # it would pass for this study's
            else:
                save_still(figure, folder / name)
                pictures.append(Picture(folder / name, caption))
    return pictures


def _selectors(group: Group) -> list[Entry]:
    return [entry for entry in group.entries if "mean_drop_percent" in entry.figures]


def _whole_numbers(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def _against_size(results: Results) -> Figure | None:
    lines: dict[str, dict[int, Entry]] = {}
    for group in max(results.sweeps, key=len, default=[]):
        for entry in _selectors(group):
            lines.setdefault(entry.label, {})[group.zones or 0] = entry
    if not (series := {label: line for label, line in lines.items() if len(line) > 1}):
        return None
    figure = new_figure(_WIDTH, 7.0)
    panels = figure.subplots(2, 2).ravel()
    for axes, (name, title, unit) in zip(panels, _PANELS, strict=True):
        for (label, line), colour, mark in zip(series.items(), cycle(_COLOURS), cycle("osD^vP<X")):
            estimates = np.array([entry.figures[name] for entry in line.values()], float)
            value, low, high = estimates.T * (1e3 if unit == "ms" else 1.0)
            sizes = list(line)
            axes.plot(sizes, value, color=colour, marker=mark, ms=3, lw=1, label=plain(label, 30))
            axes.fill_between(sizes, low, high, color=colour, alpha=0.1, linewidth=0)
        axes.set(title=title, xlabel="zones", ylabel=unit)
        if unit == "ms":
            axes.set_yscale("log")
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axes.yaxis.set_major_formatter("{x:g}")
            axes.yaxis.set_minor_formatter("")
        else:
            axes.set_ylim(0, None)
        _whole_numbers(axes)
        axes.grid(alpha=0.25)
    add_key(figure, list(panels[0].lines), 7 if max(map(len, series)) < 17 else 4)
    return figure


def _histograms(results: Results) -> Figure | None:
    groups = [group for group in results.featured if _selectors(group)]
    if not (entries := [(group, entry) for group in groups for entry in _selectors(group)]):
        return None
    columns = min(4, len(entries) // len(groups))
    rows = math.ceil(len(entries) / columns)
    figure = new_figure(_WIDTH, 0.8 + 1.8 * rows)
    panels = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for axes, (group, entry) in zip(panels, entries):
        bins = entry.histogram() or {0: 1e-9}  # a logarithmic axis needs a positive value
        axes.bar(list(bins), list(bins.values()), width=1.0, color=palette.ENFORCED, log=True)
        where = f"{plain(group.name, 30)}\n" * (len(groups) > 1)
        axes.set_title(where + plain(entry.label, 30), size=9)
        axes.tick_params(labelbottom=True)
    for axes in panels[len(entries) :]:
        axes.set_visible(False)
    _whole_numbers(panels[0])
    panels[0].set_ylim(0.7, max(10.0, panels[0].get_ylim()[1]))
    panels[0].set_xlim(-1.0, max(5.0, panels[0].get_xlim()[1]))
    if len(groups) == 1:
        figure.suptitle(plain(groups[0].title()))
    figure.supxlabel("soft rows dropped [%]", size=9)
    figure.supylabel("ticks", size=9)
    return figure


def _zone_seconds(results: Results) -> Figure:
    groups = results.featured
    figure = new_figure(_WIDTH, sum(1.0 + 0.3 * len(group.entries) for group in groups))
    for axes, group in zip(figure.subplots(len(groups), squeeze=False)[:, 0], groups, strict=True):
        for row, entry in enumerate(group.entries):
            _strip(axes, row, entry)
        labels = [plain(entry.label, 40) for entry in group.entries]
        axes.set_yticks(range(len(labels)), labels)
        axes.set(title=plain(group.title()), xlabel="zone-seconds")
        right = max(1.0, axes.get_xlim()[1])
        axes.set(xlim=(-0.01 * right, right), ylim=(len(group.entries) - 0.5, -0.5))
        axes.grid(axis="x", alpha=0.25)
    return figure


def _strip(axes: Axes, row: int, entry: Entry) -> None:
    values, (mean, low, high) = entry.column("zone_seconds"), entry.figures["zone_seconds"]
    heights = row + np.linspace(-0.25, 0.25, len(values) + 2)[1:-1]
    colour = palette.GOAL if entry.is_limit else palette.ENFORCED
    axes.plot(values, heights, "o", color=colour, alpha=0.4, ms=4, mew=0)
    axes.plot(np.array([low, high], float), [row, row], color=palette.ROBOT, linewidth=1.5)
    axes.plot([mean], [row], "D", color=palette.DISREGARDED, mec=palette.ROBOT, ms=6)


_PICTURES = {
    "sizes.png": (
        _against_size,
        "Drop and time against size. Bands are 95% intervals over the worlds.",
    ),
    "histograms.png": (_histograms, "Ticks by the share of soft rows they dropped."),
    "zone_seconds.png": (
        _zone_seconds,
        "Time inside zones: a dot for each world, and the mean with its 95% interval.",
    ),
}
