"""Results of stages, kept by their inputs, within a bounded size."""

import threading
from collections import Counter, OrderedDict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import is_dataclass
from hashlib import blake2b
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import numpy as np
import pandas as pd
from pydantic_core import to_json

from .threads import WorkLock

Result = TypeVar("Result")
Part = tuple[int, int]  # an array or a table: its identity, and its bytes

MOST_BYTES = 450_000_000  # both leave room for the models of the largest study, which would else be fitted without end
MOST_ENTRIES = 1200
LONG = 8  # a longer list holds one kind of thing


def fingerprint(*inputs: Any) -> str:
    """Inputs are study values, plain data, arrays, and dataclasses of those."""
    return blake2b(to_json(inputs, fallback=_array_mark), digest_size=16).hexdigest()


def _array_mark(array: np.ndarray) -> str:
    return f"{array.shape}{blake2b(array.tobytes(), digest_size=16).hexdigest()}"


class Cache:
    """The least recently used results go first. Two threads that want one result compute it once.

    An array that several results hold counts once.
    """

    def __init__(self, most_bytes: int = MOST_BYTES) -> None:
        self._most_bytes = most_bytes
        self._entries: OrderedDict[str, tuple[Any, set[Part]]] = OrderedDict()
        self._holders: Counter[Part] = Counter()
        self.size = 0
        self._busy: WeakValueDictionary[str, WorkLock] = WeakValueDictionary()
        self._lock = threading.Lock()

    def get(self, key: str, compute: Callable[[], Result]) -> Result:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
            work = self._busy.setdefault(key, WorkLock())
        with work.held():
            if entry := self._entries.get(key):
                return entry[0]
            result = compute()
            parts = set(_parts(result))
            with self._lock:
                self._entries[key] = (result, parts)
                self.size += _bytes(it for it in parts if it not in self._holders)
                self._holders.update(parts)
                while len(self._entries) > MOST_ENTRIES or (len(self._entries) > 1 and self.size > self._most_bytes):
                    self._drop(next(iter(self._entries)))
            return result

    def shrink(self, most_bytes: int) -> None:
        """The largest go first: they are tables of the pool, which are quickly made again from the models."""
        with self._lock:
            for key in sorted(self._entries, key=lambda key: _bytes(self._entries[key][1]), reverse=True):
                if self.size > most_bytes:
                    self._drop(key)

    def _drop(self, key: str) -> None:
        for part in self._entries.pop(key)[1]:
            self._holders[part] -= 1
            if not self._holders[part]:
                del self._holders[part]
                self.size -= part[1]


def _bytes(parts: Iterable[Part]) -> int:
    return sum(size for _, size in parts)


def _parts(value: Any) -> Iterator[Part]:
    """The arrays and tables of a result; the rest is small beside them."""
    if isinstance(value, np.ndarray):
        yield id(value), value.nbytes
    elif isinstance(value, pd.DataFrame):
        yield id(value), 8 * value.size
    elif is_dataclass(value):
        yield from _parts(vars(value))
    elif isinstance(value, Mapping):
        for item in value.values():
            yield from _parts(item)
    elif isinstance(value, list | tuple) and (len(value) <= LONG or any(_parts(value[0]))):
        for item in value:
            yield from _parts(item)
