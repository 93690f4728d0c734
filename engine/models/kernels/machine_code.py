"""Compiled kernels, kept on disk between starts. A file that is damaged, or cannot be written, is done without."""

import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any
from uuid import uuid4

import llvmlite  # type: ignore[import-untyped]
import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from .folder import SUFFIX, code_folder

CHECKSUM_BYTES = 32


class MachineCode(NullCache):
    """In the place of numba's own cache, which runs damaged code unchecked, falls back on the install folder, misses
    changes to a callee's file, and loads the whole compiler before it reads anything."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def holds(self, signature: Any, context: Any) -> bool:
        return self._path(signature, context).exists()

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            content = self._path(signature, context).read_bytes()
        except OSError:
            return None
        checksum, code = content[:CHECKSUM_BYTES], content[CHECKSUM_BYTES:]
        if sha256(code).digest() != checksum:
            return None
        return CompileResult._rebuild(context, *pickle.loads(code))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        *parts, _ = compiled._reduce()  # the last lists callees' Python globals: unused, and slow to import
        code, path = dumps((*parts, ())), self._path(signature, compiled.target_context)
        draft = path.with_suffix(f".{uuid4().hex[:8]}")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(sha256(code).digest() + code)
            draft.replace(path)
        except OSError:
            with suppress(OSError):
                draft.unlink()

    def _path(self, signature: Any, context: Any) -> Path:
        """Named after all that the code depends on. That includes the engine's import name, of which it has two."""
        function, tools = self._function, (sys.version, numba.__version__, llvmlite.__version__)
        sources = _sources(Path(__file__).parent), _digest(Path(function.__code__.co_filename))
        key = repr((function.__module__, str(signature), sources, tools, context.codegen().magic_tuple()))
        return code_folder() / f"{function.__name__}-{sha256(key.encode()).hexdigest()[:16]}{SUFFIX}"


@cache
def _sources(folder: Path) -> list[str]:
    return [_digest(path) for path in sorted(folder.glob("*.py"))]


def _digest(path: Path) -> str:
    return sha256(path.read_bytes()).hexdigest()
