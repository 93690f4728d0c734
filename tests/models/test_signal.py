"""The whole-model test, and the law behind its p-value."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.stats import norm

from engine.errors import InputError
from engine.models import shash, signal
from engine.models.kernels.moments import member_moments
from engine.models.signal import Signal, distances, signal_settings, whole_model_test
from engine.runtime.threads import Monitor, monitored
from engine.study import ModelSettings, SignalSettings
from tests.models.simulated import CUBIC, LINEAR, QUADRATIC, surface, training, truth

BUDGET = SignalSettings(permutations=60, refits=3, points=100)
POINTS = np.column_stack([surface(99, 100, 3).points, np.zeros(100)])


def signal_of(runs, settings=QUADRATIC, seed=1):
    return whole_model_test(runs, settings, BUDGET, POINTS[:, : len(runs.axes)], seed)


def blocked(seed, strength, *, numeric):
    """Noise and a large block effect, with the block tied to the first factor."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(-1, 1, (24, 3))
    block = points[:, 0] + rng.normal(size=24)
    block = block if numeric else block > 0
    y = strength * truth(points) + 5 * block + rng.normal(size=24)
    return training(np.column_stack([points, block]), y, levels={} if numeric else {3: 2}, blocks=[3])


@pytest.mark.parametrize(("nu", "tau"), [(0, 1), (0.8, 1.3), (-0.5, 0.7)])
def test_the_fitted_tail_is_that_of_a_known_law(nu, tau):
    def quantile(share):
        return 3 + 2 * np.sinh((np.arcsinh(norm.ppf(share)) + nu) / tau)

    tails = np.array([0.9, 0.5, 0.05, 1e-3, 1e-5])
    sample = quantile((np.arange(5000) + 0.5) / 5000)
    assert shash.upper_tail(sample, quantile(1 - tails)) == pytest.approx(tails, rel=0.05)


def test_the_likelihoods_gradient():
    sample, at = np.random.default_rng(0).gamma(3, size=50), np.array([2, 0.3, 0.4, -0.2])
    numerical = approx_fprime(at, lambda parameters: shash._loss(parameters, sample)[0])
    assert shash._loss(at, sample)[1] == pytest.approx(numerical, abs=1e-5)


def test_a_sample_with_a_sharp_lower_edge_still_gets_its_law():
    sample = norm.isf((np.arange(150) + 0.5) / 300)
    assert shash.upper_tail(sample, norm.isf([0.25, 0.025])) == pytest.approx([0.5, 0.05], rel=0.2)


@pytest.mark.parametrize("sample", [np.repeat([1.0, 2, 3], 50), np.maximum(np.arange(150.0), 100)], ids=["few", "tied"])
def test_no_law_is_fitted_to_heaped_values(sample):
    assert shash.upper_tail(sample, np.array([4.0])) is None


@pytest.mark.parametrize("variance", [0.5, 0.9, 1.0])
def test_distances_agree_with_a_singular_value_decomposition(variance):
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(35, 12)) @ rng.normal(size=(12, 50)) * rng.uniform(1, 9, 50) + 4
    scaled = (rows - rows[5:].mean(axis=0)) / rows[5:].std(axis=0, ddof=1)
    _, singular, directions = np.linalg.svd(scaled[5:], full_matrices=False)
    count = np.argmax(np.cumsum(singular**2) >= variance * np.sum(singular**2) - 1e-6) + 1
    expected = np.sqrt(np.sum((scaled @ directions[:count].T) ** 2 / (singular[:count] ** 2 / 29), axis=1))

    with_constant = np.column_stack([rows, np.ones(35)])
    assert np.concatenate(distances(with_constant[:5], with_constant[5:], variance)) == pytest.approx(expected)


def test_moments_from_sparse_members():
    rng = np.random.default_rng(0)
    coefficients, columns = rng.normal(size=(7, 6)) * (rng.random((7, 6)) < 0.5), rng.normal(size=(5, 11))
    values, sums = coefficients[:, :-1] @ columns + coefficients[:, -1:], np.full((3, 11), np.nan)
    member_moments(coefficients, columns, sums)
    assert sums[:2] == pytest.approx(np.array([values.sum(axis=0), (values**2).sum(axis=0)]))


def test_a_real_surface_stands_out():
    found = signal_of(surface(0, 24, 3))
    assert found.p_value < 1e-3
    assert (len(found.original), len(found.permuted), found.note) == (3, 60, "")
    assert found.original.min() > found.permuted.max()


