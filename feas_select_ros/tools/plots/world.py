"""The map: the zones, those given up and why, the robot, its path and its plan."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path

from feas_select_ros.conversions.shapes import (
    LayerShapes,
    Shape,
    body_outline,
    coarse_rims,
    merge,
    slow_shapes,
    sort_zones,
)
from feas_select_ros.core import palette
from feas_select_ros.core.geometry import outline
from feas_select_ros.core.pieces import boxes
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.slow_zones import SlowZones
from feas_select_ros.core.zones import Array, Zones
from feas_select_ros.tools.plots.canvas import plain
from feas_select_ros.tools.plots.history import History
from feas_select_ros.tools.plots.route import RouteView, route_key

_CIRCLE = outline(np.zeros((1, 2)), 1.0, 48)
_OPACITY = {
    palette.ENFORCED: 0.13,
    palette.DISREGARDED: 0.45,
    palette.HARD: 0.55,
    palette.SLOW: 0.2,
}
_MOST_NAMES = 12
_HEADING = 0.5  # [s] a moving zone's line is this much of its travel
_WIDEST = 1.8  # the map's width over its height; it is never higher than wide
_ROOM = np.array([1.08, 1.26])  # the window over what it must show; text lies above and below
_SENTENCE = 62  # characters in a line of the reason for giving a zone up

Window = tuple[Array, Array]  # its middle, and half its width and height


def window(histories: Sequence[History]) -> Window:
    """A rectangle around the paths, goals and the zones near them."""
    goals = [s.goal[None] for history in histories for s in history.scenes if s.goal is not None]
    goals += [route.points for history in histories if (route := history.scenes[-1].route)]
    points = np.vstack([history.path for history in histories] + goals)
    low, high = points.min(axis=0), points.max(axis=0)
    reach = max(3.0, 0.25 * float((high - low).max()))
    low, high = low - reach, high + reach
    scenes = [scene for h in histories for scene in h.scenes[:: 1 + len(h.scenes) // 8]]
    near = []
    for scene in scenes:
        for zones in (*sort_zones(scene), *(layer.zones for layer in scene.layers)):
            lower, upper = boxes(zones)
            seen = (upper > low).all(axis=1) & (lower < high).all(axis=1)
            near.append(np.vstack([lower[seen], upper[seen]]).clip(low, high))
    points = np.vstack([points, *near])
    low, high = points.min(axis=0), points.max(axis=0)
    width, height = np.maximum(1.0, _ROOM * (high - low) / 2)
    return (low + high) / 2, np.array([max(width, height), max(height, width / _WIDEST)])


def aspect(view: Window) -> float:
    """Its width over its height."""
    return float(view[1][0] / view[1][1])


def _rims(zones: Zones) -> list[Array]:
    return [
        core + radius * _CIRCLE if len(core) == 1 else outline(core, radius)
        for core, radius in zip(zones.cores(), zones.radius.tolist(), strict=True)
    ]


def _path(rings: Sequence[Array]) -> Path:
    """One path, so that pieces which overlap are no darker."""
    closed = [Path(np.vstack([ring, ring[:1]]), closed=True) for ring in rings]
    return Path.make_compound_path(*closed)


def _face(colour: str) -> tuple[float, float, float, float]:
    return to_rgba(colour, _OPACITY[colour])


class WorldView:
    """One run on one pair of axes. With `whole_path`, it also shows where the robot will go.

    With `settings`, it shows the robot's body.
    """

    def __init__(
        self,
        axes: Axes,
        history: History,
        view: Window,
        whole_path: bool = False,
        settings: Settings | None = None,
    ) -> None:
        self._history, self._whole_path, self._settings = history, whole_path, settings
        (x, y), (width, height) = view
        self._layers, self._least_radius = LayerShapes(), width / 200
        self._name_height = height / 12
        self._paths: dict[int, tuple[Shape, Path]] = {}
        axes.set(xlim=(x - width, x + width), ylim=(y - height, y + height), aspect="equal")
        axes.set(xlabel="x [m]", ylabel="y [m]")
        self._zones = PolyCollection([], zorder=1)
        self._shapes = PathCollection([], zorder=0.9, joinstyle="round")
        self._slow = PathCollection([], zorder=0.8, edgecolors=palette.SLOW, linewidths=0.6)
        self._slow_shapes: tuple[SlowZones | None, list[Shape]] = None, []
        self._body = PolyCollection([], facecolors="#00000030", edgecolors=palette.ROBOT, zorder=4)
        self._headings = LineCollection([], linewidths=0.7, zorder=1.5)
        self._inside = LineCollection(
            [], colors=palette.INSIDE, linewidths=5, capstyle="round", zorder=3
        )
        self._areas = (
            self._slow,
            self._shapes,
            self._zones,
            self._headings,
            self._inside,
            self._body,
        )
        for collection in self._areas:
            axes.add_collection(collection, autolim=False)
        self._plan, self._path, self._start, self._goal, self._robot = (
            axes.plot([], [], zorder=4, **style)[0] for style in _MARKS.values()
        )
        self._route = RouteView(axes)
        if settings and (settings.footprint or settings.robot_radius):
            self._robot.set_markersize(4)
        box = {"facecolor": "white", "edgecolor": "none", "pad": 2.0}
        self._caption = axes.text(
            0.02, 0.98, "", transform=axes.transAxes, va="top", bbox=box, zorder=6, clip_on=True
        )
        card = {**box, "edgecolor": palette.DISREGARDED, "pad": 3.0}
        self._why = axes.text(
            0.5, 0.025, "", transform=axes.transAxes, ha="center", va="bottom", bbox=card, zorder=6
        )
        pale = {**box, "alpha": 0.6, "pad": 1.0}  # a name may lie on a wall
        self._names = [
            axes.text(0, 0, "", ha="center", va="center", size=8, zorder=2, clip_on=True, bbox=pale)
            for _ in range(_MOST_NAMES)
        ]

    def show(self, t: float) -> list[Artist]:
        history = self._history
        index = history.index_at(t)
        scene, tick = history.scenes[index], history.ticks[index]
        command, entered = tick.command, tick.command.inside.tolist()
        lost = [*command.disregarded.tolist(), *(zone.id for zone in tick.given_up)]
        whole, in_pieces = sort_zones(scene)
        own, layered = merge(in_pieces), self._layers.of(scene)
        self._show_zones(whole, lost, entered)
        self._show_shapes(layered + own, set(lost), set(entered))
        notable = {*lost, *entered}
        named = own + [shape for shape in layered if shape.id in notable]
        self._show_names(whole, named + self._show_slow(scene.slow))
        if settings := self._settings:
            body = body_outline(settings.footprint, settings.robot_radius, scene.pose)
            self._body.set_verts([body] if len(body) else [])
        end = len(history.path) if self._whole_path else index + 1
        path = history.path[:end]
        self._path.set_data(*path.T)
        inside = np.flatnonzero(history.inside[: end - 1])
        self._inside.set_segments([path[i : i + 2] for i in inside])
        plan = history.plans[index]
        ahead = np.zeros((0, 2)) if plan is None else plan.points[plan.stamps >= scene.stamp]
        self._plan.set_data(*ahead.T)
        self._start.set_data(*path[:1].T)
        self._goal.set_data(*(np.zeros((2, 0)) if scene.goal is None else scene.goal[:, None]))
        self._robot.set_data(*history.path[index][:, None])
        caption = f"t = {history.time[index]:.1f} s, {len(command.disregarded)} disregarded"
        if not self._whole_path:
            caption += f", {history.zone_seconds[index]:.1f} zone-seconds"
        self._caption.set_text("\n".join(filter(None, (caption, plain(command.reason, 50)))))
        soonest = tick.given_up[0].text if tick.given_up else ""
        self._why.set_text("\n".join(map(plain, textwrap.wrap(soonest, _SENTENCE, max_lines=2))))
        lines = (self._plan, self._path, self._start, self._goal, self._robot)
        route = self._route.show(scene.route)
        return [*self._areas, *lines, *route, self._caption, self._why, *self._names]

    def _show_slow(self, slow: SlowZones | None) -> list[Shape]:
        """The slower, the darker."""
        if slow is not self._slow_shapes[0]:
            self._slow_shapes = slow, (shapes := slow_shapes(slow.pieces) if slow else [])
            self._slow.set_paths([_path(shape.rings) for shape in shapes])
            opacities = np.linspace(1.5, 0.5, len(shapes)) * _OPACITY[palette.SLOW]
            self._slow.set_facecolor([to_rgba(palette.SLOW, alpha) for alpha in opacities])
        return self._slow_shapes[1]

    def _show_shapes(self, shapes: list[Shape], dropped: set[int], inside: set[int]) -> None:
        shapes = sorted(shapes, key=lambda s: (s.hard, s.id in dropped, s.id in inside))
        for shape in shapes:
            if self._paths.get(shape.id, (None,))[0] is not shape:
                rings = coarse_rims(shape.loose, self._least_radius) if shape.loose else shape.rings
                self._paths[shape.id] = shape, _path(rings)
        paths, faces, edges, widths = [], [], [], []
        for shape in shapes:
            colour = palette.zone_colour(shape.hard, shape.id not in dropped)
            paths.append(self._paths[shape.id][1])
            faces.append(_face(colour) if shape.rings else to_rgba(colour))
            edges.append(palette.INSIDE if shape.id in inside else colour)
            widths.append(0.0 if not shape.rings else 1.2 if shape.id in inside else 0.6)
            if shape.lighter:
                paths.append(_path(shape.lighter))
                faces.append(to_rgba("white", 0.65))
                edges.append(colour)
                widths.append(0.3)
        self._shapes.set_paths(paths)
        self._shapes.set(facecolor=faces, edgecolor=edges, linewidth=widths or [0.6])

    def _show_zones(self, zones: Zones, lost: list[int], entered: list[int]) -> None:
        dropped, inside = np.isin(zones.id, lost), np.isin(zones.id, entered)
        colours = list(map(palette.zone_colour, zones.hard, ~dropped))
        order = np.lexsort((inside, dropped, zones.hard)).tolist()  # what matters lies on top
        rims = _rims(zones)
        self._zones.set_verts([rims[i] for i in order])
        self._zones.set_facecolor([_face(colours[i]) for i in order])
        self._zones.set_edgecolor([palette.INSIDE if inside[i] else colours[i] for i in order])
        bold = inside | (zones.radius == 0) & (zones.vertex_count == 2)
        self._zones.set_linewidth([1.8 if bold[i] else 0.6 for i in order] or [0.6])
        moving = np.flatnonzero(zones.velocity.any(axis=1))
        start = zones.center[moving]
        ends = np.stack([start, start + _HEADING * zones.velocity[moving]], axis=1)
        self._headings.set_segments(list(ends))
        self._headings.set_color([colours[i] for i in moving])

    def _show_names(self, zones: Zones, shapes: list[Shape]) -> None:
        """Name the zones, unless there are so many that names would hide them."""
        low, high = boxes(zones)
        small = (high - low).max(axis=1) < 3 * self._name_height  # its name goes above it
        y = np.where(small, high[:, 1] + self._name_height, zones.center[:, 1])
        middles = np.column_stack([zones.center[:, 0], y])
        places = [*zip(zones.name, middles), *((s.name, s.anchor) for s in shapes)]
        named = [(name, at) for name, at in places if name]
        named = named if len(named) <= _MOST_NAMES else []
        for text in self._names:
            text.set_text("")
        for text, (name, at) in zip(self._names, named):
            text.set(text=plain(name, 36), position=tuple(at))


_MARKS: dict[str, dict] = {
    "plan": {"color": palette.PLAN, "linewidth": 2.2, "linestyle": (0, (2, 1))},
    "path": {"color": palette.ROBOT, "linewidth": 1.4},
    "start": {"color": palette.ROBOT, "marker": "s", "mfc": "white", "ms": 6, "linestyle": ""},
    "goal": {"color": palette.GOAL, "marker": "*", "mec": "white", "ms": 17, "linestyle": ""},
    "robot": {"color": palette.ROBOT, "marker": "o", "mec": "white", "ms": 9, "linestyle": ""},
}


def world_key(histories: Sequence[History]) -> list[Artist]:
    """Legend entries for what these runs show."""
    kinds = {"enforced": palette.ENFORCED, "given up or disregarded": palette.DISREGARDED}
    scenes = [scene for history in histories for scene in history.scenes]
    layers = [layer.zones for history in histories for layer in history.scenes[-1].layers]
    if any(zones.hard.any() for zones in [*layers, *(scene.zones for scene in scenes)]):
        kinds["hard"] = palette.HARD
    if any(scene.slow and len(scene.slow.pieces) for scene in scenes):
        kinds["slow"] = palette.SLOW
    planned = any(history.plans[-1] is not None for history in histories)
    marks = ["plan"] * planned + ["start", "goal", "robot"]
    return [
        *(Patch(facecolor=_face(c), edgecolor=c, label=label) for label, c in kinds.items()),
        Line2D([], [], color=palette.INSIDE, linewidth=4, label="inside a zone"),
        *(Line2D([], [], label=name, **_MARKS[name]) for name in marks),
        *route_key([history.scenes[-1].route for history in histories]),
    ]
