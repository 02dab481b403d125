"""What a contender's runs in one place come to, with 95% intervals over the worlds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from feas_select_ros.tools.study.contenders import BEST_PATH, Contender
from feas_select_ros.tools.study.design import Run, Study
from feas_select_ros.tools.study.measure import Result
from feas_select_ros.tools.study.places import Place

_RESAMPLES = 2000
_Z = 1.959964  # the normal quantile of 97.5%
_OVER_TICKS = ("mean_drop_percent", "worse_than_exact_percent", "mean_time")
_OVER_WORLDS = ("zone_seconds", "zones_entered", "switches", "duration")
_MAXIMA = ("max_drop_percent", "max_time")
_TOTALS = ("arrived", "on_time", "hard_rows_broken", "stopped_ticks", "ticks")


class Estimate(NamedTuple):
    """A value and its interval. One world gives no interval."""

    value: float
    low: float | None = None
    high: float | None = None


def mean(values: Sequence[float], weights: Sequence[float] | None = None) -> Estimate:
    """The weighted mean, with the percentile interval of a seeded bootstrap."""
    x = np.array(values, float)
    w = np.ones(len(x)) if weights is None or not any(weights) else np.array(weights, float)
    value = float(x @ w / w.sum())
    if len(x) < 2 or not np.isfinite(value):
        return Estimate(value)
    picks = np.random.default_rng(0).integers(len(x), size=(_RESAMPLES, len(x)))
    sums, totals = (x * w)[picks].sum(axis=1), w[picks].sum(axis=1)
    low, high = np.percentile(sums[totals > 0] / totals[totals > 0], [2.5, 97.5]).tolist()
    return Estimate(value, low, high)


def share(hits: int, count: int) -> Estimate:
    """A percentage with Wilson's interval, which has a width even when all worlds agree."""
    if count < 2:
        return Estimate(100.0 * hits)
    middle = hits + _Z**2 / 2
    half = _Z * (hits * (count - hits) / count + _Z**2 / 4) ** 0.5
    low, high = (100 * (middle + sign * half) / (count + _Z**2) for sign in (-1, 1))
    return Estimate(100 * hits / count, max(0.0, low), min(100.0, high))


@dataclass
class Entry:
    """One contender in one place."""

    place: Place
    contender: Contender
    label: str
    results: list[Result]  # in the order of place.worlds
    figures: dict[str, Estimate]

    @property
    def is_limit(self) -> bool:
        return self.contender.method == BEST_PATH

    def column(self, name: str) -> list[Any]:
        return [result[name] for result in self.results]

    def histogram(self) -> Counter[int]:
        """Ticks by the percentage of soft rows that they dropped."""
        return sum((Counter(dict(bins)) for bins in self.column("drop_histogram")), Counter())


def summarise(study: Study, finished: Sequence[tuple[Run, Result]]) -> list[Entry]:
    entries: dict[tuple[int, Contender], Entry] = {}
    for run, result in finished:
        who = run.contender
        new = Entry(run.place, who, who.label(study.contenders), [], {})
        entries.setdefault((id(run.place), who), new).results.append(result)
    for entry in entries.values():
        entry.figures = _figures(entry)
    return list(entries.values())


def entries_at(entries: Sequence[Entry], place: Place) -> list[Entry]:
    return [entry for entry in entries if entry.place is place]


def _figures(entry: Entry) -> dict[str, Estimate]:
    column = entry.column
    if entry.is_limit:
        return {"zone_seconds": mean(column("zone_seconds"))}
    return {
        **{name: mean(column(name), column("selected_ticks")) for name in _OVER_TICKS},
        **{name: Estimate(max(column(name))) for name in _MAXIMA},
        **{name: mean(column(name)) for name in _OVER_WORLDS},
        **{name: Estimate(sum(column(name))) for name in _TOTALS},
        "on_time_percent": share(sum(column("on_time")), len(entry.results)),
    }
