"""Draws zones in turtlesim, which can only draw by moving a turtle: a second one is the pen.

turtlesim answers one call per frame, so outlines are coarse and moving zones lag behind. A stroke
is erased by going over it in white, the background that the launch file sets.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from feas_select_ros.control.geometry import outline
from feas_select_ros.control.values import GOAL_ID, Command, Pose, Scene
from feas_select_ros.control.zones import Array
from feas_select_ros.sim import palette

_PEN = "zone_pen"
_WHITE = "#FFFFFF"
_EDGES = (0.02, 11.06)  # [m] just inside the canvas; turtlesim complains beyond it
_SIDES = 20
_GOAL_RADIUS = 0.15  # [m]
_ANSWER_TIME = 2.0  # [s] after which a call counts as lost

Call = tuple[str, dict[str, Any]]  # a service's name, and its request's fields


class Stroke(NamedTuple):
    points: tuple[tuple[float, float], ...]
    colour: str


def strokes(scene: Scene, command: Command) -> dict[int, Stroke]:
    """The closed outline of the goal and of each zone that reaches the canvas, by id."""
    zones, found = scene.zones, {}
    if scene.goal is not None:
        found[GOAL_ID] = _stroke(outline(scene.goal[None], _GOAL_RADIUS, 8), palette.GOAL)
    for key, core, radius, hard in zip(zones.id.tolist(), zones.cores(), zones.radius, zones.hard):
        low, high = core.min(axis=0) - radius, core.max(axis=0) + radius
        if (high > _EDGES[0]).all() and (low < _EDGES[1]).all():
            colour = palette.zone_colour(hard, key not in command.disregarded)
            found[key] = _stroke(outline(core, radius, _SIDES), colour)
    return found


def _stroke(rim: Array, colour: str) -> Stroke:
    points = list(dict.fromkeys(map(tuple, np.clip(rim, *_EDGES).round(2).tolist())))
    return Stroke((*points, points[0]), colour)


class Canvas:
    """Makes one call at a time, each when the last is answered, so that it never blocks."""

    def __init__(self, node: Any, services: ModuleType, start: Pose | None) -> None:
        if start and not all(_EDGES[0] <= value <= _EDGES[1] for value in start[:2]):
            raise ValueError(f"start {list(start[:2])} is off turtlesim's canvas, 0 to 11 m")
        self.prepared = False  # the pen exists, and turtle1 stands at the start
        self._start = start
        self._clients = {"spawn": node.create_client(services.Spawn, "spawn")}
        for turtle in ("turtle1", _PEN):
            for name, kind in (
                (f"{turtle}/set_pen", services.SetPen),
                (f"{turtle}/teleport_absolute", services.TeleportAbsolute),
            ):
                self._clients[name] = node.create_client(kind, name)
        self._drawn: dict[int, Stroke] = {}
        self._calls = self._prepare()
        self._call = next(self._calls, None)
        self._answer: Any = None
        self._asked = 0.0

    def idle(self) -> bool:
        """Whether all is drawn. Call it often: it also repeats a call that found no answer."""
        if self._answer is None or time.monotonic() - self._asked > _ANSWER_TIME:
            self._ask()
        return self._call is None

    def show(self, wanted: dict[int, Stroke]) -> None:
        """Begin to make the canvas show these strokes."""
        if wanted != self._drawn:
            self._calls = self._update(wanted)
            self._advance()

    def _prepare(self) -> Iterator[Call]:
        yield "spawn", {"name": _PEN, "x": _EDGES[0], "y": _EDGES[0]}
        if self._start:
            yield from _jump("turtle1", *self._start)
        yield _pen("turtle1", palette.ROBOT, 2)
        self.prepared = True

    def _update(self, wanted: dict[int, Stroke]) -> Iterator[Call]:
        for key in {**wanted, **self._drawn}:
            old, new = self._drawn.get(key), wanted.get(key)
            if old and (new is None or new.points != old.points):
                yield from _trace(old._replace(colour=_WHITE))
            if new and new != old:
                yield from _trace(new)
        self._drawn = wanted
        yield from _jump(_PEN, _EDGES[0], _EDGES[0])

    def _advance(self) -> None:
        self._call, self._answer = next(self._calls, None), None
        self._ask()

    def _ask(self) -> None:
        if self._call is None:
            return
        name, fields = self._call
        client = self._clients[name]
        if self._answer is not None:
            client.remove_pending_request(self._answer)
            self._answer = None
        if client.service_is_ready():
            self._answer = client.call_async(client.srv_type.Request(**fields))
            self._asked = time.monotonic()
            self._answer.add_done_callback(self._hear_answer)

    def _hear_answer(self, answer: Any) -> None:
        if answer is self._answer:
            self._advance()


def _pen(turtle: str, colour: str, width: int) -> Call:
    red, green, blue = (round(255 * part) for part in palette.rgb(colour))
    return f"{turtle}/set_pen", {"r": red, "g": green, "b": blue, "width": width}


def _move(turtle: str, x: float, y: float, heading: float = 0.0) -> Call:
    return f"{turtle}/teleport_absolute", {"x": x, "y": y, "theta": heading}


def _jump(turtle: str, x: float, y: float, heading: float = 0.0) -> Iterator[Call]:
    yield f"{turtle}/set_pen", {"off": 1}
    yield _move(turtle, x, y, heading)


def _trace(stroke: Stroke) -> Iterator[Call]:
    first, *others = stroke.points
    yield from _jump(_PEN, *first)
    yield _pen(_PEN, stroke.colour, 3)
    for point in others:
        yield _move(_PEN, *point)
