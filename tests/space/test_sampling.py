"""Samples against distributions that are known exactly."""

from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np
import pandas as pd
import pytest

from engine.space.limits import limits_of
from engine.space.sampling.factor_group import groups_of
from engine.space.sampling.walk import walk
from tests.space.regions import blend, choice, cream, number, region_of


def assert_flat(shares, slack=1.0):
    """Kolmogorov's test, at the 0.1% level, that `shares` are uniform between 0 and 1."""
    assert np.abs(np.sort(shares) - np.linspace(0, 1, len(shares))).max() < slack * 1.95 / len(shares) ** 0.5


def assert_counts(points, weights, slack=1.0):
    """Pearson's test that the rows of `points` turn up in proportion to `weights`, a dict by row."""
    counts = pd.Series(map(tuple, points.round(9))).value_counts().to_dict()
    assert set(counts) <= set(weights)
    expected = len(points) * np.array(list(weights.values())) / sum(weights.values())
    statistic = ((np.array([counts.get(row, 0) for row in weights]) - expected) ** 2 / expected).sum()
    assert statistic < slack * (len(weights) + 4.5 * (2 * len(weights)) ** 0.5)


def only_part(region):
    (part,) = groups_of(region.searched, limits_of(region.searched, region.mixtures, region.constraints))
    return part


@pytest.mark.parametrize("count", [2, 3, 8, 20])
def test_a_whole_simplex_is_flat_dirichlet(count):
    pool = blend(count).sample(8000, 1)
    assert np.allclose(pool.sum(axis=1), 1, rtol=1e-11, atol=0)
    for name in pool:
        assert_flat((1 - pool[name]) ** (count - 1), slack=1.1)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_sliver_in_any_units(unit):
    pool = blend(6, high=0.17 * unit, total=unit).sample(8000, 2) / unit
    for name in pool:
        assert_flat((1 - (0.17 - pool[name]) / 0.02) ** 5)


def test_a_limit_that_keeps_a_tiny_corner_of_the_box():
    names = list("ABCDEFGHIJKL")
    region = region_of([number(name, 0, 1) for name in names], [], [{"terms": dict.fromkeys(names, 1), "max": 1}])
    pool = region.sample(8000, 3)
    assert_flat(pool.sum(axis=1) ** 12)
    assert_flat((1 - pool.A) ** 12)


@pytest.mark.parametrize("most", [3, 1.00001], ids=["rejection", "walk"])
def test_a_ratio_in_a_mixture(most):
    pool = blend(3, constraints=[{"ratio": ["A", "B"], "min": 1, "max": most}]).sample(4000, 4)
    assert_flat((1 - pool.C) ** 2, slack=1.3)
    assert_flat((pool.A / (pool.A + pool.B) - 0.5) / (most / (most + 1) - 0.5), slack=1.3)


def test_a_log_scale():
    assert_flat(np.log10(region_of([number("A", 1e-9, 1e-3, scale="log")]).sample(5000, 5).A) / 6 + 1.5)


def test_log_scales_under_a_ratio():
    factors = [number(name, 1, 1e4, scale="log") for name in "AB"]
    part = only_part(region_of(factors, [], [{"ratio": ["A", "B"], "max": 1}]))
    rng = np.random.default_rng(6)
    for points in (part.draw(4000, rng), walk(part.hull, part.corners, 800, rng)):
        assert_flat((np.log10(points[:, 1]) / 4) ** 2)


def test_log_scales_under_an_equality():
    factors = [number(name, 1, 99, scale="log") for name in "AB"]
    pool = region_of(factors, [], [{"terms": {"A": 1, "B": 1}, "min": 100, "max": 100}]).sample(5000, 7)
    assert_flat(np.log(pool.A / pool.B * 99) / np.log(99**2))


def test_a_step_on_a_log_scale_owns_its_stretch_of_the_scale():
    points = only_part(region_of([number("A", 1, 30, step=1, scale="log")])).draw(20_000, np.random.default_rng(8))
    assert_counts(points, {(k,): np.log((k + 0.5) / (k - 0.5)) for k in range(1, 31)})


@pytest.mark.parametrize("steps", [(1, 1, 1, 1), (2, 3, 5, 5), (4, 2, 1, 10)])
def test_every_stepped_recipe_is_equally_likely_on_the_edges_too(steps):
    total = 4 * sum(steps[:3])
    factors = [number(name, 0, total - 2, step=step) for name, step in zip("ABCD", steps, strict=True)]
    part = only_part(region_of(factors, [("ABCD", total)], [{"terms": {"A": 1, "B": -2}, "max": 1}]))
    lattice = product(*(range(0, total - 1, step) for step in steps))
    weights = {row: 1 for row in lattice if sum(row) == total and row[0] - 2 * row[1] <= 1}
    rng = np.random.default_rng(9)
    assert_counts(part.draw(20_000, rng), weights)
    assert_counts(walk(part.hull, part.corners, 4000, rng), weights, slack=1.3)


