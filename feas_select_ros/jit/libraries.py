"""What LLVM does with the code of a step, which is nothing, and with that of a kernel.

An ImportError if numba's own library, which these change, is not as they expect.
"""

from __future__ import annotations

from typing import Any

from llvmlite import binding as llvm
from numba.core.codegen import JITCodeLibrary

if not all(hasattr(JITCodeLibrary, f"_optimize_{what}") for what in ("functions", "final_module")):
    raise ImportError("numba optimises in another way")

_MANGLED, _ENVIRONMENT = "_ZN", "_ZN08NumbaEnv"  # how numba's names begin


class StepLibrary(JITCodeLibrary):
    """Holds one function, as it was translated."""

    def with_callees(self) -> list[Any]:
        """All that a caller must link. LLVM takes only what is called already, so this is first."""
        return [self, *dict.fromkeys(self._linking_libraries)]

    def finalize(self) -> None:
        self._finalized = True

    def _optimize_functions(self, module: Any) -> None:
        """The kernel does that."""


class KernelLibrary(JITCodeLibrary):
    """Holds a kernel and one copy of each step that it reaches."""

    def _optimize_functions(self, module: Any) -> None:
        """The passes over the whole module do the same."""

    def _optimize_final_module(self) -> None:
        _hide_steps(self._final_module)
        if not hasattr(self.codegen, "_pass_builder"):  # LLVM's old pass manager
            super()._optimize_final_module()
            return
        # One run of the passes, not two. Unrolling would double the work, for no faster code.
        tuning = llvm.create_pipeline_tuning_options(speed_level=2)
        tuning.loop_vectorization = True
        tuning.loop_unrolling = tuning.loop_interleaving = tuning.slp_vectorization = False
        builder = llvm.create_pass_builder(self.codegen._tm, tuning)
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()
        passes.run(self._final_module, builder)


def _hide_steps(module: Any) -> None:
    """Lets LLVM drop the arguments that a step ignores, and the environments that nothing reads.

    To load an environment, numba would import its module, and so much of the compiler.
    """
    for function in module.functions:
        if function.linkage == llvm.Linkage.linkonce_odr and function.name.startswith(_MANGLED):
            function.linkage = llvm.Linkage.internal
    for variable in module.global_variables:
        if variable.name.startswith(_ENVIRONMENT):
            variable.linkage = llvm.Linkage.linkonce_odr
