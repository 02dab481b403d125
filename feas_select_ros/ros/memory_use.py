"""Keeps a node's process small."""

from __future__ import annotations

import contextlib
import ctypes
import gc
import importlib
import sys

_BLAS = "scipy.linalg.cython_blas"


def load_numba_without_blas() -> None:
    """numba would load all of scipy.linalg, only to choose how to compile np.convolve.

    It asks once, as it imports this module. Anything else may still import scipy.linalg later.
    """
    if "numba" in sys.modules and _BLAS not in sys.modules:
        sys.modules[_BLAS] = None  # type: ignore[assignment]
        try:
            with contextlib.suppress(ImportError):
                importlib.import_module("numba.np.arraymath")
        finally:
            del sys.modules[_BLAS]


def prepare_to_fork() -> None:
    """Load now what parent and child would each load for themselves, so that they share it."""
    importlib.import_module("numba")
    load_numba_without_blas()
    with contextlib.suppress(ImportError, AttributeError):  # these names are numba's own
        importlib.import_module("numba.core.registry").cpu_target.target_context.refresh()
    importlib.import_module("feas_select_ros.msg")
    release_start_up_memory()  # a collection in the child would copy every page


def release_start_up_memory() -> None:
    """Also spares ticks a full collection, which would walk all of numba's objects."""
    gc.collect()
    gc.freeze()
    with contextlib.suppress(AttributeError, OSError):  # only glibc has it
        ctypes.CDLL(None).malloc_trim(0)
