"""The stages in a row: the one way to run a tick in one process. `Pilot` is its public face."""

from __future__ import annotations

from feas_select_ros.control.aggregator import Aggregator
from feas_select_ros.control.controller import Controller
from feas_select_ros.control.scene_builder import Odometry, SceneBuilder
from feas_select_ros.control.selection_stage import SelectionStage
from feas_select_ros.control.tick import Tick, stop_rows
from feas_select_ros.core.frames import Lookup
from feas_select_ros.core.reasons import StopRequired
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.values import Constraints, Scene
from feas_select_ros.giving_up.by_plan import PlanCauses
from feas_select_ros.giving_up.ledger import Ledger
from feas_select_ros.planning.guide import Guide


class ControlLoop:
    """It plans in line, and no result depends on a clock, so a run is repeatable."""

    def __init__(self, settings: Settings, lookup: Lookup | None = None) -> None:
        self.scene_builder = SceneBuilder(settings, lookup)
        self.aggregator = Aggregator(settings)
        self.selection_stage = SelectionStage(settings)
        self.controller = Controller(settings)
        self.guide = Guide(settings) if settings.guide else None
        self._ledger, self._causes = Ledger(), PlanCauses()

    def configure(self, settings: Settings) -> None:
        """Take new values of the live settings. The goal, zones and warm start stay."""
        self.scene_builder.configure(settings)
        self.aggregator.configure(settings)
        self.selection_stage.configure(settings)
        self.controller.configure(settings)
        if self.guide:
            self.guide.configure(settings)

    def tick(self, odometry: Odometry, now: int) -> Tick:
        """A whole tick, from odometry and whatever `scene_builder` has been told."""
        try:
            scene = self.scene_builder.tick(odometry, now)
        except StopRequired as stop:
            rows = stop_rows(stop.reason, now, odometry.frame, self.scene_builder.ticks)
            return self.decide(None, rows, now)
        tick = self.decide(scene, self.aggregator.rows(scene), now)
        if self.guide and (plan := self.guide.advise(scene)):
            tick.plan = plan  # as on a robot, a plan is first followed at the next tick
            assert plan.trajectory is not None
            self.scene_builder.motion.on_plan(plan.trajectory)
            self.scene_builder.motion.slowing.on_plan(plan.stamp, plan.needed)
            self._ledger.planned = self._causes.of(self.guide, scene, plan.trajectory)
        return tick

    def decide(self, scene: Scene | None, rows: Constraints, now: int) -> Tick:
        """The rest of a tick, from its rows."""
        selection = self.selection_stage.select(rows)
        command = self.controller.command(rows, selection, now)
        self.scene_builder.motion.on_command(command.stamp, command.twist)
        given_up = self._ledger.add(self.aggregator.model, scene, rows, command)
        return Tick(scene, rows, selection, command, given_up=given_up)