@pytest.mark.parametrize("numeric", [False, True], ids=["categorical", "numeric"])
def test_a_block_effect_is_no_signal_and_hides_none(numeric):
    noise = [signal_of(blocked(seed, 0, numeric=numeric), LINEAR).p_value for seed in range(12)]
    assert sum(p < 0.05 for p in noise) <= 2
    assert 0.2 < np.median(noise) < 0.85
    assert signal_of(blocked(0, 3, numeric=numeric)).p_value < 0.01


def test_a_numeric_blocks_slope_makes_no_difference():
    runs = blocked(0, 1, numeric=True)
    steeper = replace(runs, y=runs.y + 40 * runs.points[:, 3])
    assert signal_of(steeper).original == pytest.approx(signal_of(runs).original)


@pytest.mark.parametrize("numeric", [False, True], ids=["categorical", "numeric"])
def test_a_response_that_the_block_explains_wholly_has_no_signal(numeric):
    for seed in range(3):
        runs = blocked(seed, 0, numeric=numeric)
        found = signal_of(replace(runs, y=0.1 + 0.7 * runs.points[:, 3]))
        assert (found.p_value, "block" in found.note) == (1, True)


def test_threads_and_units_change_nothing():
    runs = surface(0, 24, 3, noise=2)
    with monitored(Monitor(jobs=1)):
        alone = signal_of(runs)
    assert np.array_equal(signal_of(runs).permuted, alone.permuted)
    assert signal_of(replace(runs, y=1e-9 * runs.y + 1e-7)).p_value == pytest.approx(alone.p_value, rel=1e-3)


def test_without_a_fitted_law_p_is_the_share_of_shuffles(monkeypatch):
    monkeypatch.setattr(signal, "upper_tail", lambda sample, values: None)
    found = signal_of(surface(0, 24, 3))
    assert found.p_value == 1 / 61
    assert "plain share" in found.note


def test_runs_each_in_a_block_of_their_own_cannot_be_tested():
    runs = surface(0, 8, 3)
    found = signal_of(training(np.column_stack([runs.points, np.arange(8)]), runs.y, levels={3: 8}, blocks=[3]))
    assert (found.p_value, "block" in found.note) == (1, True)


@pytest.mark.parametrize("points", [[[1.0]] * 4, [[0.0], [1], [2], [4]]], ids=["no varying column", "four runs"])
def test_the_smallest_studies_get_an_unremarkable_p_value(points):
    assert 0.05 < signal_of(training(points, [1, 5, 2, 3])).p_value <= 1


def test_too_many_points_for_the_columns_are_refused():
    runs = surface(0, 10, 40)
    with pytest.raises(InputError, match=r"10,000 points.*test\.points"):
        whole_model_test(runs, CUBIC, SignalSettings(points=10_000), np.zeros((10_000, 40)), 1)


def test_the_members_are_always_plain_lasso():
    chosen = ModelSettings(kind="cv", factorial_order=2, coding="centered", relaxed=True, objective="wSSE", debias=True)
    assert signal_settings(chosen) == ModelSettings(
        factorial_order=2, coding="centered", members=100, alphas=(1,), objective="wAIC", relaxed=False
    )


@pytest.mark.parametrize(("p_value", "multiplier"), [(1e-16, 16), (0.01, 2), (1, 0.001)])
def test_the_multiplier(p_value, multiplier):
    assert Signal(p_value, np.zeros(1), np.zeros(1)).multiplier == pytest.approx(multiplier)


@pytest.mark.parametrize("strength", [0, 3], ids=["noise", "a square that enters late"])
def test_ending_paths_early_changes_the_distances_little(strength, monkeypatch):
    rng = np.random.default_rng(0)
    coded = rng.uniform(-1, 1, (160, 6))
    runs = training(21 + coded[:60], strength * coded[:60, 0] ** 2 + 0.3 * rng.normal(size=60))
    budget = SignalSettings(permutations=20, refits=2)
    hasty = whole_model_test(runs, QUADRATIC, budget, 21 + coded[60:], 1)
    monkeypatch.setattr(signal, "PATIENCE", np.inf)
    whole = whole_model_test(runs, QUADRATIC, budget, 21 + coded[60:], 1)
    assert hasty.original == pytest.approx(whole.original, rel=0.02)
    assert hasty.permuted == pytest.approx(whole.permuted, abs=0.1)
