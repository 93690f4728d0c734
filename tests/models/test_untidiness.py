"""Slips, shifts, drift, groups and related studies: each is found where it was put, and seldom where it was not."""

from dataclasses import replace

import numpy as np
import pytest

from engine.models import untidiness
from engine.models.model import Model
from engine.models.process import blind_score, fit_process
from engine.study import ModelSettings
from tests.models.simulated import surface, training, truth

GP = ModelSettings(kind="gp")
NEW = np.random.default_rng(9).uniform(-1, 1, (200, 4))


def error(fit, level=0.0):
    return np.sqrt(np.mean((fit.mean(NEW) - truth(NEW) - level) ** 2))


@pytest.mark.parametrize(("size", "rows"), [(6, [3]), (6e5, [3]), (600, [3, 11]), (-60, [3, 11, 20])])
def test_slips_are_named_and_lose_their_say_even_when_they_would_hide_each_other(size, rows):
    honest = surface(1, 30)
    runs = replace(honest, y=honest.y + size * np.isin(np.arange(30), rows))
    model = Model.of(runs, ModelSettings(kind="consensus", members=20), 1)
    evidence = model.fit.process.evidence
    assert np.flatnonzero(untidiness.slips(evidence)).tolist() == rows
    assert evidence.expected[rows] == pytest.approx(honest.y[rows], abs=honest.y.std())
    assert error(model.fit) < 1.5 * error(fit_process(honest, GP, 1))


def test_a_lone_peak_that_a_repeat_bears_out_is_believed():
    runs = surface(2, 24)
    peak = replace(runs, y=runs.y + 8 * (np.arange(24) == 5), rounds=np.ones(24, dtype=int))
    again = replace(peak.subset(np.r_[:24, 5]), rounds=np.r_[peak.rounds, 2])
    again.y[-1] += 0.2
    alone, repeated = (fit_process(it, GP, 0) for it in (peak, again))
    assert alone.evidence.slip_chances[5] > 0.5
    assert not untidiness.slips(repeated.evidence)[[5, 24]].any()
    assert repeated.mean(runs.points[[5]])[0] > runs.y[5] + 6


def test_an_exact_fit_has_no_slips():
    assert not untidiness.slips(fit_process(surface(0, 40, noise=0), GP, 0).evidence).any()


def test_tidy_runs_raise_few_alarms():
    made = {"rounds": np.repeat([1, 2, 3], 10), "order": np.linspace(0, 1, 30)}
    found = [fit_process(replace(surface(seed), **made), GP, 0).evidence for seed in range(10)]
    assert sum(bool(untidiness.slips(it).any() or untidiness.shifts(it) or untidiness.drift(it)) for it in found) <= 2


def test_a_round_that_reads_high_is_measured_and_widens_the_next_rounds_interval():
    rounds = np.repeat([1, 2], [20, 10])
    runs = surface(3)
    fit = fit_process(replace(runs, y=runs.y + 2 * (rounds == 2), rounds=rounds), GP, 0)
    assert untidiness.shifts(fit.evidence) == {2: pytest.approx(2, abs=0.5)}
    assert fit.noise.variance > 5 * fit_process(runs, GP, 0).noise.variance
    assert np.std(fit.mean(NEW) - truth(NEW)) < 0.4


def test_a_forecast_is_for_the_end_of_a_drift():
    runs, order = surface(4), np.linspace(0, 1, 30)
    fit = fit_process(replace(runs, y=runs.y - 3 * order, order=order), GP, 0)
    assert untidiness.drift(fit.evidence) == pytest.approx(-3, abs=0.7)
    assert error(fit, level=-3) < 0.5


def test_a_factor_that_follows_the_run_order_is_named():
    runs = surface(5)
    ranks = runs.points[:, 2].argsort().argsort()
    assert untidiness.followed_by_order(replace(runs, order=ranks / 29)) == ["x2"]
    assert untidiness.followed_by_order(replace(runs, order=np.linspace(0, 1, 30))) == []


def grouped(seed):
    """The first factor is set once a group, and does nothing."""
    rng, groups = np.random.default_rng(seed), np.repeat(np.arange(6), 5)
    points = np.column_stack([rng.random(6)[groups], rng.random(30)])
    return replace(training(points, rng.normal(size=6)[groups] + rng.normal(0, 0.2, 30)), groups=groups)


def test_runs_made_together_do_not_vouch_for_their_setting():
    def evidence(runs):
        return fit_process(runs, GP, 0).evidence.log_score - blind_score(runs, GP, 0)

    assert np.median([evidence(grouped(seed)) for seed in range(3)]) < 1.5
    assert evidence(replace(grouped(0), groups=None)) > 10


def test_a_new_day_is_as_uncertain_as_the_days_have_been():
    rng, day = np.random.default_rng(0), np.arange(32) % 8
    offsets, x = rng.normal(0, 1, 8), rng.random(32)
    runs = training(np.column_stack([x, day]), 3 * x + offsets[day] + rng.normal(0, 0.1, 32), levels={1: 8}, blocks=[1])
    fit = fit_process(replace(runs, axes=(runs.axes[0], replace(runs.axes[1], random=True))), GP, 0)
    assert fit.noise.variance**0.5 == pytest.approx(offsets.std(ddof=1), rel=0.35)
    assert np.ptp(fit.mean(np.array([[0.5, 0], [0.5, 3]]))) == 0


def test_a_related_study_helps_on_any_scale_and_an_unrelated_one_does_little_harm():
    errors, borrowed = [], []
    for seed in range(0, 48, 2):
        old = surface(seed + 1, 40)
        own, unrelated = replace(surface(seed, 7), axes=old.axes), 3 * old.points[:, 3] ** 2 - old.points[:, 1]
        earlier = [(), (replace(old, y=500 + 30 * old.y),), (replace(old, y=unrelated),)]
        fits = [fit_process(replace(own, earlier=it), GP, 0) for it in earlier]
        errors.append([error(it) for it in fits])
        borrowed.append([it.borrowed[0] for it in fits[1:]])
    (alone, helped, misled), (rightly, wrongly) = np.mean(errors, axis=0), np.mean(borrowed, axis=0)
    assert helped < 0.7 * alone
    assert misled < 1.2 * alone
    assert rightly > 0.4 > wrongly


def test_a_new_ingredient_starts_from_the_one_it_replaces():
    rng = np.random.default_rng(0)
    points = np.column_stack([rng.random((20, 2)), np.zeros(20)])
    runs = training(points, 5 * points[:, 0] + points[:, 1] + rng.normal(0, 0.1, 20))
    runs = replace(runs, axes=(*runs.axes[:2], replace(runs.axes[2], like=(("x2", "x0"),))))
    found = fit_process(runs, GP, 0).posterior(np.array([[0.8, 0.5, 0], [0, 0.5, 0.8]]))
    assert found.mean[1] == pytest.approx(found.mean[0], abs=0.4)
    assert found.variance[1] > 10 * found.variance[0]
