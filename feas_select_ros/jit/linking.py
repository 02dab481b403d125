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

try:
    from numba.core.compiler import compile_extra
    from numba.core.registry import cpu_target
    from numba.core.typing import fold_arguments
    from numba.core.typing.templates import AbstractTemplate, infer_global

    from feas_select_ros.jit.pipeline import KernelCompiler, SharedFlags, StepCompiler

    _CAN_DEFER = True
except ImportError:
    _CAN_DEFER = False

KERNEL_OPTIONS = {**_OPTIONS, "pipeline_class": KernelCompiler} if _CAN_DEFER else _OPTIONS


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
        context.add_linking_libs(result.library.with_callees())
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
    flags: Any = SharedFlags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", inline
    return compile_extra(
        typing, target, function, parameter_types, None, flags, {}, pipeline_class=StepCompiler
    )