def test_stepped_and_unstepped_components_together():
    region = region_of([number("A", 0, 1, step=0.25), number("B", 0, 1), number("C", 0, 1)], [("ABC", 1)])
    pool = region.sample(8000, 10)
    assert_counts(pool[["A"]].to_numpy(), {(a,): 1 - a for a in (0, 0.25, 0.5, 0.75)})
    assert_flat(pool.B / (1 - pool.A))


def test_a_discrete_factor_in_an_equality():
    factors = [choice("D", 1, 2, 5), number("A", 0, 10), number("B", 0, 10)]
    pool = region_of(factors, [], [{"terms": {"A": 1, "B": 1, "D": -1}, "min": 0, "max": 0}]).sample(6000, 11)
    assert_counts(pool[["D"]].to_numpy(), {(1,): 1, (2,): 2, (5,): 5})
    assert_flat(pool.A / pool.D)


def test_limits_that_amount_to_an_equality():
    rules = [{"terms": {one: 1, other: -1}, "max": 0} for one, other in ("AB", "BC", "CA")]
    pool = blend(4, constraints=rules).sample(2000, 12)
    assert np.allclose(pool.A, pool.C, rtol=1e-10, atol=0)
    assert_flat(pool.D)


def test_stepped_values_print_without_dust():
    factors = [number("A", 0, 1, step=0.001), number("B", 0, 1, step=0.005), number("C", 0, 1)]
    pool = region_of([*factors, number("D", -3e-9, 3e-9, step=1e-10)], [("ABC", 1)]).sample(3000, 13)
    assert all(value == float(f"{value:.3g}") and repr(value) != "-0.0" for value in pool.to_numpy().ravel().tolist())


def test_thirds_are_a_step():
    assert len(blend(3, step=1 / 3).sample(100, 1)) == 10


def test_a_very_fine_step():
    pool = blend(3, low=0.1, step=1e-9).sample(500, 1)
    assert len(pool) == 500
    assert pool.equals(pool.round(9))


def test_a_small_space_is_listed_once():
    region = region_of(
        [choice("Gum", "Guar", "None"), choice("Passes", 1, 2, 3), number("Heat", 20, 40, step=10)],
        constraints=[{"forbid": {"Gum": ["None"], "Passes": [2, 3]}}],
    )
    every = {row for row in product(["Guar", "None"], [1, 2, 3], [20, 30, 40]) if row[0] == "Guar" or row[1] == 1}
    assert sorted(region.sample(1000, 1).itertuples(index=False, name=None)) == sorted(every)


@pytest.mark.parametrize("count", [0, 1, 1000, 5150])
def test_a_finite_space_gives_as_many_different_recipes_as_asked(count):
    pool = blend(3, step=0.01).sample(count, 1)
    assert len(pool) == len(pool.drop_duplicates()) == count


def test_a_huge_grid_is_not_built():
    pool = region_of([choice(f"F{i}", 1, 2, 3, 4) for i in range(40)]).sample(500, 1)
    assert len(pool.drop_duplicates()) == 500


def test_a_region_of_one_recipe():
    assert blend(4, low=0.25).sample(10, 1).to_numpy().tolist() == [[0.25] * 4]
    assert blend(10, high=0.1).sample(10, 1).to_numpy().tolist() == [[0.1] * 10]


def test_the_frame_follows_the_study():
    pool = cream().sample(200, 1)
    assert list(pool) == ["Oil", "Gum", "Wax", "Day", "Water", "Passes", "Dose"]
    assert pool.dtypes.astype(str).tolist() == ["float64", "str", "float64", "str", "float64", "float64", "float64"]
    assert pool.index.equals(pd.RangeIndex(200))
    assert set(pool.Day) == {"Mon"}


def test_the_seed_alone_decides_even_across_threads():
    region = cream()
    with ThreadPoolExecutor(3) as threads:
        one, same, other = threads.map(lambda seed: region.sample(500, seed), [1, 1, 2])
    assert one.equals(same)
    assert one.equals(cream().sample(500, 1))
    assert not one.equals(other)


def test_the_walk_on_stepped_log_scales():
    factors = [number(name, 1, 12, step=1, scale="log") for name in "AB"]
    part = only_part(region_of(factors, [], [{"ratio": ["A", "B"], "max": 1}]))
    weights = {(a, b): 1 / (a * b) for b in range(1, 13) for a in range(1, b + 1)}
    assert_counts(walk(part.hull, part.corners, 4000, np.random.default_rng(14)), weights, slack=1.3)
