"""The cross-validated elastic net against scikit-learn."""

import numpy as np
import pytest
from sklearn.linear_model import ElasticNet, LogisticRegression, enet_path
from sklearn.preprocessing import StandardScaler

from engine.models import cv
from engine.models.linear import Columns
from engine.runtime.seeds import stream
from tests.models.simulated import QUADRATIC, linear_predictor, prepared, surface, truth


def sklearn_path(x, y, alpha, lambdas, at):
    """Predictions (rows, λ), with the columns and y scaled as the solver scales them."""
    scaler = StandardScaler().fit(x)
    t = (y - y.mean()) / y.std()
    b = enet_path(scaler.transform(x), t, l1_ratio=alpha, alphas=lambdas, tol=1e-12, max_iter=100_000)[1]
    return y.mean() + y.std() * scaler.transform(at) @ b


def test_the_tuned_fit_is_the_one_scikit_learn_finds():
    runs = surface(1, 30, 3, noise=0.8)
    x, y, new = Columns.of(runs, QUADRATIC).at(runs.points).T, runs.y, surface(9, 20, 3).points
    folds = [held for repeat in range(5) for held in cv._folds(y, 10, False, stream(7, "folds", repeat))]
    grid = np.abs(np.corrcoef(y, x.T)[0, 1:]).max() * np.geomspace(1, 1e-4, 100)
    errors = {
        alpha: sum(
            np.square(y[held, None] - sklearn_path(x[~held], y[~held], alpha, grid / alpha, x[held])).sum(axis=0)
            for held in folds
        )
        for alpha in (1.0, 0.5)
    }
    alpha = min(errors, key=lambda alpha: errors[alpha].min())
    expected = sklearn_path(x, y, alpha, grid / alpha, Columns.of(runs, QUADRATIC).at(new).T)[:, errors[alpha].argmin()]

    fit = cv.fit_cv(runs, QUADRATIC.changed(kind="cv"), 7)

    assert fit.mean(new) == pytest.approx(expected, abs=1e-6)
    assert fit.noise.variance == pytest.approx(errors[alpha].min() / 150)
    assert fit.members(new).mean(axis=1) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("alpha", [0.3, 1.0])
@pytest.mark.parametrize("binomial", [False, True])
def test_a_wide_fit_at_one_penalty(binomial, alpha):
    problem, y = prepared(surface(0, 20, 6, binomial=binomial), QUADRATIC.changed(objective="wSSE", relaxed=False))
    if binomial:
        peer = LogisticRegression(C=1 / (20 * 0.05), l1_ratio=alpha, solver="saga", tol=1e-10, max_iter=100_000)
    else:
        peer = ElasticNet(0.05, l1_ratio=alpha, tol=1e-12, max_iter=100_000)
    peer.fit(problem.x, y)

    ours = cv.fit_path(problem, y, np.ones(20), alpha, np.array([0.05]), binomial=binomial)[0, 0]

    assert ours == pytest.approx(np.append(peer.coef_, peer.intercept_), abs=1e-5)


def test_a_held_out_run_has_no_say_in_its_fold():
    problem, y = prepared(surface(0), QUADRATIC.changed(objective="wSSE"))
    kept = np.arange(30) > 0
    first, second = (
        cv.fit_path(problem, np.where(kept, y, value), kept, 0.5, problem.grid[:300], binomial=False)
        for value in (0, 50)
    )
    assert linear_predictor(first, problem.x) == pytest.approx(linear_predictor(second, problem.x))


def test_pass_fail_folds_share_out_the_rare_class():
    y = (np.arange(50) < 10) * 1.0
    folds = cv._folds(y, 10, True, np.random.default_rng(0))
    assert np.sum(folds, axis=0).tolist() == [1] * 50
    assert [y[held].sum() for held in folds] == [1] * 10


def test_the_members_spread_is_of_the_size_of_the_error():
    new, ratios = surface(99, 200).points, []
    for seed in range(8):
        fit = cv.fit_cv(surface(seed, 50), QUADRATIC.changed(kind="cv"), seed)
        ratios.append(np.sqrt(fit.members(new).var(axis=1).mean() / np.mean((fit.mean(new) - truth(new)) ** 2)))
    assert 0.6 < np.median(ratios) < 1.6
