"""Members that add whole terms one at a time, each refitted without a penalty."""

import numpy as np

from .elastic import least_squares, offer
from .gaussian import begin_gaussian
from .jit import inner, kernel
from .linalg import add_scaled, copy, smaller, weighted_dot
from .logistic import begin_binomial, linearise, offer_logistic, refit_logistic
from .member import draw_weights, enter, hand_over
from .reference import by_reference
from .state import GUARDRAIL, Members, Problem, Work

ALIASED = 1e-9  # a column with less of its variance left adds nothing new


@kernel
def forward_members(
    problem: Problem, y: np.ndarray, uniforms: np.ndarray, work: Work, out: Members, binomial: bool, rest: np.ndarray
) -> None:
    """`rest` (2p, n) holds what is left of each column beside the support, then room to try a term out."""
    problem, work = by_reference(problem), by_reference(work)
    p = len(work.scale)
    for index in range(len(uniforms)):
        draw_weights(problem, work, uniforms[index], binomial)
        if binomial:
            mean, sd = 0.0, 1.0
            begin_binomial(problem, work, y)
            linearise(work, 0, work.b, work.fit)
        else:
            mean, sd = begin_gaussian(problem, work, y)
            copy(work.t, work.residual)
        for j in range(p):
            for i in range(len(y)):
                rest[j, i] = (problem.xt[j, i] - work.centre[j]) * work.scale[j]
        _select(problem, work, binomial, rest[:p], rest[p:])
        hand_over(work, mean, sd, out, index)


@inner
def _select(problem: Problem, work: Work, binomial: bool, rest: np.ndarray, trial: np.ndarray) -> None:
    k = 0
    limit = smaller(work.score[GUARDRAIL], smaller(len(work.w), len(work.active) + 1))
    while True:
        chosen, most = -1, 1e-14
        for term in range(len(problem.terms) - 1):
            gain, size = _gain(work, rest[problem.terms[term] : problem.terms[term + 1]], trial)
            if size and k + size < limit and gain / size > most * (1 + 1e-9):
                chosen, most = term, gain / size
        if chosen < 0:
            return
        for column in range(problem.terms[chosen], problem.terms[chosen + 1]):
            if k + 1 < limit and _sweep(work, rest, column):
                enter(problem, work, k, column)
                k += 1
        if binomial:
            refit_logistic(work, k)
            copy(work.refit, work.b)
            offer_logistic(work, k, 0.0)
        else:
            least_squares(work, k)
            copy(work.relaxed, work.residual)
            offer(work, k, 0.0)


@inner
def _gain(work: Work, columns: np.ndarray, trial: np.ndarray) -> tuple[float, int]:
    """The training variance that a term's columns would explain, and how many of them are new."""
    gain, size = 0.0, 0
    for column in range(len(columns)):
        new = trial[size]
        copy(columns[column], new)
        for earlier in range(size):
            add_scaled(new, -weighted_dot(work.w, new, trial[earlier]) / work.rate[earlier], trial[earlier])
        work.rate[size] = weighted_dot(work.w, new, new)
        if work.rate[size] > ALIASED:
            gain += weighted_dot(work.w, new, work.residual) ** 2 / work.rate[size]
            size += 1
    return gain, size


@inner
def _sweep(work: Work, rest: np.ndarray, column: int) -> bool:
    """Take what is left of one column out of them all. False if nothing is left of it."""
    pivot = work.spare
    copy(rest[column], pivot)
    variance = weighted_dot(work.w, pivot, pivot)
    if variance <= ALIASED:
        return False
    for j in range(len(rest)):
        add_scaled(rest[j], -weighted_dot(work.w, rest[j], pivot) / variance, pivot)
    return True
