"""Loads a kernel's machine code without loading the compiler.

Numba's own cache first imports all that it could compile, and then reads each kernel's LLVM code in
case another is linked to it. That is a third of a node's memory, and of its time to start.
"""

from __future__ import annotations

from functools import cache
from typing import Any

from llvmlite import binding as llvm

try:
    from numba.core.caching import CompileResultCacheImpl, FunctionCache
    from numba.core.runtime import _nrt_python as runtime  # type: ignore[attr-defined]

    _CAN_SKIP = hasattr(FunctionCache, "_load_overload") and hasattr(runtime, "c_helpers")
except ImportError:
    CompileResultCacheImpl = FunctionCache = object  # type: ignore[misc, assignment]
    _CAN_SKIP = False


def keep_on_disk(kernel: Any) -> None:
    """A RuntimeError if no folder can be written to."""
    if _CAN_SKIP and hasattr(kernel, "_cache"):
        kernel._cache = _Cache(kernel.py_func)
    else:
        kernel.enable_caching()


class _Format(CompileResultCacheImpl):
    def reduce(self, result: Any) -> Any:
        """Without the listing of each variable's type, which only `inspect_types` would print."""
        return super().reduce(result._replace(type_annotation=""))

    def rebuild(self, context: Any, saved: Any) -> Any:
        """Numba is shown LLVM code that only names the entry point, until it needs the rest."""
        match saved:
            case (name, "object", (machine_code, bytes(bitcode))), description, *rest:
                entry = f'define void @"{description.llvm_cpython_wrapper_name}"() {{ ret void }}'
                library = name, "object", (machine_code, llvm.parse_assembly(entry).as_bitcode())
                loaded = super().rebuild(context, (library, description, *rest))
                loaded.library._get_module_for_linking = lambda: llvm.parse_bitcode(bitcode)
                return loaded
        return super().rebuild(context, saved)


class _Cache(FunctionCache):
    _impl_class = _Format

    def load_overload(self, signature: Any, context: Any) -> Any:
        _name_runtime_functions()
        return self._load_overload(signature, context)


@cache
def _name_runtime_functions() -> None:
    """Those that allocate arrays. Numba would also compile some, which each kernel holds too."""
    for name, address in runtime.c_helpers.items():
        llvm.add_symbol(name if name.startswith("_") else f"NRT_{name}", address)
