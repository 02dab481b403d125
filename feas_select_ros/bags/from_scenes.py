"""Replay from the recorded scenes: the inputs just as the aggregator had resolved them.

Which message reached which node first is a race, and only the scenes know how it went.
"""

from __future__ import annotations

import copy
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from feas_select_ros.bags.agreement import Agreement, Gaps, counted
from feas_select_ros.bags.first_law import ReplayAggregator
from feas_select_ros.bags.layout import Layout
from feas_select_ros.bags.reader import Bag
from feas_select_ros.bags.recorded_settings import RecordedSettings, SettingsChange, SettingsInForce
from feas_select_ros.bags.recorded_ticks import recorded_ticks
from feas_select_ros.control.controller import Controller
from feas_select_ros.control.selection_stage import SelectionStage
from feas_select_ros.control.tick import Tick
from feas_select_ros.conversions.assembly import TickParts
from feas_select_ros.core.given_up import Why
from feas_select_ros.core.settings import AGGREGATOR, CONTROLLER, DECLARATIONS
from feas_select_ros.core.values import STOPPED, Command, Constraints, Pose, TickSelection
from feas_select_ros.giving_up.ledger import GivenUpZones, Ledger, findings_of
from feas_select_ros.selection import AUTO, METHODS, Status

_NOTES = {
    "late": "{} took P from the bag: the live selector ran out of time",
    "unknown start": "{} took P from the bag: the warm start came from a tick that is not in it",
    "unknown method": "{} took P from the bag: the method is not known, or not repeated by you",
    "no selection": "{} had no recorded selection: the selector skipped, or the recorder lost it",
    "no scene": "{} had no recorded scene, so the recorded constraints were used",
    "no rows": "{} could not be replayed: the bag lacks the motion, or scene and constraints",
    "malformed": "{} had a malformed message, which was left out",
}


