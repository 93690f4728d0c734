"""What every kind of member does: weigh the runs, keep a support, and remember the best fit."""

import numpy as np

from .jit import inner
from .linalg import copy, dot, fill, larger, smaller, sum_rows, weighted_dot
from .state import (
    CRITERION,
    GUARDRAIL,
    LOSS,
    MARKUP,
    PRICE,
    SIZE,
    WAIC,
    WSSE,
    Members,
    Problem,
    Work,
)

POSITION_BITS = 0xFFFF
WIDE = 5000  # runs times columns


@inner
def draw_weights(problem: Problem, work: Work, uniforms: np.ndarray, binomial: bool) -> None:
    """The anti-correlated weights -log U and -log(1 - U), and the guardrail and price that follow from them."""
    w, v, n = work.w, work.v, len(uniforms)
    w_sum = v_sum = 0.0
    for i in range(n):
        u = smaller(larger(uniforms[i], 1e-16), 1 - 1e-16)
        w[i], v[i] = -np.log(u), -np.log(1 - u)
        w_sum += w[i]
        v_sum += v[i]
    for i in range(n):
        w[i] /= w_sum
        v[i] *= n / v_sum
    effective = smaller(n, larger(2.0, n * n / dot(v, v)))
    work.score[GUARDRAIL] = len(work.active) if problem.objective == WSSE else effective
    price = 0.0 if problem.objective == WSSE else 2.0 if problem.objective == WAIC else np.log(effective)
    work.score[PRICE], work.score[MARKUP] = (price, 0.0) if binomial else (0.0, price / n)


@inner
def criterion(work: Work, k: int, loss: float) -> float:
    """Deviance + price * k if binomial; else SSE * exp(price * k / n), which ranks as n log SSE + price * k does."""
    return loss * np.exp(work.score[MARKUP] * k) + work.score[PRICE] * k


@inner
def standardise(problem: Problem, work: Work, y: np.ndarray, scaled: bool) -> tuple[float, float]:
    """Centre and scale the columns and y by the training weights. Returns y's mean and, if `scaled`, its SD."""
    x, w, centre, scale, t = problem.rows, work.w, work.centre, work.scale, work.t
    sum_rows(centre, x, w, len(w))
    fill(scale, 0.0)
    for i in range(len(w)):
        row, weight = x[i], w[i]
        for j in range(len(scale)):
            scale[j] += weight * (row[j] - centre[j]) * (row[j] - centre[j])
    for j in range(len(scale)):
        scale[j] = 1.0 / np.sqrt(scale[j]) if scale[j] > 1e-20 else 0.0
    mean = dot(w, y)
    for i in range(len(w)):
        t[i] = y[i] - mean
    sd = np.sqrt(weighted_dot(w, t, t)) if scaled else 1.0
    for i in range(len(w)):
        t[i] = t[i] / sd if sd > 1e-12 else 0.0
    correlate(problem, work, t, work.start)
    return mean, sd


@inner
def correlate(problem: Problem, work: Work, residual: np.ndarray, out: np.ndarray) -> None:
    """out = Zᵀ(w * residual), for a residual whose weighted mean is 0."""
    weighted, w, scale = work.spare, work.w, work.scale
    for i in range(len(w)):
        weighted[i] = w[i] * residual[i]
    sum_rows(out, problem.rows, weighted, len(w))
    for j in range(len(out)):
        out[j] *= scale[j]


@inner
def strongest(correlations: np.ndarray, free: np.ndarray) -> tuple[int, float]:
    """The free column with the largest size, and that size. Of columns equal to 11 digits, the first.

    Floats without a sign sort as their bits do. With the position in the lowest bits, one vectorised maximum finds it.
    """
    most = 0
    for j in range(len(free)):
        bits = int(np.float64(abs(correlations[j] * free[j])).view(np.int64))
        most = larger(most, (bits | POSITION_BITS) - j)
    column = POSITION_BITS - (most & POSITION_BITS)
    return (column, abs(correlations[column] * free[column])) if most else (-1, 0.0)


