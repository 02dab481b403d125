"""One run, reduced to numbers. This is what a worker does."""

from __future__ import annotations

import math
from collections import Counter
from functools import cache

import numpy as np

from feas_select_ros.control.tick import Tick
from feas_select_ros.control.warm_up import warm_up_stages
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.values import INVALID, Kind
from feas_select_ros.planning.guide import Guide
from feas_select_ros.scenarios.scenario import Scenario
from feas_select_ros.selection import select
from feas_select_ros.sim.loop import simulate
from feas_select_ros.sim.summary import Summary
from feas_select_ros.tools.study.contenders import BEST_PATH
from feas_select_ros.tools.study.design import Run
from feas_select_ros.tools.study.peers.drive import drive
from feas_select_ros.tools.study.peers.mppi import Mppi
from feas_select_ros.tools.study.records import Result
from feas_select_ros.tools.study.straight_run import straight_run_time

_SAME_WEIGHT = 1e-9  # relative; sums of weights that differ by less are equal


def measure(run: Run) -> Result:
    scenario, settings = run.scenario(), run.settings
    if run.contender.method == BEST_PATH:
        from feas_select_ros.tools.study.best_path import best_zone_seconds

        return {"zone_seconds": float(best_zone_seconds(scenario, settings))}
    result = (_drive if run.contender.selects else _drive_peer)(run, scenario)
    could = straight_run_time(scenario, settings) <= (settings.deadline or math.inf)
    return {**result, "straight_run_on_time": could, "needlessly_late": could > result["on_time"]}


def _drive(run: Run, scenario: Scenario) -> Result:
    _warm_up(run.settings)
    summary, choices, cpu_time = Summary(), _Choices(), 0.0
    for step in simulate(scenario, run.settings):
        summary.add(step.tick, step.truth)
        choices.add(step.tick)
        cpu_time += step.cpu_time
    if not choices.ticks and step.tick.selection.status == INVALID:
        raise ValueError(f"{run.key}: no tick had a selection: {summary.reason}")
    cpu = {"cpu_per_second": cpu_time / (summary.ticks * run.settings.dt)}
    return {**summary.as_dict(), **choices.as_dict(), **cpu}


def _drive_peer(run: Run, scenario: Scenario) -> Result:
    if run.contender.method == "orca":
        from feas_select_ros.tools.study.peers.orca import Orca  # it needs an extra

        return drive(scenario, run.settings, Orca)
    return drive(scenario, run.settings, Mppi)


@cache
def _warm_up(settings: Settings) -> None:
    warm_up_stages(settings)
    if settings.guide:
        Guide(settings).warm_up()


def drops_more_than_exact(tick: Tick) -> bool:
    """Whether a better set exists for these rows, by priority first and then by weight."""
    rows, selection = tick.rows, tick.selection
    kept = rows.kind != Kind.GOAL if selection.goal_gave_way else slice(None)
    P, weights, priorities = selection.P[kept], rows.weight[kept], rows.priority[kept]
    A, B, hard = rows.A[kept], rows.B[kept], rows.hard[kept]
    best = select(A, B, hard, "exact", weights=weights, priorities=priorities).P
    differs = np.flatnonzero(best != P)
    for level in sorted(set(priorities[differs].tolist()), reverse=True):
        here = differs[priorities[differs] == level]
        gained = float(weights[here] @ np.where(best[here], 1.0, -1.0))
        if abs(gained) > _SAME_WEIGHT * weights[here].sum():
            return gained > 0
    return False


class _Choices:
    """The paper's measures. A tick with no selection is left out: it would count as perfect."""

    def __init__(self) -> None:
        self._drops: list[float] = []  # [%] of the soft rows
        self._times: list[float] = []
        self._worse = 0

    @property
    def ticks(self) -> int:
        return len(self._drops)

    def add(self, tick: Tick) -> None:
        if tick.selection.reason:
            return
        dropped = len(tick.command.disregarded)
        self._drops.append(100 * dropped / np.count_nonzero(~tick.rows.hard) if dropped else 0.0)
        self._times.append(tick.selection.solve_time)
        self._worse += bool(dropped and drops_more_than_exact(tick))

    def as_dict(self) -> Result:
        ticks = max(1, self.ticks)
        bins = Counter(int(drop + 0.5) for drop in self._drops)
        return {
            "selected_ticks": self.ticks,
            "mean_drop_percent": float(sum(self._drops)) / ticks,
            "max_drop_percent": float(max(self._drops, default=0.0)),
            "worse_than_exact_percent": 100 * self._worse / ticks,
            "mean_time": sum(self._times) / ticks,
            "max_time": max(self._times, default=0.0),
            "drop_histogram": sorted(map(list, bins.items())),  # [per cent, ticks]
        }
