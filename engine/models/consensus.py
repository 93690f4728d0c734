"""The Gaussian process, joined with the median of three SVEM fits."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit

from ..runtime.threads import steps
from ..study import ModelSettings
from .forecast import Joint
from .gp import Process, fit_gp, quantiles
from .learner import Noise, Training
from .linear import LinearEnsemble
from .repeats import as_units
from .svem import fit_svem

SUREST = 1e-6  # no chance is nearer to 0 or 1 when it becomes a logit


@dataclass(frozen=True, eq=False)
class Consensus:
    process: Process
    ensembles: tuple[LinearEnsemble, ...]  # the first has the study's own expansion

    @property
    def noise(self) -> Noise:
        return self.process.noise

    def posterior(self, points: np.ndarray) -> Joint:
        """For a measured response: a mixture of the two, each weighted by the inverse of its squared error.

        The polynomials are granted the process's error, plus their distance from it. So they count for half where
        the two agree, and for little at a peak that they flatten, or in a corner where they run wild.
        """
        own = self.process.posterior(points)
        gap = self._median(points) - own.mean
        share = 1 / (2 + gap**2 / (own.variance + self.noise.variance))
        return replace(own, mean=own.mean + share * gap, variance=own.variance + share * (1 - share) * gap**2)

    def mean(self, points: np.ndarray) -> np.ndarray:
        if self.process.binomial:
            return (self.process.mean(points) + self._median(points)) / 2
        return self.posterior(points).mean

    def members(self, points: np.ndarray) -> np.ndarray:
        if not self.process.binomial:
            return quantiles(self.posterior(points))
        members = self.process.members(points)
        return _moved_to(members, (members.mean(axis=1, keepdims=True) + self._median(points)[:, None]) / 2)

    def term_use(self) -> dict[str, float]:
        return self.ensembles[0].term_use()

    def _median(self, points: np.ndarray) -> np.ndarray:
        first, second, third = (ensemble.mean(points) for ensemble in self.ensembles)
        return np.clip(third, np.minimum(first, second), np.maximum(first, second))


def fit_consensus(training: Training, settings: ModelSettings, seed: int) -> Consensus:
    """The study's own expansion, and one of second order at most in each coding."""
    own = settings.changed(kind="svem")
    orders = {name: min(getattr(own, name), 2) for name in ("factorial_order", "polynomial_order")}
    simple = [own.changed(**orders, partial_cubic="none", coding=coding) for coding in ("raw", "centered")]
    units = training if settings.repeats == "apart" else as_units(training)
    ensembles = tuple(fit_svem(units, it, seed + number) for number, it in steps(list(enumerate([own, *simple]))))
    return Consensus(fit_gp(training, settings, seed), ensembles)


def _moved_to(chances: np.ndarray, mean: np.ndarray) -> np.ndarray:
    """Each row shifted in logits until it averages `mean`."""
    logits, aim = (logit(np.clip(it, SUREST, 1 - SUREST)) for it in (chances, mean))
    for _ in range(8):
        logits += aim - logit(np.clip(expit(logits).mean(axis=1, keepdims=True), SUREST, 1 - SUREST))
    return expit(logits)
