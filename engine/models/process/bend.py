"""The bend between the process and the result.

Many results lie flat along a floor and rise steeply where things go well, or level off under a ceiling. So the process
describes a straightened result: with y in SDs and a bend b between -1 and 1, that is y - b (√(y² + 1) - 1). A bend
above 0 makes high results steep and low ones flat. Only a run's own noise and slip are added after the bend.
"""

from dataclasses import dataclass

import numpy as np


def bent(straight: np.ndarray, bend: np.ndarray | float) -> np.ndarray:
    """Back to the result, in SDs."""
    moved, room = straight - bend, 1 - bend**2
    return (moved + bend * np.sqrt(moved**2 + room)) / room


def bent_law(mean: np.ndarray, variance: np.ndarray, bend: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
    """The mean of the result where the straightened one has this normal law, and how much wider the result's law is."""
    sd = np.sqrt(variance)
    low, high = bent(mean - sd, bend), bent(mean + sd, bend)
    return (low + high) / 2, (high - low) / (2 * sd)


@dataclass(frozen=True, eq=False)
class Tangent:
    """For each run, a straight line that stands in for the bend. Under it the results have a normal law."""

    steepness: np.ndarray
    intercept: np.ndarray

    @classmethod
    def of(cls, bend: float, touching: np.ndarray) -> "Tangent":
        """The lines that touch the bend at these results."""
        root = np.sqrt(touching**2 + 1)
        steepness = root / (root - bend * touching)
        return cls(steepness, touching - steepness * (touching - bend * (root - 1)))

    def straightened(self, results: np.ndarray) -> np.ndarray:
        return (results - self.intercept) / self.steepness
