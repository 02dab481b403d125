"""One line of the benchmark, and the table and JSON that show it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

_PERCENTILES = {"median": 50, "p99": 99, "max": 100}
_PREFIXES = {
    "s": ((1.0, "s"), (1e-3, "ms"), (1e-6, "us")),
    "B": ((1e6, "MB"), (1e3, "kB"), (1.0, "B")),
    "": ((1.0, ""),),
}


@dataclass(frozen=True)
class Comparison:
    """Our samples beside a peer's, where less is better. A fixed limit is a peer of one sample."""

    name: str
    peer: str
    ours: Sequence[float]
    theirs: Sequence[float]
    target: float | None = None  # the most that ours / theirs may be
    unit: str = "s"  # "B" for bytes, or "" for a count
    disagreements: int | None = None  # where the answers are compared, how many differed
    judged_at: str = "median"  # or "max": which ratio the target is for

    def __post_init__(self) -> None:
        if not len(self.ours) or not len(self.theirs):
            raise ValueError(f"the comparison {self.name!r} has no samples")

    @property
    def ratios(self) -> dict[str, float]:
        """Ours over theirs, for the median, the 99th percentile and the maximum."""
        ours, theirs = _spread(self.ours), _spread(self.theirs)
        return {key: ours[key] / theirs[key] for key in ours}

    @property
    def met(self) -> bool | None:
        """Whether the target holds and the answers agree. None for a line shown only for scale."""
        if self.disagreements:
            return False
        return None if self.target is None else self.ratios[self.judged_at] <= self.target

    def as_dict(self) -> dict[str, Any]:
        """The line, ready for JSON."""
        return {
            "name": self.name,
            "peer": self.peer,
            "unit": self.unit,
            "ours": {"samples": len(self.ours), **_spread(self.ours)},
            "theirs": {"samples": len(self.theirs), **_spread(self.theirs)},
            "ratio": self.ratios,
            "target": self.target,
            "judged_at": self.judged_at,
            "disagreements": self.disagreements,
            "met": self.met,
        }


def table(comparisons: Iterable[Comparison]) -> str:
    """Text with three lines for each comparison: ours, the peer's, and their ratio."""
    lines = [["", "median", "99th", "maximum", ""]]
    for line in comparisons:
        for name, samples in ((line.name, line.ours), (f"  against {line.peer}", line.theirs)):
            amounts = [_amount(value, line.unit) for value in _spread(samples).values()]
            lines.append([name, *amounts, f"n = {len(samples)}"])
        lines += [["  ratio", *map(_ratio, line.ratios.values()), _verdict(line)], [""] * 5]
    widths = [max(len(cells[k]) for cells in lines) for k in range(4)]
    return "\n".join(
        "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:]), remark]).rstrip()
        for name, *cells, remark in lines
    ).rstrip()


def _spread(samples: Sequence[float]) -> dict[str, float]:
    return {key: float(np.percentile(samples, q)) for key, q in _PERCENTILES.items()}


def _digits(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"


def _amount(value: float, unit: str) -> str:
    prefixes = _PREFIXES[unit]
    scale, name = next((pair for pair in prefixes if value >= pair[0]), prefixes[-1])
    return f"{_digits(value / scale)} {name}"


def _ratio(ratio: float) -> str:
    return f"1/{_digits(1 / ratio)}" if 0 < ratio < 0.5 else _digits(ratio)


def _verdict(line: Comparison) -> str:
    parts = []
    if line.target is not None:
        where = "" if line.judged_at == "median" else " at the maximum"
        parts.append(f"at most {_ratio(line.target)}{where}: {'met' if line.met else 'MISSED'}")
    if line.disagreements is not None:
        parts.append(f"{line.disagreements} optima DIFFER" if line.disagreements else "same optima")
    return "; ".join(parts)
