"""Compiled loops. They work on unit rows `a @ u <= b`, and compile on first use, not on import."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from feas_select_ros.jit import link_into_kernels, make_kernel

Function = TypeVar("Function", bound=Callable[..., Any])

_HERE = Path(__file__).parent
_SOURCES = [*sorted(_HERE.glob("*.py")), _HERE.parent / "tolerances.py"]
_DIGEST = zlib.crc32(b"".join(path.read_bytes() for path in _SOURCES))

KERNELS: list[Any] = []


def _compiled(function: Function, makes_arrays: bool) -> Function:
    KERNELS.append(compiled := make_kernel(function, _DIGEST, makes_arrays, nogil=True))
    return compiled


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the code on disk. It releases the GIL."""
    return _compiled(function, makes_arrays=True)


def lean_kernel(function: Function) -> Function:
    """Compile a kernel that makes no array. Without reference counts, it is cheaper to call."""
    return _compiled(function, makes_arrays=False)


def step(function: Function) -> Function:
    """Mark a small function that only kernels call, and that makes no array. It is inlined."""
    link_into_kernels(function, inline=True)
    return function


def routine(function: Function) -> Function:
    """Mark a function that only kernels call, that makes no array, and need not be inlined."""
    link_into_kernels(function, inline=False)
    return function
