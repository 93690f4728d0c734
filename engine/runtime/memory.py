"""Advice to Python's collector, and to glibc's allocator. Other systems' allocators need none."""

import atexit
import ctypes
import gc
import sys

M_ARENA_MAX = -8


def collect_seldom() -> None:
    """For a command that soon ends. Searching the libraries' objects for garbage would take a fifth of its time."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def reuse_freed_memory() -> None:
    """Once it has seen a block this large freed, it stops asking the system afresh for every temporary array."""
    import numpy as np  # not before BLAS has been told its threads

    np.empty(30_000_000, np.uint8)


def share_one_heap() -> None:
    """With a heap for each thread, what the threads of users who have left had freed could not all be returned."""
    _call("mallopt", M_ARENA_MAX, 1)


def return_memory() -> None:
    gc.collect()
    _call("malloc_trim", 0)


def _call(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)
