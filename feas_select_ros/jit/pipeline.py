"""Numba's compiler, without the work that our loops do not need."""

from __future__ import annotations

import inspect
from typing import Any, ClassVar

from numba.core.compiler import Compiler, Flags
from numba.core.typed_passes import IRLegalization, NativeLowering, NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes

from feas_select_ros.jit.libraries import KernelLibrary, StepLibrary
from feas_select_ros.jit.translation import Translation


class SharedFlags(Flags):
    """Numba compiles `min` and the like anew for flags that differ, and is slow to compare them.

    Of the ways in which ours differ, only reference counting matters to a function that is called.
    """

    def __hash__(self) -> int:
        return hash(self.nrt)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SharedFlags) and self.nrt == other.nrt


class _RememberedOperators:
    """A typing context that looks up `a * b` or `a[i]` once for each pair of types."""

    _signatures: ClassVar[dict[Any, Any]] = {}

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        if getattr(getattr(function, "typing_key", None), "__module__", "") != "_operator":
            return self._context.resolve_function_type(function, arguments, keywords)
        if (key := (function, *arguments)) not in self._signatures:
            self._signatures[key] = self._context.resolve_function_type(function, arguments, {})
        return self._signatures[key]


class KernelCompiler(Compiler):
    library_class: type = KernelLibrary

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.flags = SharedFlags(self.state.flags)
        self.state.typingctx = _RememberedOperators(self.state.typingctx)

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = self.library_class(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        needless: set[type] = {NopythonRewrites}  # it fuses expressions of whole arrays
        if not any(map(inspect.iscode, state.func_id.code.co_consts)):
            needless.add(InlineClosureLikes)
        if not state.flags.nrt:
            needless.add(IRLegalization)  # it marks where each variable gives up its reference
        pipelines = super().define_pipelines()
        for pipeline in pipelines:
            pipeline.passes = [
                (Translation if each is NativeLowering else each, description)
                for each, description in pipeline.passes
                if each not in needless
            ]
            pipeline.finalize()
        return pipelines


class StepCompiler(KernelCompiler):
    library_class = StepLibrary
