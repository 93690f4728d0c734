"""How well a covariance explains the results, and the scales under which it explains them best.

The formulas are those of Rasmussen and Williams: exact for measurements, Laplace's approximation for pass/fail.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_solve
from scipy.linalg.lapack import dpotrf, dtrtri
from scipy.optimize import minimize
from scipy.special import expit

from .covariance import AMPLITUDES, Layout, Pairs, Trial

NOISE = (0.1, 1.3)  # median and log SD of its variance, for a response of variance 1
WITHIN = (1.0, 2.0)  # the share of that variance which rows of one recipe do not have in common; at most 1
LOGIT_VARIANCE = 4.0  # the amplitudes of a pass/fail response are this much larger
JITTER = 1e-10  # of the largest variance; keeps noise-free replicates from making the covariance singular
WIDEST = 7.0  # prior SDs that a scale may move


@dataclass(frozen=True, eq=False)
class Solution:
    """With k the covariance of a point with the runs, its mean is k·weights and its variance falls by |whitener·k|²."""

    weights: np.ndarray
    whitener: np.ndarray
    log_likelihood: float


def solve_gaussian(covariance: np.ndarray, y: np.ndarray, noise: float) -> Solution:
    factor = _cholesky(covariance, noise + JITTER * covariance.max())
    whitener = dtrtri(factor, lower=True)[0]
    white = whitener @ y
    return Solution(whitener.T @ white, whitener, float(-white @ white / 2 - np.log(factor.diagonal()).sum()))


def solve_binomial(covariance: np.ndarray, y: np.ndarray) -> Solution:
    """Newton's method for the most likely logits. A step that overshoots is halved."""

    def height(weights: np.ndarray) -> float:
        logits = covariance @ weights
        return float(y @ logits - np.logaddexp(0, logits).sum() - weights @ logits / 2)

    weights = np.zeros(len(y))
    for _ in range(100):
        logits = covariance @ weights
        chances = expit(logits)
        root = np.sqrt(chances * (1 - chances))
        factor = _cholesky(root[:, None] * covariance * root, 1.0)
        pull = root**2 * logits + y - chances
        step = pull - root * cho_solve((factor, True), root * (covariance @ pull), check_finite=False) - weights
        if np.abs(covariance @ step).max() < 1e-7:
            break
        floor = height(weights) - 1e-9
        while height(weights + step) < floor:
            step /= 2
        weights = weights + step
    return Solution(weights, dtrtri(factor, lower=True)[0] * root, height(weights) - np.log(factor.diagonal()).sum())


def _cholesky(matrix: np.ndarray, ridge: float) -> np.ndarray:
    """The lower factor, after `ridge` is added to the diagonal. SciPy's checks would take longer than the work."""
    matrix = matrix.copy()
    matrix.ravel()[:: len(matrix) + 1] += ridge
    factor, failed = dpotrf(matrix.T, lower=True, overwrite_a=True)
    if failed:
        raise np.linalg.LinAlgError("The covariance is not positive definite.")
    return factor


@dataclass(frozen=True, eq=False)
class Tuned:
    scales: np.ndarray  # in the order of `Layout.prior`
    noise: float
    within: float  # near 1 if repeats are new batches, near 0 if they only read one batch again
    learned: float  # how many of the scales the runs, not the priors, decided
    log_evidence: float  # up to a constant that depends on the number of runs alone


class Evidence:
    """The log posterior of the scales. A position counts, for each scale, prior SDs from its median."""

    def __init__(
        self, layout: Layout, points: np.ndarray, y: np.ndarray, binomial: bool, twins: np.ndarray | None = None
    ) -> None:
        """`twins` marks the pairs of different rows that have one recipe, if any do; never for pass/fail."""
        self._pairs, self._y, self._binomial = Pairs(layout, layout.features(points)), y, binomial
        self._twins, self._alone, self._count = twins, np.eye(len(y)), len(layout.prior())
        priors = np.vstack([layout.prior(), NOISE])
        if binomial:
            priors[np.append(layout.blocked, [True] * (len(AMPLITUDES) + 1)), 0] *= LOGIT_VARIANCE
        self._medians, self._widths = (priors if twins is None else np.vstack([priors, WITHIN])).T

    @property
    def size(self) -> int:
        return len(self._medians)

    def loss(self, position: np.ndarray) -> tuple[float, np.ndarray]:
        """The negative log posterior, and its gradient."""
        trial, scatter, solution = self._at(position)
        covariance, weights, inverse = trial.covariance, solution.weights, solution.whitener.T @ solution.whitener
        pull = weights[:, None] * weights - inverse
        if self._binomial:  # the most likely logits move with the scales, and the curvature with them
            chances = expit(covariance @ weights)
            variances = covariance.diagonal() - ((solution.whitener @ covariance) ** 2).sum(axis=0)
            skew = variances * chances * (1 - chances) * (2 * chances - 1)
            pull += np.outer(skew - inverse @ (covariance @ skew), weights)
        gradient = np.concatenate([trial.gradient(pull), [np.vdot(it, pull) for it in scatter]]) / 2
        return float(position @ position / 2 - solution.log_likelihood), position - self._widths * gradient

    def tuned(self) -> Tuned:
        """The better of two climbs: from the priors' medians, and from a rougher surface with less noise."""
        rough = np.append(np.full(self._count, 0.5), [-1.0, 0.0])[: self.size]
        bounds = [*[(-WIDEST, WIDEST)] * (self._count + 1), (-WIDEST, 0)][: self.size]
        options = {"maxiter": 60, "ftol": 1e-6, "gtol": 1e-2}
        climbs = [
            minimize(self.loss, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
            for start in (np.zeros(self.size), rough)
        ]
        best = min(climbs, key=lambda climb: round(climb.fun, 2))
        information, scales = self._information(best.x), self._scales(best.x)
        learned, log_evidence = (information / (1 + information)).sum(), -best.fun - np.log1p(information).sum() / 2
        noise, within = np.append(scales[self._count :], 1.0)[:2].tolist()
        return Tuned(scales[: self._count], noise, within, float(learned), float(log_evidence))

    def _scales(self, position: np.ndarray) -> np.ndarray:
        return self._medians * np.exp(self._widths * position)

    def _at(self, position: np.ndarray) -> tuple[Trial, list[np.ndarray], Solution]:
        """The list holds the noise's derivatives."""
        scales = self._scales(position)
        trial, noise = Trial(self._pairs, scales[: self._count]), 0.0 if self._binomial else scales[self._count]
        covariance, scatter = trial.covariance, [noise * self._alone]
        if self._binomial:
            return trial, scatter, solve_binomial(covariance, self._y)
        if self._twins is not None:
            common = noise * (1 - scales[-1]) * self._twins
            covariance, scatter = covariance + common, [scatter[0] + common, -noise * scales[-1] * self._twins]
        return trial, scatter, solve_gaussian(covariance, self._y, noise)

    def _information(self, position: np.ndarray) -> np.ndarray:
        """The eigenvalues of Fisher's information about the position; the prior's are all 1."""
        trial, scatter, solution = self._at(position)
        derivatives = np.concatenate([trial.derivatives(), scatter])
        white = (solution.whitener @ derivatives @ solution.whitener.T).reshape(self.size, -1) * self._widths[:, None]
        return np.maximum(np.linalg.eigvalsh(white @ white.T / 2), 0)
