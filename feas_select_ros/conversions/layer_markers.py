"""Maps and scans as markers. They are large, and RViz keeps them: only changes are sent."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from feas_select_ros.conversions import wire
from feas_select_ros.conversions.marker_pen import INSIDE, NAME, SLOW, ZONE_INKS, Key, Pen
from feas_select_ros.conversions.shapes import merge, slow_shapes
from feas_select_ros.core.geometry import outline
from feas_select_ros.core.pieces import take
from feas_select_ros.core.values import Scene
from feas_select_ros.core.zones import Array, Zones
from feas_select_ros.obstacles.markers import LINE_LIST

_SPHERE_LIST = 7  # from visualization_msgs/Marker
_MOST_LABELS = 8  # of speed limits: a graded mask has a hundred
_LEAST_WIDTH = 0.1  # [m] of what a scan has seen


class LayerMarkers:
    """Each layer has a namespace for each state that its zones can be in."""

    def __init__(self, pen: Pen) -> None:
        self._pen = pen
        self._layers: dict[str, tuple[Zones, bytes, list[wire.Fields]]] = {}  # pieces, which
        self.resend = False  # set it, and the next changes include what has not changed

    def shown(self) -> set[Key]:
        return {(ns, m["id"]) for ns, (_, _, markers) in self._layers.items() for m in markers}

    def changes(self, scene: Scene, given_up: Array, inside: Array) -> list[wire.Fields]:
        """`given_up` and `inside` hold zones' ids."""
        before, self._layers, markers = self._layers, {}, []
        for ns, state, zones, chosen in _parts(scene, given_up, inside):
            known, index = before.get(ns), np.flatnonzero(chosen)
            if known and known[0] is zones and known[1] == index.tobytes():
                self._layers[ns] = known
                if self.resend:
                    markers += [{**marker, "header": self._pen.header} for marker in known[2]]
            elif len(index):
                new = list(self._draw(ns, state, take(zones, index)))
                self._layers[ns] = zones, index.tobytes(), new
                markers += new
        self.resend = False
        return markers

    def _draw(self, ns: str, state: str, zones: Zones) -> Iterable[wire.Fields]:
        """A marker for all polygons, one for all capsules, and one for all discs; or a ring."""
        if state == "slow":
            yield from self._draw_slow(ns, zones)
            return
        soft = state == "inside" and not zones.hard.any()  # a building's walls are too long to ring
        if soft and (rings := [ring for shape in merge(zones) for ring in shape.rings]):
            yield self._pen.rings((ns, 1), INSIDE, rings, 3)
            return
        ink = ZONE_INKS.get(state, INSIDE)
        cores, counts = zones.cores(), zones.vertex_count.clip(max=3)
        for count in np.unique(counts).tolist():
            index = np.flatnonzero(counts == count).tolist()
            width = max(2 * float(np.median(zones.radius[index])), _LEAST_WIDTH)
            if count == 3:
                rims = (outline(cores[i], zones.radius[i], 8) for i in index)
                yield self._pen.fill((ns, count), ink, rims)
            elif count == 2:  # RViz gives a line no caps, so each is made longer
                ends = np.array([cores[i] for i in index])
                along = ends - ends[:, ::-1]
                lengths = np.linalg.norm(along, axis=2, keepdims=True).clip(min=1e-9)
                points = (ends + width / 2 * along / lengths).reshape(-1, 2)
                yield self._pen.marker((ns, count), ink, LINE_LIST, (width, 0, 0), points=points)
            else:
                points = zones.center[index]
                yield self._pen.marker((ns, count), ink, _SPHERE_LIST, [width] * 3, points=points)

    def _draw_slow(self, ns: str, pieces: Zones) -> Iterable[wire.Fields]:
        yield self._pen.fill((ns, 0), SLOW, (outline(core, 0.0) for core in pieces.cores()))
        shapes = slow_shapes(pieces)
        rings = [ring for shape in shapes for ring in shape.rings]
        yield self._pen.rings((ns, 1), SLOW._replace(z=0.0, alpha=1.0), rings)
        for number, shape in enumerate(shapes[:_MOST_LABELS], 2):
            yield self._pen.text((ns, number), NAME, shape.anchor, shape.name)


def _parts(scene: Scene, given_up: Array, inside: Array) -> Iterable[tuple[str, str, Zones, Array]]:
    """For each namespace: its name, its state, a set of pieces, and which of those it shows."""
    if scene.slow:
        yield "slow_zones", "slow", scene.slow.pieces, np.ones(len(scene.slow.pieces), bool)
    for source, zones in scene.layers:
        dropped = np.isin(zones.id, given_up) & ~zones.hard
        states = {
            "hard": zones.hard,
            "disregarded": dropped,
            "enforced": ~(zones.hard | dropped),
            "inside": np.isin(zones.id, inside),
        }
        for state, chosen in states.items():
            yield f"{source}/{state}", state, zones, chosen
