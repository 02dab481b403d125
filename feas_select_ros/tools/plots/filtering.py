"""What the safety filter made of a run's commands: where, and how."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from feas_select_ros.bags.filter_effect import is_changed, is_changed_by_zones
from feas_select_ros.control.tick import Tick
from feas_select_ros.core import palette
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.zones import Array
from feas_select_ros.tools.plots.canvas import (
    add_key,
    house_style,
    new_figure,
    plain,
    save_still,
    settle,
)
from feas_select_ros.tools.plots.history import History
from feas_select_ros.tools.plots.world import WorldView, window, world_key

_AXES = ("forward [m/s]", "left [m/s]", "turn [rad/s]")
_ASKED: dict = {"color": palette.REFERENCE, "linewidth": 3.0, "label": "asked"}
_SENT: dict = {"color": palette.ROBOT, "linewidth": 1.0, "label": "filtered"}
_BY_ZONES: dict = {
    "color": palette.PLAN,
    "alpha": 0.35,
    "linewidth": 0,
    "label": "changed by a zone",
}


def save_filter_picture(
    ticks: Sequence[Tick], path: Path | str, title: str, settings: Settings
) -> None:
    """Save the map at the largest change that a zone made, beside the commands over time."""
    history = History(ticks)
    sent = np.array([tick.command.twist for tick in ticks])
    asked = np.array([tick.command.reference or [np.nan] * 3 for tick in ticks])
    by_zones = np.array(list(map(is_changed_by_zones, ticks)))
    size = np.nan_to_num(np.abs(asked - sent)).sum(axis=1) * by_zones
    moment = float(history.time[size.argmax()]) if by_zones.any() else history.telling_time()
    parts = [k for k in range(3) if k != 1 or np.nan_to_num([asked[:, k], sent[:, k]]).any()]
    with house_style():
        figure = new_figure(12.5, 6.4)
        panels = figure.subplot_mosaic([["map", name] for name in (_AXES[k] for k in parts)])
        changed, filtered = sum(map(is_changed, ticks)), np.isfinite(asked[:, 0]).sum()
        figure.suptitle(
            f"{plain(title, 60)}: the filter changed {changed} of {filtered} commands, "
            f"{by_zones.sum()} of them for a zone"
        )
        WorldView(panels["map"], history, window([history]), True, settings).show(moment)
        x, y = history.path[by_zones].T
        panels["map"].scatter(x, y, 40, palette.PLAN, linewidths=0, zorder=3.5)
        for k in parts:
            _commands(panels[_AXES[k]], history.time, asked[:, k], sent[:, k], by_zones)
            panels[_AXES[k]].axvline(moment, color=palette.ROBOT, linewidth=0.8, linestyle=":")
            panels[_AXES[k]].set_ylabel(_AXES[k])
        panels[_AXES[2]].set_xlabel("time [s]; the map shows the dotted moment")
        own = [Line2D([], [], **_ASKED), Line2D([], [], **_SENT), Patch(**_BY_ZONES)]
        add_key(figure, world_key([history]) + own, 10)
        settle(figure)
        save_still(figure, path)


def _commands(axes: Axes, time: Array, asked: Array, sent: Array, by_zones: Array) -> None:
    across = axes.get_xaxis_transform()
    axes.fill_between(time, by_zones, step="post", transform=across, **_BY_ZONES)
    axes.step(time, asked, where="post", **_ASKED)
    axes.step(time, sent, where="post", **_SENT)
    axes.set_xlim(0, max(0.1, time[-1]))
