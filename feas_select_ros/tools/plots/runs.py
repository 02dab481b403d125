"""Whole figures of runs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from feas_select_ros.control.tick import Tick
from feas_select_ros.core import palette
from feas_select_ros.core.settings import Settings
from feas_select_ros.tools.plots.canvas import (
    STILLS,
    add_key,
    check_suffix,
    house_style,
    new_figure,
    plain,
    save_still,
    settle,
)
from feas_select_ros.tools.plots.film import FILMS, save_film
from feas_select_ros.tools.plots.history import History
from feas_select_ros.tools.plots.plane import PlaneView, plane_key
from feas_select_ros.tools.plots.world import WorldView, aspect, window, world_key

_FILM_DPI = 96
_FILM_WIDTH = 7.8  # [in] of the map and the input plane together


def save_picture(
    ticks: Sequence[Tick], path: Path | str, title: str = "", settings: Settings | None = None
) -> None:
    """Save the whole path among the zones at the hardest tick, above a timeline."""
    with house_style():
        save_still(_stills({title: History(ticks)}, 6.4, settings), path)


def save_animation(
    ticks: Sequence[Tick], path: Path | str, title: str = "", settings: Settings | None = None
) -> None:
    """Save the map beside the input plane, as a .gif, or as an .mp4 where ffmpeg is installed."""
    history = History(ticks)
    with house_style():
        view = window([history])
        side = _FILM_WIDTH / (1 + aspect(view))  # of the input plane, and the map's height
        figure = new_figure(_FILM_WIDTH + 1.3, side + 1.25, _FILM_DPI)
        left, right = figure.subplots(1, 2, gridspec_kw={"width_ratios": [aspect(view), 1]})
        left.set_title(plain(title, 50))
        world = WorldView(left, history, view, settings=settings)
        plane = PlaneView(right, history)
        add_key(figure, world_key([history]) + plane_key(), 7)
        duration = float(history.time[-1])
        save_film(figure, lambda t: world.show(t) + plane.show(t), duration, len(ticks), path)


def save_comparison(
    runs: Mapping[str, Sequence[Tick]], path: Path | str, settings: Settings | None = None
) -> None:
    """Save runs on one world side by side, each under its name: a still, or an animation."""
    if not runs:
        raise ValueError("there are no runs to compare")
    path = check_suffix(path, STILLS + FILMS)
    histories = {name: History(ticks) for name, ticks in runs.items()}
    with house_style():
        if path.suffix.lower() in STILLS:
            save_still(_stills(histories, 6.4 if len(runs) == 1 else 4.8, settings), path)
        else:
            _save_films(histories, path, settings)


def _stills(runs: Mapping[str, History], width: float, settings: Settings | None) -> Figure:
    """Every run is shown at the time that is most telling for the first."""
    histories = list(runs.values())
    view, t = window(histories), histories[0].telling_time()
    height = width / aspect(view)
    figure = new_figure(width * len(runs), height + 2.1)
    ratios = {"height_ratios": [height, 1.0]}
    maps, lines = figure.subplots(2, len(runs), squeeze=False, sharey="row", gridspec_kw=ratios)
    for axes, below, (name, history) in zip(maps, lines, runs.items(), strict=True):
        axes.set_title(f"{plain(name, int(10 * width))}\n{history.outcome()}".strip())
        WorldView(axes, history, view, whole_path=True, settings=settings).show(t)
        _timeline(below, history, t)
        below.set_xlim(0, max(0.1, *(other.time[-1] for other in histories)))
    most = max(max(history.disregarded.max(), history.inside.max()) for history in histories)
    lines[0].set(ylim=(0, 1.1 * max(1, most)), ylabel="zones")
    add_key(figure, world_key(histories), 8 if len(runs) > 1 else 4)
    settle(figure)
    return figure


def _timeline(axes: Axes, history: History, shown: float) -> None:
    time = history.time
    axes.fill_between(time, history.disregarded, step="post", color=palette.DISREGARDED, alpha=0.6)
    axes.step(time, history.inside, where="post", color=palette.INSIDE, linewidth=1.6)
    axes.axvline(shown, color=palette.ROBOT, linewidth=0.8, linestyle=":")
    axes.yaxis.set_major_locator(MaxNLocator(3, integer=True))
    axes.set_xlabel("time [s]; the map shows the dotted moment")


def _save_films(runs: Mapping[str, History], path: Path, settings: Settings | None) -> None:
    histories = list(runs.values())
    view, worlds = window(histories), []
    figure = new_figure(4.3 * len(runs), 3.6 / aspect(view) + 1.2, _FILM_DPI)
    for axes, name in zip(figure.subplots(1, len(runs), squeeze=False)[0], runs, strict=True):
        axes.set_title(plain(name, 50))
        worlds.append(WorldView(axes, runs[name], view, settings=settings))
    add_key(figure, world_key(histories), 4 * len(runs))
    longest = max(histories, key=lambda history: history.time[-1])

    def show(t: float) -> list[Artist]:
        return [artist for world in worlds for artist in world.show(t)]

    save_film(figure, show, float(longest.time[-1]), len(longest.time), path)
