"""The LP of Algorithm 1, in m variables.

The paper minimises (P - 1/2) nu subject to N' nu = N' B and nu >= 0 on the enforced rows. The
equality says that nu = B - A u for some u, which leaves

    maximise ((P - 1/2) A) u   subject to   A_i u <= B_i  for the enforced rows.

A back end holds one tick's rows, screened once, and answers that LP for any P that keeps the hard
rows. It also carries the time at which the budget runs out.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from time import perf_counter

import numpy as np

from . import solvers
from .inputs import refuse_values
from .kernels import plane, rows
from .results import Floats, Indices, Mask, Point
from .tolerances import PARALLEL, RELAXATION, SEARCH_RELAXATION

_LAST_LP = 0.2  # of the budget


class Backend(ABC):
    """One tick's rows. `a @ u <= b` are the unit rows that survive screening, hard ones first."""

    a: Floats
    b: Floats
    index: Indices  # the row of A that each unit row came from
    n_hard: int

    def __init__(self, A: Floats, B: Floats, hard: Mask, stop_time: float | None = None) -> None:
        self.A, self.B, self.hard, self.stop_time = A, B, hard, stop_time
        self.out_of_time, self._began = False, perf_counter()
        c, m = A.shape
        a, b, index = np.empty((c, max(m, 2))), np.empty(c), np.empty(c, np.int64)
        self.n_hard, n = self._screen(a, b, index)
        if n == rows.BAD_VALUE:
            refuse_values(A, B)
        self.a, self.b, self.index = a[:n], b[:n], index[:n]

    @abstractmethod
    def _screen(self, a: Floats, b: Floats, index: Indices) -> tuple[int, int]:
        """Write the unit rows. Return the number of hard ones and of all, or BAD_VALUE twice."""

    @abstractmethod
    def solve(self, P: Mask) -> Point | None:
        """Algorithm 1, FC: return the LP's solution, or None if P is infeasible."""

    @abstractmethod
    def conflict(self, P: Mask) -> Sequence[int]:
        """Return a few rows of P that conflict, or none if P is feasible."""

    @property
    def contested(self) -> Indices:
        """The soft rows that can be in a conflict."""
        return self.index[self.n_hard :]

    @cached_property
    def lengths(self) -> Floats:
        """The length of each row of A."""
        lengths = np.empty(len(self.B))
        rows.row_lengths(self.A, lengths)
        return lengths

    @cached_property
    def _floor(self) -> Floats:
        return self.lengths * -SEARCH_RELAXATION

    def met(self, nu: Floats) -> Mask:
        """Return the paper's `nu >= 0`, to the tolerance."""
        return nu >= self._floor

    def with_uncontested(self, P: Mask) -> Mask:
        """Return P and every row that can never conflict."""
        wider = ~self.hard | P
        wider[self.contested] = P[self.contested]
        return wider

    def point_at(self, u: Floats, unbounded: bool = False) -> Point:
        """Return u with its slacks."""
        return Point(u, self.B - self.A @ u, unbounded)

    def timed_out(self) -> bool:
        """Tell whether the budget has run out, and remember it."""
        if self.stop_time is not None and perf_counter() >= self.stop_time:
            self.out_of_time = True
        return self.out_of_time

    def allow_last_lp(self) -> None:
        """Put off the stop a little, since a set is of no use without its point."""
        if self.stop_time is not None:
            self.stop_time += _LAST_LP * (self.stop_time - self._began)

    def along_ray(self, P: Mask, point: Point) -> Point:
        """Follow an unbounded LP until every row that it mends holds, if more rows then hold."""
        m, gradient = len(point.u), (P - 0.5) @ self.A
        a = np.ascontiguousarray(self.a[P[self.index], :m])
        ray = solvers.nearest(
            a, np.zeros(len(a)), gradient / np.abs(gradient).max(), self.stop_time
        )
        if ray is None:
            return point
        rates = self.A @ ray
        mended = rates < -1e-6 * np.abs(ray).sum() * self.lengths
        far = self.point_at(
            point.u + (point.nu[mended] / rates[mended]).max(initial=0.0) * ray, True
        )
        met = self.met(far.nu)
        return far if met[P].all() and met.sum() > self.met(point.nu).sum() else point

    def irreducible(self, conflict: Sequence[int]) -> Indices:
        """Shrink a conflict until every row in it is needed.

        The result is true of these rows alone, whether or not they include the hard ones.
        """
        P = np.zeros(len(self.B), np.bool_)
        P[list(conflict)] = True
        for _ in conflict:  # one pass is enough, but for rounding
            size = np.count_nonzero(P)
            for row in P.nonzero()[0].tolist():
                P[row] = False
                P[row] = not self.conflict(P)
            if np.count_nonzero(P) == size:
                break
        return np.flatnonzero(P)


class PlaneBackend(Backend):
    """One or two inputs, compiled."""

    def _screen(self, a: Floats, b: Floats, index: Indices) -> tuple[int, int]:
        return plane.screen(self.A, self.B, self.hard, a, b, index)

    def solve(self, P: Mask) -> Point | None:
        A = self.A
        u, nu = np.empty(A.shape[1]), np.empty(len(A))
        verdict = plane.solve(A, self.B, self.a, self.b, self.index, P, u, nu)
        return None if verdict == plane.INFEASIBLE else Point(u, nu, verdict == plane.UNBOUNDED)

    def conflict(self, P: Mask) -> Sequence[int]:
        found = plane.conflict(self.a, self.b, self.index, P)
        return found if found[0] >= 0 else ()


class SpaceBackend(Backend):
    """Three inputs or more. A projection gives the verdicts, and the simplex method gives nu."""

    def _screen(self, a: Floats, b: Floats, index: Indices) -> tuple[int, int]:
        return rows.screen(self.A, self.B, self.hard, a, b, index)

    def _project(self, on: Mask) -> tuple[Floats | None, Floats]:
        origin = np.zeros(self.a.shape[1])
        return solvers.project(self.a, self.b, origin, RELAXATION, on, self.stop_time)

    def solve(self, P: Mask) -> Point | None:
        on = P[self.index]
        inside = self._project(on)[0]
        if inside is None:
            return None
        a, b = self.a.compress(on, 0), self.b[on]
        sharper = solvers.nearest(a, b, np.zeros(len(inside)), self.stop_time)
        start, gradient = inside if sharper is None else sharper, (0.5 - P) @ self.A
        if np.abs(gradient).max() <= PARALLEL * self._size:
            return self.point_at(start)
        u = solvers.minimise(gradient, a, b, start, stop_time=self.stop_time)
        return self.point_at(start if u is None else u, unbounded=u is None)

    @cached_property
    def _size(self) -> float:
        return float(self.lengths.sum())

    def conflict(self, P: Mask) -> Sequence[int]:
        inside, multipliers = self._project(P[self.index])
        return () if inside is not None else self.index[multipliers > 0.0].tolist()


def tuned_backend(A: Floats, B: Floats, hard: Mask, stop_time: float | None = None) -> Backend:
    """Return the fastest back end for these rows."""
    return (PlaneBackend if A.shape[1] <= 2 else SpaceBackend)(A, B, hard, stop_time)
