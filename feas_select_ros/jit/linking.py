"""Compiles a kernel and its steps as one.

Numba optimises each function together with all that it calls, and makes machine code of it, so a
deep call tree is compiled many times over. Here that is done once, for the kernel at the top.
"""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any

from numba import types
from numba.extending import lower_builtin, register_jitable

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_DEFERRED = ("_optimize_functions", "_optimize_final_module", "_finalize_final_module")

try:
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler, Flags, compile_extra
    from numba.core.registry import cpu_target
    from numba.core.typing import fold_arguments
    from numba.core.typing.templates import AbstractTemplate, infer_global

    _CAN_DEFER = all(hasattr(JITCodeLibrary, name) for name in _DEFERRED)
except ImportError:
    Compiler = Flags = object  # type: ignore[misc, assignment]
    _CAN_DEFER = False


class _Flags(Flags):
    """Numba compiles `min` and the like anew for flags that differ, and is slow to compare them.

    Of the ways in which ours differ, only reference counting matters to a function that is called.
    """

    def __hash__(self) -> int:
        return hash(self.nrt)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Flags) and self.nrt == other.nrt


class _Compiler(Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.flags = _Flags(self.state.flags)


KERNEL_OPTIONS = {**_OPTIONS, "pipeline_class": _Compiler} if _CAN_DEFER else _OPTIONS


def link_into_kernels(function: Callable[..., Any], inline: bool) -> None:
    """Let kernels call a function that makes no array, and so needs no reference counts."""
    if not _CAN_DEFER:
        register_jitable(_nrt=False, forceinline=inline, **_OPTIONS)(function)
        return

    @functools.cache
    def lowered(*parameter_types: Any) -> Any:
        return _lower(function, parameter_types, inline)

    class Typing(AbstractTemplate):
        key = function

        def generic(self, arguments: Any, keywords: Any) -> Any:
            parameters = inspect.signature(function)
            typed = lowered(*_parameter_types(parameters, arguments, keywords)).signature
            return typed.replace(pysig=parameters)

    def call(context: Any, builder: Any, typed: Any, arguments: Any) -> Any:
        result = lowered(*typed.args)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, typed, arguments)

    infer_global(function, types.Function(Typing))
    lower_builtin(function, types.VarArg(types.Any))(call)


def _parameter_types(parameters: inspect.Signature, arguments: Any, keywords: Any) -> Any:
    """The type of each parameter, in a call with arguments of these types."""
    return fold_arguments(
        parameters,
        arguments,
        keywords,
        lambda _index, _name, given: types.unliteral(given),
        lambda _index, _name, default: types.Omitted(default),
        lambda _index, _name, rest: types.StarArgTuple(tuple(map(types.unliteral, rest))),
    )


def _lower(function: Any, parameter_types: Any, inline: bool) -> Any:
    """Translate a function to LLVM's language, and stop there."""
    typing, target = cpu_target.typing_context, cpu_target.target_context
    flags: Any = _Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", inline
    library = target.codegen().create_library(function.__qualname__)
    library._optimize_functions = lambda _module: None
    library._optimize_final_module = lambda: None
    library._finalize_final_module = lambda: setattr(library, "_finalized", True)
    return compile_extra(
        typing, target, function, parameter_types, None, flags, {}, library=library
    )
