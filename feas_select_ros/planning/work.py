"""Shares the guide's work among ticks. It is counted and not timed, so that runs are repeatable.

`PER_SECOND` sets the unit. A long job is a generator, which yields the work of each of its slices.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from typing import Any, Generic, TypeVar

Result = TypeVar("Result")
Slices = Generator[float, None, Result]

PER_SECOND = 14e6  # on one core of a desktop computer
SLICE = 10_000  # at most, where a job can choose
_SEARCH = 50_000  # the usual work of a search to the horizon, which cannot be cut short
_JOBS_SHARE = 0.25  # of an allowance, at least, or a search at each tick would starve the jobs


class OutOfWork(Exception):
    """The tick's allowance is spent. What was begun is kept, so ask again at the next tick."""


class Job(Generic[Result]):
    """Iterating over it does the slices that are left."""

    result: Result

    def __init__(self, slices: Slices[Result]) -> None:
        self._slices, self.is_done, self.work = slices, False, 0.0

    def __iter__(self) -> Iterator[float]:
        while not self.is_done:
            try:
                self.work += (work := next(self._slices))
                yield work
            except StopIteration as end:
                self.result, self.is_done = end.value, True


class Work:
    """What the present tick may still do. Until `renew` is called, there is no limit."""

    def __init__(self) -> None:
        self.renew(math.inf)
        self.background: list[Job[Any]] = []  # for `catch_up`, in this order

    def renew(self, allowance: float) -> None:
        self._allowance = self.left = allowance
        self._sliced = 0.0  # the work done on jobs

    def do(self, slices: Slices[Result]) -> Result:
        """All of it, whatever is left."""
        job = Job(slices)
        self.left -= sum(job)
        return job.result

    def attempt(self, job: Job[Any]) -> bool:
        """Whether `job` is done within the allowance. If not, it goes on in the background."""
        if not self._advance(job):
            self.background.append(job)
        return job.is_done

    def finish(self, job: Job[Result]) -> Result:
        if not self.attempt(job):
            raise OutOfWork
        return job.result

    def allows_search(self, before: float = 0.0, ticks: float = 0.0) -> bool:
        """Whether a search could follow the work `before` it, at most so many `ticks` late."""
        if self._allowance == math.inf:
            return True
        spare = max(self._allowance - _SEARCH, SLICE) + ticks * self._allowance
        return self._allowance - self.left + before <= spare

    def catch_up(self) -> None:
        """Spend the rest of the tick's allowance on the background."""
        self.left = max(self.left, _JOBS_SHARE * self._allowance - self._sliced)
        self.background = [job for job in self.background if not self._advance(job)]

    def _advance(self, job: Job[Any]) -> bool:
        slices = iter(job)
        while self.left > 0 and not job.is_done:
            work = next(slices, 0.0)
            self.left, self._sliced = self.left - work, self._sliced + work
        return job.is_done
