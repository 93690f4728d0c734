"""A Gaussian process, for measured and for pass/fail responses."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, ndtri

from ..runtime.seeds import stream
from ..study import ModelSettings
from .covariance import Covariance, Features, Layout
from .evidence import Evidence, Solution, Tuned, solve_binomial, solve_gaussian
from .learner import Noise, Training
from .linear import standardised

MEMBERS = 200
UNEVEN = 0.25  # extra variance for each squared SD that a prediction lies from the average, up to FURTHEST
FURTHEST = 3.0
MOST_TUNING_RUNS = 250  # the scales are learned from this many; every run counts in the prediction


def normal_scores(count: int) -> np.ndarray:
    """Evenly spaced quantiles of the normal law, with a variance of exactly 1."""
    scores = ndtri((np.arange(count) + 0.5) / count)
    return scores / scores.std(ddof=1)


@dataclass(frozen=True, eq=False)
class Posterior:
    """What the process believes about some points, on the model's scale; in logits for a pass/fail response."""

    mean: np.ndarray
    variance: np.ndarray
    prior: Covariance
    features: Features
    explained: np.ndarray  # (points, runs)
    units: np.ndarray  # for each point, from the prior's SDs to these

    def covariance_with(self, row: int) -> np.ndarray:
        before = self.prior.between(self.features, self.features.rows(slice(row, row + 1)))[:, 0]
        return self.units * self.units[row] * (before - self.explained @ self.explained[row])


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

    def posterior(self, points: np.ndarray) -> Posterior:
        """One covariance serves flat and steep parts alike, and is too sure of the steep: so extremes are widened."""
        features = self.prior.layout.features(points)
        shared = self.prior.between(features, self.runs)
        scores, explained = shared @ self.solution.weights, shared @ self.solution.whitener.T
        uneven = 0 if self.binomial else UNEVEN
        units = self.spread * np.sqrt(self.widening * (1 + uneven * np.minimum(np.abs(scores), FURTHEST) ** 2))
        left = np.maximum(self.prior.variance(features) - np.einsum("ij,ij->i", explained, explained), 0)
        return Posterior(self.centre + self.spread * scores, units**2 * left, self.prior, features, explained, units)

    def members(self, points: np.ndarray) -> np.ndarray:
        """Quantiles of each point's own posterior: a column is not one possible surface."""
        posterior = self.posterior(points)
        values = posterior.mean[:, None] + np.sqrt(posterior.variance)[:, None] * normal_scores(MEMBERS)
        return expit(values) if self.binomial else values

    def mean(self, points: np.ndarray) -> np.ndarray:
        if self.binomial:
            return self.members(points).mean(axis=1)
        shared = self.prior.between(self.prior.layout.features(points), self.runs)
        return self.centre + self.spread * (shared @ self.solution.weights)

    def term_use(self) -> dict[str, float]:
        return {}


def fit_gp(training: Training, settings: ModelSettings, seed: int) -> Process:
    """No setting applies. The seed matters only when there are more runs than the scales are learned from."""
    layout, (y, centre, spread) = Layout.of(training.axes, training.points), standardised(training)
    tuned, runs, count = _tuned(training, seed), layout.features(training.points), len(y)
    prior = Covariance(layout, tuned.scales)
    covariance = prior.between(runs, runs)
    if training.binomial:
        solution, widening, noise = solve_binomial(covariance, y), 1.0, Noise(float(y.var()), count)
    else:
        solution = solve_gaussian(covariance, y, tuned.noise)
        df = max(count - 1 - tuned.learned, 1.0)
        widening = count / df
        noise = Noise(widening * tuned.noise * spread**2, df)
    return Process(prior, runs, solution, centre, spread, widening, training.binomial, noise, tuned.log_evidence)


def signal_odds(process: Process, training: Training, seed: int) -> float:
    """The log Bayes factor of the fitted process against one that knows only the blocks."""
    blocks = [i for i, axis in enumerate(training.axes) if axis.block]
    blind = replace(training, axes=tuple(training.axes[i] for i in blocks), points=training.points[:, blocks])
    return process.log_evidence - _tuned(blind, seed).log_evidence


def _tuned(training: Training, seed: int) -> Tuned:
    layout, y = Layout.of(training.axes, training.points), standardised(training)[0]
    rows = np.sort(stream(seed, "tuning").permutation(len(y))[:MOST_TUNING_RUNS])
    return Evidence(layout, training.points[rows], y[rows], training.binomial).tuned()
