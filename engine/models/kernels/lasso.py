"""The exact lasso path, by homotopy.

Between two changes of the support, b(λ) = b_LS - λ d and the residual is r_LS + λ u. Relaxing by γ puts γλ in the
place of λ, so the validation error of every grid point in the segment is one quadratic in γλ.
"""

import numpy as np

from .jit import inner
from .linalg import add_scaled, copy, drop_row, factor_row, fill, larger, solve_lower, solve_upper, sum_rows
from .member import (
    begin_path,
    correlate,
    criterion,
    enter,
    first_to_zero,
    leave,
    strongest,
    wins,
)
from .state import CRITERION, GUARDRAIL, PAST_GUARDRAIL, Problem, Work

ALIASED = 1e-12  # a column with a smaller squared pivot lies in the span of the support


@inner
def search_lasso(problem: Problem, work: Work) -> None:
    """Offer the grid points of the path to `work.best`, for as long as the problem's patience lasts."""
    top = lam = begin_path(problem, work, 1.0)
    if top == 0.0:
        return
    copy(work.t, work.residual)
    k = _admit(problem, work, 0, strongest(work.c, work.free)[0])
    point, known, hopeless = 1, 0, np.exp(problem.patience / len(work.v))
    for _ in range(50 * len(work.active)):
        _direction(problem, work, k, known)
        column, step = _next_to_enter(work, lam)
        slot, step = first_to_zero(work, k, step)
        end = point
        while end < len(problem.grid) and top * problem.grid[end] >= lam - step:
            end += 1
        if end > point and _judge_segment(problem, work, k, lam, top, point, end) > hopeless * work.score[CRITERION]:
            return
        if end == len(problem.grid) or k > work.score[GUARDRAIL] + PAST_GUARDRAIL or k == len(work.active):
            return
        point, lam = end, lam - step
        add_scaled(work.b, step, work.d[:k])
        add_scaled(work.c, -step, work.slope)
        add_scaled(work.residual, -step, work.fit)
        known = k if slot < 0 else slot
        k = _admit(problem, work, k, column) if slot < 0 else _dismiss(problem, work, k, slot)


@inner
def _admit(problem: Problem, work: Work, k: int, column: int) -> int:
    """An aliased column stays out, and stays barred until the support shrinks."""
    enter(problem, work, k, column)
    return k + 1 if factor_row(work.gram, 0.0, work.factor, k) > ALIASED else k


@inner
def _dismiss(problem: Problem, work: Work, k: int, slot: int) -> int:
    leave(work, k, slot)
    drop_row(work.factor, k, slot)
    copy(problem.first, work.free)
    for a in range(k - 1):
        work.free[work.active[a]] = 0.0
    return k - 1


@inner
def _direction(problem: Problem, work: Work, k: int, known: int) -> None:
    """How the coefficients (d), the fit and the correlations (slope) move as λ falls.

    The first `known` slots are as they were at the last step, and so is their part of L⁻¹ sign.
    """
    for a in range(known, k):
        work.half[a] = work.sign[a]
    solve_lower(work.factor, known, k, work.half)
    for a in range(k):
        work.d[a] = work.half[a]
    solve_upper(work.factor, k, work.d)
    sum_rows(work.fit, work.z, work.d, k)
    correlate(problem, work, work.fit, work.slope)


@inner
def _next_to_enter(work: Work, lam: float) -> tuple[int, float]:
    """The column whose correlation first catches up with λ, and how far λ falls until then."""
    c, slope, rate = work.c, work.slope, work.rate
    least = 1e-15 * lam
    for j in range(len(c)):
        side = 1.0 if c[j] > lam * slope[j] else -1.0  # the sign that it would enter with
        rate[j] = larger((1 - 1e-10 - side * slope[j]) / larger(lam - side * c[j], least), 0.0)
    column, fastest = strongest(rate, work.free)
    return column, 1 / fastest if fastest * lam > 1 else lam


@inner
def _judge_segment(problem: Problem, work: Work, k: int, lam: float, top: float, start: int, end: int) -> float:
    """Enter the best of the grid points from start to end - 1 in the contest. Returns its criterion."""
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
        value = larger(constant + theta * (linear + theta * square), 0.0)
        if value < loss:
            loss, shrink = value, theta
    if wins(work, k, loss):
        fill(work.best, 0.0)
        for a in range(k):
            work.best[work.active[a]] = work.b[a] + (lam - shrink) * work.d[a]
    return criterion(work, k, loss)


@inner
def _nearest(grid: np.ndarray, start: int, end: int, value: float) -> int:
    """The point of a falling grid, from start to end - 1, that lies closest to a value."""
    if value <= grid[end - 1]:
        return end - 1
    while start < end - 1 and grid[start] + grid[start + 1] > 2 * value:
        start += 1
    return start
