"""What a contender's runs in one place come to, with 95% intervals over the worlds."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from feas_select_ros.core.zones import Array
from feas_select_ros.tools.study.records import Result

_RESAMPLES = 2000
_OVER_TICKS = ("mean_drop_percent", "worse_than_exact_percent", "mean_time")
_OVER_WORLDS = ("zone_seconds", "zones_entered", "switches", "duration")
_MAXIMA = ("max_drop_percent", "max_time")
_TOTALS = (
    *("arrived", "on_time", "hard_rows_broken", "stopped_ticks", "ticks"),
    *("straight_run_on_time", "needlessly_late", "hard_zones_entered"),
)


class Estimate(NamedTuple):
    """A value and its interval. One world gives no interval."""

    value: float
    low: float | None = None
    high: float | None = None


def mean(values: Sequence[float], weights: Sequence[float] | None = None) -> Estimate:
    """The weighted mean, with the percentile interval of a seeded bootstrap."""
    x = np.array(values, float)
    w = np.ones(len(x)) if weights is None or not any(weights) else np.array(weights, float)
    x, w = x[w > 0], w[w > 0]
    value = float(x @ w / w.sum())
    if len(x) < 2 or not np.isfinite(value):
        return Estimate(value)
    low, high = stats.bootstrap(
        (x, w),
        _weighted_mean,
        paired=True,
        vectorized=True,
        n_resamples=_RESAMPLES,
        method="percentile",
        random_state=np.random.default_rng(0),
    ).confidence_interval
    return Estimate(value, float(low), float(high))


def _weighted_mean(x: Array, w: Array, axis: int) -> Array:
    return np.average(x, axis, w)


def share(hits: int, count: int) -> Estimate:
    """A percentage with Wilson's interval, which has a width even when all worlds agree."""
    if count < 2:
        return Estimate(100.0 * hits)
    low, high = stats.binomtest(hits, count).proportion_ci(method="wilson")
    return Estimate(100 * hits / count, 100 * float(low), 100 * float(high))


def estimates(results: Sequence[Result]) -> dict[str, Estimate]:
    """Each measure that all the results have. Which they are depends on contender and release."""
    shared = set(results[0]).intersection(*results)
    column = {name: [result[name] for result in results] for name in shared}
    ticks = column.get("selected_ticks")
    figures = {
        **{name: mean(column[name], ticks) for name in _OVER_TICKS if name in shared},
        **{name: Estimate(max(column[name])) for name in _MAXIMA if name in shared},
        **{name: mean(column[name]) for name in _OVER_WORLDS if name in shared},
        **{name: Estimate(sum(column[name])) for name in _TOTALS if name in shared},
    }
    if "cpu_per_second" in shared:
        figures["cpu_per_second"] = mean(column["cpu_per_second"], column["ticks"])
    if gaps := [gap for gap in column.get("least_clearance", ()) if gap is not None]:
        figures["least_clearance"] = Estimate(min(gaps))
    if "on_time" in shared:
        figures["on_time_percent"] = share(sum(column["on_time"]), len(results))
    return figures
