"""A Gaussian process, for measured and for pass/fail responses."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.special import expit, ndtri

from ..runtime.seeds import stream
from ..study import ModelSettings
from .covariance import Covariance, Features, Layout
from .evidence import Evidence, Solution, Tuned, solve_binomial, solve_gaussian
from .forecast import Joint
from .learner import Noise, Training
from .linear import standardised
from .repeats import as_units, recipe_of, without_copies

MEMBERS = 200
UNEVEN = 0.25  # extra variance for each squared SD that a prediction lies from the average, up to FURTHEST
FURTHEST = 3.0
MOST_TUNING_RUNS = 250  # the scales are learned from this many; every run counts in the prediction


@cache
def normal_scores(count: int) -> np.ndarray:
    """Evenly spaced quantiles of the normal law, with a variance of exactly 1."""
    scores = ndtri((np.arange(count) + 0.5) / count)
    scores /= scores.std(ddof=1)
    scores.flags.writeable = False
    return scores


def quantiles(posterior: Joint) -> np.ndarray:
    """(points, members), of each point's own posterior: a column is not one possible surface."""
    return posterior.mean[:, None] + np.sqrt(posterior.variance)[:, None] * normal_scores(MEMBERS)


@dataclass(frozen=True, eq=False)
class Process:
    prior: Covariance
    runs: Features
    solution: Solution
    centre: float
    spread: float
    widening: float  # of every variance, because the scales were learned from the same runs
    binomial: bool
    noise: Noise
    log_evidence: float

    def posterior(self, points: np.ndarray) -> Joint:
        """One covariance serves flat and steep parts alike, and is too sure of the steep: so extremes are widened."""
        features = self.prior.layout.features(points)
        shared = self.prior.between(features, self.runs)
        scores, explained = shared @ self.solution.weights, shared @ self.solution.whitener.T
        uneven = 0 if self.binomial else UNEVEN
        stretch = self.spread**2 * self.widening * (1 + uneven * np.minimum(np.abs(scores), FURTHEST) ** 2)
        left = np.maximum(self.prior.variance(features) - np.einsum("ij,ij->i", explained, explained), 1e-12)

        def correlation(row: int) -> np.ndarray:
            before = self.prior.between(features, features.rows(slice(row, row + 1)))[:, 0]
            return np.clip((before - explained @ explained[row]) / np.sqrt(left * left[row]), -1, 1)

        return Joint(self.centre + self.spread * scores, stretch * left, correlation)

    def members(self, points: np.ndarray) -> np.ndarray:
        values = quantiles(self.posterior(points))
        return expit(values) if self.binomial else values

    def mean(self, points: np.ndarray) -> np.ndarray:
        if self.binomial:
            return self.members(points).mean(axis=1)
        shared = self.prior.between(self.prior.layout.features(points), self.runs)
        return self.centre + self.spread * (shared @ self.solution.weights)

    def term_use(self) -> dict[str, float]:
        return {}


def fit_gp(training: Training, settings: ModelSettings, seed: int) -> Process:
    """Of the settings only `repeats` applies. The seed matters only beyond the runs that scales are learned from."""
    training, twins = _rows(training, settings)
    layout, (y, centre, spread) = Layout.of(training.axes, training.points), standardised(training)
    tuned, runs = _tuned(training, twins, seed), layout.features(training.points)
    prior = Covariance(layout, tuned.scales)
    covariance = prior.between(runs, runs)
    if training.binomial:
        solution, widening, noise = solve_binomial(covariance, y), 1.0, Noise(float(y.var()), len(y))
    else:
        solution = solve_gaussian(covariance + tuned.noise * (1 - tuned.within) * twins, y, tuned.noise)
        count = len(y) - (1 - tuned.within) * np.tril(twins).any(axis=1).sum()  # a reading again adds no run
        df = max(count - 1 - tuned.learned, 1.0)
        widening = count / df
        noise = Noise(widening * tuned.noise * spread**2, df)
    return Process(prior, runs, solution, centre, spread, widening, training.binomial, noise, tuned.log_evidence)


def signal_odds(process: Process, training: Training, settings: ModelSettings, seed: int) -> float:
    """The log Bayes factor of the fitted process against one that knows only the blocks."""
    training, twins = _rows(training, settings)
    blocks = [i for i, axis in enumerate(training.axes) if axis.block]
    blind = replace(training, axes=tuple(training.axes[i] for i in blocks), points=training.points[:, blocks])
    return process.log_evidence - _tuned(blind, twins, seed).log_evidence


def _rows(training: Training, settings: ModelSettings) -> tuple[Training, np.ndarray]:
    """The rows to fit, and the pairs of them that have one recipe and so may share some of their noise."""
    if settings.repeats == "apart" or training.binomial:
        training = training if settings.repeats == "apart" else as_units(training)
        return training, np.zeros((len(training.y),) * 2, dtype=bool)
    training = without_copies(training)
    recipe = recipe_of(training)
    return training, (recipe[:, None] == recipe) & ~np.eye(len(recipe), dtype=bool)


def _tuned(training: Training, twins: np.ndarray, seed: int) -> Tuned:
    layout, y = Layout.of(training.axes, training.points), standardised(training)[0]
    rows = np.sort(stream(seed, "tuning").permutation(len(y))[:MOST_TUNING_RUNS])
    twins = twins[np.ix_(rows, rows)]
    return Evidence(layout, training.points[rows], y[rows], training.binomial, twins if twins.any() else None).tuned()
