"""Two kernels that are first needed together are compiled side by side, one of them in a process of its own.

numba compiles one function at a time, whatever the threads. The other process leaves its code in the cache on disk;
if it fails to, the kernel is compiled here when it is called, as any other.
"""

import gc
import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from importlib import import_module
from typing import Any

import numba

from ...runtime.turns import turns

PATIENCE = 30  # seconds to wait for the other process, once our own kernel is ready

_lock = threading.Lock()


def compile_both(ours: Any, theirs: Any, arguments: tuple[Any, ...]) -> None:
    """For arguments of these types; `theirs` is the smaller, as its process starts late.

    Does nothing unless both are missing and a second core may be used.
    """
    if numba.config.DISABLE_JIT or theirs.overloads:
        return
    signature = tuple(map(numba.typeof, arguments))
    with _lock, suppress(OSError, subprocess.TimeoutExpired):
        if any(it.overloads or it._cache.holds(signature, it.targetctx) for it in (ours, theirs)) or turns.budget < 2:
            return
        with _other_process() as other:
            try:
                assert other.stdin
                other.stdin.write(pickle.dumps((theirs.__module__, theirs.__name__, signature)))
                other.stdin.close()
                ours.compile(signature)
                other.wait(PATIENCE)
            finally:
                other.kill()


def _other_process() -> "subprocess.Popen[bytes]":
    """It finds the engine where this one did, and under the same name."""
    program = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as it; it.compile_asked()"
    command = [sys.executable or "", *["-B"] * sys.dont_write_bytecode, "-c", program, *map(str, sys.path)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def compile_asked() -> None:
    gc.disable()
    module, name, signature = pickle.load(sys.stdin.buffer)
    getattr(import_module(module), name).compile(signature)
    os._exit(0)  # tidying up would keep the first process waiting
