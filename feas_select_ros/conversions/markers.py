"""One tick as a MarkerArray for RViz, in the form of `wire`."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from feas_select_ros.conversions import wire
from feas_select_ros.core import palette
from feas_select_ros.core.geometry import outline
from feas_select_ros.core.values import Command, Constraints, Kind, Scene
from feas_select_ros.core.zones import Array
from feas_select_ros.obstacles.markers import (
    ARROW,
    CYLINDER,
    DELETE,
    DELETE_ALL,
    LINE_LIST,
    LINE_STRIP,
    SPHERE,
    TEXT,
    TRIANGLE_LIST,
)

_TRAIL_POINTS = 300
_TRAIL_STEP = 0.1  # [m]
_LINE = 0.04  # [m]
_ROBOT = "#FFFFFF"  # RViz draws on a dark ground
_Key = tuple[str, int]
_Point = Sequence[float] | Array


class Painter:
    """Draws each tick, and deletes what the last tick drew and this one does not."""

    def __init__(self) -> None:
        self._trail: deque[tuple[float, float]] = deque(maxlen=_TRAIL_POINTS)
        self._drawn: set[_Key] | None = None
        self._header = wire.header_fields(0, "")
        self._stamp = 0

    def start_afresh(self) -> None:
        """Begin the next array by deleting everything, as after messages were missed."""
        self._drawn = None

    def paint(
        self,
        scene: Scene,
        rows: Constraints,
        command: Command,
        conflicts: Mapping[int, Sequence[int]],
    ) -> wire.Fields:
        """`conflicts` gives, for each disregarded row, the rows that it conflicts with."""
        if scene.stamp < self._stamp or scene.frame != self._header["frame_id"]:
            self._trail.clear()
        self._stamp, self._header = scene.stamp, wire.header_fields(scene.stamp, scene.frame)
        here = (scene.pose.x, scene.pose.y)
        if not self._trail or math.dist(self._trail[-1], here) >= _TRAIL_STEP:
            self._trail.append(here)
        markers = [
            *self._zones(scene, command),
            *self._robot(scene, rows, command),
            *self._conflicts(scene, rows, conflicts),
        ]
        drawn = {(marker["ns"], marker["id"]) for marker in markers}
        if self._drawn is None:
            gone = self.wipe()["markers"]
        else:
            gone = [
                {"header": self._header, "ns": ns, "id": number, "action": DELETE}
                for ns, number in sorted(self._drawn - drawn)
            ]
        self._drawn = drawn
        return {"markers": gone + markers}

    def wipe(self) -> wire.Fields:
        """An array that deletes everything."""
        return {"markers": [{"header": self._header, "action": DELETE_ALL}]}

    def caption(self, text: str) -> wire.Fields | None:
        """An array that only changes the status line, for when there is no scene to draw."""
        if self._drawn is None or not self._trail:
            return None
        self._drawn.add(("status", 0))
        return {"markers": [self._text("status", 0, self._trail[-1], text, _ROBOT)]}

    def _zones(self, scene: Scene, command: Command) -> Iterable[wire.Fields]:
        zones = scene.zones
        dropped, inside = set(command.disregarded.tolist()), set(command.inside.tolist())
        for i, (core, row_id) in enumerate(zip(zones.cores(), zones.id.tolist(), strict=True)):
            enforced, radius = row_id not in dropped, float(zones.radius[i])
            colour = palette.zone_colour(zones.hard[i], enforced)
            ns = "hard" if zones.hard[i] else "enforced" if enforced else "disregarded"
            alpha = 0.35 if ns == "enforced" else 0.7
            if len(core) == 1:
                size = max(2 * radius, _LINE)
                yield self._marker(ns, i, CYLINDER, colour, alpha, (size, size, 0.02), core[0])
            elif len(core) == 2 and radius == 0:
                yield self._line(ns, i, LINE_STRIP, colour, core)
            else:
                rim = outline(core, radius)
                fan = [p for k in range(1, len(rim) - 1) for p in (rim[0], rim[k], rim[k + 1])]
                yield self._marker(ns, i, TRIANGLE_LIST, colour, alpha, (1, 1, 1), points=fan)
            if row_id in inside:
                rim = outline(core, radius)
                yield self._line("inside", i, LINE_STRIP, palette.INSIDE, [*rim, rim[0]], 3)
        moving = zones.velocity.any(axis=1)
        if moving.any():  # each line is one second's travel
            start = zones.center[moving]
            ends = np.stack([start, start + zones.velocity[moving]], axis=1).reshape(-1, 2)
            yield self._line("zone_velocities", 0, LINE_LIST, palette.REFERENCE, ends)

    def _robot(self, scene: Scene, rows: Constraints, command: Command) -> Iterable[wire.Fields]:
        here, heading = np.array(scene.pose[:2]), scene.pose.heading
        cos, sin = math.cos(heading), math.sin(heading)
        to_world = np.array([[cos, -sin, 0.0], [sin, cos, 0.0]]) @ rows.twist_map
        yield self._marker("robot", 0, SPHERE, _ROBOT, 1.0, (0.25, 0.25, 0.25), here)
        if len(self._trail) > 1:
            yield self._line("trail", 0, LINE_STRIP, _ROBOT, self._trail)
        if scene.goal is not None:
            yield self._marker("goal", 0, SPHERE, palette.GOAL, 1.0, (0.35, 0.35, 0.35), scene.goal)
        for ns, colour, u in (
            ("u_ref", palette.REFERENCE, command.u_ref),
            ("u", _ROBOT, command.u),
        ):
            if len(u) == to_world.shape[1] and np.abs(to_world @ u).max() > 1e-3:
                ends = [here, here + to_world @ u]
                yield self._marker(ns, 0, ARROW, colour, 1.0, (0.05, 0.12, 0.0), points=ends)
        notes = [command.reason, "late" * command.late, "the goal gave way" * command.goal_gave_way]
        if any(notes):
            yield self._text("status", 0, here, "\n".join(filter(None, notes)), _ROBOT)

    def _conflicts(
        self, scene: Scene, rows: Constraints, conflicts: Mapping[int, Sequence[int]]
    ) -> Iterable[wire.Fields]:
        """A line from each disregarded zone to each of its rivals, and their names."""

        def rival(row: int) -> tuple[str, Array]:
            if rows.kind[row] == Kind.ZONE:
                return scene.label(row), scene.zones.center[row]
            if rows.kind[row] == Kind.GOAL and scene.goal is not None:
                return "goal", scene.goal
            return "limits", np.array(scene.pose[:2])

        for row, members in conflicts.items():
            name, at = rival(row)
            rivals = [rival(other) for other in members if other != row]
            if rivals:
                ends = [point for _, place in rivals for point in (at, place)]
                yield self._line("conflicts", row, LINE_LIST, palette.DISREGARDED, ends)
            text = f"{name} vs {', '.join(dict.fromkeys(n for n, _ in rivals)) or 'itself'}"
            yield self._text("conflict_names", row, at, text, palette.DISREGARDED)

    def _line(
        self, ns: str, number: int, kind: int, colour: str, points: Iterable[_Point], width: int = 1
    ) -> wire.Fields:
        return self._marker(ns, number, kind, colour, 1.0, (width * _LINE, 0, 0), points=points)

    def _text(self, ns: str, number: int, at: _Point, text: str, colour: str) -> wire.Fields:
        marker = self._marker(ns, number, TEXT, colour, 1.0, (0, 0, 0.3), at)
        marker["pose"]["position"]["z"], marker["text"] = 0.5, text
        return marker

    def _marker(
        self,
        ns: str,
        number: int,
        kind: int,
        colour: str,
        alpha: float,
        scale: Sequence[float],
        at: _Point = (0.0, 0.0),
        points: Iterable[_Point] = (),
    ) -> wire.Fields:
        return {
            "header": self._header,
            "ns": ns,
            "id": number,
            "type": kind,
            "pose": wire.pose_fields(at[0], at[1]),
            "scale": dict(zip("xyz", map(float, scale), strict=True)),
            "color": dict(zip("rgba", (*palette.rgb(colour), alpha), strict=True)),
            "points": [{"x": float(x), "y": float(y), "z": 0.03} for x, y in points],
        }
