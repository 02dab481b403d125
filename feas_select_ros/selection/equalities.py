"""Equalities, as pairs of opposite rows.

Every point meets at least one row of such a pair, and both only where the equality holds. So with
the equality's weight on each, the best set of the pairs is the best set of the equalities.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from .backends import tuned_backend
from .inputs import Problem, as_mask, recall
from .merit import Merit
from .results import Floats, Indices, Mask, WarmStart
from .timing import OutOfTime


def as_equalities(equal: Any, B: Floats) -> Indices:
    """Return the places of the rows that are marked as equalities."""
    rows = as_mask(equal, len(B), "equal").nonzero()[0]
    if not np.isfinite(B[rows]).all():
        row = rows[np.isfinite(B[rows]).argmin()]
        raise ValueError(f"row {row} of B is {B[row]}; an equality's must be finite")
    return rows


def paired(values: Any, rows: Indices, sign: int = 1) -> Any:
    """Append the entries of the equalities' opposite rows. What is absent stays so."""
    if values is None or not len(values):
        return values
    return np.concatenate([values, values[rows] if sign > 0 else -values[rows]])


def with_opposites(problem: Problem, rows: Indices) -> Problem:
    """Return the problem with the equalities' opposite rows appended."""
    A, B, hard, weights, priorities, before, previous = problem
    nu, multipliers = (
        paired(recall(previous, field, len(B)), rows, -1) for field in ("nu", "multipliers")
    )
    hard, weights, priorities, before = (
        paired(x, rows) for x in (hard, weights, priorities, before)
    )
    pushes = None if multipliers is None else np.maximum(multipliers, 0.0)
    previous = None if before is None else WarmStart(before, nu, pushes)
    return Problem(
        paired(A, rows, -1), paired(B, rows, -1), hard, weights, priorities, before, previous
    )


def fill_up(pairs: Problem, rows: Indices, P: Mask, stop_time: float | None) -> Mask:
    """Add to P the rows that were kept out only by one half of a disregarded equality."""
    lp, P = tuned_backend(pairs.A, pairs.B, pairs.hard, stop_time), P.copy()
    with suppress(OutOfTime):
        for row in Merit(lp, pairs.weights, pairs.priorities).ranked((~P).nonzero()[0]):
            if lp.timed_out():
                break
            P[row] = not lp.conflict(paired(P | (np.arange(len(P)) == row), rows))
    return P
