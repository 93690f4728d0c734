"""Binomial members and paths, by Newton's method on a warm-started active set.

Minimises -Σ wᵢ(yᵢηᵢ - log(1 + exp ηᵢ)) + λ(α‖b‖₁ + ½(1 - α)‖b‖²), with η = b₀ + Zb.
"""

import numpy as np

from .jit import inner, kernel
from .linalg import add_scaled, copy, dot, factor_row, fill, larger, smaller, solve, sum_rows, weighted_dot
from .member import (
    begin_contest,
    begin_path,
    blend,
    draw_weights,
    enter,
    first_to_zero,
    hand_over,
    leave,
    standardise,
    strongest,
    unscale,
    violator,
    wins,
)
from .reference import by_reference
from .scan import first_point, next_point
from .state import TINY_RIDGE, Members, Problem, Work

CLIP = 1e-8
LARGEST_LOGIT = float(np.log((1 - CLIP) / CLIP))
REFIT_RIDGE = 1e-5  # keeps an unpenalised refit finite when the classes separate
NEARLY_SETTLED, SETTLED = 1e-3, 1e-9  # Newton decrements, over λα: columns may enter; the fit is done


@kernel
def binomial_members(problem: Problem, y: np.ndarray, uniforms: np.ndarray, work: Work, out: Members) -> None:
    """One member for each row of `uniforms` (members, n)."""
    problem, work = by_reference(problem), by_reference(work)
    for index in range(len(uniforms)):
        draw_weights(problem, work, uniforms[index], True)
        intercept = begin_binomial(problem, work, y)
        for alpha in problem.alphas:
            work.b[-1] = intercept
            _search(problem, work, alpha)
        hand_over(work, 0.0, 1.0, out, index)


@kernel
def binomial_path(
    problem: Problem, y: np.ndarray, alpha: float, lambdas: np.ndarray, work: Work, out: np.ndarray
) -> None:
    """Coefficients (λ, γ, p + 1) under the weights in `work.w`."""
    problem, work = by_reference(problem), by_reference(work)
    begin_binomial(problem, work, y)
    varies = begin_path(problem, work, alpha) > 0
    k = 0
    for point in range(len(lambdas)):
        if varies:
            k, moved = _settle(problem, work, k, lambdas[point], alpha)
            if moved and len(problem.gammas) > 1:
                refit_logistic(work, k)
        for g in range(len(problem.gammas)):
            blend(work, k, problem.gammas[g], work.best)
            unscale(work, work.best, 0.0, 1.0, out[point, g])


@inner
def begin_binomial(problem: Problem, work: Work, y: np.ndarray) -> float:
    """Standardise, and make the intercept-only model the one to beat. Returns its intercept."""
    share = smaller(larger(standardise(problem, work, y, False)[0], CLIP), 1 - CLIP)
    intercept = np.log(share / (1 - share))
    copy(y, work.t)
    work.b[-1] = work.refit[-1] = intercept
    fill(work.fit, intercept)
    begin_contest(work, intercept, _deviance(work, 1.0))
    return intercept


@inner
def _search(problem: Problem, work: Work, alpha: float) -> None:
    top = begin_path(problem, work, alpha)
    k, point = 0, first_point(problem, work) if top else 0
    while point:
        k, moved = _settle(problem, work, k, top * problem.grid[point], alpha)
        if moved and len(problem.gammas) > 1:
            refit_logistic(work, k)
        loss = np.inf
        for gamma in problem.gammas:
            loss = smaller(loss, offer_logistic(work, k, gamma))
        point = next_point(problem, work, point, k, loss)


@inner
def _settle(problem: Problem, work: Work, k: int, lam: float, alpha: float) -> tuple[int, bool]:
    """Move b and the linear predictor to the optimum at λ. Returns the support's size, and whether it changed."""
    ridge, threshold = larger(lam * (1 - alpha), TINY_RIDGE), lam * alpha
    moved = False
    linearise(work, k, work.b, work.fit)
    for _ in range(200 + 50 * len(work.active)):
        decrement, reach = _newton(work, k, work.b, ridge, threshold)
        slot, step = first_to_zero(work, k, reach)
        _advance(work, k, work.b, step)
        if slot >= 0:
            leave(work, k, slot)
            k, moved = k - 1, True
        linearise(work, k, work.b, work.fit)
        if slot >= 0 or decrement > NEARLY_SETTLED * threshold:
            continue
        column = violator(problem, work, threshold + 1e-8) if k < len(work.active) else -1
        if column >= 0:
            enter(problem, work, k, column)
            k, moved = k + 1, True
        elif decrement <= SETTLED * threshold:
            break
    return k, moved


