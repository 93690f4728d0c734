"""Heavy work: its progress, its cancelling, and its spreading over the threads that are to spare."""

import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

import scipy.linalg  # noqa: F401 - loads SciPy's own BLAS, so that the limit below reaches it too
from threadpoolctl import threadpool_limits

from ..errors import SvemLabError
from .memory import reuse_freed_memory
from .turns import Ticket, cores, turns

Item = TypeVar("Item")
Result = TypeVar("Result")

# A threaded BLAS sums in an order that depends on its thread count, and fights our own threads for the cores.
threadpool_limits(1, user_api="blas")
reuse_freed_memory()


class Cancelled(SvemLabError):
    """The user stopped the work."""


@dataclass
class Monitor:
    """The worker writes `label` and `fraction`; anyone may read them, or set `cancelled`."""

    jobs: int | None = None  # the most threads for this work
    label: str = ""
    fraction: float = 0.0
    cancelled: bool = False
    span: tuple[float, float] = (0.0, 1.0)  # start and width of the step in hand
    ticket: Ticket | None = None  # with one, the work takes turns with all other such work

    @property
    def background(self) -> bool:
        return self.ticket is not None and self.ticket.background


_monitor: ContextVar[Monitor | None] = ContextVar("monitor", default=None)


@contextmanager
def monitored(monitor: Monitor) -> Iterator[Monitor]:
    if monitor.ticket:
        turns.take(monitor.ticket)
    token = _monitor.set(monitor)
    try:
        yield monitor
    finally:
        _monitor.reset(token)
        if monitor.ticket:
            turns.give_back(monitor.ticket)


def hushed() -> AbstractContextManager[None]:
    """Around work that takes no turn, as building a page: background jobs rest, and leave it the interpreter."""
    return turns.hushed()


def wait_for_quiet() -> None:
    """Return once no job is running or waiting to."""
    with monitored(Monitor(ticket=Ticket(background=True))):
        pass


def _pause(monitor: Monitor) -> None:
    if monitor.ticket and not monitor.cancelled:
        turns.offer(monitor.ticket)
    if monitor.cancelled:
        raise Cancelled("Cancelled.")


def steps(items: Sequence[Item], label: Callable[[Item], str] | None = None) -> Iterator[Item]:
    """Iterate, giving each item an equal share of the progress in hand. Loops may nest."""
    monitor = _monitor.get() or Monitor()
    start, width = monitor.span
    for done, item in enumerate(items):
        _pause(monitor)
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
    """`task` of each item, in order. The caller works through them, helped for as long as threads are to spare.

    Tasks are short and never call `spread` themselves.
    """
    monitor, todo = _monitor.get() or Monitor(), deque(range(len(items)))
    results: dict[int, Result] = {}
    helpers: list[Future[None]] = []

    def do_next() -> None:
        try:
            index = todo.popleft()
        except IndexError:
            return
        results[index] = task(items[index])

    def help_out() -> None:
        try:
            while todo and not turns.wanted:
                do_next()
        finally:
            turns.dismiss_helper()

    try:
        for place in steps(range(len(items))):
            if place + len(todo) < len(items):  # a helper has taken it
                continue
            threads = 1 if monitor.background else min(monitor.jobs or len(todo), len(todo))
            while 1 + sum(not it.done() for it in helpers) < threads and turns.hire_helper():
                helpers.append(_pool().submit(help_out))
            do_next()
    finally:
        todo.clear()
        wait(helpers)
    for helper in helpers:
        helper.result()
    return [results[index] for index in range(len(items))]


@contextmanager
def alongside(work: Callable[[], Result]) -> Iterator[Callable[[], Result]]:
    """Do compiled work on a spare thread, beside a block that runs mostly in Python. Yields a way to its result.

    Without a spare thread the work is done when its result is asked for. It ends with the block.
    """
    caller, monitor = _monitor.get() or Monitor(), Monitor()
    if caller.jobs == 1 or not turns.hire_helper():
        yield work
        return

    def run() -> Result:
        try:
            with monitored(monitor):
                return work()
        finally:
            turns.dismiss_helper()

    future = _pool().submit(run)
    try:
        yield future.result
    finally:
        monitor.cancelled = True
        wait([future])


def batches(count: int, size: int) -> list[slice]:
    size = max(size, 1)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


class Claim:
    """A lock on a piece of work. Whoever waits for it frees their thread, hurries its holder and shows its progress."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holder: tuple[Monitor, tuple[float, float]] = (Monitor(), (0.0, 1.0))

    @contextmanager
    def held(self) -> Iterator[None]:
        monitor = _monitor.get() or Monitor()
        if not self._acquire(monitor, 0):
            self._wait(monitor)
        try:
            yield
        finally:
            self._lock.release()

    def _acquire(self, monitor: Monitor, seconds: float) -> bool:
        if acquired := self._lock.acquire(timeout=seconds):
            self._holder = (monitor, monitor.span)
        return acquired

    def _wait(self, monitor: Monitor) -> None:
        if monitor.ticket:
            turns.give_back(monitor.ticket)
        try:
            while not monitor.cancelled:
                self._follow(monitor)
                if self._acquire(monitor, 0.05):
                    return
            raise Cancelled("Cancelled.")
        finally:
            if monitor.ticket:
                turns.take(monitor.ticket)

    def _follow(self, monitor: Monitor) -> None:
        holder, (start, width) = self._holder
        if holder.ticket and holder.background and not monitor.background:
            turns.hurry(holder.ticket)
        done = min(max(holder.fraction - start, 0.0) / width, 1.0) if width else 0.0
        monitor.fraction = max(monitor.fraction, monitor.span[0] + done * monitor.span[1])
        monitor.label = holder.label or monitor.label


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(cores(), thread_name_prefix="svemlab")
