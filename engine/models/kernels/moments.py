"""Predictions from the members' sparse supports."""

import numpy as np

from .jit import inner, kernel
from .linalg import add_scaled, fill

POINTS_AT_ONCE = 512  # their sums stay in the processor's nearest cache


@kernel
def member_moments(coefficients: np.ndarray, columns: np.ndarray, out: np.ndarray) -> None:
    """The sum (out[0]) and the sum of squares (out[1]) over members, at the points of `columns` (p, points)."""
    flat = flat_squares = 0.0
    for m in range(len(coefficients)):
        if _is_flat(coefficients[m]):
            flat, flat_squares = flat + coefficients[m, -1], flat_squares + coefficients[m, -1] * coefficients[m, -1]
    fill(out[0], flat)
    fill(out[1], flat_squares)
    fill(out[2], 0.0)
    for start in range(0, out.shape[1], POINTS_AT_ONCE):
        end = start + POINTS_AT_ONCE
        total, squares, member = out[0, start:end], out[1, start:end], out[2, start:end]
        for m in range(len(coefficients)):
            if not _is_flat(coefficients[m]):
                for j in range(len(columns)):
                    if coefficients[m, j] != 0.0:
                        add_scaled(member, coefficients[m, j], columns[j, start:end])
                _tally(member, coefficients[m, -1], total, squares)


@inner
def _is_flat(member: np.ndarray) -> bool:
    """Whether it has only an intercept, as most members of a fit to noise do."""
    size = 0.0
    for j in range(len(member) - 1):
        size += abs(member[j])
    return size == 0.0


@inner
def _tally(member: np.ndarray, intercept: float, total: np.ndarray, squares: np.ndarray) -> None:
    for i in range(len(member)):
        value, member[i] = member[i] + intercept, 0.0
        total[i] += value
        squares[i] += value * value
