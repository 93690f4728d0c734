"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from .machine_code import MachineCode

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
    "no_cfunc_wrapper": True,
    "_nrt": False,  # no reference counting: it would cost more than the arithmetic in the small kernels
}


def kernel(function: Function) -> Function:
    """A kernel that Python calls."""
    if numba.config.DISABLE_JIT:
        return function
    compiled = numba.njit(**_OPTIONS)(function)
    compiled._cache = MachineCode(function)
    return compiled


def inner(function: Function) -> Function:
    """A kernel that only other kernels call."""
    if numba.config.DISABLE_JIT:
        return function
    compiled = numba.njit(no_cpython_wrapper=True, pipeline_class=_PartCompiler, **_OPTIONS)(function)
    template = compiled.get_call_template
    # Left alone, numba compiles a callee, and all that it calls, once more for each constant passed to it.
    compiled.get_call_template = lambda types, named: template(tuple(map(numba.types.unliteral, types)), named)
    return compiled


class _Part(JITCodeLibrary):
    """Code that is only ever linked into a caller, and so is optimised and turned into machine code there alone.

    numba would do both for every function, and again for it within each function above it.
    """

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> "_Part":
        return self

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _PartCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Part(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
