"""Loads a kernel's machine code without loading the compiler.

Numba's own cache first imports all that it could compile, and then keeps each kernel's LLVM code in
case another is linked to it. That is a third of a node's memory, and of its time to start.
"""

from __future__ import annotations

from typing import Any

from llvmlite import binding as llvm

try:
    from numba.core.caching import FunctionCache
    from numba.core.runtime import rtsys

    _CAN_SKIP = hasattr(FunctionCache, "_load_overload")
except ImportError:
    FunctionCache, _CAN_SKIP = object, False  # type: ignore[misc, assignment]


def keep_on_disk(kernel: Any, makes_arrays: bool) -> None:
    """A RuntimeError if no folder can be written to."""
    if _CAN_SKIP and hasattr(kernel, "_cache"):
        kernel._cache = _Cache(kernel.py_func, makes_arrays)
    else:
        kernel.enable_caching()


class _Cache(FunctionCache):
    def __init__(self, function: Any, makes_arrays: bool) -> None:
        super().__init__(function)
        self._makes_arrays = makes_arrays

    def load_overload(self, signature: Any, context: Any) -> Any:
        if self._makes_arrays:
            rtsys.initialize(context)
        loaded = self._load_overload(signature, context)
        if loaded is not None:
            _shelve_llvm_code(loaded.library)
        return loaded


def _shelve_llvm_code(library: Any) -> None:
    """As bitcode, it takes a tenth of the memory."""
    if (module := getattr(library, "_shared_module", None)) is not None:
        bitcode = module.as_bitcode()
        library._shared_module = None
        library._get_module_for_linking = lambda: llvm.parse_bitcode(bitcode)
