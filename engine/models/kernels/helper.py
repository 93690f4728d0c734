"""The first fit needs two kernels. A second process compiles the elastic net while this one compiles the lasso.

numba compiles one function at a time, whatever the threads. The helper leaves its code in the cache on disk; if it
fails to, the kernel is compiled here when it is called, as any other. Importing this does not import numba.
"""

import atexit
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any

from ...runtime.turns import turns
from .folder import SUFFIX, code_folder

PATIENCE = 30  # seconds to wait for the helper, once our own kernel is ready
PROGRAM = f"""
import gc, os, sys
gc.disable()
sys.path[:] = sys.argv[1:]  # to find the engine where the first process did, and under the same name
from {__package__}.gaussian import compile_elastic
compile_elastic()
os._exit(0)  # tidying up would keep the first process waiting
"""

_lock = threading.Lock()
_started: list["subprocess.Popen[bytes]"] = []


def start_early() -> None:
    """Before a command's slow imports, if nothing was ever compiled."""
    with _lock, suppress(OSError):
        if not any(code_folder().glob(f"*{SUFFIX}")):
            _start()


def compile_both(lasso: Any, elastic: Any, arguments: tuple[Any, ...]) -> None:
    """For arguments of these types. Does nothing unless both are missing and a second core may be used."""
    if getattr(elastic, "overloads", True):  # compiled already, or plain Python
        return
    signature = tuple(map(lasso.typeof_pyval, arguments))
    with _lock, suppress(OSError, subprocess.TimeoutExpired):
        if not any(it.overloads or it._cache.holds(signature, it.targetctx) for it in (lasso, elastic)):
            _start()
        try:
            for helper in _started:
                lasso.compile(signature)
                helper.wait(PATIENCE)
        finally:
            _stop()


def _start() -> None:
    if not _started and turns.budget > 1:
        command = [sys.executable or "", *["-B"] * sys.dont_write_bytecode, "-c", PROGRAM, *map(str, sys.path)]
        nowhere = subprocess.DEVNULL
        _started.append(subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere))


@atexit.register
def _stop() -> None:
    while _started:
        with _started.pop() as helper:
            helper.kill()
