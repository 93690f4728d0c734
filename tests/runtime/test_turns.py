"""All jobs share one budget of threads, and work that nobody waits for gives way."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from engine.runtime import threads, turns
from engine.runtime.cache import Cache
from engine.runtime.threads import Cancelled, Monitor, monitored, spread, steps
from engine.runtime.turns import Ticket, Turns

LONG = 30  # seconds that only a failing test waits


@pytest.fixture(autouse=True)
def four_cores(monkeypatch):
    """Jobs here sleep, which would pass for a stall."""
    monkeypatch.setattr(turns, "turns", Turns())
    monkeypatch.setattr(threads, "turns", turns.turns)
    monkeypatch.setattr(turns, "cores", lambda: 4)
    monkeypatch.setattr(turns, "STALL", LONG)


@pytest.fixture
def start():
    def run(work, monitor):
        with monitored(monitor):
            return work()

    with ThreadPoolExecutor(16) as pool:
        yield lambda work, background=False, monitor=None: pool.submit(
            run, work, monitor or Monitor(ticket=Ticket(background))
        )


def until(event, begun, log=None):
    """Work that goes on, step by step, until the event."""
    for _ in steps(range(LONG * 500)):
        begun.set()
        if log is not None:
            log.append(1)
        if event.wait(0.002):
            return "done"
    return "never stopped"


@pytest.mark.parametrize(("limit", "jobs"), [(1, 5), (2, 10), (3, 2), (99, 10)])
def test_many_jobs_use_no_more_threads_than_one_may(limit, jobs, start):
    turns.limit_threads(limit)
    busy, counts = set(), []

    def task(item):
        busy.add(threading.get_ident())
        counts.append(len(busy))
        time.sleep(0.002)
        busy.remove(threading.get_ident())
        return item

    futures = [start(lambda: spread(task, range(30))) for _ in range(jobs)]
    assert [it.result(LONG) for it in futures] == [list(range(30))] * jobs
    assert max(counts) == min(limit, 4)


def test_an_error_in_any_thread_reaches_the_caller_and_frees_the_threads(start):
    for bad in range(8):
        with pytest.raises(ZeroDivisionError):
            start(lambda bad=bad: spread(lambda item: time.sleep(0.001) or 1 / (item - bad), range(8))).result(LONG)
    assert start(lambda: "free", background=True).result(LONG) == "free"


def test_a_short_job_overtakes_a_long_one(start):
    turns.limit_threads(1)
    stop, begun = threading.Event(), threading.Event()
    long = start(lambda: until(stop, begun))
    begun.wait(LONG)
    start(stop.set)
    assert long.result() == "done"


def test_background_work_rests_while_a_job_runs(start):
    stop, begun, log = threading.Event(), threading.Event(), []
    behind = start(lambda: until(stop, begun, log), background=True)
    begun.wait(LONG)

    def job():
        before = len(log)
        time.sleep(0.1)
        return len(log) - before

    assert start(job).result(LONG) <= 1
    stop.set()
    assert behind.result(LONG) == "done"


def test_background_work_rests_while_a_page_is_built_and_jobs_do_not(start):
    stop, begun, log = threading.Event(), threading.Event(), []
    behind = start(lambda: until(stop, begun, log), background=True)
    begun.wait(LONG)
    with threads.hushed():
        before = len(log)
        time.sleep(0.1)
        assert len(log) - before <= 1
        start(stop.set).result(LONG)
    assert behind.result(LONG) == "done"


def test_background_work_that_a_job_needs_is_hurried_and_not_repeated(start):
    cache, stop, begun, other_stop = Cache(), threading.Event(), threading.Event(), threading.Event()
    start(lambda: cache.get("key", lambda: until(stop, begun)), background=True)
    begun.wait(LONG)
    other = start(lambda: until(other_stop, threading.Event()))
    needy = start(lambda: cache.get("key", lambda: "repeated"))
    time.sleep(0.05)
    stop.set()
    assert needy.result(LONG) == "done"
    assert not other.done()
    other_stop.set()


def test_a_job_can_be_cancelled_while_it_waits_for_another(start):
    cache, stop, begun, monitor = Cache(), threading.Event(), threading.Event(), Monitor(ticket=Ticket())
    start(lambda: cache.get("key", lambda: until(stop, begun)))
    begun.wait(LONG)
    waiting = start(lambda: cache.get("key", str), monitor=monitor)
    monitor.cancelled = True
    with pytest.raises(Cancelled):
        waiting.result(LONG)
    stop.set()


def test_a_job_set_aside_with_a_lock_does_not_stop_everything(start, monkeypatch):
    monkeypatch.setattr(turns, "STALL", 0.05)
    lock, stop, begun = threading.Lock(), threading.Event(), threading.Event()

    def holding():
        with lock:
            return until(stop, begun)

    def needing():
        time.sleep(0.02)
        stop.set()
        return lock.acquire(timeout=LONG)

    start(holding, background=True)
    begun.wait(LONG)
    assert start(needing).result()


@pytest.mark.parametrize(("limit", "beside"), [(1, False), (2, True)])
def test_work_alongside_needs_a_spare_thread_and_ends_with_its_block(limit, beside):
    turns.limit_threads(limit)
    begun, log = threading.Event(), []
    with threads.alongside(lambda: log.append(until(threading.Event(), begun))):
        assert begun.wait(LONG if beside else 0.05) == beside
    assert log == []


@pytest.mark.parametrize("limit", [1, 2])
def test_work_alongside_gives_its_result_or_its_error(limit):
    turns.limit_threads(limit)
    with threads.alongside(lambda: 7) as result:
        assert result() == 7
    with threads.alongside(lambda: 1 / 0) as result, pytest.raises(ZeroDivisionError):
        result()
