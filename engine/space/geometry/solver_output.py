"""Keeping the solver off standard output, where the command line writes its tables.

HiGHS prints a debugging line from C when it repairs an integer solution, and no option turns that off.
"""

import ctypes
import os
import sys
from contextlib import suppress
from threading import Lock

_C_LIBRARY = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)


class _Diversion:
    """While any thread is inside, what the process writes to standard output goes to standard error."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._inside = 0
        self._saved: int | None = None

    def __enter__(self) -> None:
        with self._lock, suppress(OSError):  # a windowed process has neither stream
            self._inside += 1
            if self._saved is None:
                self._saved = os.dup(1)
                os.dup2(2, 1)

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside and self._saved is not None:
                _C_LIBRARY.fflush(None)
                os.dup2(self._saved, 1)
                os.close(self._saved)
                self._saved = None


stdout_diverted = _Diversion()
