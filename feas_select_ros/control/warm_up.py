"""Throw-away ticks, so that no real one compiles or imports."""

from __future__ import annotations

import math

import numpy as np

from feas_select_ros.control.aggregator import Aggregator
from feas_select_ros.control.controller import Controller
from feas_select_ros.control.errands import Goal
from feas_select_ros.control.scene_builder import Odometry, SceneBuilder
from feas_select_ros.control.selection_stage import SelectionStage
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.values import Command, Constraints, Pose, Twist
from feas_select_ros.core.zones import make_zones
from feas_select_ros.giving_up.ledger import Ledger
from feas_select_ros.models.dynamics import poses_under
from feas_select_ros.obstacles.sources import ZoneUpdate
from feas_select_ros.planning.plan import Trajectory
from feas_select_ros.selection.methods import METHODS
from feas_select_ros.selection.warm import warm_up_for

_AHEAD = Twist(1.0, 0.0, 0.1)
_NOW = 10**9


def warm_up_rows(settings: Settings) -> list[Constraints]:
    """Rows that conflict, near a hard zone: for a goal, then with a heading, then with a plan."""
    builder, aggregator = SceneBuilder(settings), Aggregator(settings)
    body = builder.motion.model.guarded_body
    near = body.extent + settings.safety_margin + 0.01
    zones = make_zones(
        [0.1, 0.0, near],
        [0.0, 0.1, 0.0],
        [1.0, 1.0, 0.0],
        vx=[-9.0, 9.0, 0.0],
        vy=[0.0] * 3,
        hard=[False, False, True],
        vertex_count=[0, 0, 4],
        vertex_x=[1.0, 0.0, 1.0, 0.5],  # concave, so that it has several pieces
        vertex_y=[1.0, 0.0, -1.0, 0.0],
    )
    for source in settings.required_sources or ("warm_up",):
        builder.sources.on_update(ZoneUpdate(source, zones, lasting=True), _NOW)
    states = np.array([[0.0, 0, 0, 1, 0, 0], [5, 0, math.pi / 2, 0, 0, 0]])
    rows = []
    for now, heading in enumerate((None, 1.0, 1.0), _NOW):
        builder.goals.on_goal(Goal(0, "", (5.0, 0.0), heading, deadline=1.0), now)
        scene = builder.tick(Odometry(now, "", Pose(0.0, 0.0), _AHEAD), now)
        rows.append(aggregator.rows(scene))
        Ledger().add(aggregator.model, scene, rows[-1], Command(now, "", 0, ""))
        if scene.motion:
            poses_under(scene.motion, _AHEAD, settings.dt, 1, 1, math.inf)
        builder.motion.on_command(now, _AHEAD)
        builder.motion.on_plan(Trajectory(now, "", np.array([0.0, 5.0]), states, zones.id[:1]))
    # A speed limit adds many rows, which a user's own selector is spared.
    builder.motion.slowing.on_speed_limit(99.0, percent=True)
    aggregator.rows(builder.tick(Odometry(now + 1, "", Pose(0.0, 0.0), _AHEAD), now + 1))
    return rows


def warm_up_stages(settings: Settings, every_method: bool = False) -> None:
    """Run whole ticks through throw-away stages, so that no real tick compiles or imports."""
    ticks = warm_up_rows(settings)
    for method in METHODS if every_method else (settings.method,):
        warm_up_for(method, settings.solver, ticks[0].A.shape[1], settings.soften)
    selection_stage, controller = SelectionStage(settings), Controller(settings)
    controller.on_reference(_AHEAD, _NOW)
    for rows in ticks:
        controller.command(rows, selection_stage.select(rows), _NOW)
