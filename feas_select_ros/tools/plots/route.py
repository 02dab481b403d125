"""A route on a map: its numbered points, and a cross on those that were missed."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.text import Annotation

from feas_select_ros.core import palette
from feas_select_ros.core.route import RouteProgress, RouteState

_MARKS: dict[str, dict] = {
    "route": {"color": palette.GOAL, "marker": "o", "mfc": "white", "ms": 7, "linestyle": ""},
    "missed": {"color": palette.INSIDE, "marker": "X", "mec": "white", "ms": 11, "linestyle": ""},
}


class RouteView:
    def __init__(self, axes: Axes) -> None:
        self._axes, self._numbers = axes, list[Annotation]()
        self._points, self._missed = (
            axes.plot([], [], zorder=3.5, **s)[0] for s in _MARKS.values()
        )

    def show(self, route: RouteProgress | None) -> list[Artist]:
        drawn = route if route and route.state is not RouteState.CANCELLED else None
        points, shown = (drawn.points, drawn.shown()) if drawn else (np.zeros((0, 2)), [])
        self._points.set_data(*points[shown].T)
        self._missed.set_data(*points[[i for i in shown if drawn and i in drawn.missed]].T)
        while len(self._numbers) < len(shown):
            style: dict = {"textcoords": "offset points", "size": 8, "weight": "bold", "zorder": 5}
            self._numbers.append(
                self._axes.annotate("", (0, 0), (6, 6), color=palette.GOAL, **style)
            )
        for number in self._numbers:
            number.set_text("")
        for number, index in zip(self._numbers, shown):
            number.set_text(str(index))
            number.xy = tuple(points[index])
        return [self._points, self._missed, *self._numbers]


def route_key(routes: Sequence[RouteProgress | None]) -> list[Artist]:
    """Legend entries for these routes."""
    names = ["route"] * any(routes) + ["missed"] * any(route and route.missed for route in routes)
    return [Line2D([], [], label=name, **_MARKS[name]) for name in names]
