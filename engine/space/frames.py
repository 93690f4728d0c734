"""Between recipes as the user sees them and points: numbers only, without the blocks."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..errors import InputError
from ..study import Factor, Recipe, listed
from .levels import number_of, position_of


def points_of(searched: Sequence[Factor], recipes: pd.DataFrame) -> np.ndarray:
    """A level that its factor does not list becomes -1."""
    points = np.empty((len(recipes), len(searched)), order="F")
    for j, factor in enumerate(searched):
        if factor.numeric:
            points[:, j] = recipes[factor.name].to_numpy(dtype=float)
        else:
            codes, found = pd.factorize(recipes[factor.name])
            points[:, j] = np.array([*(position_of(factor, level) for level in found), -1])[codes]
    return points


def point_of(searched: Sequence[Factor], recipe: Recipe) -> np.ndarray:
    if missing := [factor.name for factor in searched if recipe.get(factor.name) in (None, "")]:
        raise InputError(f"The recipe has no value for {listed(missing)}. Give a value for every factor.")
    return np.array([(number_of if it.numeric else position_of)(it, recipe[it.name]) for it in searched], dtype=float)


def frame_of(factors: Sequence[Factor], points: np.ndarray) -> pd.DataFrame:
    columns, values = {}, iter(points.T)
    for factor in factors:
        if factor.numeric:
            columns[factor.name] = np.full(len(points), factor.reference, float) if factor.block else next(values)
        else:
            levels = pd.array([factor.reference] if factor.block else factor.levels, dtype="str")
            columns[factor.name] = levels.take(np.zeros(len(points), int) if factor.block else next(values).astype(int))
    return pd.DataFrame(columns)


def recipe_of(factors: Sequence[Factor], point: np.ndarray) -> Recipe:
    return frame_of(factors, point[None]).to_dict("records")[0]


def distinct(points: np.ndarray) -> np.ndarray:
    """Marks the first of each set of equal rows."""
    keys = np.zeros(len(points), dtype=np.uint64)
    for values in points.T:
        keys = (keys ^ (values + 0.0).view(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        keys ^= keys >> np.uint64(29)
    return ~pd.Index(keys).duplicated()
