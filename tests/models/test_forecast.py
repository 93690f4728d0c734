"""The forecast's law, repeats, and results beyond a limit, each against something independent."""

from types import SimpleNamespace

import numpy as np
import pytest

from engine.models.coding import Axis
from engine.models.forecast import Forecast, Scale
from engine.models.learner import Noise, Posterior, Training
from engine.models.model import Model
from engine.models.process import blind_score, fit_process
from engine.models.repeats import as_units, batch_of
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


def test_a_fit_may_say_that_some_recipes_are_noisier():
    posterior = Posterior(np.zeros(2), np.zeros(2), np.eye(2).__getitem__, noise_ratio=np.array([1, 4]))
    fit = SimpleNamespace(normal=True, posterior=lambda _: posterior)
    model = Model(repeated(0, batch=1, reading=0), fit, Scale(), Noise(1, 1e6))
    assert model.predict(np.zeros((2, 2)), 0.95)["pi_upr"] == pytest.approx([1.96, 3.92], abs=1e-3)
    assert model.forecast(np.zeros((2, 2))).chance(Spec(upper=2)) == pytest.approx([0.977, 0.841], abs=1e-3)


def test_a_batch_meets_a_pass_fail_spec_by_passing():
    forecast = Forecast(np.array([0.7]), np.zeros(1), Noise(0.2, 9), Scale(), True)
    assert [forecast.chance(it)[0] for it in (Spec(lower=0.9), Spec(upper=0.1))] == pytest.approx([0.7, 0.3])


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
    noise = [repeated(seed, batch=1, reading=0.05) for seed in range(5)]
    seeing, blind = ([fit(it, SETTINGS, 0) for it in noise] for fit in (fit_process, blind_score))
    assert np.median([a.evidence.log_score - b for a, b in zip(seeing, blind, strict=True)]) < 1
    assert np.median([it.noise.variance**0.5 for it in seeing]) > 0.6
    true_repeats = fit_process(repeated(0, batch=0, reading=1, effect=9), SETTINGS, 0).noise
    assert true_repeats.variance**0.5 == pytest.approx(1, rel=0.25)
    assert true_repeats.df > 25


@pytest.mark.parametrize(
    ("rows", "batches"),
    [
        (np.repeat(np.arange(8), 3), 8),
        (np.tile(np.arange(8), 3), 8),
        (np.random.default_rng(0).permutation(np.tile(np.arange(8), 2)), 16),
        (np.r_[:8, 8, 8, 8, 8], 12),
    ],
    ids=["listed together", "listed again", "shuffled", "centre points"],
)
def test_the_table_shows_which_repeats_are_new_batches(rows, batches):
    runs = repeated(0, batch=1, reading=0, times=1).subset(rows)
    assert len(np.unique(batch_of(runs, SETTINGS))) == batches


def test_a_forecast_in_logarithms_stays_near_the_results():
    scale = Scale(log=True, bounds=(0, 500)).near(np.log([2.0, 100.0]))
    assert scale.in_units(np.log([1e-9, 30, 1e13])) == pytest.approx([0.1, 30, 500])


def test_a_batch_that_two_operators_read_is_one_unit():
    runs, operator = repeated(0, batch=1, reading=0, times=2), np.arange(28) % 2
    axes = (*AXES, Axis("operator", True, ("A", "B")))
    units = as_units(Training(axes, np.column_stack([runs.points, operator]), runs.y + 5 * operator, False))
    assert units.points[:, 2].sum() == 7
    assert units.y - 5 * units.points[:, 2] == pytest.approx(runs.y[::2])
