"""Runs a bag through the control law, offline and open loop: the robot moves as it was recorded."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

from feas_select_ros.bags.agreement import Agreement
from feas_select_ros.bags.from_inputs import FromInputs
from feas_select_ros.bags.from_scenes import FromScenes
from feas_select_ros.bags.law_changes import law_change
from feas_select_ros.bags.layout import Layout
from feas_select_ros.bags.reader import Bag
from feas_select_ros.bags.recorded_scans import found_scans, unused_sensors_note
from feas_select_ros.bags.recorded_settings import RecordedSettings
from feas_select_ros.control.tick import Tick
from feas_select_ros.core.settings import AGGREGATOR, DECLARATIONS, GUIDE, check_setting
from feas_select_ros.core.values import Pose
from feas_select_ros.scenarios.scenario import Scenario

# Settings that act only after the scene is made. Any other one sends replay to the raw inputs.
_AFTER_SCENE = {
    *("method", "depth", "budget", "solver", "soften", "barrier", "escape", "deadline_row"),
    *("enable_stamped_cmd_vel", "command_timeout", "stop_duration", "filter_action"),
}
# And these, where neither a plan nor a recorded motion depends on them.
_OF_THE_ROBOT = {
    *("gain", "model", "max_speed", "max_turn_rate", "axle_offset", "robot_radius"),
    "safety_margin",
}


class Replay:
    """A bag with the settings to run it by: the recorded ones, the scenario's, then `overrides`.

    `scenario` supplies zones and a goal where the bag has none, and `odom` names the odometry
    topic. A bag that cannot be replayed raises a ValueError here.
    """

    def __init__(
        self,
        path: Path | str | Bag,
        overrides: Mapping[str, Any] = MappingProxyType({}),
        scenario: Scenario | None = None,
        odom: str | None = None,
    ) -> None:
        self._bag = path if isinstance(path, Bag) else Bag(path)
        self._layout = Layout(self._bag.counts, odom)
        self._recorded = RecordedSettings(self._bag, self._layout)
        self._scenario = scenario
        asked = {**(scenario.values if scenario else {}), **overrides}
        self._asked = {name: check_setting(name, value) for name, value in asked.items()}
        self._sensor_notes = self._choose_sensors()
        self.settings = self._recorded.settings(self._asked)
        self.changed = self._recorded.changed(self._asked)  # the settings not as recorded
        self.source = "scenes" if self._can_start_from_scenes() else "inputs"
        self._run = self._start()

    def ticks(self) -> Iterator[Tick]:
        """Each tick in turn, in constant memory. Every call starts from the beginning."""
        self._run = self._start()
        return self._run.ticks()

    @property
    def notes(self) -> list[str]:
        """Damage, assumptions and gaps. They are complete once `ticks` has run out."""
        notes = [*self._bag.notes, *self._recorded.notes, *self._sensor_notes]
        if not self._recorded.values:
            notes.append("the bag records no settings, so the defaults stand in for them")
            if not (self.settings.robot_radius or self.settings.footprint):
                notes.append("the robot was taken to be a point: describe it with --config")
        if self.law_change:
            notes.append(f"{self.law_change}; so the replay is not compared with it")
        return [*notes, *self._run.notes(), *self._run.gaps.notes()]

    @property
    def agreement(self) -> Agreement:
        """How the ticks so far compare with the recorded ones."""
        return self._run.agreement

    @property
    def law_change(self) -> str:
        """How the law has changed since the recording, if the ticks so far differ from it."""
        differs = self.agreement.other_selections or self.agreement.other_commands
        return law_change(self._recorded, self.source) if differs else ""

    @property
    def gaps(self) -> int:
        """The number of gaps so far."""
        return self._run.gaps.count

    @property
    def pose(self) -> Pose | None:
        """The robot's last known pose, which a tick that stopped it does not carry."""
        return self._run.pose

    def _choose_sensors(self) -> list[str]:
        """The filter takes the scans of somebody else's bag, unless a scenario gives it zones."""
        if "gain" in self._recorded.values or {"scan_topics", "cloud_topics"} & self._asked.keys():
            return []
        given = self._scenario
        unaided = given is None or not (len(given.zones) or given.tracks)
        if unaided and self._asked.get("mode") == "filter" and (scans := found_scans(self._layout)):
            self._asked["scan_topics"] = scans
            return [f"the returns of {', '.join(scans)} were taken as hard zones (scan_topics)"]
        return unused_sensors_note(self._layout)

    def _can_start_from_scenes(self) -> bool:
        if self._scenario is not None or self._layout.other_odometry:
            return False
        if self._layout.find("scene") is None:
            # Rows from a user's own aggregator, which only the later stages can act on.
            upstream = any({AGGREGATOR, GUIDE} & set(DECLARATIONS[n].nodes) for n in self.changed)
            ours = "gain" in self._recorded.values
            return self._layout.find("constraints") is not None and not upstream and not ours
        fixed = self.settings.guide or self._layout.find("motion") is not None
        after_scene = _AFTER_SCENE if fixed else _AFTER_SCENE | _OF_THE_ROBOT
        return after_scene.issuperset(self.changed)

    def _start(self) -> FromScenes | FromInputs:
        if self.source == "scenes":
            return FromScenes(self._bag, self._layout, self._recorded, self._asked)
        return FromInputs(self._bag, self._layout, self._recorded, self._asked, self._scenario)
