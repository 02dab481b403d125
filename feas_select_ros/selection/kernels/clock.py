"""The time, for kernels that must keep to a budget.

A kernel's `clock` is an array. Another thread can end the kernel by lowering `clock[ALLOWED]`.
"""

import ctypes
import time
from typing import Any

import numba
from llvmlite import binding, ir
from numba.core import cgutils
from numba.extending import intrinsic

from ..results import Floats
from . import step

ALLOWED = 0  # the seconds that the call may take
BEGAN = 1  # when it began
RESERVE = 2  # the seconds to leave for later work; minus infinity while nothing may be cut short
EXPIRED = 3  # 1 once some work has been cut short
DOUBTED = 4  # 1 once the simplex method has failed to prove a verdict
PIVOTS = 5  # the work done so far
OFFERED = 6  # PIVOTS when the point was last compared with the best
CLOCK_SIZE = 7

_SYMBOL = "feas_select_clock_gettime"


@ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int, ctypes.POINTER(ctypes.c_ssize_t))
def python_clock(_which: int, timespec: Any) -> int:
    """Stand in for `clock_gettime`, on a system that has none."""
    timespec[0], timespec[1] = divmod(time.perf_counter_ns(), 10**9)
    return 0


_MONOTONIC = getattr(time, "CLOCK_MONOTONIC", None)
_reader = python_clock if _MONOTONIC is None else ctypes.CDLL(None).clock_gettime
# Called by name, since machine code that holds an address cannot be cached.
binding.add_symbol(_SYMBOL, ctypes.cast(_reader, ctypes.c_void_p).value)


@intrinsic
def _timespec(_typing: Any) -> Any:
    pair = numba.types.UniTuple(numba.intp, 2)

    def generate(context: Any, builder: Any, *_: Any) -> Any:
        slot = cgutils.alloca_once(builder, context.get_value_type(pair))
        signature = ir.FunctionType(cgutils.int32_t, [cgutils.int32_t, slot.type])
        reader = cgutils.get_or_insert_function(builder.module, signature, _SYMBOL)
        builder.call(reader, [cgutils.int32_t(_MONOTONIC or 0), slot])
        return builder.load(slot)

    return pair(), generate


@step
def now() -> float:
    """Return the seconds on a monotonic clock."""
    reading: tuple[int, int] = _timespec()  # type: ignore[call-arg]
    return reading[0] + 1e-9 * reading[1]


@step
def timed_out(clock: Floats) -> bool:
    """Tell whether the time is up, and remember it."""
    if now() - clock[BEGAN] + clock[RESERVE] < clock[ALLOWED]:
        return False
    clock[EXPIRED] = 1.0
    return True
