"""How runs err. Each term is something that some runs share, with a variance that is learned."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..learner import Training
from . import priors


@dataclass(frozen=True, eq=False)
class Term:
    kind: Literal["scatter", "noise", "batch", "group", "round", "drift"]  # a day or a lot is a kind of group
    prior: priors.Prior
    levels: np.ndarray  # (runs,): those with one level share an offset
    loads: np.ndarray  # (runs,): how much of its offset each run gets

    @classmethod
    def scatter(cls, runs: int) -> "Term":
        """Like the noise; but it is bent, as all other terms are, and so may be skewed."""
        return cls("scatter", priors.SCATTER, np.arange(runs), np.ones(runs))

    @property
    def covariance(self) -> np.ndarray:
        """(runs, runs), for a variance of 1."""
        return (self.levels[:, None] == self.levels) * np.outer(self.loads, self.loads)

    @property
    def design(self) -> np.ndarray:
        """(runs, levels): from the offsets to the runs."""
        return (self.levels[:, None] == np.unique(self.levels)) * self.loads[:, None]

    @property
    def share_of_new_batch(self) -> float:
        """How much of an offset's variance a new batch has. Of the drift none: a new batch is made at its end."""
        return 0.0 if self.kind == "drift" else float(self.loads[0] ** 2)

    def subset(self, rows: np.ndarray) -> "Term":
        return Term(self.kind, self.prior, self.levels[rows], self.loads[rows])


def error_terms(training: Training, batches: np.ndarray, scores: np.ndarray) -> list[Term]:
    """`batches` numbers the rows, with one number for those that may be readings of one batch.

    `scores` are the results in SDs. The noise is the last term.
    """
    count = len(training.y)
    ones = np.ones(count)
    terms: list[Term] = []

    def shared(levels: np.ndarray | None) -> bool:
        """Whether the runs can tell such an offset from the constant, from the noise and from the terms so far."""
        if levels is None or not 1 < len(np.unique(levels)) < count:
            return False
        return not any(_same_split(levels, term.levels) for term in terms)

    days = [coded for axis, coded in zip(training.axes, training.points.T, strict=True) if axis.random]
    for levels in (training.groups, *days):
        if levels is not None and shared(levels):
            terms.append(Term("group", priors.BLOCK, levels, ones))
    if training.binomial:
        return terms
    if shared(batches):
        terms.append(Term("batch", priors.BATCH, batches, ones))
    if training.rounds is not None and shared(training.rounds):
        terms.append(Term("round", priors.ROUND, training.rounds, _sd_within(training.rounds, scores) * ones))
    if training.order is not None and np.ptp(training.order) > 0:
        terms.append(Term("drift", priors.DRIFT, np.zeros(count), training.order - 1))
    loads = ones if training.weights is None else training.weights**-0.5
    return [*terms, Term("noise", priors.NOISE, np.arange(count), loads)]


def _sd_within(rounds: np.ndarray, scores: np.ndarray) -> float:
    """Of the round that varies most. Progress adds to the SD of all results, and says nothing of shifts."""
    return float(np.clip(max(scores[rounds == number].std() for number in np.unique(rounds)), 0.3, 1))


def _same_split(one: np.ndarray, other: np.ndarray) -> bool:
    return len(set(one)) == len(set(other)) == len(set(zip(one, other, strict=True)))
