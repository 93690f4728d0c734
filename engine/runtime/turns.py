"""One budget of threads for the whole process, and whose turn it is to use one."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache

SLICE = 0.05  # seconds by which a job may run ahead of one that waits
STALL = 0.5  # seconds of waiting, in an idle process, after which a job goes ahead regardless


@cache
def cores() -> int:
    """Those that this process may use, within a container's quota."""
    from joblib import cpu_count  # type: ignore[import-untyped]  # slow to import, so not before it is needed

    return cpu_count()


@dataclass(eq=False)
class Ticket:
    """A job's place in the queue."""

    background: bool = False  # nobody is waiting for it
    used: float = 0.0  # seconds
    since: float = 0.0


class Turns:
    """The job that has had the least time goes first, so a short one never waits for a long one.

    Background jobs run one at a time, and only while nothing else does.
    """

    def __init__(self) -> None:
        self.limit: int | None = None
        self._running: list[Ticket] = []
        self._waiting: list[Ticket] = []
        self._helpers = self._hushes = 0
        self._changed = threading.Condition()

    @property
    def budget(self) -> int:
        return 1 if self.limit == 1 else min(self.limit or cores(), cores())

    def take(self, ticket: Ticket) -> None:
        """A job may be set aside while it holds a lock that a running one then waits for. That ends in a stall."""
        with self._changed:
            self._waiting.append(ticket)
            while True:
                before = time.process_time()
                if self._changed.wait_for(lambda: self._is_next(ticket), STALL):
                    break
                if time.process_time() - before < 0.05 * STALL:
                    break
            self._waiting.remove(ticket)
            self._running.append(ticket)
            ticket.since = time.monotonic()
            self._changed.notify_all()

    def give_back(self, ticket: Ticket) -> None:
        with self._changed:
            self._running.remove(ticket)
            ticket.used += time.monotonic() - ticket.since
            self._changed.notify_all()

    def offer(self, ticket: Ticket) -> None:
        """Between two steps of a running job: let a more deserving one go first."""
        with self._changed:
            rank = (ticket.background, ticket.used + time.monotonic() - ticket.since - SLICE)
            crowded = len(self._running) > self._room(ticket)
            if crowded or any(_rank(other) < rank for other in self._waiting if not other.background):
                self.give_back(ticket)
                self.take(ticket)

    def hurry(self, ticket: Ticket) -> None:
        with self._changed:
            ticket.background = False
            self._changed.notify_all()

    @contextmanager
    def hushed(self) -> Iterator[None]:
        with self._changed:
            self._hushes += 1
        try:
            yield
        finally:
            with self._changed:
                self._hushes -= 1
                self._changed.notify_all()

    def hire_helper(self) -> bool:
        """Whether a thread is to spare. If so, it is taken until `dismiss_helper`."""
        with self._changed:
            spare = not self.wanted and max(len(self._running), 1) + self._helpers < self.budget
            self._helpers += spare
            return spare

    def dismiss_helper(self) -> None:
        with self._changed:
            self._helpers -= 1
            self._changed.notify_all()

    @property
    def wanted(self) -> bool:
        """Whether a job that someone is waiting for has no thread."""
        with self._changed:
            return any(not ticket.background for ticket in self._waiting)

    def _room(self, ticket: Ticket) -> int:
        return int(not self._hushes) if ticket.background else self.budget

    def _is_next(self, ticket: Ticket) -> bool:
        if len(self._running) + self._helpers >= self._room(ticket):
            return False
        first_come = self._waiting[0] if ticket.background and not self.wanted else min(self._waiting, key=_rank)
        return first_come is ticket


def _rank(ticket: Ticket) -> tuple[bool, float]:
    return ticket.background, ticket.used


turns = Turns()


def limit_threads(most: int | None) -> None:
    """For the whole process; None lifts the limit."""
    turns.limit = most
