"""Results that the other runs contradict.

A wild result also spoils the held-out predictions of the honest ones, and hides among their misses. So the few that may
be wild are all set aside first, and then judged by a model of the rest.
"""

import numpy as np
from scipy.special import ndtri

from ..study import ModelSettings
from .learner import Training
from .model import FEWEST_RUNS, Model
from .validation import Validation, cross_validate

TIMES_USUAL = 4.0  # the other runs' held-out miss
SURPRISING = 3.0  # SDs of the run's own forecast
BY_CHANCE = 0.06  # the share of honest studies in which a miss is looked into
APART = 6.0  # from the median result, in the other results' scatter about it


def suspects(training: Training, validation: Validation, settings: ModelSettings, seed: int) -> dict[int, float]:
    """By row: what the other runs point to, on the model's scale."""
    aside = _doubtful(validation)
    rest = training.subset(~aside)
    if training.binomial or not aside.any() or len(rest.y) < 2 * FEWEST_RUNS or not np.ptp(rest.y):
        return {}
    forecast = Model.of(rest, settings, seed).forecast(training.points[aside])
    usual = max(cross_validate(rest, settings, seed).rmse, 0.05 * rest.y.std())
    allowed = np.maximum(TIMES_USUAL * usual, SURPRISING * np.sqrt(forecast.variance + forecast.noise.variance))
    wild = np.abs(training.y[aside] - forecast.centre) > allowed
    return dict(zip(np.flatnonzero(aside)[wild].tolist(), forecast.centre[wild].tolist(), strict=True))


def _doubtful(validation: Validation) -> np.ndarray:
    """One run in seven at most: those far from the other results, and those that their forecasts missed widely."""
    y, most = validation.actual, max(len(validation.actual) // 7, 1)
    distances, misses = np.abs(y - np.median(y)), np.abs(y - validation.held_out)
    scatter = max(np.sqrt(np.mean(np.sort(distances)[:-most] ** 2)), 1e-9 * y.std())
    allowed = np.maximum(np.sqrt(validation.variances), 0.05 * y.std())
    doubt = np.maximum(distances / (APART * scatter), misses / (ndtri(1 - BY_CHANCE / 2 / len(y)) * allowed))
    return (doubt > 1) & (doubt >= np.sort(doubt)[-most])
