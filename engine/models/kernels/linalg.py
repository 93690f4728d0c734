"""Dense algebra on the small leading blocks of preallocated arrays."""

from typing import TypeVar

import numpy as np

from .blocks import block_summer
from .jit import inner

Number = TypeVar("Number", int, float)

_sum_32, _sum_8, _sum_1 = map(block_summer, (32, 8, 1))


@inner
def larger(a: Number, b: Number) -> Number:
    """numba's own `max` and `min` take several times as long to compile."""
    return b if b > a else a


@inner
def smaller(a: Number, b: Number) -> Number:
    return b if b < a else a


@inner
def dot(a: np.ndarray, b: np.ndarray) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@inner
def weighted_dot(w: np.ndarray, a: np.ndarray, b: np.ndarray) -> float:
    total = 0.0
    for i in range(len(w)):
        total += w[i] * a[i] * b[i]
    return total


@inner
def fill(out: np.ndarray, value: float) -> None:
    for i in range(len(out)):
        out[i] = value


@inner
def copy(source: np.ndarray, out: np.ndarray) -> None:
    for i in range(len(source)):
        out[i] = source[i]


@inner
def add_scaled(out: np.ndarray, times: float, source: np.ndarray) -> None:
    for i in range(len(source)):
        out[i] += times * source[i]


@inner
def sum_rows(out: np.ndarray, rows: np.ndarray, weights: np.ndarray, count: int) -> None:
    """out = weights[:count] @ rows[:count], in blocks, of which the last overlaps the one before."""
    size, start = len(out), 0
    while size - start >= 32:
        _sum_32(out, start, rows, weights, count)
        start += 32
    while start < size >= 8:
        _sum_8(out, start if start + 8 < size else size - 8, rows, weights, count)
        start += 8
    while start < size:
        _sum_1(out, start, rows, weights, count)
        start += 1


@inner
def factor_row(gram: np.ndarray, ridge: float, factor: np.ndarray, i: int) -> float:
    """Extend the Cholesky factor of gram + ridge * I by row i. Returns the squared pivot."""
    pivot = gram[i, i] + ridge
    for j in range(i):
        total = gram[i, j]
        for m in range(j):
            total -= factor[i, m] * factor[j, m]
        total *= factor[j, j]
        factor[i, j] = total
        pivot -= total * total
    factor[i, i] = 1.0 / np.sqrt(larger(larger(pivot, ridge), 1e-300))
    return pivot


@inner
def factor_rows(gram: np.ndarray, ridge: float, factor: np.ndarray, start: int, stop: int) -> None:
    for i in range(start, stop):
        factor_row(gram, ridge, factor, i)


@inner
def drop_row(factor: np.ndarray, size: int, slot: int) -> None:
    """Take a row and its column out of the matrix that was factored, by Givens rotations."""
    for i in range(slot + 1, size):
        kept, extra = factor[i, i - 1], 1.0 / factor[i, i]
        scale = 1.0 / np.sqrt(kept * kept + extra * extra)
        cosine, sine = kept * scale, extra * scale
        for j in range(i - 1):
            factor[i - 1, j] = factor[i, j]
        factor[i - 1, i - 1] = scale
        for later in range(i + 1, size):
            left, right = factor[later, i - 1], factor[later, i]
            factor[later, i - 1], factor[later, i] = cosine * left + sine * right, cosine * right - sine * left


@inner
def solve(factor: np.ndarray, size: int, x: np.ndarray) -> None:
    """Replace x by the solution of L Lᵀ y = x."""
    solve_lower(factor, 0, size, x)
    solve_upper(factor, size, x)


@inner
def solve_lower(factor: np.ndarray, start: int, stop: int, x: np.ndarray) -> None:
    """Replace x by the solution of L y = x, which it holds already before `start`."""
    for i in range(start, stop):
        total = x[i]
        for j in range(i):
            total -= factor[i, j] * x[j]
        x[i] = total * factor[i, i]


@inner
def solve_upper(factor: np.ndarray, size: int, x: np.ndarray) -> None:
    for i in range(size - 1, -1, -1):
        value = x[i] * factor[i, i]
        x[i] = value
        for j in range(i):
            x[j] -= factor[i, j] * value
