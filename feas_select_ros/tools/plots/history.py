"""A run's ticks as series over time."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from feas_select_ros.control.tick import Tick
from feas_select_ros.core.values import Scene
from feas_select_ros.planning.plan import Plan
from feas_select_ros.sim.summary import Summary


class History:
    """A tick with no scene shows the nearest earlier scene, or else the first."""

    def __init__(self, ticks: Sequence[Tick]) -> None:
        scene = next((tick.scene for tick in ticks if tick.scene is not None), None)
        if scene is None:
            reason = f": {ticks[-1].command.reason}" if ticks else ""
            raise ValueError(f"there is nothing to draw, since no tick has a pose{reason}")
        self.ticks = ticks
        self.scenes: list[Scene] = []
        self.plans: list[Plan | None] = []
        self.summary = Summary()
        zone_seconds, plan = [], None
        for tick in ticks:
            scene, plan = tick.scene or scene, tick.plan or plan
            self.scenes.append(scene)
            self.plans.append(plan)
            self.summary.add(tick)
            zone_seconds.append(self.summary.zone_seconds)
        steps = np.diff([tick.command.stamp for tick in ticks]).clip(min=0)  # a clock may jump back
        self.time = np.append(0, np.cumsum(steps)) / 1e9
        self.path = np.array([scene.pose[:2] for scene in self.scenes], float)
        self.zone_seconds = np.array(zone_seconds)
        self.disregarded = np.array([len(tick.command.disregarded) for tick in ticks])
        self.inside = np.array([len(tick.command.inside) for tick in ticks])

    def index_at(self, t: float) -> int:
        """The latest tick at `t`."""
        return max(0, int(np.searchsorted(self.time, t + 1e-9, "right")) - 1)

    def telling_time(self) -> float:
        """When most rows were disregarded; among equals, when the zones were nearest."""
        nearest = np.array([tick.rows.clearance.min(initial=np.inf) for tick in self.ticks])
        return float(self.time[np.lexsort((nearest, -self.disregarded))[0]])

    def outcome(self) -> str:
        summary = self.summary
        ending = "arrived" if summary.on_time else "arrived late" if summary.arrived else "ended"
        return f"{ending} at {summary.duration:.1f} s, {summary.zone_seconds:.1f} zone-seconds"
