"""Settings of the interpreter that shorten a command. A program that imports the engine keeps its own."""

import atexit
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import LazyLoader, find_spec, module_from_spec


@contextmanager
def quick_start() -> Iterator[None]:
    """Around a command's imports. They make many objects and next to no garbage, as does compiling."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    gc.disable()
    try:
        _defer("f2py", "testing")
        yield
    finally:
        gc.freeze()
        gc.enable()


def _defer(*parts: str) -> None:
    """Importing SciPy fetches every part of NumPy. These slow ones then load on their first use, if that ever comes."""
    import numpy as np

    for part in parts:
        if (name := f"numpy.{part}") not in sys.modules and (spec := find_spec(name)) and spec.loader:
            spec.loader = LazyLoader(spec.loader)
            sys.modules[name] = module = module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(np, part, module)
