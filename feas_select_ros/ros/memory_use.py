"""Keeps a node's process small."""

from __future__ import annotations

import contextlib
import ctypes
import gc
import importlib

from feas_select_ros.dependencies import hiding


def leave_out_message_generator() -> None:
    """Each message imports this package, which loads its generator if it can: 2 MB for nothing."""
    with hiding("rosidl_generator_py.generate_py_impl"), contextlib.suppress(ImportError):
        importlib.import_module("rosidl_generator_py")


def prepare_to_fork() -> None:
    """Load now what parent and child would each load for themselves, so that they share it."""
    importlib.import_module("feas_select_ros.msg")
    release_start_up_memory()  # a collection in the child would copy every page


def release_start_up_memory() -> None:
    """Also spares ticks a full collection, which would walk all of numba's objects."""
    gc.collect()
    gc.freeze()
    with contextlib.suppress(AttributeError, OSError):  # only glibc has it
        ctypes.CDLL(None).malloc_trim(0)
