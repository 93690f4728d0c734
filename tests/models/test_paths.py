"""Paths satisfy the optimality conditions, and members are the best point of the whole grid, aliases or not."""

import numpy as np
import pytest
from scipy.special import expit

from engine.models.cv import fit_path
from engine.models.svem import fit_members
from tests.models.simulated import CUBIC, DESIGNS, QUADRATIC, awkward, frw, linear_predictor, prepared, weighted_sd

FAMILIES = pytest.mark.parametrize("binomial", [False, True], ids=["gaussian", "binomial"])


def whole_path(problem, y, w, alpha, binomial):
    """The grid, and the coefficients (λ, γ, columns + 1) on it."""
    z = (problem.x - w @ problem.x) / weighted_sd(problem.x, w)
    top = np.abs((w * y) @ z).max() / (1 if binomial else weighted_sd(y, w))
    lambdas = top / alpha * problem.grid
    return lambdas, fit_path(problem, y, w, alpha, lambdas, binomial=binomial)


@FAMILIES
@pytest.mark.parametrize("alpha", [0.1, 0.5, 1.0])
@pytest.mark.parametrize("design", DESIGNS)
def test_every_grid_point_is_optimal(design, alpha, binomial):
    for seed in range(3):
        problem, y = prepared(awkward(design, seed, binomial=binomial), CUBIC.changed(objective="wSSE", relaxed=False))
        w = frw(np.random.default_rng(seed).random(len(y)))[0]
        lambdas, path = whole_path(problem, y, w, alpha, binomial)

        sd, unit = weighted_sd(problem.x, w), 1 if binomial else weighted_sd(y, w)
        eta, b = linear_predictor(path[:, 0], problem.x), path[:, 0, :-1] * sd / unit
        residual = (y - (expit(eta) if binomial else eta)) / unit
        pull = (w * residual) @ ((problem.x - w @ problem.x) / sd) - lambdas[:, None] * (1 - alpha) * b
        limit = lambdas[:, None] * alpha
        assert np.abs(residual @ w).max() < 1e-7
        assert (np.abs(pull) - limit).max() < 1e-6
        assert np.abs(pull - limit * np.sign(b))[b != 0].max() < 1e-6


@pytest.mark.parametrize("design", DESIGNS)
def test_relaxing_blends_with_least_squares_on_the_support(design):
    problem, y = prepared(awkward(design, 0), QUADRATIC.changed(objective="wSSE"))
    w = frw(np.random.default_rng(0).random(len(y)))[0]
    for blends in whole_path(problem, y, w, 0.5, False)[1][1:200:20]:
        x = np.column_stack([problem.x[:, blends[-1, :-1] != 0], np.ones(len(y))])
        refit = x @ np.linalg.lstsq(x * np.sqrt(w)[:, None], y * np.sqrt(w), rcond=1e-10)[0]
        fits = linear_predictor(blends, problem.x)
        assert fits == pytest.approx(refit + np.outer([0.2, 0.6, 1], fits[-1] - refit), abs=1e-5)


def least_criterion(problem, y, uniforms, objective, binomial):
    """By brute force over every α, λ and γ. Returns it with the rule that scored it."""
    w, v, effective = frw(uniforms)
    price = {"wSSE": 0, "wAIC": 2, "wBIC": np.log(effective)}[objective]

    def criterion(coefficients):
        eta, k = linear_predictor(coefficients, problem.x), np.count_nonzero(coefficients[..., :-1], axis=-1)
        if binomial:
            loss = -2 * np.log(np.clip(expit((2 * y - 1) * eta), 1e-8, 1 - 1e-8)) @ v
        else:
            loss = len(y) * np.log((y - eta) ** 2 @ v)
        return np.where((k < effective) | (objective == "wSSE"), loss + price * k, np.inf)

    return min(criterion(whole_path(problem, y, w, alpha, binomial)[1]).min() for alpha in problem.alphas), criterion


@FAMILIES
@pytest.mark.parametrize("objective", ["wAIC", "wBIC", "wSSE"])
@pytest.mark.parametrize("design", ["tall", "wide", "two_level", "factorial", "twin_factors"])
def test_skipping_grid_points_loses_no_winner(design, objective, binomial):
    problem, y = prepared(awkward(design, 1, binomial=binomial), QUADRATIC.changed(objective=objective))
    uniforms = np.random.default_rng(2).random((6, len(y)))

    members = fit_members(problem, y, uniforms, binomial=binomial)

    for row, coefficients in zip(uniforms, members.coefficients, strict=True):
        least, criterion = least_criterion(problem, y, row, objective, binomial)
        assert criterion(coefficients) == pytest.approx(least, abs=1e-3)


@pytest.mark.parametrize("objective", ["wAIC", "wSSE"])
@pytest.mark.parametrize("design", DESIGNS)
def test_each_lasso_member_lies_on_the_grid_and_is_optimal_there(design, objective):
    problem, y = prepared(awkward(design, 3), CUBIC.changed(alphas=(1.0,), relaxed=False, objective=objective))
    uniforms = np.random.default_rng(3).random((40, len(y)))

    members = fit_members(problem, y, uniforms)

    for row, coefficients in zip(uniforms, members.coefficients, strict=True):
        w, b = frw(row)[0], coefficients[:-1]
        z = (problem.x - w @ problem.x) / weighted_sd(problem.x, w)
        pull = (w * (y - linear_predictor(coefficients, problem.x))) @ z / np.abs((w * y) @ z).max()
        lam = np.abs(pull).max()
        assert np.abs(problem.grid - lam).min() < 1e-7
        assert pull[b != 0] == pytest.approx(lam * np.sign(b[b != 0]), abs=1e-7)


def test_a_share_of_passes_is_judged_by_its_deviance():
    problem, y = prepared(awkward("tall", 0, binomial=True), QUADRATIC)
    shares, uniforms = (y + np.roll(y, 1) + y) / 3, np.random.default_rng(0).random((5, len(y)))

    members = fit_members(problem, shares, uniforms, binomial=True)

    chances = expit(linear_predictor(members.coefficients, problem.x))
    deviances = -2 * (shares * np.log(chances) + (1 - shares) * np.log(1 - chances))
    assert members.losses == pytest.approx([row @ frw(u)[1] for row, u in zip(deviances, uniforms, strict=True)])
