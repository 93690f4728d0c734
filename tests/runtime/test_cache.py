"""Results kept by their inputs."""

import threading

import numpy as np

from engine.runtime.cache import Cache


def test_the_cache_forgets_what_was_used_longest_ago():
    cache, made = Cache(most_bytes=2000), []
    for key in "abacab":
        cache.get(key, lambda key=key: made.append(key) or np.zeros(100))
    assert made == ["a", "b", "c", "b"]
    assert cache.size == 1600


def test_an_array_that_several_results_hold_counts_once():
    cache, shared = Cache(most_bytes=1000), np.zeros(100)
    for key in "abc":
        cache.get(key, lambda: {"model": (shared,)})
    assert cache.size == 800 and cache.get("a", dict)["model"][0] is shared
    cache.get("d", lambda: np.zeros(50))
    assert cache.size == 400


def test_two_threads_that_want_one_result_compute_it_once():
    cache, made, entered, release = Cache(), [], threading.Event(), threading.Event()

    def compute():
        made.append(1)
        entered.set()
        release.wait()

    threads = [threading.Thread(target=cache.get, args=("key", compute)) for _ in range(2)]
    threads[0].start()
    entered.wait()
    threads[1].start()
    release.set()
    for thread in threads:
        thread.join()
    assert made == [1]
