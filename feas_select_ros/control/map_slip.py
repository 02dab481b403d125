"""A pose that puts the body into a mapped wall is wrong, or the map is. So the map gives way.

It slips just far enough for the body to be clear, on the side that the robot came from, and slips
back as the robot drives away. What sensors see stays where it is.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from feas_select_ros.core.body import gaps
from feas_select_ros.core.reasons import mislocated
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import TOUCHING, Pose, Scene
from feas_select_ros.core.zones import Array, Zones
from feas_select_ros.models.robot import RobotModel
from feas_select_ros.obstacles.map_source import MapSource
from feas_select_ros.obstacles.standing import Mask, StandingSource, View
from feas_select_ros.planning.scales import CELL, ELBOW_ROOM, TREMBLE

_LONGEST_JUMP = 1.0  # [m] after a longer one, where the robot came from says nothing
_STUCK = 1.0  # [s] at rest in a wall that it did not jump into
_ROOM = 1.5 * TREMBLE  # [m] beyond the margin, for a long body to swing its tail in
_STEP = TREMBLE / 2  # [m] by which the map slips back
_RINGS = np.outer(np.linspace(0, 1, 9), np.exp(1j * math.tau * np.arange(16) / 16)).ravel()[15:]
_AROUND = np.column_stack([_RINGS.real, _RINGS.imag])  # within 1 of the origin, the nearest first


class MapSlips:
    """Views each source for the scene. A map's slip outlives the map's renewal."""

    def __init__(self, model: RobotModel) -> None:
        self.model = model
        self._slips: dict[str, _Slip] = {}

    def view(
        self, name: str, source: StandingSource, scene: Scene, now: int, distance: float
    ) -> View | Mask:
        plans = self.model.settings.guide and self.model.settings.mode == "goal"
        if not (plans and isinstance(source, MapSource) and source.is_hard):
            return source.view(scene, now, distance)
        if name not in self._slips or self._slips[name].frame != scene.frame:
            self._slips[name] = _Slip(scene.frame)
        slip = self._slips[name]
        view = slip.view(_Look(self.model, source, scene, now, distance))
        if slip.shift.any():
            scene.notice = mislocated(name, math.hypot(*slip.shift))
        return view


class _Look:
    """One map at one tick, as if the robot were a `shift` from its pose."""

    def __init__(
        self, model: RobotModel, source: MapSource, scene: Scene, now: int, distance: float
    ) -> None:
        self.source, self.scene, self._given = source, scene, (now, distance)
        self.stride = model.top_speed * scene.period
        self.body, self.margin = model.guarded_body, model.settings.safety_margin

    def pose(self, shift: Array) -> Pose:
        x, y, heading = self.scene.pose
        return Pose(x + float(shift[0]), y + float(shift[1]), heading)

    def view(self, shift: Array) -> View:
        scene = replace(self.scene, pose=self.pose(shift)) if shift.any() else self.scene
        view = self.source.view(scene, *self._given)
        assert isinstance(view, View)  # no speed mask is hard
        return view

    def gap(self, shift: Array, near: Zones) -> float:
        return float(gaps(self.body, self.pose(shift), near).min()) if len(near) else math.inf

    def clearest(self, shift: Array, radius: float) -> Array | None:
        """The nearest to `shift` that leaves room, or else the clearest; None if none is clear."""
        near, shifts = self.view(shift).near, shift + radius * _AROUND
        room = [min(self.gap(each, near), self.margin + _ROOM) for each in shifts]
        return shifts[np.argmax(room)] if max(room) > 0 else None

    def slipped_back(self, shift: Array, near: Zones) -> Array:
        """As far as takes no room from the body; all the way, once that keeps the margin."""
        length, wanted = math.hypot(*shift), min(self.gap(shift, near), self.margin + _ROOM)
        if length <= ELBOW_ROOM and self.gap(0 * shift, near) >= min(wanted, self.margin):
            return 0 * shift
        step = _STEP / length * shift
        for _ in range(int(min(length, ELBOW_ROOM) / _STEP)):  # `near` reaches no farther
            if self.gap(shift - step, near) < wanted - TOUCHING:
                break
            shift = shift - step
        return shift


class _Slip:
    def __init__(self, frame: str) -> None:
        self.frame, self.shift = frame, np.zeros(2)  # the map is moved by the opposite
        self._came_from: tuple[float, float] | None = None  # on the map, if it was clear there
        self._rests: tuple[Pose, int] | None = None  # in a wall, since then
        self._layer: tuple[Zones, Array, Zones] | None = None  # as given, a shift, and as moved

    def view(self, look: _Look) -> View:
        view, shift = look.view(self.shift), self.shift
        is_clear = look.gap(shift, view.near) >= -TOUCHING
        if not is_clear and (way_out := self._way_out(look)) is not None:
            shift, is_clear = way_out, True
        elif shift.any():
            shift = look.slipped_back(shift, view.near)
        if shift is not self.shift:
            view, self.shift = look.view(shift), shift
        self._came_from = look.source.place_of(look.pose(shift), self.frame) if is_clear else None
        if not shift.any():
            return view
        if (
            not self._layer
            or self._layer[0] is not view.whole
            or math.dist(self._layer[1], shift) > CELL
        ):
            self._layer = view.whole, shift, view.whole.transformed(np.eye(2), -shift)
        return view._replace(near=view.near.transformed(np.eye(2), -shift), whole=self._layer[2])

    def _way_out(self, look: _Look) -> Array | None:
        """A shift that takes the body out of the wall. None leaves that to `leave_zone`."""
        scene, room, slipped = look.scene, look.margin + _ROOM, self.shift.any()
        if self._came_from is not None:
            back = look.source.in_frame(self._came_from, self.frame) - scene.pose[:2]
            # Noise must not walk the body through a wall, a slip at a time.
            is_jump = not slipped or math.dist(back, self.shift) > look.stride + room
            if is_jump and math.hypot(*back) <= _LONGEST_JUMP:
                return look.clearest(back, room)
        if slipped:
            return None
        if self._rests is None or math.dist(self._rests[0], scene.pose) > TREMBLE:
            self._rests = scene.pose, scene.stamp
        if seconds(scene.stamp - self._rests[1]) < _STUCK:
            return None
        self._rests = None
        return look.clearest(self.shift, look.body.inner + room)
