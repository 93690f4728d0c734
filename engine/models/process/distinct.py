"""From the rows of a table to the problem that the chain solves, and from its draws back to those rows."""

from dataclasses import dataclass

import numpy as np

from ...study import ModelSettings
from ..learner import Training
from ..repeats import batch_of, copy_of, folds_of, recipe_of
from .draws import Draw, Problem
from .errors import error_terms
from .evidence import Evidence, evidence_of
from .features import Layout
from .results import WILD, Results

AGREEING = 0.2  # of its distance from the median result: a repeat that is this near bears a result out
LARGEST = 1000.0  # SDs; a result that is further off is a slip all the same


@dataclass(frozen=True, eq=False)
class Distinct:
    """The rows that are no copy of another, with their results in SDs."""

    training: Training
    copies: np.ndarray  # for each row of the table, which of these it is
    batches: np.ndarray
    folds: np.ndarray
    layout: Layout
    results: Results
    centre: float
    spread: float

    @classmethod
    def of(cls, training: Training, settings: ModelSettings) -> "Distinct":
        shown, copies = copy_of(training, settings)
        batches, folds = batch_of(training, settings)[shown], folds_of(training, settings)[shown]
        training, folds = training.subset(shown), np.unique(folds, return_inverse=True)[1]
        layout = Layout.of(training.axes, training.points)
        return cls(training, copies, batches, folds, layout, *_standardised(training))

    def problem(self, layout: Layout, earlier: np.ndarray) -> Problem:
        bends = not (self.layout.smooth or self.training.binomial)
        terms = error_terms(self.training, self.batches, self.results.observed)
        return Problem(layout, layout.features(self.training.points), terms, earlier, self.results, bends)

    def evidence(self, problem: Problem, draws: list[Draw], rng: np.random.Generator) -> Evidence:
        return evidence_of(problem, draws, self.folds, (self.centre, self.spread), rng).by_row(self.copies)


def _standardised(training: Training) -> tuple[Results, float, float]:
    """The results in SDs, with the centre and the SD that were taken out."""
    y = training.y
    limits = np.full((len(y), 2), np.nan) if training.limits is None else training.limits
    firm = _borne_out(training) | ~np.isnan(limits[:, 0])
    if training.binomial:
        return Results.of(y, limits, True, firm), 0.0, 1.0
    distances = np.abs(y - np.median(y))
    scatter = np.sqrt(np.mean(np.sort(distances)[: len(y) - len(y) // 7] ** 2))
    usual = y[firm | (distances <= WILD * scatter)] if scatter > 0 else y
    centre, spread = float(usual.mean()), float(usual.std()) or 1.0
    scores = np.clip((y - centre) / spread, -LARGEST, LARGEST)
    return Results.of(scores, (limits - centre) / spread, False, firm), centre, spread


def _borne_out(training: Training) -> np.ndarray:
    """Marks the results that another run of their recipe agrees with. Two slips would not be so alike."""
    y, recipes = training.y, recipe_of(training)
    repeats = (recipes[:, None] == recipes) & ~np.eye(len(y), dtype=bool)
    return (repeats & (np.abs(y[:, None] - y) <= AGREEING * np.abs(y - np.median(y)))).any(axis=0)
