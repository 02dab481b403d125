"""Loads a kernel's machine code without loading the compiler.

Numba's own cache first imports all that it could compile, and then keeps each kernel's LLVM code in
case another is linked to it. That is a third of a node's memory, and of its time to start.
"""

from __future__ import annotations

from functools import cache
from typing import Any

from llvmlite import binding as llvm

try:
    from numba.core.caching import FunctionCache
    from numba.core.runtime import _nrt_python as runtime  # type: ignore[attr-defined]

    _CAN_SKIP = hasattr(FunctionCache, "_load_overload") and hasattr(runtime, "c_helpers")
except ImportError:
    FunctionCache, _CAN_SKIP = object, False  # type: ignore[misc, assignment]


def keep_on_disk(kernel: Any) -> None:
    """A RuntimeError if no folder can be written to."""
    if _CAN_SKIP and hasattr(kernel, "_cache"):
        kernel._cache = _Cache(kernel.py_func)
    else:
        kernel.enable_caching()


class _Cache(FunctionCache):
    def load_overload(self, signature: Any, context: Any) -> Any:
        _name_runtime_functions()
        loaded = self._load_overload(signature, context)
        if loaded is not None:
            _shelve_llvm_code(loaded.library)
        return loaded


@cache
def _name_runtime_functions() -> None:
    """Those that allocate arrays. Numba would also compile some, which each kernel holds too."""
    for name, address in runtime.c_helpers.items():
        llvm.add_symbol(name if name.startswith("_") else f"NRT_{name}", address)


def _shelve_llvm_code(library: Any) -> None:
    """As bitcode, it takes a tenth of the memory."""
    if (module := getattr(library, "_shared_module", None)) is not None:
        bitcode = module.as_bitcode()
        library._shared_module = None
        library._get_module_for_linking = lambda: llvm.parse_bitcode(bitcode)
