"""How alike the true results of two recipes are expected to be.

The covariance is the sum of a Matérn 5/2 surface, a plane, a quadratic, a curve in each factor alone, an offset for
each block and a constant. One relevance for each factor serves the first four: in the surface it is the inverse
squared length scale, and in the others it sets the factor's share of that part's variance.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..kernels.matern import add_surface_and_quadratic
from .features import Features, Layout
from .priors import CONSTANT


@dataclass(frozen=True, eq=False)
class Scales:
    """One draw of all that the process learns."""

    relevances: np.ndarray  # for each of `Layout.factors`
    shapes: np.ndarray  # what the surface, the plane, the quadratic and the curves are each multiplied by
    blocks: np.ndarray  # a variance for each of `Layout.blocks`
    errors: np.ndarray  # a variance for each term of the errors
    slopes: np.ndarray  # on the forecast of each related study
    bend: float = 0.0

    @property
    def noise(self) -> float:
        """The variance of a run's own error. A pass/fail result has none, and does not ask."""
        return float(self.errors[-1]) if len(self.errors) else 0.0


@dataclass(frozen=True, eq=False)
class Covariance:
    """Under several draws of the scales at once, which run along the first axis of every array."""

    distance: np.ndarray  # (draws, columns of place)
    surface: np.ndarray  # (draws,)
    quadratic: np.ndarray  # (draws,)
    linear: np.ndarray  # (draws, columns of place, curves and blocks, and one for the constant)

    @classmethod
    def of(cls, layout: Layout, draws: Sequence[Scales]) -> "Covariance":
        owners, relevances = layout.owners, np.array([it.relevances for it in draws])
        surface, plane, quadratic, curves = np.array([it.shapes for it in draws]).T[:, :, None]
        linear = [
            plane * relevances[:, owners.place],
            curves * relevances[:, owners.curves],
            np.array([it.blocks for it in draws])[:, owners.blocks],
            np.full_like(surface, CONSTANT),
        ]
        return cls(relevances[:, owners.place], surface.flatten(), quadratic.flatten(), np.hstack(linear))

    def between(self, one: Features, other: Features) -> np.ndarray:
        """(draws, recipes of one, recipes of other)."""
        products = one.place @ (self.distance[:, :, None] * other.place.T)
        total = one.side_by_side @ (self.linear[:, :, None] * other.side_by_side.T)
        ones, others = self.distance @ one.place.T**2, self.distance @ other.place.T**2
        add_surface_and_quadratic(total, products, ones, others, self.surface, self.quadratic)
        return total

    def variance(self, at: Features) -> np.ndarray:
        """(draws, recipes)."""
        products = self.distance @ at.place.T**2
        return self.surface[:, None] + self.quadratic[:, None] * products**2 + self.linear @ at.side_by_side.T**2
