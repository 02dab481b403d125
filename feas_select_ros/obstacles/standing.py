"""Sources that hold more than a tick needs, such as maps and what scans have seen.

They give zones in convex pieces: the pieces of one zone share its id.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, Protocol

from feas_select_ros.core.motion import NO_ZONES
from feas_select_ros.core.values import MOVERS, SOURCE_STRIDE, Layer, Scene, Sight
from feas_select_ros.core.zones import Zones, join
from feas_select_ros.obstacles.sources import Sources


class Mask(NamedTuple):
    """A speed mask at one tick, as a `View` has it. Each piece's weight is its limit."""

    near: Zones
    whole: Zones
    percent: bool  # of the robot's speed, and not m/s


class View(NamedTuple):
    """One source at one tick, in the tick's frame and with the source's own ids."""

    near: Zones  # at least the pieces within the distance that was asked for
    whole: Zones  # all pieces, for the guide and for drawing; the same object while unchanged
    sight: Sight = Sight()
    movers: Zones = NO_ZONES  # what it tracks. They count as the source MOVERS
    returns: Zones = NO_ZONES  # the near pieces of what movers stand for, left out of `near`


class StandingSource(Protocol):
    def view(self, scene: Scene, now: int, distance: float) -> View | Mask:
        """What lies about `scene.pose`, within `distance` [m] of it. It may raise StopRequired."""

    def restart(self) -> None:
        """The clock has jumped back."""


Viewer = Callable[[str, StandingSource, Scene, int, float], View | Mask]  # given a source's name


class StandingSources:
    """Adds each source's view to the scene. Each counts as a source of zones, by its name."""

    def __init__(self, sources: Sources) -> None:
        self._sources = sources
        self._attached: dict[str, tuple[int, StandingSource]] = {}
        self._layers: dict[str, tuple[Zones, Layer]] = {}  # each with the zones it was made from

    def attach(self, name: str, source: StandingSource) -> None:
        """Add a source, or replace the one of that name."""
        self._attached[name] = self._sources.reserve(name), source

    def restart(self) -> None:
        for _, source in self._attached.values():
            source.restart()

    def add_to(self, scene: Scene, now: int, distance: float, viewer: Viewer) -> list[Mask]:
        """Returns the speed masks, which are no zones to keep out of."""
        if not self._attached:
            return []
        parts, masks = [scene.zones], []
        for name, (index, source) in self._attached.items():
            view = viewer(name, source, scene, now, distance)
            if isinstance(view, Mask):
                masks.append(view)
                continue
            parts.append(_with_row_ids(view.near, index))
            if len(view.movers):  # only now, so that the other sources keep their ids until then
                parts.append(_with_row_ids(view.movers, self._sources.reserve(MOVERS)))
                scene.sources = self._sources.names
            if len(view.returns):
                scene.returns = _with_row_ids(view.returns, index)
            scene.sight = Sight(*map(min, scene.sight, view.sight))
            if name not in self._layers or self._layers[name][0] is not view.whole:
                self._layers[name] = view.whole, Layer(name, _with_row_ids(view.whole, index))
        scene.zones = join([part for part in parts if len(part)])
        scene.layers = tuple(layer for _, layer in self._layers.values())
        return masks


def _with_row_ids(zones: Zones, index: int) -> Zones:
    return replace(zones, id=zones.id + index * SOURCE_STRIDE) if index else zones
