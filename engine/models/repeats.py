"""Rows of one recipe. They may be new batches or only new readings of one, so together they count once."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..study import ModelSettings
from .learner import Noise, Training
from .linear import LinearEnsemble

LinearLearner = Callable[[Training, ModelSettings, int], LinearEnsemble]

FEWEST_RECIPES = 4  # with fewer there would be nothing left to fit, and each row stands alone


def recipe_of(training: Training) -> np.ndarray:
    """For each row, the number of its recipe, blocks aside."""
    recipe = _groups(training.points[:, [not axis.block for axis in training.axes]])
    return recipe if recipe.max() + 1 >= FEWEST_RECIPES else np.arange(len(recipe))


def as_units(training: Training) -> Training:
    """A row for each unit, with its mean result.

    A unit is a recipe in one block. Where most recipes are in several, as when two operators read every batch, it is
    the recipe: its rows show the blocks' effects, and are moved into one block before they are averaged.
    """
    recipe = recipe_of(training)
    if recipe.max() + 1 == len(recipe):
        return training
    unit, y = _groups(training.points), training.y
    shown = np.unique(unit, return_index=True)[1]
    if np.mean(np.bincount(recipe[shown]) > 1) > 0.5:
        rows = [np.flatnonzero(recipe == number) for number in range(recipe.max() + 1)]
        unit, shown = recipe, np.array([its[number % len(its)] for number, its in enumerate(rows)])
        if not training.binomial:
            effects = _within(training, recipe)[0]
            y = y - effects + effects[shown][unit]
    return replace(training, points=training.points[shown], y=_means(unit, y))


def on_units(learner: LinearLearner) -> LinearLearner:
    """The learner, fitted to units unless the settings keep repeats apart."""

    def fit(training: Training, settings: ModelSettings, seed: int) -> LinearEnsemble:
        if settings.repeats == "apart":
            return learner(training, settings, seed)
        ensemble = learner(as_units(training), settings, seed)
        return ensemble if training.binomial else replace(ensemble, noise=_with_repeats(ensemble.noise, training))

    return fit


def _with_repeats(noise: Noise, training: Training) -> Noise:
    """From the noise of `as_units` to that of a single row, which is never below the scatter of repeats."""
    recipe = recipe_of(training)
    if recipe.max() + 1 == len(recipe):
        return noise
    _, misses, df = _within(training, recipe)
    if df < 1:
        return noise
    scatter = float(misses @ misses / df)
    averaged_away = scatter * float(np.mean(1 - 1 / np.bincount(recipe)))
    pooled = (noise.df * (noise.variance + averaged_away) + df * scatter) / (noise.df + df)
    return Noise(max(noise.variance + averaged_away, pooled), noise.df)


def without_copies(training: Training) -> Training:
    """A row that repeats another to the last digit says nothing about the noise."""
    if recipe_of(training).max() + 1 == len(training.y):
        return training
    return training.subset(np.unique(_groups(np.column_stack([training.points, training.y])), return_index=True)[1])


def _within(training: Training, recipe: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """From the differences within recipes: each row's block effect, what is left, and its degrees of freedom."""
    blocks = [
        axis.indicators(coded).T if axis.levels else axis.centred(coded)
        for axis, coded in zip(training.axes, training.points.T, strict=True)
        if axis.block
    ]
    table = np.column_stack([training.y, *blocks])
    centred = table - np.column_stack([_means(recipe, column)[recipe] for column in table.T])
    centred[:, 1:] = centred[:, 1:].round(12)
    slopes, _, rank, _ = np.linalg.lstsq(centred[:, 1:], centred[:, 0], rcond=1e-9)
    df = len(recipe) - (recipe.max() + 1) - rank
    return table[:, 1:] @ slopes, centred[:, 0] - centred[:, 1:] @ slopes, int(df)


def _groups(rows: np.ndarray) -> np.ndarray:
    """Equal rows get one number, in the order in which they first appear."""
    numbers: dict[tuple[float, ...], int] = {}
    return np.array([numbers.setdefault(tuple(row), len(numbers)) for row in rows.tolist()])


def _means(group: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.bincount(group, values) / np.bincount(group)
