"""One tick as a MarkerArray for RViz, in the form of `wire`."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from feas_select_ros.conversions import marker_pen as inks
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.layer_markers import LayerMarkers
from feas_select_ros.conversions.marker_cards import Cards
from feas_select_ros.conversions.marker_pen import Key, Pen, rectangle
from feas_select_ros.conversions.route_markers import draw_route
from feas_select_ros.conversions.shapes import body_outline
from feas_select_ros.conversions.zone_markers import draw_zones
from feas_select_ros.core.geometry import distances, outline
from feas_select_ros.core.given_up import GivenUp, started_inside
from feas_select_ros.core.pieces import boxes, take
from feas_select_ros.core.values import (
    ACTIVE,
    Command,
    Constraints,
    Layer,
    Pose,
    Scene,
)
from feas_select_ros.core.zones import Array, make_zones
from feas_select_ros.obstacles.markers import ARROW, DELETE, DELETE_ALL, LINE_LIST, LINE_STRIP

_TRAIL_POINTS = 300
_TRAIL_STEP = 0.1  # [m]
_JUMP = 10**9  # [ns] back in time: a new run, with a new trail
_DELETIONS = 50  # arrays in a row delete a marker, since a slow RViz drops most of them
_POINT_ROBOT = 0.15  # [m] the radius drawn for a robot that has no body
_GOAL_RADIUS = 0.4  # [m]
_FLOOR_SIDE = 200.0  # [m]
_MOST_CARDS = 4  # for the zones that will be entered soonest
_SMALL_ZONE = 4.0  # [m] across
_CARD_GAP = 0.4  # [m] from what a card is about


class Painter:
    """Draws each tick, and deletes what the last tick drew and this one does not."""

    def __init__(self) -> None:
        self._trail: deque[tuple[float, float]] = deque(maxlen=_TRAIL_POINTS)
        self._ages: dict[Key, int] | None = None  # the arrays since each marker was in one
        self._pen = Pen()
        self._layers, self._cards = LayerMarkers(self._pen), Cards(self._pen)
        self._stamp = 0
        self.footprint, self.robot_radius = "", 0.0  # the settings

    def start_afresh(self) -> None:
        """Begin the next array by deleting everything, as after messages were missed."""
        self._ages = None
        self.resend()

    def resend(self) -> None:
        """Put the maps in the next array, whether or not they have changed."""
        self._layers.resend = True

    def paint(
        self,
        scene: Scene,
        rows: Constraints,
        command: Command,
        given_up: Sequence[GivenUp],
    ) -> wire.Fields:
        if scene.stamp < self._stamp - _JUMP or scene.frame != self._pen.header["frame_id"]:
            self._trail.clear()
        self._stamp, self._pen.header = scene.stamp, wire.header_fields(scene.stamp, scene.frame)
        here = np.array(scene.pose[:2])
        if not self._trail or math.dist(self._trail[-1], here) >= _TRAIL_STEP:
            self._trail.append(scene.pose[:2])
        orange = np.union1d(command.disregarded, np.array([z.id for z in given_up], np.int64))
        radius = self.robot_radius or _POINT_ROBOT
        body = body_outline(self.footprint, radius, scene.pose)
        zones = list(draw_zones(self._pen, scene, {*orange.tolist()}, {*command.inside.tolist()}))
        self._cards.begin(zones)
        return self._array(
            [
                # RViz's Publish Point picks only on something drawn.
                self._pen.fill(("floor", 0), inks.FLOOR, [rectangle(here, [_FLOOR_SIDE] * 2)]),
                *self._layers.changes(scene, orange, command.inside),
                *zones,
                *draw_route(self._pen, scene),
                *self._robot(scene, body),
                *self._arrows(scene, rows, command),
                *self._writing(scene, body, command, given_up),
            ]
        )

    def caption(self, text: str, frame: str) -> wire.Fields:
        """A picture that only says `text`, for when it is not even known where the robot is."""
        self._pen.header, self._layers = wire.header_fields(0, frame), LayerMarkers(self._pen)
        self._cards.begin()
        card = self._cards.card("status", 0, "status", text, inks.ROBOT.colour, np.zeros(2), 0.0)
        return self._array(list(card))

    def wipe(self) -> wire.Fields:
        """An array that deletes everything."""
        return {"markers": [{"header": self._pen.header, "action": DELETE_ALL}]}

    def _array(self, markers: list[wire.Fields]) -> wire.Fields:
        drawn = {(marker["ns"], marker["id"]) for marker in markers} | self._layers.shown()
        gone = self.wipe()["markers"] if self._ages is None else []
        older = {key: age + 1 for key, age in (self._ages or {}).items() if age < _DELETIONS}
        self._ages = older | dict.fromkeys(drawn, 0)
        gone += [
            {"header": self._pen.header, "ns": ns, "id": number, "action": DELETE}
            for ns, number in sorted(older.keys() - drawn)
        ]
        return {"markers": gone + markers}

    def _robot(self, scene: Scene, body: Array) -> Iterator[wire.Fields]:
        """Its body with a line to its front, where it has been, and where it is going."""
        pen, here = self._pen, np.array(scene.pose[:2])
        ahead = np.array([math.cos(scene.pose.heading), math.sin(scene.pose.heading)])
        front = here + ahead * ((body - here) @ ahead).max()
        yield pen.fill(("robot", 0), inks.ROBOT, [outline(body, 0.0)])
        yield pen.rings(("robot", 1), inks.ROBOT_LINES, [body])
        yield pen.line(("robot", 2), inks.ROBOT_LINES, LINE_LIST, [here, front])
        if len(self._trail) > 1:
            yield pen.line(("trail", 0), inks.TRAIL, LINE_STRIP, self._trail, 0.7)
        if scene.goal is not None:
            rings = [outline(scene.goal[None], size * _GOAL_RADIUS) for size in (0.25, 1)]
            yield pen.rings(("goal", 0), inks.GOAL, rings, 2)

    def _arrows(self, scene: Scene, rows: Constraints, command: Command) -> Iterator[wire.Fields]:
        here, heading = np.array(scene.pose[:2]), scene.pose.heading
        cos, sin = math.cos(heading), math.sin(heading)
        to_world = np.array([[cos, -sin, 0.0], [sin, cos, 0.0]]) @ rows.twist_map
        for ns, ink, u in (("u_ref", inks.VELOCITY, command.u_ref), ("u", inks.TRAIL, command.u)):
            if len(u) == to_world.shape[1] and np.abs(to_world @ u).max() > 1e-3:
                ends = [here, here + to_world @ u]
                yield self._pen.marker((ns, 0), ink, ARROW, (0.05, 0.14, 0.0), points=ends)

    def _writing(
        self, scene: Scene, body: Array, command: Command, given_up: Sequence[GivenUp]
    ) -> Iterator[wire.Fields]:
        """The legend, a card for each zone given up, with lines to its rivals, and the status."""
        cards, here = self._cards, np.array(scene.pose[:2])
        extent = float(np.hypot(*(body - here).T).max())
        first = given_up[:_MOST_CARDS]
        cards.keep_clear(here, extent)
        if scene.goal is not None:
            cards.keep_clear(scene.goal, _GOAL_RADIUS)
        yield from cards.legend(here)
        for i, zone in enumerate(sorted(first)):
            at, radius = _place(scene, zone.id) or (here, extent)
            colour, gap = inks.RIVALRY.colour, radius + _CARD_GAP
            yield from cards.card("reasons", i, zone.id, zone.text, colour, at, gap)
            rivals = filter(None, (_place(scene, other) for other in zone.against))
            if ends := [point for rival, _ in rivals for point in (at, rival)]:
                yield self._pen.line(("conflicts", i), inks.RIVALRY, LINE_LIST, ends, 0.5)
        if text := _status(command, len(given_up) - len(first)):
            colour, gap = inks.ROBOT.colour, extent + _CARD_GAP
            yield from cards.card("status", 0, "status", text, colour, here, gap)


def warm_up() -> None:
    """Load all that a picture can need, or it would freeze the one that first needs it."""
    zones = make_zones([0, _SMALL_ZONE, 0], [0] * 3, [1] * 3)
    zones.id[1] = 0  # a large zone, in two pieces
    scene = Scene(0, "", 0, 0.1, Pose(0.0, 0.0), zones, ("", "layer"))
    scene.layers = (Layer("layer", zones),)
    command = Command(0, "", 0, ACTIVE, inside=zones.id[:1])
    Painter().paint(scene, Constraints(0, "", 0), command, [started_inside(scene, 0)])


def _status(command: Command, unexplained: int) -> str:
    state = [command.state] * (command.state != ACTIVE)
    notes = [
        ": ".join(filter(None, [*state, command.reason])),
        "late" * (command.late and not command.reason),
        "the goal gave way" * command.goal_gave_way,
        f"{unexplained} more given up" * bool(unexplained),
    ]
    return "\n".join(filter(None, notes))


def _place(scene: Scene, zone: int) -> tuple[Array, float] | None:
    """A small zone's middle and half its height. That of a long wall may be far from the robot, so
    a large zone gives its nearest point."""
    for zones in (*(layer.zones for layer in scene.layers), scene.zones):
        if len(index := np.flatnonzero(zones.id == zone)):
            pieces, here = take(zones, index), np.array(scene.pose[:2])
            lows, highs = boxes(pieces)
            low, high = lows.min(axis=0), highs.max(axis=0)
            if (high - low).max() <= _SMALL_ZONE:
                return (low + high) / 2, (high - low)[1] / 2
            gaps, normals = distances(pieces, *here)
            i = (gaps - pieces.radius).argmin()
            return here - max(gaps[i] - pieces.radius[i], 0.0) * normals[i], 0.0
    return None
