"""Functions that only kernels call.

Numba optimises each function together with all that it calls, and makes machine code of it, so a
deep call tree is compiled many times over. Here that is done once, for the kernel at the top, in
half the time. Where numba lacks the names that this needs, its stock decorator takes over.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numba
from numba.extending import lower_builtin, register_jitable, type_callable

try:
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Flags, compile_extra
    from numba.core.registry import cpu_target

    _CAN_DEFER = all(
        hasattr(JITCodeLibrary, name)
        for name in ("_optimize_final_module", "_finalize_final_module")
    )
except ImportError:
    _CAN_DEFER = False


def link_into_kernels(function: Callable[..., Any], inline: bool) -> None:
    """Let kernels call a function that makes no array, and so needs no reference counts."""
    if not _CAN_DEFER:
        register_jitable(_nrt=False, error_model="numpy", no_cfunc_wrapper=True)(function)
        return

    @functools.cache
    def lowered(*argument_types: Any) -> Any:
        return _lower(function, argument_types, inline)

    @functools.wraps(function)
    def signature(*argument_types: Any) -> Any:
        return lowered(*map(numba.types.unliteral, argument_types)).signature

    def call(context: Any, builder: Any, typed: Any, arguments: Any) -> Any:
        result = lowered(*typed.args)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, typed, arguments)

    type_callable(function)(lambda _context: signature)
    lower_builtin(function, numba.types.VarArg(numba.types.Any))(call)


def _lower(function: Any, argument_types: Any, inline: bool) -> Any:
    """Translate a function to LLVM's language, and stop there."""
    typing, target = cpu_target.typing_context, cpu_target.target_context
    flags: Any = Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", inline
    library = target.codegen().create_library(function.__qualname__)
    library._optimize_final_module = lambda: None
    library._finalize_final_module = lambda: setattr(library, "_finalized", True)
    return compile_extra(typing, target, function, argument_types, None, flags, {}, library=library)
