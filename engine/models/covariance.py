"""The prior of the Gaussian process: how alike the results of two recipes are expected to be.

The covariance is the sum of a Matérn 5/2 surface, a plane, a quadratic, an offset for each block and a constant.
One relevance for each factor, its inverse squared length scale, serves the first three.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .coding import UNSEEN, Axis

# Log-normal priors, as (median, SD of the logarithm), for a response of variance 1 and factors from -1 to 1.
RELEVANCE = (2.0, 1.4)  # shared among the factors: each gets this median over their number
AMPLITUDES = ((1.0, 1.0), (0.1, 2.0), (0.05, 2.0))  # surface, plane, quadratic
BLOCK = (0.1, 2.0)
CONSTANT = 2.0


@dataclass(frozen=True, eq=False)
class Features:
    """Arrays of (rows, columns)."""

    varied: np.ndarray
    blocks: np.ndarray

    def rows(self, rows: np.ndarray | slice) -> "Features":
        return Features(self.varied[rows], self.blocks[rows])


@dataclass(frozen=True, eq=False)
class Layout:
    """Turns points into features that have no unit and average 0 over the runs."""

    axes: tuple[Axis, ...]
    owners: np.ndarray  # the factor behind each column
    centres: np.ndarray

    @classmethod
    def of(cls, axes: tuple[Axis, ...], points: np.ndarray) -> "Layout":
        owners = np.repeat(np.arange(len(axes)), [len(axis.levels) + 1 for axis in axes])
        return cls(axes, owners, _columns(axes, points).mean(axis=0))

    @cached_property
    def blocked(self) -> np.ndarray:
        return np.array([axis.block for axis in self.axes], dtype=bool)

    def features(self, points: np.ndarray) -> Features:
        columns, blocks = _columns(self.axes, points) - self.centres, self.blocked[self.owners]
        return Features(columns[:, ~blocks], columns[:, blocks])

    def prior(self) -> np.ndarray:
        """Rows of (median, log SD): one for each factor, then the amplitudes."""
        count = max(sum(axis.varies and not axis.block for axis in self.axes), 1)
        relevance = (RELEVANCE[0] / count, RELEVANCE[1])
        return np.array([*(BLOCK if axis.block else relevance for axis in self.axes), *AMPLITUDES])


def _columns(axes: tuple[Axis, ...], points: np.ndarray) -> np.ndarray:
    """A level that no run has gets a column of its own, so it is as far from each level as they are from each other."""
    parts = [
        coded[:, None] == np.arange(UNSEEN, len(axis.levels)) if axis.levels else axis.centred(coded)[:, None]
        for axis, coded in zip(axes, points.T, strict=True)
    ]
    return np.hstack([np.empty((len(points), 0)), *parts])


@dataclass(frozen=True, eq=False)
class Covariance:
    layout: Layout
    scales: np.ndarray  # in the order of `Layout.prior`

    def between(self, one: Features, other: Features) -> np.ndarray:
        (weights, offsets), (surface, plane, quadratic) = self._weights, self.scales[-len(AMPLITUDES) :]
        products = (one.varied * weights) @ other.varied.T
        squares = (one.varied**2 @ weights)[:, None] + other.varied**2 @ weights - 2 * products
        shape = surface * _matern(np.maximum(squares, 0))[0] + products * (plane + quadratic * products)
        return shape + (one.blocks * offsets) @ other.blocks.T + CONSTANT

    def variance(self, at: Features) -> np.ndarray:
        (weights, offsets), (surface, plane, quadratic) = self._weights, self.scales[-len(AMPLITUDES) :]
        products = at.varied**2 @ weights
        return surface + products * (plane + quadratic * products) + at.blocks**2 @ offsets + CONSTANT

    @cached_property
    def _weights(self) -> tuple[np.ndarray, np.ndarray]:
        owners = self.layout.owners
        blocks = self.layout.blocked[owners]
        return self.scales[owners[~blocks]], self.scales[owners[blocks]]


class Pairs:
    """Each factor's part in every pair of runs, kept so that the scales can be tried quickly."""

    def __init__(self, layout: Layout, runs: Features) -> None:
        self._blocked, blocks = layout.blocked, layout.blocked[layout.owners]
        self._products = _by_factor(runs.varied, layout.owners[~blocks])
        self._blocks = _by_factor(runs.blocks, layout.owners[blocks])
        own = np.einsum("fii->fi", self._products)
        self._squares = np.maximum(own[:, :, None] + own[:, None, :] - 2 * self._products, 0)

    def covariance(self, scales: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The runs' covariance, and its derivative by the logarithm of each scale: (scales, runs, runs)."""
        count = len(self._blocked)
        weights, offsets = scales[:count][~self._blocked], scales[:count][self._blocked]
        surface, plane, quadratic = scales[count:]
        products, squares = (np.einsum("f,fij->ij", weights, it) for it in (self._products, self._squares))
        smooth, falling = _matern(squares)
        derivatives = np.empty((len(scales), *products.shape))
        derivatives[count:] = surface * smooth, plane * products, quadratic * products**2
        by_weight = surface * falling * self._squares + (plane + 2 * quadratic * products) * self._products
        derivatives[:count][~self._blocked] = weights[:, None, None] * by_weight
        derivatives[:count][self._blocked] = blocks = offsets[:, None, None] * self._blocks
        return derivatives[count:].sum(axis=0) + blocks.sum(axis=0) + CONSTANT, derivatives


def _by_factor(columns: np.ndarray, owners: np.ndarray) -> np.ndarray:
    parts = [columns[:, owners == owner] for owner in np.unique(owners)]
    return np.array([part @ part.T for part in parts]).reshape(len(parts), len(columns), len(columns))


def _matern(squares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The correlation at a squared distance, and its derivative by that."""
    root = np.sqrt(5 * squares)
    decay = np.exp(-root)
    near = (1 + root) * decay
    return near + 5 / 3 * squares * decay, -5 / 6 * near
