"""Single markers for RViz, in the form of `wire`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from feas_select_ros.conversions import wire
from feas_select_ros.core import palette
from feas_select_ros.core.zones import Array
from feas_select_ros.obstacles.markers import TEXT

LINE_WIDTH = 0.04  # [m]
_LETTER, _SPACE = 0.3, 0.1  # [m] without a width for spaces, RViz makes them over a metre wide
Key = tuple[str, int]  # a marker's namespace and id
Point = Sequence[float] | Array


class Pen:
    def __init__(self) -> None:
        self.header = wire.header_fields(0, "")

    def line(
        self, ns: str, number: int, kind: int, colour: str, points: Iterable[Point], width: int = 1
    ) -> wire.Fields:
        return self.marker(ns, number, kind, colour, 1.0, (width * LINE_WIDTH, 0, 0), points=points)

    def text(self, ns: str, number: int, at: Point, text: str, colour: str) -> wire.Fields:
        marker = self.marker(ns, number, TEXT, colour, 1.0, (_SPACE, 0, _LETTER), at)
        marker["pose"]["position"]["z"], marker["text"] = 0.5, text
        return marker

    def marker(
        self,
        ns: str,
        number: int,
        kind: int,
        colour: str,
        alpha: float,
        scale: Sequence[float],
        at: Point = (0.0, 0.0),
        points: Iterable[Point] = (),
    ) -> wire.Fields:
        return {
            "header": self.header,
            "ns": ns,
            "id": number,
            "type": kind,
            "pose": wire.pose_fields(at[0], at[1]),
            "scale": dict(zip("xyz", map(float, scale), strict=True)),
            "color": dict(zip("rgba", (*palette.rgb(colour), alpha), strict=True)),
            "points": [{"x": float(x), "y": float(y), "z": 0.03} for x, y in points],
        }


def zone_state(hard: bool, enforced: bool) -> str:
    return "hard" if hard else "enforced" if enforced else "disregarded"


def opacity(state: str) -> float:
    return 0.35 if state == "enforced" else 0.7


def fans(rims: Iterable[Array]) -> list[Array]:
    """The corners of triangles that fill convex polygons."""
    return [p for rim in rims for k in range(2, len(rim)) for p in (rim[0], rim[k - 1], rim[k])]