@inner
def refit_logistic(work: Work, k: int) -> None:
    """The all but unpenalised fit on the support: its coefficients in `refit`, its linear predictor in `relaxed`."""
    copy(work.b, work.refit)
    for _ in range(200):
        linearise(work, k, work.refit, work.relaxed)
        decrement, reach = _newton(work, k, work.refit, REFIT_RIDGE, 0.0)
        _advance(work, k, work.refit, reach)
        if decrement < 1e-12:
            break
    linearise(work, k, work.refit, work.relaxed)


@inner
def linearise(work: Work, k: int, b: np.ndarray, eta: np.ndarray) -> None:
    """The linear predictor of b, and the residual y - p."""
    sum_rows(eta, work.z, b, k)
    y, residual, intercept = work.t, work.residual, b[-1]
    for i in range(len(eta)):
        eta[i] += intercept
        residual[i] = y[i] - 1 / (1 + _exp(-eta[i]))


@inner
def _exp(x: float) -> float:
    """exp(x) to 12 digits for |x| <= 40, and constant beyond. Unlike the C library's, it can be vectorised."""
    x = smaller(larger(x, -40.0), 40.0) / 256
    value = 1.0
    for n in range(9, 0, -1):
        value = 1 + value * x * (1 / n)
    for _ in range(8):
        value *= value
    return value


@inner
def _newton(work: Work, k: int, b: np.ndarray, ridge: float, threshold: float) -> tuple[float, float]:
    """The Newton step in d, with the intercept in slot k. Returns its decrement, and how much of it is safe."""
    w, residual, z, curvature, hessian, d = work.w, work.residual, work.z, work.spare, work.gram, work.d
    total = 0.0
    for i in range(len(w)):
        miss = abs(residual[i])
        curvature[i] = w[i] * miss * (1 - miss)
        total += curvature[i]
    for a in range(k):
        for other in range(a + 1):
            hessian[a, other] = weighted_dot(curvature, z[a], z[other])
        factor_row(hessian, ridge, work.factor, a)
        hessian[k, a] = dot(curvature, z[a])
        d[a] = weighted_dot(w, residual, z[a]) - threshold * work.sign[a] - ridge * b[a]
    hessian[k, k], d[k] = total, dot(w, residual)
    factor_row(hessian, TINY_RIDGE, work.factor, k)
    gradient = hessian[k]
    copy(d[: k + 1], gradient)
    solve(work.factor, k + 1, d)
    change, shift = work.spare, d[k]
    sum_rows(change, z, d, k)
    for i in range(len(change)):
        change[i] += shift
    most = np.sqrt(strongest(change, change)[1])  # max |change|, vectorised
    # A step of log(1 + m) / m, where m is the largest change of η, always lowers a logistic loss.
    return dot(d[: k + 1], gradient), 1.0 if most < 1 else np.log(1 + most) / most


@inner
def _advance(work: Work, k: int, b: np.ndarray, step: float) -> None:
    add_scaled(b, step, work.d[:k])
    b[-1] += step * work.d[k]


@inner
def offer_logistic(work: Work, k: int, gamma: float) -> float:
    """Enter the blend of the fit and its refit in the contest. Returns its validation deviance."""
    loss = _deviance(work, gamma)
    if wins(work, k, loss):
        blend(work, k, gamma, work.best)
    return loss


@inner
def _deviance(work: Work, gamma: float) -> float:
    loss = 0.0
    for i in range(len(work.v)):
        eta = gamma * work.fit[i] + (1 - gamma) * work.relaxed[i]
        wrong = smaller(larger(-eta if work.t[i] > 0.5 else eta, -LARGEST_LOGIT), LARGEST_LOGIT)
        minority = smaller(work.t[i], 1 - work.t[i])  # not 0 where t is the share of a recipe's repeats that passed
        loss += 2 * work.v[i] * (np.log(1 + _exp(wrong)) - minority * wrong)
    return loss
