"""The arrays that kernels work on. n runs, p columns, and room for a support of m columns."""

from itertools import accumulate
from math import prod
from typing import NamedTuple

import numpy as np

GRID_POINTS = 500
WSSE, WAIC, WBIC = 0, 1, 2
LARGEST_SUPPORT = 1000  # a whole path ends here
PAST_GUARDRAIL = 3  # a guarded path ends this many columns past the largest support that may win
LINE = 8  # floats in a line of the processor's cache
TINY_RIDGE = 1e-11  # makes a solve on aliased columns give the minimum-norm answer


class Problem(NamedTuple):
    xt: np.ndarray  # (p, n), centred and scaled without weights
    rows: np.ndarray  # (n, p or more), the same transposed, from `lined_up`
    first: np.ndarray  # (p,) 0 for an exact alias of an earlier column, which a lasso never needs; else 1
    terms: np.ndarray  # (terms + 1,) where each term's columns start
    grid: np.ndarray  # λ / λ_max, falling
    alphas: np.ndarray  # falling
    gammas: np.ndarray
    objective: int
    patience: float = np.inf  # a lasso path ends once its criterion is so far above the best

    @property
    def x(self) -> np.ndarray:
        """(n, p). Not for kernels."""
        return self.xt.T


def lined_up(rows: np.ndarray) -> np.ndarray:
    """A copy, padded with zeros so that each row starts a cache line. Vector loads across two lines take longer."""
    count, width = len(rows), _whole_lines(rows.shape[1])
    padded = _aligned_zeros(count * width).reshape(count, width)
    padded[:, : rows.shape[1]] = rows
    return padded


def _whole_lines(floats: int) -> int:
    return -(-floats // LINE) * LINE


def _aligned_zeros(count: int) -> np.ndarray:
    room = np.zeros(count + 2 * LINE)
    start = -(room.ctypes.data // room.itemsize) % LINE
    return room[start : start + count]


class Members(NamedTuple):
    coefficients: np.ndarray  # (members, p + 1) on Problem.x; the intercept comes last
    sizes: np.ndarray  # (members,) the support plus the intercept
    losses: np.ndarray  # (members,) validation SSE, or deviance

    @classmethod
    def empty(cls, count: int, columns: int) -> "Members":
        return cls(np.zeros((count, columns + 1)), np.zeros(count), np.zeros(count))


class Work(NamedTuple):
    w: np.ndarray  # (n,) training weights, summing to 1
    v: np.ndarray  # (n,) validation weights, summing to n
    t: np.ndarray  # (n,) the response; centred and scaled if Gaussian
    residual: np.ndarray  # (n,)
    fit: np.ndarray  # (n,) a direction, or a linear predictor
    relaxed: np.ndarray  # (n,) the unpenalised refit's residual, or linear predictor
    spare: np.ndarray  # (n,)
    centre: np.ndarray  # (p,) weighted column means
    scale: np.ndarray  # (p,) 1 / weighted SD; 0 without variance
    start: np.ndarray  # (p,) correlations with the response
    c: np.ndarray  # (p,) correlations with the residual
    slope: np.ndarray  # (p,)
    rate: np.ndarray  # (p,)
    free: np.ndarray  # (p,) 1 for a column that may enter
    active: np.ndarray  # (m,) the support
    sign: np.ndarray  # (m,)
    b: np.ndarray  # (m + 1,) coefficients on the support; a logistic fit keeps its intercept last
    d: np.ndarray  # (m + 1,)
    half: np.ndarray  # (m + 1,) d, half solved
    refit: np.ndarray  # (m + 1,) unpenalised coefficients, laid out as b
    z: np.ndarray  # (m, n) the support's columns, centred and scaled by w
    gram: np.ndarray  # (m + 1, m + 1) lower triangle
    factor: np.ndarray  # (m + 1, m + 1) Cholesky factor, with reciprocals on the diagonal
    best: np.ndarray  # (p + 1,) the winner so far, on the weighted scale
    score: np.ndarray  # its CRITERION, SIZE and LOSS; the member's GUARDRAIL; and a column's PRICE and MARKUP
    losses: np.ndarray  # (grid,) the least validation loss at each solved point of the path in hand
    supports: np.ndarray  # (grid, p) 1 for the columns in use there

    @classmethod
    def sized(cls, problem: Problem) -> "Work":
        """In one block, so that no line of the cache is shared with what another thread writes."""
        n, p = problem.x.shape
        m = min(p, LARGEST_SUPPORT if problem.objective == WSSE else n + 2 * PAST_GUARDRAIL + 20) + 1
        shapes = {
            **dict.fromkeys(["w", "v", "t", "residual", "fit", "relaxed", "spare"], (n,)),
            **dict.fromkeys(["centre", "scale", "start", "c", "slope", "rate", "free"], (p,)),
            **dict.fromkeys(["b", "d", "half", "refit"], (m + 1,)),
            **dict.fromkeys(["gram", "factor"], (m + 1, m + 1)),
            **{"sign": (m,), "z": (m, n), "best": (p + 1,), "score": (6,), "losses": problem.grid.shape},
        }
        shapes["active"] = (m,)
        starts = [0, *accumulate(_whole_lines(prod(shape)) for shape in shapes.values())]
        block = _aligned_zeros(starts.pop())
        arrays = {
            name: block[start : start + prod(shape)].reshape(shape)
            for start, (name, shape) in zip(starts, shapes.items(), strict=True)
        }
        arrays["active"] = arrays["active"].view(np.int64)
        return cls(supports=np.zeros((len(problem.grid), p), np.uint8), **arrays)


CRITERION, SIZE, LOSS, GUARDRAIL, PRICE, MARKUP = range(6)
