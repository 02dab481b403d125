"""What the selection functions return. Infeasibility is a status here, never an exception."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.int64]

NO_ROWS: Indices = np.empty(0, np.int64)
NO_ROWS.flags.writeable = False

pack = tuple.__new__
"""`pack(Result, fields)` makes a result in half the time of its constructor. Give every field."""


class _Word(str, Enum):
    def __str__(self) -> str:
        return str(self.value)


class Status(_Word):
    """How a selection ended."""

    FEASIBLE = "feasible"  # every row is enforced
    RELAXED = "relaxed"  # some soft rows are disregarded
    HARD_INFEASIBLE = "hard_infeasible"  # the hard rows conflict among themselves
    OUT_OF_TIME = "out_of_time"  # the budget ran out; P is the best feasible set so far


class CheckStatus(_Word):
    """How the LP of a feasibility check ended."""

    FEASIBLE = "feasible"
    UNBOUNDED = "unbounded"  # feasible, with no optimum: nu is taken at some feasible point
    INFEASIBLE = "infeasible"


class QPStatus(_Word):
    """How the controller's program ended."""

    SOLVED = "solved"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"  # a user's cost has no minimum over the rows
    INACCURATE = "inaccurate"  # the solver's answer broke a row, and was thrown away
    FAILED = "failed"  # the rows are feasible, but the solver gave no answer


class Feasibility(NamedTuple):
    """The verdict of `check`. It is true when the enforced rows are feasible."""

    feasible: bool
    nu: Floats | None  # (c,) the slacks B - A @ u; None when infeasible
    u: Floats | None  # (m,) a point that meets the enforced rows; None when infeasible
    conflict: Indices  # an irreducible infeasible subset; empty when feasible
    status: CheckStatus

    def __bool__(self) -> bool:
        return self.feasible


class Selection(NamedTuple):
    """The rows that `select` chose. With HARD_INFEASIBLE, P is `hard`, and nu and u are None."""

    P: Mask  # (c,) true where a row is enforced
    nu: Floats | None  # (c,) the slacks B - A @ u
    u: Floats | None  # (m,) a point that meets the enforced rows
    status: Status
    optimal: bool  # no feasible set is better, and that is proven
    unbounded: bool = False  # the LP has no optimum: nu is taken at some feasible point
    conflict: Indices = NO_ROWS  # with HARD_INFEASIBLE, an irreducible set of hard rows
    multipliers: Floats | None = None  # (c,) those of this tick's QP, from `lagrange` only


class Solution(NamedTuple):
    """The answer of `solve`. With HARD_INFEASIBLE, u, nu and the multipliers are None."""

    u: Floats | None  # (m,) the command
    P: Mask  # (c,) true where a row is enforced
    nu: Floats | None  # (c,) the slacks B - A @ u
    status: Status
    optimal: bool  # no feasible set is better, and that is proven
    gap: float  # no feasible set keeps more weight than P does and this
    multipliers: Floats | None  # (c,) H @ (u - u_ref) + multipliers @ A == 0
    conflict: Indices = NO_ROWS  # with HARD_INFEASIBLE, an irreducible set of hard rows


class Solutions(NamedTuple):
    """The answers of `solve_batch`, each field with a first axis of n. NaN stands for None."""

    u: Floats
    P: Mask
    nu: Floats
    status: NDArray[np.object_]
    optimal: Mask
    gap: Floats
    multipliers: Floats


class QPSolution(NamedTuple):
    """The answer of `solve_qp`, already checked against the enforced rows."""

    u: Floats | None  # (m,) None unless solved
    status: QPStatus
    solver: str  # whose answer this is: the one asked for, "daqp" in its place, or "rescue"


class Explanation(NamedTuple):
    """Why a row is disregarded: `multipliers @ A[rows] == 0` and `multipliers @ B[rows] < 0`.

    Both arrays are empty for a row that could be enforced, which only a heuristic leaves out.
    """

    row: int
    rows: Indices  # an irreducible conflict: `row` and some enforced rows
    multipliers: Floats  # positive, and they sum to one


class Point(NamedTuple):
    """A solution of the LP of Algorithm 1."""

    u: Floats
    nu: Floats
    unbounded: bool = False


class WarmStart(NamedTuple):
    """What a method knows of the last tick, in the order of this tick's rows."""

    P: Mask
    nu: Floats | None
    multipliers: Floats | None = None
