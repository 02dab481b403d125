"""One tick as a MarkerArray for RViz, in the form of `wire`."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from itertools import starmap

import numpy as np

from feas_select_ros.conversions import wire
from feas_select_ros.conversions.layer_markers import LayerMarkers
from feas_select_ros.conversions.marker_pen import LINE_WIDTH, Key, Pen, fans, opacity, zone_state
from feas_select_ros.conversions.shapes import body_outline, merge, row_pieces, sort_zones
from feas_select_ros.core import palette
from feas_select_ros.core.geometry import distances, outline
from feas_select_ros.core.pieces import trapezoids
from feas_select_ros.core.values import FOLLOW_ID, Command, Constraints, Kind, Scene
from feas_select_ros.core.zones import Array
from feas_select_ros.obstacles.markers import (
    ARROW,
    CYLINDER,
    DELETE,
    DELETE_ALL,
    LINE_LIST,
    LINE_STRIP,
    SPHERE,
    TRIANGLE_LIST,
)

_TRAIL_POINTS = 300
_TRAIL_STEP = 0.1  # [m]
_ROBOT = "#FFFFFF"  # RViz draws on a dark ground


class Painter:
    """Draws each tick, and deletes what the last tick drew and this one does not."""

    def __init__(self) -> None:
        self._trail: deque[tuple[float, float]] = deque(maxlen=_TRAIL_POINTS)
        self._drawn: set[Key] | None = None
        self._pen = Pen()
        self._layers = LayerMarkers(self._pen)
        self._stamp = 0
        self.footprint, self.robot_radius = "", 0.0  # the settings

    def start_afresh(self) -> None:
        """Begin the next array by deleting everything, as after messages were missed."""
        self._drawn, self._layers = None, LayerMarkers(self._pen)

    def paint(
        self,
        scene: Scene,
        rows: Constraints,
        command: Command,
        conflicts: Mapping[int, Sequence[int]],
    ) -> wire.Fields:
        """`conflicts` gives, for each disregarded row, the rows that it conflicts with."""
        if scene.stamp < self._stamp or scene.frame != self._pen.header["frame_id"]:
            self._trail.clear()
        self._stamp, self._pen.header = scene.stamp, wire.header_fields(scene.stamp, scene.frame)
        here = (scene.pose.x, scene.pose.y)
        if not self._trail or math.dist(self._trail[-1], here) >= _TRAIL_STEP:
            self._trail.append(here)
        markers = [
            *self._layers.changes(scene.layers, command),
            *self._zones(scene, command),
            *self._robot(scene, rows, command),
            *self._conflicts(scene, rows, conflicts),
        ]
        drawn = {(marker["ns"], marker["id"]) for marker in markers}
        drawn.update(self._layers.shown())
        if self._drawn is None:
            gone = self.wipe()["markers"]
        else:
            gone = [
                {"header": self._pen.header, "ns": ns, "id": number, "action": DELETE}
                for ns, number in sorted(self._drawn - drawn)
            ]
        self._drawn = drawn
        return {"markers": gone + markers}

    def wipe(self) -> wire.Fields:
        """An array that deletes everything."""
        return {"markers": [{"header": self._pen.header, "action": DELETE_ALL}]}

    def caption(self, text: str) -> wire.Fields | None:
        """An array that only changes the status line, for when there is no scene to draw."""
        if self._drawn is None or not self._trail:
            return None
        self._drawn.add(("status", 0))
        return {"markers": [self._pen.text("status", 0, self._trail[-1], text, _ROBOT)]}

    def _zones(self, scene: Scene, command: Command) -> Iterable[wire.Fields]:
        zones, in_pieces = sort_zones(scene)
        dropped, inside = set(command.disregarded.tolist()), set(command.inside.tolist())
        for i, (core, row_id) in enumerate(zip(zones.cores(), zones.id.tolist(), strict=True)):
            enforced, radius = row_id not in dropped, float(zones.radius[i])
            colour = palette.zone_colour(zones.hard[i], enforced)
            ns = zone_state(zones.hard[i], enforced)
            alpha = opacity(ns)
            if len(core) == 1:
                size = max(2 * radius, LINE_WIDTH)
                yield self._pen.marker(ns, i, CYLINDER, colour, alpha, (size, size, 0.02), core[0])
            elif len(core) == 2 and radius == 0:
                yield self._pen.line(ns, i, LINE_STRIP, colour, core)
            else:
                fan = fans([outline(core, radius)])
                yield self._pen.marker(ns, i, TRIANGLE_LIST, colour, alpha, (1, 1, 1), points=fan)
            if row_id in inside:
                rim = outline(core, radius)
                yield self._pen.line("inside", i, LINE_STRIP, palette.INSIDE, [*rim, rim[0]], 3)
        for i, shape in enumerate(merge(in_pieces), start=len(zones)):
            enforced = shape.id not in dropped
            ns, colour = zone_state(shape.hard, enforced), palette.zone_colour(shape.hard, enforced)
            loose = zip(shape.loose.cores(), shape.loose.radius) if shape.loose else ()
            triangles = fans(trapezoids(shape.rings) if shape.rings else starmap(outline, loose))
            yield self._pen.marker(
                ns, i, TRIANGLE_LIST, colour, opacity(ns), (1, 1, 1), points=triangles
            )
            if shape.id in inside and shape.rings:
                edges = [np.stack([ring, np.roll(ring, -1, axis=0)], 1) for ring in shape.rings]
                points = np.concatenate(edges).reshape(-1, 2)
                yield self._pen.line("inside", i, LINE_LIST, palette.INSIDE, points, 3)
        first = np.unique(scene.zones.id, return_index=True)[1]
        moving = np.sort(first[scene.zones.velocity[first].any(axis=1)])
        if len(moving):  # each line is one second's travel
            start = scene.zones.center[moving]
            ends = np.stack([start, start + scene.zones.velocity[moving]], axis=1).reshape(-1, 2)
            yield self._pen.line("zone_velocities", 0, LINE_LIST, palette.REFERENCE, ends)

    def _robot(self, scene: Scene, rows: Constraints, command: Command) -> Iterable[wire.Fields]:
        here, heading = np.array(scene.pose[:2]), scene.pose.heading
        cos, sin = math.cos(heading), math.sin(heading)
        to_world = np.array([[cos, -sin, 0.0], [sin, cos, 0.0]]) @ rows.twist_map
        body = body_outline(self.footprint, self.robot_radius, scene.pose)
        yield self._pen.marker(
            "robot", 0, SPHERE, _ROBOT, 1.0, [0.1 if len(body) else 0.25] * 3, here
        )
        if len(body):
            yield self._pen.line("robot", 1, LINE_STRIP, _ROBOT, [*body, body[0]])
        if len(self._trail) > 1:
            yield self._pen.line("trail", 0, LINE_STRIP, _ROBOT, self._trail)
        if scene.goal is not None:
            yield self._pen.marker(
                "goal", 0, SPHERE, palette.GOAL, 1.0, (0.35, 0.35, 0.35), scene.goal
            )
        for ns, colour, u in (
            ("u_ref", palette.REFERENCE, command.u_ref),
            ("u", _ROBOT, command.u),
        ):
            if len(u) == to_world.shape[1] and np.abs(to_world @ u).max() > 1e-3:
                ends = [here, here + to_world @ u]
                yield self._pen.marker(ns, 0, ARROW, colour, 1.0, (0.05, 0.12, 0.0), points=ends)
        notes = [command.reason, "late" * command.late, "the goal gave way" * command.goal_gave_way]
        if any(notes):
            yield self._pen.text("status", 0, here, "\n".join(filter(None, notes)), _ROBOT)

    def _conflicts(
        self, scene: Scene, rows: Constraints, conflicts: Mapping[int, Sequence[int]]
    ) -> Iterable[wire.Fields]:
        """A line from each disregarded zone to each of its rivals, and their names."""
        if not conflicts:
            return
        zones, pieces, here = scene.zones, row_pieces(scene, rows), np.array(scene.pose[:2])
        gaps, normals = distances(zones, *here)
        # The middle of a long wall may be far away: a line goes to its nearest point.
        whole = np.isin(zones.id, sort_zones(scene)[0].id)
        places = np.where(whole[:, None], zones.center, here - gaps[:, None] * normals)

        def rival(row: int) -> tuple[str, Array]:
            if pieces[row] >= 0:
                return scene.label(pieces[row]), places[pieces[row]]
            if rows.kind[row] == Kind.GOAL and rows.id[row] <= FOLLOW_ID:
                return "the plan", here
            if rows.kind[row] == Kind.GOAL and scene.goal is not None:
                return "goal", scene.goal
            return "limits", here

        for row, members in conflicts.items():
            name, at = rival(row)
            rivals = [rival(other) for other in members if other != row]
            if rivals:
                ends = [point for _, place in rivals for point in (at, place)]
                yield self._pen.line("conflicts", row, LINE_LIST, palette.DISREGARDED, ends)
            text = f"{name} vs {', '.join(dict.fromkeys(n for n, _ in rivals)) or 'itself'}"
            yield self._pen.text("conflict_names", row, at, text, palette.DISREGARDED)
