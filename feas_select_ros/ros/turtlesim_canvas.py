"""Draws zones in turtlesim, which can only draw by moving a turtle: a second one is the pen.

turtlesim answers one call per frame, so outlines are coarse and moving zones lag behind. A stroke
is erased by going over it in white, the background that the launch file sets.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

from feas_select_ros.conversions import wire
from feas_select_ros.conversions.maps import LayerStore
from feas_select_ros.conversions.shapes import LayerShapes, merge, sort_zones
from feas_select_ros.core import palette
from feas_select_ros.core.geometry import outline
from feas_select_ros.core.values import GOAL_ID, Command, Pose, Scene
from feas_select_ros.core.zones import Array

_PEN = "zone_pen"
_WHITE = "#FFFFFF"
_EDGES = (0.02, 11.06)  # [m] just inside the canvas; turtlesim complains beyond it
_SIDES = 20
_GOAL_RADIUS = 0.25  # [m]
_LOOK_PERIOD = 0.1  # [s]
_ANSWER_TIME = 2.0  # [s] after which a call counts as lost

Call = tuple[str, dict[str, Any]]  # a service's name, and its request's fields


class Stroke(NamedTuple):
    points: tuple[tuple[float, float], ...]
    colour: str


Strokes = dict[tuple[int, int], Stroke]  # by the zone's id, and the number of its ring


def strokes(scene: Scene, command: Command, layers: LayerShapes) -> Strokes:
    """The closed outlines of the goal and of each zone, as far as they reach the canvas."""
    found: Strokes = {}
    if scene.goal is not None:
        found[GOAL_ID, 0] = _stroke(outline(scene.goal[None], _GOAL_RADIUS, 8), palette.GOAL)
    whole, in_pieces = sort_zones(scene)
    rims = [[outline(core, radius, _SIDES)] for core, radius in zip(whole.cores(), whole.radius)]
    shapes = [(s.id, s.hard, s.rings) for s in merge(in_pieces) + layers.of(scene)]
    for key, hard, rings in [*zip(whole.id.tolist(), whole.hard, rims), *shapes]:
        colour = palette.zone_colour(hard, key not in command.disregarded)
        for number, ring in enumerate(rings):
            if (ring.max(axis=0) > _EDGES[0]).all() and (ring.min(axis=0) < _EDGES[1]).all():
                found[key, number] = _stroke(ring, colour)
    return found


def _stroke(rim: Array, colour: str) -> Stroke:
    points = list(dict.fromkeys(map(tuple, np.clip(rim, *_EDGES).round(2).tolist())))
    return Stroke((*points, points[0]), colour)


class Canvas:
    """Draws from a thread and a node of its own, so that no call delays the odometry."""

    def __init__(self, services: ModuleType, start: Pose | None) -> None:
        if start and not all(_EDGES[0] <= value <= _EDGES[1] for value in start[:2]):
            raise ValueError(f"start {list(start[:2])} is off turtlesim's canvas, 0 to 11 m")
        self.prepared = False  # the pen exists, and turtle1 stands at the start
        self.scene: Any = None  # the latest messages, which the thread reads when it is idle
        self.status: Any = None
        self.layers = LayerStore()
        self._node = Node("turtlesim_canvas", start_parameter_services=False)
        self._clients = {"spawn": self._node.create_client(services.Spawn, "spawn")}
        for turtle in ("turtle1", _PEN):
            for name, kind in (
                (f"{turtle}/set_pen", services.SetPen),
                (f"{turtle}/teleport_absolute", services.TeleportAbsolute),
            ):
                self._clients[name] = self._node.create_client(kind, name)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self._node)
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._draw, args=(start,), daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closed.set()
        self._thread.join()
        self._executor.shutdown()
        self._node.destroy_node()

    def _draw(self, start: Pose | None) -> None:
        self._make(_preparation(start))
        self.prepared = True
        drawn: Strokes = {}
        shapes = LayerShapes()
        while not self._closed.wait(_LOOK_PERIOD):
            if self.scene is not None and self.status is not None:
                scene = self.layers.add_to(wire.read_scene(self.scene))
                wanted = strokes(scene, wire.read_status(self.status), shapes)
                if wanted != drawn:
                    self._make(_changes(drawn, wanted))
                    drawn = wanted

    def _make(self, calls: Iterator[Call]) -> None:
        """Make each call in turn, and again until it is answered."""
        for name, fields in calls:
            while not (self._closed.is_set() or self._answered(self._clients[name], fields)):
                self._closed.wait(_LOOK_PERIOD)

    def _answered(self, client: Any, fields: dict[str, Any]) -> bool:
        if not client.service_is_ready():
            return False
        answer = client.call_async(client.srv_type.Request(**fields))
        self._executor.spin_until_future_complete(answer, timeout_sec=_ANSWER_TIME)
        client.remove_pending_request(answer)
        return bool(answer.done())


def _preparation(start: Pose | None) -> Iterator[Call]:
    yield "spawn", {"name": _PEN, "x": _EDGES[0], "y": _EDGES[0]}
    if start:
        yield from _jump("turtle1", *start)
    yield _pen("turtle1", palette.ROBOT, 2)


def _changes(drawn: Strokes, wanted: Strokes) -> Iterator[Call]:
    for key in {**wanted, **drawn}:
        old, new = drawn.get(key), wanted.get(key)
        if old and (new is None or new.points != old.points):
            yield from _trace(old._replace(colour=_WHITE))
        if new and new != old:
            yield from _trace(new)
    yield from _jump(_PEN, _EDGES[0], _EDGES[0])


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
