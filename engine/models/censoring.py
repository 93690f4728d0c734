"""Results that are only known to lie beyond a limit, such as <0.10."""

from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr

from ..study import ModelSettings
from .gp import fit_gp
from .learner import Training
from .linear import standardised

REFITS, SWEEPS = 4, 15


def completed(training: Training, beyond: np.ndarray, bounds: tuple[float, float], seed: int) -> Training:
    """Each such result becomes its expected value, given the other runs and that it lies between limit and bound.

    `beyond` is -1, 0 or 1 for each row, and `training.y` holds the limits. The expectation is a Gaussian process's,
    refitted a few times as the values settle.
    """
    rows, y = np.flatnonzero(beyond), training.y.copy()
    lows = np.where(beyond < 0, np.where(bounds[0] < y, bounds[0], -np.inf), y)
    highs = np.where(beyond > 0, np.where(bounds[1] > y, bounds[1], np.inf), y)
    for _ in range(REFITS if len(rows) else 0):
        process = fit_gp(replace(training, y=y), ModelSettings(repeats="apart"), seed)
        scores, centre, spread = standardised(replace(training, y=y))
        precision = process.solution.whitener.T @ process.solution.whitener
        for row in np.tile(rows, SWEEPS):
            sd = precision[row, row] ** -0.5
            mean = scores[row] - precision[row] @ scores * sd**2
            low, high = (((end[row] - centre) / spread - mean) / sd for end in (lows, highs))
            scores[row] = mean + sd * truncated_mean(low, high)
        y[rows] = np.clip(centre + spread * scores, lows, highs)[rows]
    return replace(training, y=y)


def truncated_mean(low: float, high: float) -> float:
    """Of the standard normal law, between two ends. Exact far into the tails."""
    if low + high > 0:
        return -truncated_mean(-high, -low)
    if high - low < 1e-6:
        return (low + high) / 2
    mass = log_ndtr(high) + np.log1p(-np.exp(log_ndtr(low) - log_ndtr(high)))
    return float((np.exp(-(low**2) / 2 - mass) - np.exp(-(high**2) / 2 - mass)) / np.sqrt(2 * np.pi))
