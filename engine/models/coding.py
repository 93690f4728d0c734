"""Recipes as plain numbers: the one form that every learner takes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..study import Factor, as_text, sorted_levels

UNSEEN = -1  # the code of a level that no run has


@dataclass(frozen=True)
class Axis:
    """A factor as the runs show it. Search limits play no part, so narrowing a range never refits."""

    name: str
    block: bool
    levels: tuple[str, ...] = ()  # categorical only
    log: bool = False
    low: float = 0.0  # of the coded values
    high: float = 0.0

    @classmethod
    def of(cls, factor: Factor, values: pd.Series) -> "Axis":
        if not factor.numeric:
            seen = set(values)
            listed = [as_text(level) for level in factor.levels or () if level in seen]
            return cls(factor.name, factor.block, (*listed, *sorted_levels(seen - set(listed))))
        log = factor.scale == "log"
        coded = np.log(values) if log else values
        return cls(factor.name, factor.block, log=log, low=float(coded.min()), high=float(coded.max()))

    @property
    def varies(self) -> bool:
        return len(self.levels) > 1 or self.high > self.low

    def encode(self, values: pd.Series) -> np.ndarray:
        if self.levels:
            codes, found = values.array.factorize()  # -1 for a blank, which takes the last place
            places = {level: place for place, level in enumerate(self.levels)}
            return np.array([*(places.get(level, UNSEEN) for level in found.tolist()), UNSEEN])[codes]
        numbers = values.to_numpy(dtype=float)
        return np.log(numbers) if self.log else numbers

    def centred(self, coded: np.ndarray) -> np.ndarray:
        """The runs' range mapped to [-1, 1]."""
        return (2 * coded - self.low - self.high) / (self.high - self.low) if self.varies else np.zeros_like(coded)

    def indicators(self, coded: np.ndarray) -> np.ndarray:
        """(levels, rows). A level that no run has counts as the average of the others."""
        return np.where(coded == UNSEEN, 1 / len(self.levels), coded == np.arange(len(self.levels))[:, None])


def axes_of(factors: Sequence[Factor], runs: pd.DataFrame) -> tuple[Axis, ...]:
    return tuple(Axis.of(factor, runs[factor.name]) for factor in factors)


def encode(axes: Sequence[Axis], recipes: pd.DataFrame) -> np.ndarray:
    """Points (rows, factors): a number, its logarithm, or the position of a level."""
    return np.column_stack([axis.encode(recipes[axis.name]) for axis in axes]).astype(float)
