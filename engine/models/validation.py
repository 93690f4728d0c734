"""Honest fit quality: each run predicted by a model that never saw it."""

from dataclasses import dataclass, replace

import numpy as np

from ..runtime.seeds import stream
from ..runtime.threads import steps
from ..study import ModelSettings
from .learner import Noise, Training
from .model import Model
from .process import Evidence
from .repeats import groups_to_fold_by, recipe_of
from .untidiness import slips

FOLDS = 10
MANY_RECIPES = 60  # beyond this half as many folds will do
FOLD_MEMBERS = 50


@dataclass(frozen=True, eq=False)
class Validation:
    """On the model's scale, a value for each run used."""

    actual: np.ndarray
    held_out: np.ndarray
    variances: np.ndarray | float = 0.0  # of a new batch, by the forecasts that were held out
    slips: np.ndarray | None = None  # marks the results that the model took for slips; they count in no figure
    log: bool = False  # whether the model's scale is that of logarithms

    @classmethod
    def of(cls, evidence: Evidence) -> "Validation":
        """That of the process, which leaves runs out without being fitted again."""
        return cls(evidence.completed, evidence.held_out, evidence.variances, slips(evidence))

    @property
    def counted(self) -> np.ndarray:
        return np.ones(len(self.actual), dtype=bool) if self.slips is None else ~self.slips

    @property
    def variance(self) -> float:
        return float(np.mean(self.variances))

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean((self.actual - self.held_out)[self.counted] ** 2)))

    @property
    def r2(self) -> float:
        """For a pass/fail response this is the Brier skill."""
        return float(1 - self.rmse**2 / (self.actual[self.counted].var() or self.actual.var()))

    @property
    def useful(self) -> bool:
        """Whether the model does clearly better than the average would."""
        return self.r2 >= 0.1

    def noise(self, own: Noise) -> Noise:
        """A fit's noise, raised by as much as the held-out misses exceed what was forecast for them."""
        return replace(own, variance=own.variance + max(self.rmse**2 - self.variance, 0))

    def roc(self) -> tuple[np.ndarray, np.ndarray]:
        """False and true positive rates, as the threshold falls."""
        called = self.held_out >= np.append(np.inf, np.unique(self.held_out)[::-1])[:, None]
        return called[:, self.actual == 0].mean(axis=1), called[:, self.actual == 1].mean(axis=1)

    @property
    def auc(self) -> float:
        false, true = self.roc()
        return float(np.trapezoid(true, false))

    def calibration(self) -> np.ndarray:
        """(groups, 3): mean predicted chance, share that passed and number of runs, in groups of like predictions."""
        groups = np.array_split(np.argsort(self.held_out), int(np.clip(len(self.actual) // 6, 2, 8)))
        return np.array([[self.held_out[rows].mean(), self.actual[rows].mean(), len(rows)] for rows in groups])


def cross_validate(training: Training, settings: ModelSettings, seed: int) -> Validation:
    """By fitting again without each fold."""
    lighter = settings.changed(members=min(settings.members, FOLD_MEMBERS))
    fold = _folds(training, stream(seed, "validation"))
    held_out, variances = np.empty((2, len(fold)))
    for number in steps(range(fold.max() + 1)):
        held = fold == number
        forecast = Model.of(training.subset(~held), lighter, seed + number).forecast(training.points[held])
        held_out[held], variances[held] = forecast.centre, forecast.batch_variance
    return Validation(training.y, held_out, variances)


def _folds(training: Training, rng: np.random.Generator) -> np.ndarray:
    """Replicates and groups stay together, or each would give the other away; folds are balanced over the response."""
    groups = groups_to_fold_by(training)
    recipe = recipe_of(training) if groups is None else groups
    count = recipe.max() + 1
    rank = np.argsort(np.lexsort((rng.random(count), np.bincount(recipe, training.y) / np.bincount(recipe))))
    folds = min(FOLDS, count) if count <= MANY_RECIPES else FOLDS // 2
    return np.concatenate([rng.permutation(folds) for _ in range(0, count, folds)])[rank][recipe]
