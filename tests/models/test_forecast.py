"""The forecast's law, repeats, and results beyond a limit, each against something independent."""

import numpy as np
import pytest
from scipy import stats

from engine.models.censoring import truncated_mean
from engine.models.coding import Axis
from engine.models.covariance import Layout
from engine.models.evidence import Evidence
from engine.models.forecast import Forecast, Scale
from engine.models.gp import fit_gp, signal_odds
from engine.models.learner import Noise, Training
from engine.models.model import Model
from engine.models.repeats import as_units
from engine.study import ModelSettings, Spec

AXES = (Axis("a", False, high=1.0), Axis("b", False, high=1.0))
SETTINGS = ModelSettings(members=30)


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("limits", [(2, None), (None, 3), (1, 4), (0.5, 6), (7, None), (None, 0.5)])
def test_chance_and_interval_are_those_of_simulated_batches(log, limits):
    forecast = Forecast(np.array([1.2]), np.array([0.3]), Noise(0.5, 7), Scale(log, (0.5, 6)), False)
    batches = 1.2 + np.sqrt(0.8) * np.random.default_rng(0).standard_t(7, 200_000)
    batches = np.clip(np.exp(batches) if log else batches, 0.5, 6)
    spec = Spec(lower=limits[0], upper=limits[1])
    assert forecast.chance(spec) == pytest.approx(spec.holds(batches).mean(), abs=0.004)
    assert np.ravel(forecast.interval(0.8)) == pytest.approx(np.quantile(batches, [0.1, 0.9]), rel=0.02)


def test_a_batch_meets_a_pass_fail_spec_by_passing():
    forecast = Forecast(np.array([0.7]), np.zeros(1), Noise(0.2, 9), Scale(), True)
    assert [forecast.chance(it)[0] for it in (Spec(lower=0.9), Spec(upper=0.1))] == pytest.approx([0.7, 0.3])


@pytest.mark.parametrize("ends", [(-np.inf, 1), (-2, np.inf), (-1, 3), (30, np.inf), (-41, -40), (8, 8.001)])
def test_truncated_mean(ends):
    assert truncated_mean(*ends) == pytest.approx(stats.truncnorm.mean(*ends), rel=1e-6)


def repeated(seed, *, batch, reading, effect=0.0, times=4):
    rng = np.random.default_rng(seed)
    points = rng.random((14, 2))
    y = np.repeat(effect * points[:, 0] + rng.normal(0, batch, 14), times) + rng.normal(0, reading, 14 * times)
    return Training(AXES, np.repeat(points, times, axis=0), y, False)


@pytest.mark.parametrize("kind", ["svem", "forward", "cv"])
def test_copies_of_every_row_change_no_prediction(kind):
    once, thrice = (repeated(0, batch=1, reading=0, effect=5, times=times) for times in (1, 3))
    one, other = (Model.of(it, SETTINGS.changed(kind=kind), 0).mean(once.points) for it in (once, thrice))
    assert other == pytest.approx(one)


def test_readings_are_no_evidence_of_signal_and_batches_are_evidence_of_noise():
    noise = [repeated(seed, batch=1, reading=0.05) for seed in range(6)]
    assert np.median([signal_odds(fit_gp(it, SETTINGS, 0), it, SETTINGS, 0) for it in noise]) < 1
    assert np.median([fit_gp(it, SETTINGS, 0).noise.variance ** 0.5 for it in noise]) > 0.6
    true_repeats = fit_gp(repeated(0, batch=0, reading=1, effect=9), SETTINGS, 0).noise
    assert true_repeats.variance**0.5 == pytest.approx(1, rel=0.25)
    assert true_repeats.df > 35


def test_the_gradient_holds_with_repeats():
    runs = repeated(0, batch=1, reading=0.3, times=2)
    twins = np.kron(np.eye(14), 1 - np.eye(2)).astype(bool)
    evidence = Evidence(Layout.of(AXES, runs.points), runs.points, runs.y, False, twins)
    at = -np.random.default_rng(0).random(evidence.size)
    slopes = [(evidence.loss(at + it)[0] - evidence.loss(at - it)[0]) / 2e-5 for it in 1e-5 * np.eye(evidence.size)]
    assert evidence.loss(at)[1] == pytest.approx(slopes, abs=1e-4)


def test_a_batch_that_two_operators_read_is_one_unit():
    runs, operator = repeated(0, batch=1, reading=0, times=2), np.arange(28) % 2
    axes = (*AXES, Axis("operator", True, ("A", "B")))
    units = as_units(Training(axes, np.column_stack([runs.points, operator]), runs.y + 5 * operator, False))
    assert units.points[:, 2].sum() == 7
    assert units.y - 5 * units.points[:, 2] == pytest.approx(runs.y[::2])