@inner
def violator(problem: Problem, work: Work, limit: float) -> int:
    """A free column whose correlation with the residual is over the limit, or -1 if there is none.

    The columns that were over it last time are tried first, which spares most passes over a wide problem.
    """
    c, free = work.c, work.free
    if problem.xt.size > WIDE:
        for j in range(len(c)):
            if abs(c[j]) * free[j] > limit:
                c[j] = weighted_dot(work.w, work.residual, problem.xt[j]) * work.scale[j]
            else:
                c[j] = 0.0
        column, most = strongest(c, free)
        if most > limit:
            return column
    correlate(problem, work, work.residual, c)
    column, most = strongest(c, free)
    return column if most > limit else -1


@inner
def begin_path(problem: Problem, work: Work, alpha: float) -> float:
    """Free the columns that this α may use. Returns λ_max, or 0 if nothing correlates with the response."""
    if alpha == 1.0:
        copy(problem.first, work.free)
    else:
        fill(work.free, 1.0)
    copy(work.start, work.c)
    most = strongest(work.c, work.free)[1]
    return most / alpha if most > 1e-6 else 0.0


@inner
def enter(problem: Problem, work: Work, k: int, column: int) -> None:
    """Put a column in slot k of the support, with the sign of its correlation and its row of the Gram matrix."""
    source, z, centre, scale = problem.xt[column], work.z[k], work.centre[column], work.scale[column]
    for i in range(len(z)):
        z[i] = (source[i] - centre) * scale
    for a in range(k + 1):
        work.gram[k, a] = weighted_dot(work.w, z, work.z[a])
    work.active[k], work.b[k], work.free[column] = column, 0.0, 0.0
    work.sign[k] = 1.0 if work.c[column] > 0 else -1.0


@inner
def leave(work: Work, k: int, slot: int) -> None:
    """Take a slot out of a support of k, and close the gap."""
    work.free[work.active[slot]] = 1.0
    for a in range(slot, k - 1):
        work.active[a], work.sign[a], work.b[a] = work.active[a + 1], work.sign[a + 1], work.b[a + 1]
        copy(work.z[a + 1], work.z[a])
        for other in range(a + 1):
            work.gram[a, other] = work.gram[a + 1, other + (other >= slot)]


@inner
def first_to_zero(work: Work, k: int, limit: float) -> tuple[int, float]:
    """The slot whose coefficient first reaches 0 along b + step * d, and that step; (-1, limit) if none does."""
    slot = -1
    for a in range(k):
        if work.sign[a] * work.d[a] < 0:
            step = larger(-work.b[a] / work.d[a], 0.0)
            if step < limit:
                slot, limit = a, step
    return slot, limit


@inner
def blend(work: Work, k: int, gamma: float, out: np.ndarray) -> None:
    """γ b + (1 - γ) refit, spread over all columns."""
    fill(out, 0.0)
    for a in range(k):
        out[work.active[a]] = gamma * work.b[a] + (1 - gamma) * work.refit[a]
    out[-1] = gamma * work.b[-1] + (1 - gamma) * work.refit[-1]


@inner
def wins(work: Work, k: int, loss: float) -> bool:
    """Whether a fit on k columns beats the best so far. If it does, the caller must put it in `work.best`."""
    value = criterion(work, k, loss)
    if k >= work.score[GUARDRAIL] or not value < work.score[CRITERION]:
        return False
    work.score[CRITERION], work.score[SIZE], work.score[LOSS] = value, k + 1, loss
    return True


@inner
def begin_contest(work: Work, intercept: float, loss: float) -> None:
    """Make the intercept-only model, the first point of every path, the one to beat."""
    work.score[CRITERION], work.score[SIZE], work.score[LOSS] = loss, 1, loss
    work.losses[0] = loss
    fill(work.best, 0.0)
    work.best[-1] = intercept


@inner
def unscale(work: Work, scaled: np.ndarray, mean: float, sd: float, out: np.ndarray) -> None:
    """From the weighted scale back to Problem.x and y."""
    intercept = mean + sd * scaled[-1]
    for j in range(len(work.scale)):
        out[j] = sd * scaled[j] * work.scale[j]
        intercept -= out[j] * work.centre[j]
    out[-1] = intercept


@inner
def hand_over(work: Work, mean: float, sd: float, out: Members, index: int) -> None:
    unscale(work, work.best, mean, sd, out.coefficients[index])
    out.sizes[index], out.losses[index] = work.score[SIZE], work.score[LOSS] * sd * sd
