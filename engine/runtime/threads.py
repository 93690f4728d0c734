"""One bounded pool of threads for all heavy work, with progress and cancellation."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

import scipy.linalg  # noqa: F401 - loads SciPy's own BLAS, so that the limit below reaches it too
from threadpoolctl import threadpool_limits

from ..errors import SvemLabError

Item = TypeVar("Item")
Result = TypeVar("Result")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

# A threaded BLAS sums in an order that depends on its thread count, and fights our own threads for the cores.
threadpool_limits(1, user_api="blas")


class Cancelled(SvemLabError):
    """The user stopped the work."""


@dataclass
class Monitor:
    """The worker writes `label` and `fraction`; anyone may read them, or set `cancelled`."""

    jobs: int = CORES
    label: str = ""
    fraction: float = 0.0
    cancelled: bool = False
    span: tuple[float, float] = (0.0, 1.0)  # start and width of the step in hand


_monitor: ContextVar[Monitor | None] = ContextVar("monitor", default=None)
_threads = CORES


def limit_threads(most: int | None) -> None:
    """For the whole process; None lifts the limit."""
    global _threads
    _threads = most or CORES


@contextmanager
def monitored(monitor: Monitor) -> Iterator[Monitor]:
    token = _monitor.set(monitor)
    try:
        yield monitor
    finally:
        _monitor.reset(token)


def steps(items: Sequence[Item], label: Callable[[Item], str] | None = None) -> Iterator[Item]:
    """Iterate, giving each item an equal share of the progress in hand. Loops may nest."""
    monitor = _monitor.get() or Monitor()
    start, width = monitor.span
    for done, item in enumerate(items):
        if monitor.cancelled:
            raise Cancelled("Cancelled.")
        monitor.span = (start + width * done / len(items), width / len(items))
        monitor.fraction = max(monitor.fraction, monitor.span[0])
        if label:
            monitor.label = label(item)
        yield item
    monitor.span = (start, width)


@contextmanager
def portion(start: float, end: float) -> Iterator[None]:
    """Give the enclosed work this part of the progress in hand."""
    monitor = _monitor.get() or Monitor()
    whole = monitor.span
    monitor.span = (whole[0] + start * whole[1], (end - start) * whole[1])
    yield
    monitor.span = whole


def spread(task: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """`task` of each item, in order, on the shared pool. Tasks are short and never call `spread` themselves.

    A caller keeps only a few tasks queued, so the tasks of a large job and a small one take turns.
    """
    jobs = min((_monitor.get() or Monitor()).jobs, _threads, CORES)
    if jobs == 1 or len(items) == 1:
        return [task(item) for item in steps(items)]
    window = 2 * jobs if jobs == CORES else jobs
    results: list[Result] = []
    queued: deque[Future[Result]] = deque()
    for item in steps(items):
        if len(queued) == window:
            results.append(queued.popleft().result())
        queued.append(_pool().submit(task, item))
    return results + [future.result() for future in queued]


def batches(count: int, size: int) -> list[slice]:
    size = max(size, 1)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(CORES, thread_name_prefix="svemlab")
