"""Half the Gaussian process, half the median of three SVEM fits."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from ..runtime.threads import steps
from ..study import ModelSettings
from .gp import Process, fit_gp
from .learner import Noise, Training
from .linear import LinearEnsemble
from .svem import fit_svem

SUREST = 1e-6  # no chance is nearer to 0 or 1 when it becomes a logit


@dataclass(frozen=True, eq=False)
class Consensus:
    process: Process
    ensembles: tuple[LinearEnsemble, ...]  # the first has the study's own expansion

    @property
    def noise(self) -> Noise:
        return self.process.noise

    def mean(self, points: np.ndarray) -> np.ndarray:
        return (self.process.mean(points) + self._median(points)) / 2

    def members(self, points: np.ndarray) -> np.ndarray:
        """The process's members about the consensus, wider where the two halves disagree."""
        members, other = self.process.members(points), self._median(points)[:, None]
        if self.process.binomial:
            return _moved_to(members, (members.mean(axis=1, keepdims=True) + other) / 2)
        own, variance = members.mean(axis=1, keepdims=True), members.var(axis=1, keepdims=True)
        stretch = np.sqrt(1 + ((other - own) / 2) ** 2 / np.where(variance > 0, variance, np.inf))
        return (own + other) / 2 + stretch * (members - own)

    def term_use(self) -> dict[str, float]:
        return self.ensembles[0].term_use()

    def _median(self, points: np.ndarray) -> np.ndarray:
        return np.median([ensemble.mean(points) for ensemble in self.ensembles], axis=0)


def fit_consensus(training: Training, settings: ModelSettings, seed: int) -> Consensus:
    """The study's own expansion, and one of second order at most in each coding."""
    own = settings.changed(kind="svem")
    orders = {name: min(getattr(own, name), 2) for name in ("factorial_order", "polynomial_order")}
    simple = [own.changed(**orders, partial_cubic="none", coding=coding) for coding in ("raw", "centered")]
    ensembles = tuple(fit_svem(training, it, seed + number) for number, it in steps(list(enumerate([own, *simple]))))
    return Consensus(fit_gp(training, settings, seed), ensembles)


def _moved_to(chances: np.ndarray, mean: np.ndarray) -> np.ndarray:
    """Each row shifted in logits until it averages `mean`."""
    logits, aim = (logit(np.clip(it, SUREST, 1 - SUREST)) for it in (chances, mean))
    for _ in range(8):
        logits += aim - logit(np.clip(expit(logits).mean(axis=1, keepdims=True), SUREST, 1 - SUREST))
    return expit(logits)
