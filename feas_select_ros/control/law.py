"""The stages in a row, for callers that run them all in one place: the simulator and replay."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from feas_select_ros.control.aggregator import Aggregator
from feas_select_ros.control.chooser import Chooser
from feas_select_ros.control.controller import Controller
from feas_select_ros.control.frames import Lookup
from feas_select_ros.control.plan import Plan
from feas_select_ros.control.settings import Settings
from feas_select_ros.control.tracker import Odometry, Tracker
from feas_select_ros.control.values import (
    STOPPED,
    Command,
    Constraints,
    Doubt,
    Pose,
    Scene,
    Selection,
    Twist,
)
from feas_select_ros.control.zones import make_zones
from feas_select_ros.selection import warm_up


@dataclass
class Tick:
    """All that one tick produced."""

    scene: Scene | None  # None where the inputs were in doubt
    rows: Constraints
    selection: Selection
    command: Command
    plan: Plan | None = None  # the plan made from this scene, if one was


class ControlLaw:
    """`stopwatch` gives seconds, and serves only to fill in solve times."""

    def __init__(
        self, settings: Settings, stopwatch: Callable[[], float], lookup: Lookup | None = None
    ) -> None:
        self.tracker = Tracker(settings, lookup)
        self.aggregator = Aggregator(settings)
        self.chooser = Chooser(settings)
        self.controller = Controller(settings)
        self._stopwatch = stopwatch

    def tick(self, odometry: Odometry, now: int) -> Tick:
        """A whole tick, from odometry and whatever `tracker` has been told."""
        try:
            scene = self.tracker.tick(odometry, now)
        except Doubt as doubt:
            rows = stop_rows(str(doubt), now, odometry.frame, self.tracker.ticks)
            return self.decide(None, rows, now)
        return self.decide(scene, self.aggregator.rows(scene), now)

    def decide(self, scene: Scene | None, rows: Constraints, now: int) -> Tick:
        """The rest of a tick, from its rows."""
        start = self._stopwatch()
        selection = self.chooser.select(rows)
        selection.solve_time = self._stopwatch() - start
        return Tick(scene, rows, selection, self.controller.command(rows, selection, now))


def stop_rows(reason: str, stamp: int, frame: str, tick: int) -> Constraints:
    """The Constraints that tell the later stages to stop."""
    return Constraints(stamp, frame, tick, state=STOPPED, reason=reason)


def rehearse_rows(settings: Settings) -> Constraints:
    """Rows that conflict, from a throw-away aggregator, so that no real tick compiles."""
    zones = make_zones([0.1, 0.0], [0.0, 0.1], [1.0, 1.0], vx=[-9.0, 9.0], vy=[0.0, 0.0])
    scene = Scene(0, "", 1, settings.dt, Pose(0.0, 0.0), zones, goal=zones.center[0] * 50)
    scene.time_left = 1.0
    return Aggregator(settings).rows(scene)


def rehearse(settings: Settings) -> None:
    """Run a whole tick through throw-away stages, so that no real tick compiles or imports."""
    warm_up()
    rows, controller = rehearse_rows(settings), Controller(settings)
    controller.hear_reference(Twist(), 0)
    controller.command(rows, Chooser(settings).select(rows), 0)
