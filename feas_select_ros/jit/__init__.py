"""How numba compiles and loads our loops: as usual, but with less time and memory.

A kernel is a function that Python calls, and a step is one that only kernels call. The savings use
names that numba does not promise to keep. Where one is missing, numba's stock behaviour takes over.
"""

from __future__ import annotations

import contextlib
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from feas_select_ros.dependencies import hiding

# Numba would import them only to ask whether one is running, and for the other's version.
with hiding("coverage"), hiding("scipy"):
    import numba

from feas_select_ros.jit.cache import keep_on_disk
from feas_select_ros.jit.linking import KERNEL_OPTIONS, link_into_kernels
from feas_select_ros.jit.tuples import pass_tuples_whole

__all__ = ["KERNELS", "link_into_kernels", "make_kernel"]

Function = TypeVar("Function", bound=Callable[..., Any])

KERNELS: list[Any] = []  # of all the modules imported so far

# Kernels that were compiled in different ways could not call each other.
_DIGEST = zlib.crc32(b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py")))))
pass_tuples_whole()


def make_kernel(
    function: Function, digest: int, makes_arrays: bool, nogil: bool = False
) -> Function:
    """Compile on first use, and keep the machine code on disk.

    Numba notices a change only to a kernel's own file, so `digest` must change with the others.
    Without `makes_arrays` there are no reference counts, which cost more than the arithmetic.
    """
    function.__qualname__ += f"_{digest ^ _DIGEST:08x}"
    options = {**KERNEL_OPTIONS, "_nrt": makes_arrays, "nogil": nogil}
    kernel = numba.njit(**options)(function)
    with contextlib.suppress(RuntimeError):  # no folder can be written to, so nothing is kept
        keep_on_disk(kernel)
    KERNELS.append(kernel)
    return cast(Function, kernel)
