"""Compiled loops. They work on unit rows `a @ u <= b`, and compile on first use, not on import."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from .linking import link_into_kernels

Function = TypeVar("Function", bound=Callable[..., Any])

_HERE = Path(__file__).parent
_SOURCES = [*sorted(_HERE.glob("*.py")), _HERE.parent / "tolerances.py"]
_DIGEST = zlib.crc32(b"".join(path.read_bytes() for path in _SOURCES))

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}

KERNELS: list[Any] = []


def _compiled(function: Function, **options: Any) -> Function:
    # Numba notices a change only to a kernel's own file. With every source in the name of the
    # cache file, a change to a step or a tolerance in another file cannot leave stale code.
    function.__qualname__ += f"_{_DIGEST:08x}"
    try:
        compiled = numba.njit(cache=True, **options, **_OPTIONS)(function)
    except RuntimeError:  # no folder can be written to, so each process compiles for itself
        compiled = numba.njit(**options, **_OPTIONS)(function)
    KERNELS.append(compiled)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the code on disk. It releases the GIL."""
    return _compiled(function, nogil=True)


def lean_kernel(function: Function) -> Function:
    """Compile a kernel that makes no array. Without reference counts, it is cheaper to call."""
    return _compiled(function, nogil=True, _nrt=False)


def step(function: Function) -> Function:
    """Mark a small function that only kernels call, and that makes no array. It is inlined."""
    link_into_kernels(function, inline=True)
    return function


def routine(function: Function) -> Function:
    """Mark a function that only kernels call, that makes no array, and need not be inlined."""
    link_into_kernels(function, inline=False)
    return function
