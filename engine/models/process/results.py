"""Results as the process takes them: each as a value with a normal error, which is revised as the scales move.

A slip is an error with a large variance of its own. A result such as <0.1 is a value drawn from beyond its limit.
Pass/fail results become the values and variances of Laplace's approximation (Rasmussen and Williams, chapter 3).
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri
from scipy.special import expit, log_ndtr, ndtri_exp

from . import priors

JITTER = 1e-10  # of a run's variance; keeps noise-free repeats from making the covariance singular
LARGEST_LOGIT = 10.0
NEWTON_STEPS = 3
WILD = 8.0  # from the median result, in the others' scatter; such a result has no say in the response's SD
_VARIANCES = np.array([0, *priors.SLIP_VARIANCES])
_SHARES = np.array([1 - priors.SLIP_RATE, *(priors.SLIP_RATE * it for it in priors.SLIP_KINDS)])


@dataclass(frozen=True, eq=False)
class Results:
    """Arrays have a row for each run, in SDs of the response."""

    observed: np.ndarray
    limits: np.ndarray  # (runs, 2); NaN where the result is known
    binomial: bool
    firm: np.ndarray  # marks those that cannot have slipped
    values: np.ndarray
    extra: np.ndarray  # the variance that each value has beyond the errors' terms
    touching: np.ndarray  # where a straight line stands in for the bend; see `bend.Tangent`

    @classmethod
    def of(cls, observed: np.ndarray, limits: np.ndarray, binomial: bool, firm: np.ndarray) -> "Results":
        """Where sampling starts: results far beyond all SDs are slips, and pass and fail are equally likely."""
        if binomial:
            return cls(observed, limits, True, firm, 4 * observed - 2, np.full(len(observed), 4.0), observed)
        extra = ((np.abs(observed) > WILD) & ~firm) * _VARIANCES[-1]
        return cls(observed, limits, False, firm, observed, extra, observed)

    def subset(self, rows: np.ndarray) -> "Results":
        names = ("observed", "limits", "firm", "values", "extra", "touching")
        return replace(self, **{name: getattr(self, name)[rows] for name in names})

    @property
    def censored(self) -> np.ndarray:
        return ~np.isnan(self.limits[:, 0])

    def whitener(self, covariance: np.ndarray, noise: np.ndarray | float = 0.0) -> np.ndarray:
        """The inverse of the values' lower Cholesky factor. `covariance` is without their `noise` and `extra`."""
        matrix = covariance + np.diag(noise + self.extra + JITTER * covariance.diagonal())
        factor, failed = dpotrf(matrix.T, lower=True, overwrite_a=True)
        if failed:
            raise np.linalg.LinAlgError("The covariance is not positive definite.")
        return dtrtri(factor, lower=True)[0]

    def redrawn(
        self, precision: np.ndarray, weights: np.ndarray, rng: np.random.Generator, *, slips: bool
    ) -> "Results":
        """A Gibbs step for measured results; these very ones if nothing changes. `weights` are the misses of the
        values from their prior mean, times their `precision`.
        """
        drawn = self
        if self.censored.any():
            drawn = self._beyond_limits(precision, weights, rng)
            weights = weights + precision @ (drawn.values - self.values)
        return drawn._with_slips(precision, weights, rng) if slips else drawn

    def log_density(self, mean: np.ndarray, variance: np.ndarray) -> np.ndarray:
        """(runs,): of what was observed, where each value has this normal law before its `extra`."""
        if self.binomial:
            return -np.logaddexp(0, (1 - 2 * self.observed) * average_logit(mean, variance))
        found = np.log(self._slip_weights(self.observed - mean, variance).sum(axis=1))
        if (rows := self.censored).any():
            found[rows] = _log_mass(*((self.limits[rows].T - mean[rows]) / np.sqrt(variance[rows])))
        return found

    def slip_chances(self, mean: np.ndarray, variance: np.ndarray) -> np.ndarray:
        if self.binomial:
            return np.zeros(len(mean))
        weights = self._slip_weights(self.observed - mean, variance)
        return 1 - weights[:, 0] / weights.sum(axis=1)

    def _slip_weights(self, misses: np.ndarray, variance: np.ndarray) -> np.ndarray:
        """(runs, 1 + kinds of slip): the prior chance of each, times the density of the miss under it."""
        variances = np.abs(variance)[:, None] + _VARIANCES
        weights = _SHARES * np.exp(-0.5 * misses[:, None] ** 2 / variances) / np.sqrt(2 * np.pi * variances) + 1e-300
        weights[self.firm, 1:] = 0
        return weights

    def _with_slips(self, precision: np.ndarray, weights: np.ndarray, rng: np.random.Generator) -> "Results":
        """A Gibbs sweep over the runs. All are judged at once, and again from each one whose verdict changes."""
        extra, luck, start = self.extra.copy(), rng.random(len(weights)), 0
        while True:
            own = precision.diagonal()
            odds = self._slip_weights(weights / own, 1 / own - extra).cumsum(axis=1)
            drawn = _VARIANCES[(odds < luck[:, None] * odds[:, -1:]).sum(axis=1)]
            changed = np.flatnonzero(drawn[start:] != extra[start:])
            if not len(changed):
                return replace(self, extra=extra) if start else self
            row = start + changed[0]
            step = drawn[row] - extra[row]
            column = step / (1 + step * own[row]) * precision[row]
            precision, weights = precision - np.outer(column, precision[row]), weights - column * weights[row]
            extra[row], start = drawn[row], row + 1

    def _beyond_limits(self, precision: np.ndarray, weights: np.ndarray, rng: np.random.Generator) -> "Results":
        values = self.values.copy()
        for row in np.flatnonzero(self.censored):
            sd = precision[row, row] ** -0.5
            centre = values[row] - (weights[row] + precision[row] @ (values - self.values)) * sd**2
            low, high = (self.limits[row] - centre) / sd
            values[row] = centre + sd * truncated_normal(low, high, rng.random())
        return replace(self, values=values)

    def linearised(self, covariance: np.ndarray, mean: np.ndarray) -> "Results":
        """For pass/fail: Newton's method for the most likely logits, from where the last scales left them."""
        found = self
        for _ in range(NEWTON_STEPS):
            whitener = found.whitener(covariance)
            logits = found.values - found.extra * (whitener.T @ (whitener @ (found.values - mean)))
            logits = np.clip(logits, -LARGEST_LOGIT, LARGEST_LOGIT)
            chances = expit(logits)
            extra = 1 / (chances * (1 - chances))
            found = replace(self, values=logits + extra * (self.observed - chances), extra=extra)
        return found


def average_logit(mean: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """The logit of the average chance, where the logit is normal (MacKay's approximation)."""
    return mean / np.sqrt(1 + np.pi / 8 * np.abs(variance))


def truncated_normal(low: float, high: float, share: float) -> float:
    """A quantile of the standard normal law between two ends. Exact far into the tails."""
    if low > -high:
        return -truncated_normal(-high, -low, 1 - share)
    below, upto = log_ndtr(low), log_ndtr(high)
    return float(np.clip(ndtri_exp(upto + np.log(share + (1 - share) * np.exp(below - upto) + 1e-300)), low, high))


def _log_mass(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    low, high = np.where(low > -high, [-high, -low], [low, high])
    return log_ndtr(high) + np.log(1e-12 - np.expm1(log_ndtr(low) - log_ndtr(high)))
