"""How kernels are compiled, and where the machine code is kept."""

import os
from collections.abc import Callable
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar

import numba
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

# numba checks only a kernel's own file for changes, not its callees' files, so the folder is named after them all.
# It also records the name that a kernel was imported under, and the engine has two.
_SOURCES = sha256(b"".join([__name__.encode(), *map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py")))]))
_CACHE = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("svemlab")) / _SOURCES.hexdigest()[:16]

_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
    "no_cfunc_wrapper": True,
    "_nrt": False,  # no reference counting: it would cost more than the arithmetic in the small kernels
}


def kernel(function: Function) -> Function:
    """A kernel that Python calls."""
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_CACHE)
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder can be written: compile at each start
        return numba.njit(**_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = usual


def inner(function: Function) -> Function:
    """A kernel that only other kernels call."""
    compiled = numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)
    if template := getattr(compiled, "get_call_template", None):
        # Left alone, numba compiles a callee, and all that it calls, once more for each constant passed to it.
        compiled.get_call_template = lambda types, named: template(tuple(map(numba.types.unliteral, types)), named)
    return compiled
