"""Time budgets, and Ctrl-C, for compiled code."""

from __future__ import annotations

import math
from collections.abc import Callable
from time import perf_counter
from typing import Any, TypeVar

import numpy as np

from .kernels.clock import ALLOWED, CLOCK_SIZE
from .results import Floats

Result = TypeVar("Result")

LONGEST_DEAF = 1.0  # [s] a kernel hears no Ctrl-C, so a longer call runs in a thread
FIRST_TRY = 0.05  # [s] a call that may be long is first tried for this time, without a thread
_FINISHING = 2e-4  # [s] for the step under way and the last LP, at a thousand rows


class OutOfTime(Exception):
    """The budget ran out in the middle of an LP."""


def stop_time_for(seconds: float) -> float:
    """Return the reading of `perf_counter` at which to stop searching, to be done in so long."""
    return perf_counter() + max(0.8 * seconds, seconds - _FINISHING)


def seconds_until(stop_time: float | None) -> float:
    """Return the time left until a reading of `perf_counter`: infinite if there is none."""
    return math.inf if stop_time is None else max(stop_time - perf_counter(), 0.0)


def clock_for(seconds: float) -> Floats:
    """Return the clock of a kernel that may take so long."""
    clock = np.zeros(CLOCK_SIZE)
    clock[ALLOWED] = seconds
    return clock


def run_interruptibly(kernel: Callable[..., Result], clock: Floats, *arguments: Any) -> Result:
    """Call a kernel in a thread, and end it if this one is interrupted."""
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as pool:
        try:
            return pool.submit(kernel, clock, *arguments).result()
        finally:
            clock[ALLOWED] = -math.inf
