"""The Gaussian process, against scikit-learn, refits, quadrature and known truths."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.interpolate import make_interp_spline
from scipy.special import expit
from sklearn.gaussian_process import GaussianProcessClassifier, GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern

from engine.models.coding import UNKNOWN
from engine.models.kernels.metropolis import Seen, Walk, sweep
from engine.models.learner import Training
from engine.models.model import Model
from engine.models.process import blind_score, chain, fit_process, priors, surfaces
from engine.models.process.bend import Tangent
from engine.models.process.chain import sample, scales_of, target_of
from engine.models.process.covariance import Scales
from engine.models.process.draws import Draw, Problem
from engine.models.process.errors import Term, error_terms
from engine.models.process.evidence import evidence_of
from engine.models.process.features import Layout
from engine.models.process.results import Results, truncated_normal
from engine.models.process.surfaces import Surfaces
from engine.study import ModelSettings
from tests.models.mixed_runs import MIXED, mixed, mixed_points, truth
from tests.models.simulated import training

GP = ModelSettings(kind="gp")
LENGTHS = np.array([0.5, 1.0, 2.0])
KERNEL = ConstantKernel(1.5) * Matern(LENGTHS, nu=2.5) + ConstantKernel(priors.CONSTANT)


def problem_of(runs, *, blind=False):
    layout, count = Layout.of(runs.axes, runs.points), len(runs.y)
    layout = layout.without_factors(runs.points) if blind else layout
    results = Results.of(runs.y, np.full((count, 2), np.nan), runs.binomial, np.zeros(count, dtype=bool))
    terms = error_terms(runs, np.arange(count), runs.y)
    return Problem(layout, layout.features(runs.points), terms, np.empty((count, 0)), results)


def matern_alone(y, *, binomial=False):
    """Runs that span -1 to 1, and one draw of the scales: `KERNEL`, with a noise of 0.2."""
    points = np.vstack([-np.ones(3), np.ones(3), np.random.default_rng(0).uniform(-1, 1, (len(y) - 2, 3))])
    problem, nothing = problem_of(training(points, y, binomial=binomial)), np.empty(0)
    scales = Scales(LENGTHS**-2, np.array([1.5, 0, 0, 0]), nothing, np.full(len(problem.terms), 0.2), nothing)
    return points, problem, Draw.of(problem, scales, problem.results, problem.covariance(scales))


def test_regression_agrees_with_scikit_learn():
    rng = np.random.default_rng(1)
    new, y = rng.uniform(-1, 1, (8, 3)), rng.normal(size=30)
    points, problem, draw = matern_alone(y)
    ours = Surfaces.of(problem.layout, problem.runs, [draw]).posterior(problem.layout.features(new), np.empty((8, 0)))
    mean, covariance = (
        GaussianProcessRegressor(KERNEL, alpha=0.2, optimizer=None).fit(points, y).predict(new, False, True)
    )
    assert ours.mean == pytest.approx(mean, abs=1e-7)
    assert ours.variance == pytest.approx(covariance.diagonal(), abs=1e-7)
    assert ours.covariance_with(3) == pytest.approx(covariance[3], abs=1e-7)


def test_many_runs_keep_their_mean_and_a_variance_that_is_never_too_small(monkeypatch):
    rng = np.random.default_rng(1)
    _, problem, draw = matern_alone(rng.normal(size=400))
    at = problem.layout.features(rng.uniform(-1, 1, (50, 3))), np.empty((50, 0))
    condensed = Surfaces.of(problem.layout, problem.runs, [draw])
    monkeypatch.setattr(surfaces, "MOST_SUMS", 400)
    ours, exact = condensed.posterior(*at), Surfaces.of(problem.layout, problem.runs, [draw]).posterior(*at)
    assert condensed.whiteners.shape == (1, 250, 400) and not np.triu(condensed.whiteners, 151).any()
    assert ours.mean == pytest.approx(exact.mean)
    assert (ours.variance > exact.variance - 1e-9).all() and np.median(ours.variance / exact.variance) < 1.1


def test_classification_agrees_with_scikit_learn():
    y = 1.0 * (np.random.default_rng(1).random(40) < 0.4)
    points, problem, draw = matern_alone(y, binomial=True)
    results, covariance = problem.results, problem.covariance(draw.scales)
    for _ in range(3):
        results = results.linearised(covariance, np.zeros(40))
    logits = covariance @ Draw.of(problem, draw.scales, results, covariance).weights
    theirs = GaussianProcessClassifier(KERNEL, optimizer=None).fit(points, y)
    assert expit(logits) == pytest.approx(theirs.base_estimator_.pi_, abs=1e-5)


def test_leaving_folds_out_in_closed_form_agrees_with_refits():
    y, folds = np.random.default_rng(1).normal(size=12), np.array([0, 0, 0, 1, 1, 2, 3, 4, 4, 5, 6, 0])
    points, problem, draw = matern_alone(y)
    draw = replace(draw, results=replace(draw.results, firm=np.ones(12, dtype=bool)))
    found, score = evidence_of(problem, [draw], folds, (0, 1), np.random.default_rng(0)), 0
    for held in folds == np.arange(7)[:, None]:
        refit = GaussianProcessRegressor(KERNEL, alpha=0.2, optimizer=None).fit(points[~held], y[~held])
        mean, covariance = refit.predict(points[held], return_cov=True)
        assert found.held_out[held] == pytest.approx(mean, abs=1e-6)
        assert found.variances[held] == pytest.approx(covariance.diagonal() + 0.2, abs=1e-6)
        score += stats.multivariate_normal.logpdf(y[held], mean, covariance + 0.2 * np.eye(held.sum()))
    assert found.log_score == pytest.approx(score + 12 * np.log(1 - priors.SLIP_RATE), abs=1e-5)


@pytest.mark.parametrize("count", [5, 20, 45])
def test_the_compiled_chain_has_the_likelihood_that_scipy_gives_the_forecasts_covariance(count):
    rng = np.random.default_rng(count)
    problem = problem_of(replace(mixed(count), rounds=np.arange(count) % 3, order=np.linspace(0, 1, count)))
    terms, earlier = [Term.scatter(count), *problem.terms], rng.normal(0, 0.5, (count, 2))
    problem = replace(problem, terms=terms, earlier=earlier, bends=True)
    target, seen = target_of(problem), Seen(problem.results.values, rng.random(count), rng.normal(size=count))
    size = (4, len(target.priors))
    walk = Walk.at_start(target, np.full(size[1], 0.5))
    for _ in range(3):
        height = sweep(target, walk, seen, rng.normal(size=size), -rng.exponential(size=size), False)
        scales = scales_of(problem, walk)
        line = Tangent.of(scales.bend, seen.touching)
        covariance = np.outer(line.steepness, line.steepness) * problem.covariance(scales)
        law = stats.multivariate_normal(
            line.intercept + line.steepness * (earlier @ scales.slopes), covariance + np.diag(seen.extra + scales.noise)
        )
        assert height - count * np.log(2 * np.pi) / 2 == pytest.approx(law.logpdf(seen.values), abs=1e-5)
    assert scales.bend != 0


def test_the_chain_draws_from_the_posterior_that_quadrature_gives():
    """With no factor, the noise and which runs slipped are all that is unknown, and every case can be summed."""
    y = np.array([0.1, -0.3, 0.25, 0.0, 1.6])
    positions, extras = np.linspace(-5, 5, 81), np.array([0, *priors.SLIP_VARIANCES])
    noises = np.exp(make_interp_spline(np.arange(-2, 4), priors.NOISE.logs, k=1)(positions))
    shares = np.array([1, *priors.SLIP_KINDS])
    kinds = np.array(list(itertools.product(range(4), repeat=5)))
    before = np.where(kinds > 0, priors.SLIP_RATE * shares[kinds], 1 - priors.SLIP_RATE).prod(axis=1)
    covariances = priors.CONSTANT + (noises[:, None, None] + extras[kinds])[..., None] * np.eye(5)
    likely = np.exp(-(y @ np.linalg.inv(covariances) @ y + np.linalg.slogdet(covariances)[1]) / 2)
    weights = stats.norm.pdf(positions)[:, None] * before * likely
    weights /= weights.sum()

    problem = problem_of(training(np.arange(5)[:, None], y), blind=True)
    states = list(sample(problem, 30, 12000, np.random.default_rng(0)))
    assert np.mean([it.results.extra[4] > 0 for it in states]) == pytest.approx(
        weights[:, kinds[:, 4] > 0].sum(), abs=0.06
    )
    assert np.mean([np.log(it.scales.errors[0]) for it in states]) == pytest.approx(
        weights.sum(1) @ np.log(noises), abs=0.15
    )


@pytest.mark.parametrize("ends", [(-np.inf, 1), (-2, np.inf), (-1, 3), (30, np.inf), (-41, -40), (8, 8.001)])
def test_truncated_normal(ends):
    assert truncated_normal(*ends, 0.3) == pytest.approx(stats.truncnorm.ppf(0.3, *ends), rel=1e-6)


@pytest.mark.parametrize(("count", "error"), [(10, 0.6), (40, 0.12), (150, 0.07)])
def test_learns_a_mixture_with_a_category_and_a_block(count, error):
    new = mixed_points(300, np.random.default_rng(9))
    assert np.sqrt(np.mean((fit_process(mixed(count), GP, 0).mean(new) - truth(new)) ** 2)) < error


def test_intervals_hold_new_measurements():
    held = []
    for seed in range(8):
        new = mixed(200, seed + 100, noise=0.2)
        limits = Model.of(mixed(30, seed, noise=0.2), GP, 0).predict(new.points, 0.95)
        held.append((new.y > limits["pi_lwr"]) & (new.y < limits["pi_upr"]))
    assert 0.92 < np.mean(held) < 0.99


def test_units_do_not_matter():
    training, scale = mixed(25), np.array([1e-9, 1e6, 1, 1, 1])
    axes = tuple(replace(axis, high=axis.high * it) for axis, it in zip(MIXED, scale, strict=True))
    other = Training(axes, training.points * scale, 1e-9 * (training.y + 1000), False)
    expected = fit_process(training, GP, 0).members(training.points)
    assert fit_process(other, GP, 0).members(other.points) * 1e9 - 1000 == pytest.approx(expected, abs=1e-4)


def test_a_block_shifts_the_surface_and_leaves_the_recipes_in_their_order():
    first = mixed_points(20, np.random.default_rng(1)) * [1, 1, 1, 1, 0]
    process = fit_process(mixed(40), GP, 0)
    shifts = process.mean(first + np.array([0, 0, 0, 0, 1])) - process.mean(first)
    assert shifts == pytest.approx(2, abs=0.15)
    assert (np.argsort(process.mean(first) + shifts) == np.argsort(process.mean(first))).all()


def test_an_unseen_level_is_near_the_average_and_less_certain():
    points = np.array([[0.3, 0.3, 0.4, level, 0] for level in (UNKNOWN, 0, 1, 2)])
    posterior = fit_process(mixed(60), GP, 0).posterior(points)
    assert posterior.mean[0] == pytest.approx(posterior.mean[1:].mean(), abs=0.15)
    assert posterior.variance[0] > 3 * posterior.variance[1:].max()


def test_replicates_reveal_the_noise():
    points = np.repeat(mixed_points(10, np.random.default_rng(0)), 8, axis=0)
    y = truth(points) + np.random.default_rng(1).normal(0, 0.3, 80)
    assert fit_process(Training(MIXED, points, y, False), GP, 0).noise.variance ** 0.5 == pytest.approx(0.3, rel=0.2)


def test_exact_replicates_without_noise_are_reproduced():
    points = np.repeat(mixed_points(15, np.random.default_rng(0)), 4, axis=0)
    process = fit_process(Training(MIXED, points, truth(points), False), GP.changed(repeats="apart"), 0)
    assert process.mean(points) == pytest.approx(truth(points), abs=1e-3)


@pytest.mark.parametrize("binomial", [False, True])
def test_a_fold_with_one_result_gives_finite_members(binomial):
    training = replace(mixed(6, binomial=binomial), y=np.ones(6))
    process = fit_process(training, GP, 0)
    assert np.isfinite(process.members(training.points)).all()
    assert (process.mean(training.points) > 0.6).all()


def test_runs_beyond_the_tuning_limit_still_count(monkeypatch):
    monkeypatch.setattr(chain, "MOST_TUNING_RUNS", 80)
    new = mixed_points(300, np.random.default_rng(9))

    def error(count):
        return np.mean([np.std(fit_process(mixed(count, seed), GP, 0).mean(new) - truth(new)) for seed in range(4)])

    assert error(400) < 0.9 * error(80)


def test_pass_fail_chances_follow_the_truth():
    new = mixed_points(300, np.random.default_rng(9))
    chances = fit_process(mixed(120, binomial=True), GP, 0).mean(new)
    assert np.abs(chances - expit(8 * new[:, 0] - 3)).mean() < 0.1


def test_separation_stays_short_of_certainty():
    points = mixed(30).points
    members = fit_process(Training(MIXED, points, 1.0 * (points[:, 0] > 0.3), True), GP, 0).members(points)
    assert ((members.mean(axis=1) > 0.5) == (points[:, 0] > 0.3)).mean() > 0.9
    assert 0 < members.min() < members.max() < 1


def test_a_block_effect_is_no_signal():
    def odds(training):
        return fit_process(training, GP, 0).evidence.log_score - blind_score(training, GP, 0)

    real, rng = mixed(30), np.random.default_rng(0)
    blind = [odds(replace(real, y=3 * real.points[:, 4] + rng.normal(size=30))) for _ in range(5)]
    assert np.median(blind) < 0
    assert odds(real) > 5


def test_untried_levels_are_unknown_each_on_its_own():
    runs = mixed(40)
    axes = (*MIXED[:3], replace(MIXED[3], untried=("u", "v", "w"), like=(("w", "y"),)), MIXED[4])
    points = np.array([[0.3, 0.3, 0.4, axes[3].codes[level], 0] for level in "uvwyx"])
    found = fit_process(replace(runs, axes=axes), GP, 0).posterior(points)
    assert found.correlation(0)[1] < 0.7
    assert abs(found.mean[2] - found.mean[3]) < 0.5 * abs(found.mean[0] - found.mean[3])
    assert found.variance[0] > found.variance[2] > 2 * found.variance[3]


def test_a_composite_design_is_about_as_sharp_as_least_squares():
    corners = np.array(list(itertools.product([-1, 1], repeat=3)))
    points, ratios = np.vstack([corners, 1.68 * np.eye(3), -1.68 * np.eye(3), np.zeros((6, 3))]), []
    new = np.random.default_rng(0).uniform(-1, 1, (200, 3))

    def terms(x):
        return np.column_stack([np.ones(len(x)), x, x**2, x * np.roll(x, 1, axis=1)])

    for seed in range(5):
        rng = np.random.default_rng(seed)
        slopes = rng.normal(size=10)
        y = terms(points) @ slopes + rng.normal(0, 0.3, 20)
        ours, theirs = (
            fit_process(training(points, y), GP, 0).mean(new),
            terms(new) @ np.linalg.lstsq(terms(points), y)[0],
        )
        ratios.append(np.std(ours - terms(new) @ slopes) / np.std(theirs - terms(new) @ slopes))
    assert np.mean(ratios) < 1.25
