import json
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from engine.search.medoids import gower_columns, medoids
from engine.study import Factor

CASES = json.loads((Path(__file__).parent / "golden/pam.json").read_text())
FACTORS = [*(Factor(name=name, kind="continuous") for name in "abc"), Factor(name="kind", kind="categorical")]


def cost(columns, chosen):
    return np.minimum(np.abs(columns[:, :, None] - columns[:, None, chosen]), 1).mean(axis=0).min(axis=1).mean()


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"k={case['k']}")
def test_medoids_are_those_of_r(case):
    columns = gower_columns(FACTORS, pd.DataFrame(case["recipes"]))
    found = medoids(columns, case["k"])
    assert cost(columns, found) == pytest.approx(case["cost"], rel=1e-9)
    assert len(set(found) - set(case["medoids"])) <= case["k"] // 10  # in a small cluster two rows can tie exactly


@pytest.mark.parametrize("seed", range(5))
def test_no_swap_improves_on_the_medoids(seed):
    columns = np.random.default_rng(seed).random((3, 40))
    found = list(medoids(columns, 4))
    swaps = [[*found[:slot], row, *found[slot + 1 :]] for slot in range(4) for row in range(40)]
    assert min(cost(columns, swap) for swap in swaps) == pytest.approx(cost(columns, found))


def test_blocks_play_no_part():
    recipes = pd.DataFrame({"a": [0.0, 5.0, 10.0], "day": ["1", "2", "3"]})
    factors = [Factor(name="a", kind="continuous"), Factor(name="day", kind="categorical", block=True)]
    assert gower_columns(factors, recipes).tolist() == [[0, 0.5, 1]]


def test_the_best_row_is_never_also_a_medoid():
    columns = np.array([[0.5, 0.0, 0.45, 0.6, 1.0]])
    assert list(medoids(columns, 1)) == [0]
    assert list(medoids(columns, 1, barred=1)) == [2]


@pytest.mark.parametrize(("rows", "k", "expected"), [(1, 3, []), (3, 5, [1, 2]), (5, 0, [])])
def test_short_lists(rows, k, expected):
    assert list(medoids(np.linspace(0, 1, rows)[None], k, barred=1)) == expected


def test_identical_rows_give_different_medoids():
    assert len(set(medoids(np.zeros((2, 10)), 4))) == 4


def test_a_long_shortlist_needs_no_distance_matrix():
    rng = np.random.default_rng(0)
    cluster = rng.integers(4, size=25_000)
    columns = np.array([cluster // 2, cluster % 2]) * 0.8 + 0.2 * rng.random((2, 25_000))
    medoids(columns[:, :10], 2)
    tracemalloc.start()
    found = medoids(columns, 4)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert sorted(cluster[found]) == [0, 1, 2, 3]
    assert peak < 30e6
