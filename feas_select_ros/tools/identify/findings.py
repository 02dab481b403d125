"""Settings from the fits. Each is the cautious one where the parts of the twist differ."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from feas_select_ros.tools.identify.fit import (
    BRAKING,
    DELAY,
    LONGEST_DELAY,
    REVERSE_TOP,
    SPEEDING_UP,
    TOP,
    Fit,
    fit_part,
)
from feas_select_ros.tools.identify.signals import Signals

_PARTS = ("forward", "sideways", "turning")
_WIDEST_DELAY = 0.25  # [s] of delays that fit alike, for the bag to show one


class Finding(NamedTuple):
    value: float | str | None  # None where the bag does not show it
    evidence: str


def identify(signals: Signals) -> dict[str, Finding]:
    """A finding for each setting of the base, by the setting's name."""
    outcomes = {name: fit_part(signals, part) for part, name in enumerate(_PARTS)}
    fits = {name: fit for name, fit in outcomes.items() if isinstance(fit, Fit)}
    linear = {name: fit for name, fit in fits.items() if name != "turning"}
    period = float(np.median(np.diff(signals.times)))
    findings = {"dt": Finding(_rounded(period), "the usual time between odometry messages")}
    if "sideways" in fits:
        findings["model"] = Finding("holonomic", "it follows sideways commands")
    elif linear:
        findings["model"] = Finding("diff_drive", f"sideways: {outcomes['sideways']}")

    forward, turning = outcomes["forward"], outcomes["turning"]
    if isinstance(forward, Fit):
        findings["max_speed"] = _top(forward, [TOP])
        findings["max_reverse_speed"] = _top(forward, [REVERSE_TOP])
        findings["max_acceleration"] = _acceleration(linear)
    else:
        names = ("max_speed", "max_reverse_speed", "max_acceleration")
        findings |= dict.fromkeys(names, Finding(None, f"forward: {forward}"))
    if isinstance(turning, Fit):
        findings["max_turn_rate"] = _top(turning, [TOP, REVERSE_TOP])
        findings["max_turn_acceleration"] = _acceleration({"turning": turning})
    else:
        names_of_turn = ("max_turn_rate", "max_turn_acceleration")
        findings |= dict.fromkeys(names_of_turn, Finding(None, f"turning: {turning}"))
    return findings | {"command_delay": _delay(fits)}


def _top(fit: Fit, ways: list[int]) -> Finding:
    if shown := [fit.estimates[way].value for way in ways if fit.estimates[way].high < math.inf]:
        return Finding(_rounded(min(shown)), "commands ask for more, and it goes no faster")
    peak = max(fit.peaks[way - TOP] for way in ways)
    if round(peak, 2) == 0:
        return Finding(None, "it does not go that way")
    return Finding(None, f"it reaches {peak:.2f}, and no command clearly asks for more")


def _acceleration(fits: Mapping[str, Fit]) -> Finding:
    """Braking is what keeps a robot clear, so a limit that shows only in speeding up says so."""
    shown, evidence = [], []
    for part, fit in fits.items():
        for index, action in ((SPEEDING_UP, "speeds up"), (BRAKING, "brakes")):
            value, low, high = fit.estimates[index]
            label = f"{part} {action}" if len(fits) > 1 else action
            if high < math.inf:
                shown.append(value)
                evidence.append(f"{label} at {value:.3g}{_range(low, high)}")
            else:
                evidence.append(f"{label} as fast as it is asked to, at {low:.2g} or more")
    return Finding(_rounded(min(shown)) if shown else None, "; ".join(evidence))


def _delay(fits: Mapping[str, Fit]) -> Finding:
    shown, evidence = [], []
    for part, fit in fits.items():
        value, low, high = fit.estimates[DELAY]
        if high - low <= _WIDEST_DELAY and high < LONGEST_DELAY:
            # With no ramp to place it by, a delay is known only to within odometry's period.
            ramps = any(fit.estimates[index].high < math.inf for index in (SPEEDING_UP, BRAKING))
            shown.append(value if ramps else high)
            evidence.append(f"{part} {shown[-1]:.2f}{_range(round(low, 2), round(high, 2))}")
        else:
            evidence.append(f"{part}: anything from {low:.2f} to {high:.2f} fits")
    value_shown = round(max(shown), 2) if shown else None
    return Finding(value_shown, "; ".join(evidence) or "no command is followed")


def _range(low: float, high: float) -> str:
    return f" ({low:.2g} to {high:.2g})" if f"{low:.2g}" != f"{high:.2g}" else ""


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
