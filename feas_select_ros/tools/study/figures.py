"""The paper's two figures, and one of time inside zones."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from feas_select_ros.core import palette
from feas_select_ros.tools.plots.canvas import add_key, house_style, new_figure, plain, save_still
from feas_select_ros.tools.study.design import Study
from feas_select_ros.tools.study.places import RandomWorlds
from feas_select_ros.tools.study.statistics import Entry, entries_at
from feas_select_ros.tools.study.tables import describe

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


def save_figures(study: Study, entries: Sequence[Entry], folder: Path) -> list[Picture]:
    groups = [entries_at(entries, place) for place in study.featured]
    against_size = Picture(
        folder / "sizes.png", "Drop and time against size. Bands are 95% intervals over the worlds."
    )
    histograms = Picture(folder / "histograms.png", "Ticks by the share of soft rows they dropped.")
    inside = Picture(
        folder / "zone_seconds.png",
        "Time inside zones: a dot for each world, and the mean with its 95% interval.",
    )
    with house_style():
        save_still(_histograms(groups), histograms.path)
        save_still(_zone_seconds(groups), inside.path)
        if len(study.sweep) < 2:
            against_size.path.unlink(missing_ok=True)  # it would pass for this study's
            return [histograms, inside]
        save_still(_against_size(entries), against_size.path)
    return [against_size, histograms, inside]


def _whole_numbers(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def _against_size(entries: Sequence[Entry]) -> Figure:
    series: dict[str, dict[int, Entry]] = {}
    for entry in entries:
        if isinstance(entry.place, RandomWorlds) and entry.contender.swept and not entry.is_limit:
            series.setdefault(entry.label, {})[entry.place.zones] = entry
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


def _histograms(groups: Sequence[Sequence[Entry]]) -> Figure:
    entries = [entry for group in groups for entry in group if not entry.is_limit]
    columns = min(4, len(entries)) if len(groups) == 1 else min(4, len(entries) // len(groups))
    rows = math.ceil(len(entries) / columns)
    figure = new_figure(_WIDTH, 0.8 + 1.8 * rows)
    panels = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for axes, entry in zip(panels, entries):
        bins = entry.histogram() or {0: 1e-9}  # a logarithmic axis needs a positive value
        axes.bar(list(bins), list(bins.values()), width=1.0, color=palette.ENFORCED, log=True)
        where = f"{plain(entry.place.name, 30)}\n" * (len(groups) > 1)
        axes.set_title(where + plain(entry.label, 30), size=9)
        axes.tick_params(labelbottom=True)
    for axes in panels[len(entries) :]:
        axes.set_visible(False)
    _whole_numbers(panels[0])
    panels[0].set_ylim(0.7, max(10.0, panels[0].get_ylim()[1]))
    panels[0].set_xlim(-1.0, max(5.0, panels[0].get_xlim()[1]))
    if len(groups) == 1:
        figure.suptitle(plain(describe(entries[0].place)))
    figure.supxlabel("soft rows dropped [%]", size=9)
    figure.supylabel("ticks", size=9)
    return figure


def _zone_seconds(groups: Sequence[Sequence[Entry]]) -> Figure:
    figure = new_figure(_WIDTH, sum(1.0 + 0.3 * len(group) for group in groups))
    for axes, group in zip(figure.subplots(len(groups), squeeze=False)[:, 0], groups, strict=True):
        for row, entry in enumerate(group):
            _strip(axes, row, entry)
        axes.set_yticks(range(len(group)), [plain(entry.label, 40) for entry in group])
        axes.set(title=plain(describe(group[0].place)), xlabel="zone-seconds")
        right = max(1.0, axes.get_xlim()[1])
        axes.set(xlim=(-0.01 * right, right), ylim=(len(group) - 0.5, -0.5))
        axes.grid(axis="x", alpha=0.25)
    return figure


def _strip(axes: Axes, row: int, entry: Entry) -> None:
    values, (mean, low, high) = entry.column("zone_seconds"), entry.figures["zone_seconds"]
    heights = row + np.linspace(-0.25, 0.25, len(values) + 2)[1:-1]
    colour = palette.GOAL if entry.is_limit else palette.ENFORCED
    axes.plot(values, heights, "o", color=colour, alpha=0.4, ms=4, mew=0)
    axes.plot(np.array([low, high], float), [row, row], color=palette.ROBOT, linewidth=1.5)
    axes.plot([mean], [row], "D", color=palette.DISREGARDED, mec=palette.ROBOT, ms=6)
