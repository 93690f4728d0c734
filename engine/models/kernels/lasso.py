"""The exact lasso path, by homotopy.

Between two changes of the support, b(λ) = b_LS - λ d and the residual is r_LS + λ u. Relaxing by γ puts γλ in the
place of λ, so the validation error of every grid point in the segment is one quadratic in γλ.
"""

import numpy as np

from .jit import inner
from .linalg import add_rows, add_scaled, copy, factor_row, factor_rows, fill, solve
from .member import (
    begin_path,
    correlate,
    enter,
    first_to_zero,
    leave,
    strongest,
    wins,
)
from .state import GUARDRAIL, PAST_GUARDRAIL, Problem, Work

ALIASED = 1e-12  # a column with a smaller squared pivot lies in the span of the support


@inner
def search_lasso(problem: Problem, work: Work) -> None:
    """Offer every grid point of the path to `work.best`."""
    top = lam = begin_path(problem, work, 1.0)
    if top == 0.0:
        return
    copy(work.t, work.residual)
    k = _admit(problem, work, 0, strongest(work.c, work.free)[0])
    point = 1
    for _ in range(50 * len(work.active)):
        _direction(problem, work, k)
        column, step = _next_to_enter(work, lam)
        slot, step = first_to_zero(work, k, step)
        end = point
        while end < len(problem.grid) and top * problem.grid[end] >= lam - step:
            end += 1
        if end > point and k < work.score[GUARDRAIL]:
            _judge_segment(problem, work, k, lam, top, point, end)
        if end == len(problem.grid) or k > work.score[GUARDRAIL] + PAST_GUARDRAIL or k == len(work.active):
            return
        point, lam = end, lam - step
        add_scaled(work.b, step, work.d[:k])
        add_scaled(work.c, -step, work.slope)
        add_scaled(work.residual, -step, work.fit)
        k = _admit(problem, work, k, column) if slot < 0 else _dismiss(problem, work, k, slot)


@inner
def _admit(problem: Problem, work: Work, k: int, column: int) -> int:
    """An aliased column stays out, and stays barred until the support shrinks."""
    enter(problem, work, k, column)
    return k + 1 if factor_row(work.gram, 0.0, work.factor, k) > ALIASED else k


@inner
def _dismiss(problem: Problem, work: Work, k: int, slot: int) -> int:
    leave(work, k, slot)
    factor_rows(work.gram, 0.0, work.factor, slot, k - 1)
    copy(problem.first, work.free)
    for a in range(k - 1):
        work.free[work.active[a]] = 0.0
    return k - 1


@inner
def _direction(problem: Problem, work: Work, k: int) -> None:
    """How the coefficients (d), the fit and the correlations (slope) move as λ falls."""
    copy(work.sign[:k], work.d)
    solve(work.factor, k, work.d)
    fill(work.fit, 0.0)
    add_rows(work.fit, 1.0, work.z, work.d, k)
    correlate(problem, work, work.fit, work.slope)


@inner
def _next_to_enter(work: Work, lam: float) -> tuple[int, float]:
    """The column whose correlation first catches up with λ, and how far λ falls until then."""
    c, slope, rate = work.c, work.slope, work.rate
    least = 1e-15 * lam
    for j in range(len(c)):
        up = (1 - 1e-10 - slope[j]) / max(lam - c[j], least)
        down = (1 - 1e-10 + slope[j]) / max(lam + c[j], least)
        rate[j] = max(up, down, 0.0)
    column, fastest = strongest(rate, work.free)
    return column, 1 / fastest if fastest * lam > 1 else lam


@inner
def _judge_segment(problem: Problem, work: Work, k: int, lam: float, top: float, start: int, end: int) -> None:
    constant = linear = square = 0.0
    for i in range(len(work.v)):
        u = work.fit[i]
        r = work.residual[i] - lam * u
        constant += work.v[i] * r * r
        linear += 2 * work.v[i] * r * u
        square += work.v[i] * u * u
    loss, shrink = np.inf, 0.0
    ideal = -linear / (2 * square)
    for gamma in problem.gammas:
        nearest = _nearest(problem.grid, start, end, ideal / (gamma * top))
        theta = gamma * top * problem.grid[nearest]
        value = max(constant + theta * (linear + theta * square), 0.0)
        if value < loss:
            loss, shrink = value, theta
    if wins(work, k, loss):
        fill(work.best, 0.0)
        for a in range(k):
            work.best[work.active[a]] = work.b[a] + (lam - shrink) * work.d[a]


@inner
def _nearest(grid: np.ndarray, start: int, end: int, value: float) -> int:
    """The point of a falling grid, from start to end - 1, that lies closest to a value."""
    if value <= grid[end - 1]:
        return end - 1
    while start < end - 1 and grid[start] + grid[start + 1] > 2 * value:
        start += 1
    return start
