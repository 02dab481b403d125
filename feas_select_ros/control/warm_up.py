"""Throw-away ticks, so that no real one compiles or imports."""

from __future__ import annotations

from feas_select_ros.control.aggregator import Aggregator
from feas_select_ros.control.controller import Controller
from feas_select_ros.control.selection_stage import SelectionStage
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.values import Constraints, Pose, Scene, Twist
from feas_select_ros.core.zones import make_zones
from feas_select_ros.selection import warm_up


def conflicting_rows(settings: Settings) -> Constraints:
    """Rows that conflict, from a throw-away aggregator, so that no real tick compiles."""
    zones = make_zones([0.1, 0.0], [0.0, 0.1], [1.0, 1.0], vx=[-9.0, 9.0], vy=[0.0, 0.0])
    scene = Scene(0, "", 1, settings.dt, Pose(0.0, 0.0), zones, goal=zones.center[0] * 50)
    scene.time_left = 1.0
    return Aggregator(settings).rows(scene)


def warm_up_stages(settings: Settings) -> None:
    """Run a whole tick through throw-away stages, so that no real tick compiles or imports."""
    warm_up()
    rows, controller = conflicting_rows(settings), Controller(settings)
    controller.on_reference(Twist(), 0)
    controller.command(rows, SelectionStage(settings).select(rows), 0)
