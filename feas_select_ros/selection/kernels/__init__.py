"""Compiled loops. They work on unit rows `a @ u <= b`, and compile on first use, not on import."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_HERE = Path(__file__).parent
_SOURCES = [*sorted(_HERE.glob("*.py")), _HERE.parent / "tolerances.py"]
_DIGEST = zlib.crc32(b"".join(path.read_bytes() for path in _SOURCES))

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}

KERNELS: list[Any] = []


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    # Numba notices a change only to a kernel's own file. With every source in the name of the
    # cache file, a change to a step or a tolerance in another file cannot leave stale code.
    function.__qualname__ += f"_{_DIGEST:08x}"
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder can be written to, so each process compiles for itself
        compiled = numba.njit(**_OPTIONS)(function)
    KERNELS.append(compiled)
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """Mark a function that only kernels call, and that makes no array.

    It is compiled without reference counts, which would cost more than its arithmetic.
    """
    return cast(Function, register_jitable(_nrt=False, forceinline=True, **_OPTIONS)(function))


def stage(function: Function) -> Function:
    """Mark a function that only kernels call, and that is too large to inline or makes arrays."""
    return cast(Function, register_jitable(_nrt=True, **_OPTIONS)(function))
