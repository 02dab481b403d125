"""Single markers for RViz, in the form of `wire`."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from feas_select_ros.conversions import wire
from feas_select_ros.core import palette
from feas_select_ros.core.zones import Array
from feas_select_ros.obstacles.markers import LINE_LIST, TEXT, TRIANGLE_LIST

LINE_WIDTH = 0.04  # [m]
LETTER = 0.3  # [m] high: 18 pixels at the shipped view
SPACE = 0.15  # RViz draws a space half this wide; without it, they are over a metre wide
Key = tuple[str, int]  # a marker's namespace and id
Point = Sequence[float] | Array


class Ink(NamedTuple):
    colour: str
    z: float  # [m] seen from above, the higher marker hides the lower
    alpha: float = 1.0


FLOOR = Ink("#000000", -0.1, 0.01)
SLOW = Ink(palette.SLOW, -0.05, 0.3)
ZONE_INKS = {
    "enforced": Ink(palette.ENFORCED, 0.02, 0.6),
    "disregarded": Ink(palette.DISREGARDED, 0.04, 0.75),
    "hard": Ink(palette.HARD_ON_DARK, 0.06),
}
INSIDE = Ink(palette.INSIDE, 0.08)
NAME = Ink("#FFFFFF", 0.1)
GOAL = Ink(palette.GOAL, 0.12)
MISSED = Ink(palette.INSIDE, 0.12)
VELOCITY = Ink(palette.REFERENCE, 0.14)
RIVALRY = Ink(palette.DISREGARDED, 0.14)
TRAIL = Ink(palette.ROBOT_ON_DARK, 0.16)
ROBOT = Ink(palette.ROBOT_ON_DARK, 0.3)  # above a small robot's scan
ROBOT_LINES = Ink("#000000", 0.34)
CARD = Ink("#101010", 0.44)
WRITING = Ink("#FFFFFF", 0.5)


class Pen:
    def __init__(self) -> None:
        self.header = wire.header_fields(0, "")

    def line(
        self, key: Key, ink: Ink, kind: int, points: Iterable[Point], width: float = 1
    ) -> wire.Fields:
        return self.marker(key, ink, kind, (width * LINE_WIDTH, 0, 0), points=points)

    def rings(self, key: Key, ink: Ink, rings: Iterable[Array], width: float = 1) -> wire.Fields:
        edges = [np.stack([ring, np.roll(ring, -1, axis=0)], axis=1) for ring in rings]
        return self.line(key, ink, LINE_LIST, np.concatenate(edges).reshape(-1, 2), width)

    def fill(self, key: Key, ink: Ink, rims: Iterable[Array]) -> wire.Fields:
        """Convex polygons, each anticlockwise."""
        fans = (rim[i] for rim in rims for k in range(2, len(rim)) for i in (0, k - 1, k))
        return self.marker(key, ink, TRIANGLE_LIST, (1, 1, 1), points=fans)

    def text(self, key: Key, ink: Ink, middle: Point, text: str) -> wire.Fields:
        return {**self.marker(key, ink, TEXT, (SPACE, 0, LETTER), middle), "text": legible(text)}

    def marker(
        self,
        key: Key,
        ink: Ink,
        kind: int,
        scale: Sequence[float],
        at: Point = (0.0, 0.0),
        points: Iterable[Point] = (),
    ) -> wire.Fields:
        pose = wire.pose_fields(at[0], at[1])
        pose["position"]["z"] = ink.z
        return {
            "header": self.header,
            "ns": key[0],
            "id": key[1],
            "type": kind,
            "pose": pose,
            "scale": dict(zip("xyz", map(float, scale), strict=True)),
            "color": dict(zip("rgba", (*palette.rgb(ink.colour), ink.alpha), strict=True)),
            "points": [{"x": float(x), "y": float(y)} for x, y in points],
        }


def zone_state(hard: bool, given_up: bool) -> str:
    """A key of ZONE_INKS, and the zone's marker namespace."""
    return "hard" if hard else "disregarded" if given_up else "enforced"


def rectangle(middle: Point, size: Point) -> Array:
    corners = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])
    return np.asarray(np.asarray(middle) + corners * np.asarray(size))


def legible(text: str) -> str:
    """RViz looks up a glyph for each byte, and has those of printable ASCII only."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "".join(c if " " <= c <= "~" or c == "\n" else "?" for c in letters)
