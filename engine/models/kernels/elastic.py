"""The exact elastic net at each λ of a grid, by a warm-started active set.

Minimises ½ Σ wᵢ(tᵢ - Zᵢb)² + λ(α‖b‖₁ + ½(1 - α)‖b‖²).
"""

import numpy as np

from .jit import inner
from .linalg import add_scaled, factor_rows, larger, smaller, solve, sum_rows
from .member import (
    begin_path,
    blend,
    enter,
    first_to_zero,
    leave,
    violator,
    wins,
)
from .scan import first_point, next_point
from .state import TINY_RIDGE, Problem, Work


@inner
def search_elastic(problem: Problem, work: Work, alpha: float) -> None:
    """Offer the path's best grid point to `work.best`."""
    top = begin_path(problem, work, alpha)
    k, point = 0, first_point(problem, work) if top else 0
    while point:
        k, moved = settle(problem, work, k, top * problem.grid[point], alpha)
        if moved and len(problem.gammas) > 1:
            least_squares(work, k)
        loss = np.inf
        for gamma in problem.gammas:
            loss = smaller(loss, offer(work, k, gamma))
        point = next_point(problem, work, point, k, loss)


@inner
def settle(problem: Problem, work: Work, k: int, lam: float, alpha: float) -> tuple[int, bool]:
    """Move b and the residual to the optimum at λ. Returns the size of the support, and whether it changed."""
    ridge, threshold = larger(lam * (1 - alpha), TINY_RIDGE), lam * alpha
    factored, moved = 0, False
    for _ in range(50 * len(work.active)):
        factor_rows(work.gram, ridge, work.factor, factored, k)
        for a in range(k):
            work.d[a] = work.start[work.active[a]] - threshold * work.sign[a]
        solve(work.factor, k, work.d)
        add_scaled(work.d, -1.0, work.b[:k])
        slot, step = first_to_zero(work, k, 1.0)
        add_scaled(work.b, step, work.d[:k])
        if slot >= 0:
            leave(work, k, slot)
            k, factored, moved = k - 1, slot, True
            continue
        _residual(work, k, work.b, work.residual)
        column = violator(problem, work, threshold + 1e-9)
        if column < 0 or k == len(work.active):
            break
        enter(problem, work, k, column)
        k, factored, moved = k + 1, k, True
    return k, moved


@inner
def least_squares(work: Work, k: int) -> None:
    """The unpenalised fit on the support: its coefficients in `refit`, its residual in `relaxed`."""
    factor_rows(work.gram, TINY_RIDGE, work.factor, 0, k)
    for a in range(k):
        work.refit[a] = work.start[work.active[a]]
    solve(work.factor, k, work.refit)
    _residual(work, k, work.refit, work.relaxed)


@inner
def _residual(work: Work, k: int, b: np.ndarray, out: np.ndarray) -> None:
    t = work.t
    sum_rows(out, work.z, b, k)
    for i in range(len(out)):
        out[i] = t[i] - out[i]


@inner
def offer(work: Work, k: int, gamma: float) -> float:
    """Enter the blend of the fit and its refit in the contest. Returns its validation SSE."""
    loss = 0.0
    for i in range(len(work.v)):
        miss = gamma * work.residual[i] + (1 - gamma) * work.relaxed[i]
        loss += work.v[i] * miss * miss
    if wins(work, k, loss):
        blend(work, k, gamma, work.best)
    return loss
