"""What every learner takes and gives."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from scipy.special import stdtrit

from .coding import Axis


@dataclass(frozen=True, eq=False)
class Training:
    """The runs that have a value for one response."""

    axes: tuple[Axis, ...]
    points: np.ndarray  # (runs, factors), see coding.encode
    y: np.ndarray  # on the model's scale: logged if the response is, 0 or 1 if binomial
    binomial: bool

    def subset(self, rows: np.ndarray) -> "Training":
        return replace(self, points=self.points[rows], y=self.y[rows])


@dataclass(frozen=True)
class Noise:
    """The scatter of a new measurement about the truth, and the degrees of freedom behind that estimate."""

    variance: float
    df: float

    def margin(self, variance: np.ndarray, level: float) -> np.ndarray:
        """Half the interval for a new measurement, where the true mean is known with this variance."""
        return stdtrit(self.df, (1 + level) / 2) * np.sqrt(self.variance + variance)


class Fit(Protocol):
    """Values are on the model's scale; for a binomial response they are probabilities."""

    @property
    def noise(self) -> Noise: ...

    def members(self, points: np.ndarray) -> np.ndarray:
        """(rows, members): equally plausible values of the true mean."""
        ...

    def mean(self, points: np.ndarray) -> np.ndarray:
        """(rows,): the prediction."""
        ...

    def term_use(self) -> dict[str, float]:
        """The share of members that use each term; empty for a model without terms."""
        ...
