"""What users would run instead. Whatever can be prepared ahead is, and is left out of the time."""

from __future__ import annotations

import ctypes
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import daqp
import numpy as np

from feas_select_ros.tools.bench.problems import Problem

Call = Callable[[], Any]

SLACK_COST = 1e3  # of a squared slack; with a stiffer one, OSQP takes far longer
_DAQP_SOFT = 8


@contextmanager
def silenced() -> Iterator[None]:
    """Discard what C code prints. HiGHS prints stray lines, which would spoil JSON output."""
    sys.stdout.flush()
    saved = os.dup(1)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)


def highs_milp(problem: Problem) -> Callable[..., Any]:
    """The fewest rows to drop: a binary for each soft row that cuts the input box.

    The call returns scipy's result, whose `fun` is that number.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp

    lengths = np.linalg.norm(problem.A, axis=1)
    a, b = problem.A / lengths[:, None], problem.B / lengths
    bound = problem.hard & (np.count_nonzero(a, axis=1) == 1)
    high, low = (
        np.where(a[bound] * side > 0, b[bound, None], np.inf).min(axis=0) * side for side in (1, -1)
    )
    reach = np.maximum(a * low, a * high).sum(axis=1) - b  # the most that a row can be broken by
    cuts = (reach > 0) & ~bound
    relief = np.diag(reach)[np.ix_(cuts, cuts & ~problem.hard)]
    binary = np.append(np.zeros(a.shape[1]), np.ones(relief.shape[1]))
    bounds = Bounds(np.append(low, 0 * binary[len(low) :]), np.append(high, binary[len(low) :]))
    rows = LinearConstraint(np.hstack([a[cuts], -relief]), -np.inf, b[cuts])
    return partial(milp, binary, integrality=binary, bounds=bounds, constraints=rows)


def daqp_soft(problem: Problem) -> Call:
    """One DAQP solve of all the rows, with the soft ones marked as soft."""
    A, B, hard, u_ref, _ = problem
    sense = np.where(hard, 0, _DAQP_SOFT).astype(np.intc)
    return partial(daqp.solve, np.eye(len(u_ref)), -u_ref, A, B, np.full(len(B), -1e30), sense)


class OsqpSlack:
    """The QP with a slack for each soft row: set up once, then updated and warm-started."""

    def __init__(self, first: Problem) -> None:
        import osqp
        from scipy import sparse

        c, self._m = first.A.shape
        slacks = -sparse.identity(c, format="csc")[:, np.flatnonzero(~first.hard)]
        rows = sparse.hstack([np.ones(first.A.shape), slacks], format="csc")
        self._values, self._linear = rows.data.copy(), np.zeros(rows.shape[1])
        cost = np.append(np.ones(self._m), np.full(slacks.shape[1], SLACK_COST))
        self._program = osqp.OSQP()
        self._program.setup(
            sparse.diags(cost, format="csc"),
            self._linear,
            rows,
            np.full(c, -np.inf),
            first.B,
            verbose=False,
        )
        # OSQP 1 warns unless it is told what to do on failure, and OSQP 0.6 cannot be told.
        self._options = {} if osqp.__version__.startswith("0.") else {"raise_error": False}

    def __call__(self, problem: Problem) -> Any:
        self._values[: problem.A.size] = problem.A.ravel(order="F")
        self._linear[: self._m] = -problem.u_ref
        self._program.update(q=self._linear, u=problem.B, Ax=self._values)
        return self._program.solve(**self._options).x[: self._m]


class CvxpySlack:
    """The same QP with parameters, so that cvxpy compiles it only once."""

    def __init__(self, first: Problem) -> None:
        import cvxpy as cp

        c, m = first.A.shape
        self._A, self._B, self._u_ref = cp.Parameter((c, m)), cp.Parameter(c), cp.Parameter(m)
        self._u, slack = cp.Variable(m), cp.Variable(int((~first.hard).sum()))
        cost = cp.sum_squares(self._u - self._u_ref) + SLACK_COST * cp.sum_squares(slack)
        rows = self._A @ self._u <= self._B + np.eye(c)[:, ~first.hard] @ slack
        self._program = cp.Problem(cp.Minimize(cost), [rows])

    def __call__(self, problem: Problem) -> Any:
        self._A.value, self._B.value, self._u_ref.value = problem.A, problem.B, problem.u_ref
        self._program.solve(solver="CLARABEL", enforce_dpp=True)
        return self._u.value
