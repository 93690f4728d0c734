"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from llvmlite import ir  # type: ignore[import-untyped]
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from .elements import ShortLowering
from .machine_code import MachineCode

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
    "no_cfunc_wrapper": True,
    "_nrt": False,  # no reference counting: it would cost more than the arithmetic in the small kernels
}
# numba's passes for closures, `with`, array expressions, inlining and variables that change type. Kernels have none.
_NEEDLESS = {
    *("with_lifting", "inline_closure_likes", "inline_inlinables", "inline_overloads"),
    *("dead_branch_prune", "nopython_rewrites", "reconstruct_ssa"),
}
_INTERLEAVE = 2  # vectors in one turn of a loop. LLVM's usual four compile slowly, and overshoot our short loops


def kernel(function: Function) -> Function:
    """A kernel that Python calls."""
    if numba.config.DISABLE_JIT:
        return function
    compiled = numba.njit(pipeline_class=_ShortCompiler, **_OPTIONS)(function)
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

    def add_ir_module(self, module: ir.Module) -> None:
        for function in module.functions:
            _mark_loops(module, function)
        super().add_ir_module(module)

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


def _mark_loops(module: ir.Module, function: ir.Function) -> None:
    """A jump back closes a loop. Its metadata must begin with a reference to itself."""
    hint, seen = module.add_metadata(["llvm.loop.interleave.count", ir.IntType(32)(_INTERLEAVE)]), set()
    for block in function.blocks:
        seen.add(block)
        if isinstance(block.terminator, ir.Branch) and block.terminator.operands[0] in seen:
            loop = ir.MDValue(module, [], str(len(module.metadata)))
            loop.operands = (loop, hint)
            block.terminator.set_metadata("llvm.loop", loop)


class _ShortCompiler(Compiler):
    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        needed = [(step, about) for step, about in pipeline.passes if step.name() not in _NEEDLESS]
        pipeline.passes = [
            (ShortLowering if step.name() == "native_lowering" else step, about) for step, about in needed
        ]
        return [pipeline]


class _PartCompiler(_ShortCompiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Part(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
