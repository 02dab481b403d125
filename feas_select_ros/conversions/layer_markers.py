"""Maps and scans as markers. They are large, and RViz keeps them: only changes are sent."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from feas_select_ros.conversions import wire
from feas_select_ros.conversions.marker_pen import LINE_WIDTH, Key, Pen, fans, opacity
from feas_select_ros.core import palette
from feas_select_ros.core.geometry import outline
from feas_select_ros.core.pieces import take
from feas_select_ros.core.values import Command, Layer
from feas_select_ros.core.zones import Zones
from feas_select_ros.obstacles.markers import LINE_LIST, TRIANGLE_LIST

_SPHERE_LIST = 7  # from visualization_msgs/Marker


class LayerMarkers:
    """Each layer has a namespace for each state that its zones can be in."""

    def __init__(self, pen: Pen) -> None:
        self._pen = pen
        self._layers: dict[str, tuple[Zones, bytes, set[Key]]] = {}  # pieces, which, markers

    def shown(self) -> set[Key]:
        return {key for _, _, keys in self._layers.values() for key in keys}

    def changes(self, layers: Sequence[Layer], command: Command) -> list[wire.Fields]:
        before, self._layers, markers = self._layers, {}, []
        for source, zones in layers:
            dropped = np.isin(zones.id, command.disregarded)
            states = np.select([zones.hard, dropped], [0, 1], 2)
            states[np.isin(zones.id, command.inside) & ~dropped] = 3
            for number, state in enumerate(("hard", "disregarded", "enforced", "inside")):
                ns, index = f"{source}/{state}", np.flatnonzero(states == number)
                known = before.get(ns)
                if known and known[0] is zones and known[1] == index.tobytes():
                    self._layers[ns] = known
                elif len(index):
                    colour = palette.zone_colour(number == 0, number == 2, number == 3)
                    new = list(self._pieces(ns, take(zones, index), colour, opacity(state)))
                    self._layers[ns] = zones, index.tobytes(), {(ns, m["id"]) for m in new}
                    markers += new
        return markers

    def _pieces(self, ns: str, zones: Zones, colour: str, alpha: float) -> Iterable[wire.Fields]:
        """A marker for all polygons, one for all capsules, and one for all discs."""
        cores, counts = zones.cores(), zones.vertex_count.clip(max=3)
        for count in np.unique(counts).tolist():
            index = np.flatnonzero(counts == count).tolist()
            width = max(2 * float(np.median(zones.radius[index])), LINE_WIDTH)
            if count == 3:
                triangles = fans(outline(cores[i], zones.radius[i], 8) for i in index)
                yield self._pen.marker(
                    ns, count, TRIANGLE_LIST, colour, alpha, (1, 1, 1), points=triangles
                )
            else:
                kind, scale = (LINE_LIST, (width, 0, 0)) if count else (_SPHERE_LIST, [width] * 3)
                points = np.concatenate([cores[i] for i in index])
                yield self._pen.marker(ns, count, kind, colour, 1.0, scale, points=points)
