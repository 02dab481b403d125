"""A route in RViz: its numbered points, a line through those to come, and a cross on any missed."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from feas_select_ros.conversions import marker_pen as inks
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.marker_pen import LETTER, Pen
from feas_select_ros.core.geometry import outline
from feas_select_ros.core.route import RouteState
from feas_select_ros.core.values import Scene
from feas_select_ros.obstacles.markers import LINE_LIST, LINE_STRIP

_CROSS = LETTER * np.array([[-1, -1], [1, 1], [-1, 1], [1, -1]])


def draw_route(pen: Pen, scene: Scene) -> Iterator[wire.Fields]:
    route = scene.route
    if route is None or route.state is RouteState.CANCELLED:
        return
    points, shown, radius = route.points, route.shown(), route.tolerance or LETTER
    if len(ahead := points[route.index :]) > 1:
        yield pen.line(("route", 0), inks.GOAL, LINE_STRIP, ahead, 0.7)
    if rings := [outline(points[[index]], radius) for index in shown if index > route.index]:
        yield pen.rings(("route", 1), inks.GOAL, rings)
    if missed := [points[index] + _CROSS for index in shown if index in route.missed]:
        yield pen.line(("route", 2), inks.MISSED, LINE_LIST, np.vstack(missed), 2)
    for index in shown:
        above = points[index] + (0.0, radius + LETTER)
        yield pen.text(("route_numbers", index), inks.NAME, above, str(index))
