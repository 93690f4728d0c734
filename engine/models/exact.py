"""A response that is a weighted sum of the factors, such as a cost. Nothing is fitted, and nothing is in doubt."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .coding import Axis
from .learner import Noise


@dataclass(frozen=True, eq=False)
class WeightedSum:
    axes: tuple[Axis, ...]
    terms: Mapping[str, float]
    noise = Noise(0.0, 1.0)

    def mean(self, points: np.ndarray) -> np.ndarray:
        """Without float dust, so that a recipe exactly at a limit meets it."""
        total = np.zeros(len(points))
        for axis, coded in zip(self.axes, points.T, strict=True):
            if axis.name in self.terms:
                total += self.terms[axis.name] * (np.exp(coded) if axis.log else coded)
        places = 10.0 ** np.clip(11 - np.floor(np.log10(np.abs(total) + 1e-300)), 0, 22)
        return np.round(total * places) / places

    def members(self, points: np.ndarray) -> np.ndarray:
        return np.repeat(self.mean(points)[:, None], 2, axis=1)

    def term_use(self) -> dict[str, float]:
        return {}
