"""The Gaussian process, joined with the median of three SVEM fits."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import expit, logit

from ..runtime.threads import steps
from ..study import ModelSettings
from .learner import Equation, Noise, Posterior, Training
from .linear import LinearEnsemble, of_chances
from .process import Process
from .repeats import as_units
from .svem import fit_svem

SUREST = 1e-6  # no chance is nearer to 0 or 1 when it becomes a logit
FULL_SIZE_RUNS, FEWEST_MEMBERS = 24, 20  # only the members' mean is used, and with more runs fewer settle it


@dataclass(frozen=True, eq=False)
class Consensus:
    """A `learner.Fit`."""

    process: Process
    ensembles: tuple[LinearEnsemble, ...]  # the first has the study's own expansion

    @property
    def noise(self) -> Noise:
        return self.process.noise

    @property
    def normal(self) -> bool:
        return self.process.normal

    @property
    def most_share(self) -> float:
        """That of the polynomials, where the two agree.

        They know nothing of what a related study explains. And with fewer than two runs for each main effect they
        are little more than the average, which would only flatten what the process has found.
        """
        layout = self.process.layout
        effects = sum(max(len(layout.axes[i].codes) - 1, 1) for i in layout.factors)
        informed = min(len(self.process.evidence.held_out) / (2 * max(effects, 1)), 1) ** 2
        return informed * max(1 - sum(self.process.borrowed), 0) / 2

    def posterior(self, points: np.ndarray) -> Posterior:
        """For a measured response: a mixture of the two, each weighted by the inverse of its squared error.

        The polynomials are granted the process's error, plus their distance from it. So they count for half where
        the two agree, and for little at a peak that they flatten, or in a corner where they run wild.
        """
        own = self.process.posterior(points)
        if self.process.binomial:
            return of_chances(own, self._chances(expit(own.quantiles()), points))
        gap = self._median(points) - own.mean
        share = self.most_share / (1 + gap**2 / (own.variance + self.noise.variance) / 2)
        return replace(own, mean=own.mean + share * gap, variance=own.variance + share * (1 - share) * gap**2)

    def mean(self, points: np.ndarray) -> np.ndarray:
        if self.process.binomial:
            return self._chances(self.process.members(points), points)
        return self.posterior(points).mean

    def members(self, points: np.ndarray) -> np.ndarray:
        if not self.process.binomial:
            return self.posterior(points).quantiles()
        members = self.process.members(points)
        return _moved_to(members, self._chances(members, points)[:, None])

    def term_use(self) -> dict[str, float]:
        return self.ensembles[0].term_use()

    def equation(self) -> Equation:
        return []

    def described(self) -> dict[str, Any]:
        ensembles = [it.described_ensemble(with_spread=False) for it in self.ensembles]
        return self.process.described() | {"ensembles": ensembles, "mostShare": self.most_share}

    def _chances(self, members: np.ndarray, points: np.ndarray) -> np.ndarray:
        own = members.mean(axis=1)
        return own + self.most_share * (self._median(points) - own)

    def _median(self, points: np.ndarray) -> np.ndarray:
        first, second, third = (ensemble.mean(points) for ensemble in self.ensembles)
        return np.clip(third, np.minimum(first, second), np.maximum(first, second))


def fit_consensus(process: Process, training: Training, settings: ModelSettings, seed: int) -> Consensus:
    """The study's own expansion, and one of second order at most in each coding.

    They are fitted to the results without the offsets and slips that the process found.
    """
    members = max(settings.members * FULL_SIZE_RUNS // len(training.y), FEWEST_MEMBERS)
    own = settings.changed(kind="svem", members=min(members, settings.members))
    orders = {name: min(getattr(own, name), 2) for name in ("factorial_order", "polynomial_order")}
    simple = [own.changed(**orders, partial_cubic="none", coding=coding) for coding in ("raw", "centered")]
    points = np.where([axis.random for axis in training.axes], training.points[0], training.points)
    tidy = replace(training, points=points, y=process.evidence.cleaned)
    units = tidy if settings.repeats == "apart" else as_units(tidy)
    ensembles = tuple(fit_svem(units, it, seed + number) for number, it in steps(list(enumerate([own, *simple]))))
    return Consensus(process, ensembles)


def _moved_to(chances: np.ndarray, mean: np.ndarray) -> np.ndarray:
    """Each row shifted in logits until it averages `mean`."""
    logits, aim = (logit(np.clip(it, SUREST, 1 - SUREST)) for it in (chances, mean))
    for _ in range(8):
        moved = expit(logits)
        now = np.clip(moved.mean(axis=1, keepdims=True), SUREST, 1 - SUREST)
        slope = 1 - moved.var(axis=1, keepdims=True) / (now * (1 - now))  # for a step of Newton's
        logits += (aim - logit(now)) / np.maximum(slope, 0.3)
    return expit(logits)
