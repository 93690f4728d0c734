"""Rows of one recipe, which may be new batches or only new readings of one.

The paper's learners count them once, whichever they are. The process tells them apart by how the table was made.
"""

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
    return replace(training.subset(shown), y=_means(unit, y))


def as_batches(training: Training, settings: ModelSettings) -> Training:
    """A row for each batch that was surely made anew: units where rows may be readings, else all but exact copies."""
    if len(np.unique(batch_of(training, settings))) < len(training.y):
        return as_units(training)
    return training.subset(copy_of(training, settings)[0])


def replicated_design(training: Training, settings: ModelSettings) -> bool:
    """Whether rows that may be readings look as much like a textbook design that was made two or three times over."""
    sizes = np.bincount(batch_of(training, settings))
    varied = [coded for axis, coded in zip(training.axes, training.points.T, strict=True) if not axis.block]
    few_times = bool(sizes.max() > 1 and np.median(sizes[sizes > 0]) <= 3)
    return few_times and all(len(np.unique(it)) <= 5 for it in varied)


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


def batch_of(training: Training, settings: ModelSettings) -> np.ndarray:
    """A number for each row. Rows that may be readings of one batch have the same.

    A lab that reads its batches several times does so for most of them, and lists the readings together or in the same
    order again. Centre points, a run that is made again later, and repeats in a random order are new batches.
    """
    rows = np.arange(len(training.y))
    recipe = _groups(np.column_stack([recipe_of(training), *_made_in(training)]))
    repeated = np.bincount(recipe) > 1
    if settings.repeats == "apart" or repeated.mean() <= 0.5:
        return rows
    following = set(zip(recipe[:-1].tolist(), recipe[1:].tolist(), strict=True))
    steps_between = sum(before != after for before, after in following)  # once for each recipe, unless shuffled
    return recipe if steps_between <= 1.2 * len(repeated) else rows


def folds_of(training: Training, settings: ModelSettings) -> np.ndarray:
    """A number for each row. Rows that would give each other away have the same, and are left out together."""
    groups = groups_to_fold_by(training)
    return batch_of(training, settings) if groups is None else groups


def groups_to_fold_by(training: Training) -> np.ndarray | None:
    """For each row, its group's number from 0. None unless there are enough groups to leave one out."""
    if training.groups is None or len(np.unique(training.groups)) < FEWEST_RECIPES:
        return None
    return np.unique(training.groups, return_inverse=True)[1]


def copy_of(training: Training, settings: ModelSettings) -> tuple[np.ndarray, np.ndarray]:
    """The rows that are no copy of an earlier one, and for each row which of those it is.

    A row that repeats another of its round to the last digit says nothing about the noise. Nor do the readings of one
    batch that all passed say more than one of them.
    """
    if settings.repeats == "apart":
        return (np.arange(len(training.y)),) * 2
    same = batch_of(training, settings) if training.binomial else training.points
    copies = _groups(np.column_stack([same, training.y, *_made_in(training)]))
    return np.unique(copies, return_index=True)[1], copies


def _made_in(training: Training) -> list[np.ndarray]:
    return [it for it in (training.rounds, training.groups) if it is not None]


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