class FromScenes:
    """One pass over a bag. `asked` holds the settings that the user has given."""

    def __init__(
        self, bag: Bag, layout: Layout, recorded: RecordedSettings, asked: Mapping[str, Any]
    ) -> None:
        self._bag, self._layout, self._asked = bag, layout, asked
        self._in_force = SettingsInForce(recorded, asked)
        self._settings = recorded.settings(asked)
        self._aggregator = ReplayAggregator(self._in_force.of(AGGREGATOR))
        self._controller = Controller(self._in_force.of(CONTROLLER))
        self._selection_stage = SelectionStage(self._settings)
        self._choice = (self._settings.method, self._settings.depth)
        # While the rows and the method are the recorded ones, so is each tick's warm start.
        changed = recorded.changed(asked)
        self._as_recorded = layout.find("selection") is not None and not any(
            AGGREGATOR in DECLARATIONS[name].nodes for name in changed
        )
        self._has_scenes, self._waited_for = layout.find("scene") is not None, ""
        self._has_motion = layout.find("motion") is not None and (
            self._settings.preset != "paper" or self._settings.guide
        )  # on every tick; under paper, only on those that need it
        self._ledger = Ledger()
        self._tally: Counter[str] = Counter()
        self.agreement = Agreement()
        self.gaps = Gaps("the recorded ticks", self._settings.odom_timeout)
        self.pose: Pose | None = None

    def ticks(self) -> Iterator[Tick]:
        for recorded in recorded_ticks(self._bag, self._layout, self._tally):
            for change in self._in_force.advance(recorded.stamp, recorded.time):
                self._configure(change)
            if self._is_start_up(recorded) or (rows := self._rows(recorded)) is None:
                continue
            selection = self._selection(rows, recorded.selection)
            command = self._command(rows, selection, recorded.status)
            given_up = self._given_up(recorded, rows, command)
            tick = Tick(recorded.scene, rows, selection, command, recorded.plan, given_up)
            self.agreement.add(tick, recorded)
            yield tick

    def notes(self) -> list[str]:
        tally = self._tally
        notes = [text.format(counted(tally[k], "tick")) for k, text in _NOTES.items() if tally[k]]
        if tally["start-up"]:
            ticks = counted(tally["start-up"], "tick")
            notes.append(f"left out {ticks} before the first scene: {self._waited_for}")
        if tally["tickless"]:
            stops = counted(tally["tickless"], "stop")
            notes.append(f"the live controller sent {stops} between ticks; they are not replayed")
        return notes

    def _configure(self, change: SettingsChange) -> None:
        """The selector needs none: each Selection carries its own method and depth."""
        self._settings = settings = self._in_force.of(change.node)
        if change.node == AGGREGATOR and change.needs_restart:
            self._aggregator = ReplayAggregator(settings)
        elif change.node == AGGREGATOR:
            self._aggregator.configure(settings)
        elif change.node == CONTROLLER and change.needs_restart:
            self._controller = Controller(settings)
        elif change.node == CONTROLLER:
            self._controller.configure(settings)

    def _is_start_up(self, recorded: TickParts) -> bool:
        """Whether this is a stop before the first scene: the nodes still wait for their inputs."""
        rows = recorded.constraints
        if self.pose or not self._has_scenes or recorded.scene or (rows and rows.state != STOPPED):
            return False
        self._waited_for = rows.reason if rows else self._waited_for
        self._tally["start-up"] += 1
        return True

    def _rows(self, recorded: TickParts) -> Constraints | None:
        needs_motion = recorded.constraints is not None and recorded.constraints.needs_motion
        lost_motion = (self._has_motion or needs_motion) and recorded.motion is None
        limited = recorded.constraints is not None and recorded.constraints.speed_rows.any()
        if recorded.scene is not None and not (lost_motion or (limited and not recorded.slowdown)):
            self.pose = recorded.scene.pose
            rows = self._aggregator.rows(recorded.scene)
        elif recorded.constraints is not None and not (lost_motion and needs_motion):
            rows = recorded.constraints
            self._tally["no scene"] += rows.state != STOPPED
        else:
            self._tally["no rows"] += 1
            return None
        if rows.state != STOPPED:
            self.gaps.add(rows.stamp)
        return rows

    def _selection(self, rows: Constraints, recorded: TickSelection | None) -> TickSelection:
        if recorded is None:
            if not self._as_recorded:
                return self._selection_stage.select(rows)
            # The next recorded tick did not start from this one, or we cannot know how it did.
            self._tally["no selection"] += rows.state != STOPPED
            return copy.deepcopy(self._selection_stage).select(rows)
        used = (recorded.method, recorded.depth)
        choice = (self._asked.get("method", used[0]), self._asked.get("depth", used[1]))
        self._as_recorded &= choice == used
        known = self._use_method(*choice)
        if not self._as_recorded or len(recorded.P) not in (0, len(rows.B)):
            return self._selection_stage.select(rows)
        if not recorded.previous_tick:
            self._selection_stage.reset()
        if len(recorded.P) and (cause := self._why_adopted(recorded, known)):
            self._tally[cause] += 1
            self._selection_stage.resume(rows, recorded)
            return recorded
        selection = self._selection_stage.select(rows)
        selection.solve_time = recorded.solve_time
        return selection

    def _given_up(self, recorded: TickParts, rows: Constraints, command: Command) -> GivenUpZones:
        """The plan's causes are the recorded ones. The selector's are those of this replay."""
        if report := recorded.given_up:
            planned = [z for z in report.zones if z.cause not in (Why.CONFLICT, Why.STARTED_INSIDE)]
            self._ledger.planned = findings_of(report._replace(zones=planned))
        return self._ledger.add(self._aggregator.model, recorded.scene, rows, command)

    def _use_method(self, method: str, depth: int) -> bool:
        """Switch to a method and depth, if they may be used."""
        if method not in (*METHODS, AUTO, self._asked.get("method")) or not 1 <= depth <= 1000:
            return False
        if (method, depth) != self._choice:
            self._choice = (method, depth)
            self._selection_stage.configure(replace(self._settings, method=method, depth=depth))
        return True

    def _why_adopted(self, recorded: TickSelection, known_method: bool) -> str:
        """Why this selection cannot be made again, as a key of _NOTES; or nothing."""
        if recorded.status == Status.OUT_OF_TIME.value:
            return "late"
        if not known_method:
            return "unknown method"
        return (
            "unknown start" if recorded.previous_tick != self._selection_stage.previous_tick else ""
        )

    def _command(
        self, rows: Constraints, selection: TickSelection, status: Command | None
    ) -> Command:
        if status is not None and status.reference is not None:
            self._controller.on_reference(status.reference, rows.stamp)
        elif status is not None and status.state == STOPPED and self._settings.mode == "filter":
            # It had no reference to filter, and its reason says why.
            stopped = replace(rows, state=STOPPED, reason=status.reason)
            return self._controller.command(stopped, selection, rows.stamp)
        return self._controller.command(rows, selection, rows.stamp)
