"""Gaussian members and paths."""

import numpy as np

from .elastic import least_squares, search_elastic, settle
from .jit import inner, kernel
from .lasso import search_lasso
from .linalg import weighted_dot
from .member import (
    begin_contest,
    begin_path,
    blend,
    draw_weights,
    hand_over,
    standardise,
    unscale,
)
from .reference import by_reference
from .state import Members, Problem, Work


@kernel
def gaussian_members(problem: Problem, y: np.ndarray, uniforms: np.ndarray, work: Work, out: Members) -> None:
    """One member for each row of `uniforms` (members, n)."""
    problem, work = by_reference(problem), by_reference(work)
    for index in range(len(uniforms)):
        draw_weights(problem, work, uniforms[index], False)
        mean, sd = begin_gaussian(problem, work, y)
        for alpha in problem.alphas:
            if alpha == 1.0:
                search_lasso(problem, work)
            else:
                search_elastic(problem, work, alpha)
        hand_over(work, mean, sd, out, index)


@inner
def begin_gaussian(problem: Problem, work: Work, y: np.ndarray) -> tuple[float, float]:
    """Standardise, and make the intercept-only model the one to beat."""
    mean, sd = standardise(problem, work, y, True)
    begin_contest(work, 0.0, weighted_dot(work.v, work.t, work.t))
    return mean, sd


@kernel
def gaussian_path(
    problem: Problem, y: np.ndarray, alpha: float, lambdas: np.ndarray, work: Work, out: np.ndarray
) -> None:
    """Coefficients (λ, γ, p + 1) under the weights in `work.w`."""
    problem, work = by_reference(problem), by_reference(work)
    mean, sd = begin_gaussian(problem, work, y)
    begin_path(problem, work, alpha)
    k = 0
    for point in range(len(lambdas)):
        k, moved = settle(problem, work, k, lambdas[point], alpha)
        if moved and len(problem.gammas) > 1:
            least_squares(work, k)
        for g in range(len(problem.gammas)):
            blend(work, k, problem.gammas[g], work.best)
            unscale(work, work.best, mean, sd, out[point, g])
