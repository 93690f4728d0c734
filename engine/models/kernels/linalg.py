"""Dense algebra on the small leading blocks of preallocated arrays."""

import numpy as np

from .jit import inner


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
def add_rows(out: np.ndarray, times: float, rows: np.ndarray, weights: np.ndarray, count: int) -> None:
    """out += times * weights[:count] @ rows[:count], four rows to a pass."""
    last = count - 1
    for i in range(0, count, 4):
        first, second, third, fourth = rows[i], rows[min(i + 1, last)], rows[min(i + 2, last)], rows[min(i + 3, last)]
        a = times * weights[i]
        b = times * weights[i + 1] if i + 1 < count else 0.0
        c = times * weights[i + 2] if i + 2 < count else 0.0
        d = times * weights[i + 3] if i + 3 < count else 0.0
        for j in range(len(out)):
            out[j] += a * first[j] + b * second[j] + c * third[j] + d * fourth[j]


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
    factor[i, i] = 1.0 / np.sqrt(max(pivot, ridge, 1e-300))
    return pivot


@inner
def factor_rows(gram: np.ndarray, ridge: float, factor: np.ndarray, start: int, stop: int) -> None:
    for i in range(start, stop):
        factor_row(gram, ridge, factor, i)


@inner
def solve(factor: np.ndarray, size: int, x: np.ndarray) -> None:
    """Replace x by the solution of L Lᵀ y = x."""
    for i in range(size):
        total = x[i]
        for j in range(i):
            total -= factor[i, j] * x[j]
        x[i] = total * factor[i, i]
    for i in range(size - 1, -1, -1):
        value = x[i] * factor[i, i]
        x[i] = value
        for j in range(i):
            x[j] -= factor[i, j] * value
