"""A dropped connection keeps models and running jobs, and memory comes back once nobody returns."""

import threading
import time
from concurrent.futures import Future

import numpy as np

from engine.runtime import shelf
from engine.runtime.shelf import Shelf
from engine.runtime.threads import Monitor, steps
from engine.runtime.turns import Ticket
from engine.study import Study
from ui.jobs import Bench


def filled(store, key):
    cache = store.borrow(key)
    cache.get("model", lambda: np.zeros(1000))
    cache.get("pool", lambda: np.zeros(1_000_000))
    return cache


def held(cache):
    return [key for key in ("model", "pool") if cache.get(key, lambda: None) is not None]


def test_large_results_go_soon_after_the_last_tab_and_models_much_later():
    store = Shelf()
    cache = filled(store, "study")
    assert store.borrow("study") is cache and store.borrow("other") is not cache
    store.give_back("study", [])
    store.tidy(time.monotonic() + 2 * shelf.KEPT_FOR)
    assert held(cache) == ["model", "pool"]

    store.give_back("study", [])
    store.tidy(time.monotonic() + 2 * shelf.WHOLE_FOR)
    assert held(store.borrow("study")) == ["model"]

    monitor = Monitor(ticket=Ticket())
    store.give_back("study", [(monitor, Future())])
    assert monitor.background and not monitor.cancelled
    store.tidy(time.monotonic() + 2 * shelf.KEPT_FOR)
    assert monitor.cancelled and held(store.borrow("study")) == []


def test_only_the_studies_left_last_are_kept(monkeypatch):
    monkeypatch.setattr(shelf, "MOST_KEPT", 1)
    store = Shelf()
    for key in "ab":
        filled(store, key)
        store.give_back(key, [])
        time.sleep(0.02)
    store.tidy(time.monotonic() + 2 * shelf.WHOLE_FOR)
    assert [held(store.borrow(key)) for key in "ab"] == [[], ["model"]]


def test_a_tab_that_reconnects_gets_the_result_of_the_job_that_it_began():
    begun, may_end, runs = threading.Event(), threading.Event(), []

    def compute():
        runs.append(1)
        begun.set()
        may_end.wait(30)
        return list(steps("result"))

    def job(bench):
        flow = bench.follow("reconnecting", Study())
        return bench.start("Fitting", (flow.study,), lambda flow: flow.runs.cached(("slow",), compute), flow)

    before, after = Bench(), Bench()
    job(before)
    begun.wait(30)
    before.release()
    again = job(after)
    may_end.set()
    assert (again.future.result(30), runs) == (list("result"), [1])
    after.release()


def test_work_ahead_is_dropped_when_the_study_changes():
    bench, study = Bench(), Study()
    bench.follow("edited", study)
    works = [lambda flow: [time.sleep(0.01) for _ in steps(range(3000))], lambda flow: None]
    bench.prepare(works)
    ahead, unwanted = bench.ahead.values()
    bench.follow("edited", study)
    bench.prepare(works[:1])
    assert ahead.monitor.background and not ahead.monitor.cancelled and unwanted.monitor.cancelled
    bench.follow("edited", study.changed(seed=5))
    assert ahead.future.exception(30) is not None
    bench.release()
