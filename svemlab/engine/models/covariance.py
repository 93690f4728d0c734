"""The prior of the Gaussian process: how alike the results of two recipes are expected to be.

The covariance is a sum of a Matérn 5/2 surface, slopes, bends of single factors, a full quadratic, an offset for each
block and a constant. One relevance for each factor, its inverse squared length scale, serves the first four.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from svemlab.engine.models.coding import UNSEEN, Axis

# Log-normal priors, as (median, SD of the logarithm), for a response of variance 1 and factors from -1 to 1.
RELEVANCE = (1.2, 1.3)  # shared among the factors: each gets this median over their number
AMPLITUDES = ((0.5, 1.5), (0.5, 1.5), (0.5, 1.5), (0.2, 1.5))  # surface, slopes, bends, quadratic
BLOCK = (0.1, 2.0)
CONSTANT = 2.0


@dataclass(frozen=True, eq=False)
class Features:
    """Arrays of (rows, columns)."""

    linear: np.ndarray
    bends: np.ndarray
    blocks: np.ndarray

    def rows(self, rows: np.ndarray | slice) -> "Features":
        return Features(self.linear[rows], self.bends[rows], self.blocks[rows])


@dataclass(frozen=True, eq=False)
class Layout:
    """Turns points into features that have no unit and average 0 over the runs."""

    axes: tuple[Axis, ...]
    owners: np.ndarray  # the factor behind each column
    centres: np.ndarray
    squares: np.ndarray  # the mean square of each column

    @classmethod
    def of(cls, axes: tuple[Axis, ...], points: np.ndarray) -> "Layout":
        columns = _columns(axes, points)
        owners = np.repeat(np.arange(len(axes)), [len(axis.levels) + 1 for axis in axes])
        return cls(axes, owners, columns.mean(axis=0), columns.var(axis=0))

    @cached_property
    def blocked(self) -> np.ndarray:
        return np.array([axis.block for axis in self.axes], dtype=bool)

    def features(self, points: np.ndarray) -> Features:
        columns, blocks = _columns(self.axes, points) - self.centres, self.blocked[self.owners]
        numeric = np.array([not axis.levels for axis in self.axes], dtype=bool)[self.owners]
        bends = (columns**2 - self.squares) * numeric
        return Features(columns[:, ~blocks], bends[:, ~blocks], columns[:, blocks])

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
        (weights, offsets), (surface, slopes, bends, quadratic) = self._weights, self.scales[-len(AMPLITUDES) :]
        products = (one.linear * weights) @ other.linear.T
        squares = (one.linear**2 @ weights)[:, None] + other.linear**2 @ weights - 2 * products
        total = surface * _matern(np.maximum(squares, 0))[0] + products * (slopes + quadratic * products)
        total += (one.bends * (bends * weights)) @ other.bends.T + (one.blocks * offsets) @ other.blocks.T
        return total + CONSTANT

    def variance(self, at: Features) -> np.ndarray:
        (weights, offsets), (surface, slopes, bends, quadratic) = self._weights, self.scales[-len(AMPLITUDES) :]
        products = at.linear**2 @ weights
        trend = products * (slopes + quadratic * products) + bends * (at.bends**2 @ weights)
        return surface + trend + at.blocks**2 @ offsets + CONSTANT

    @cached_property
    def _weights(self) -> tuple[np.ndarray, np.ndarray]:
        owners = self.layout.owners
        blocks = self.layout.blocked[owners]
        return self.scales[owners[~blocks]], self.scales[owners[blocks]]


class Pairs:
    """Each factor's part in every pair of runs, kept so that the scales can be tried quickly."""

    def __init__(self, layout: Layout, runs: Features) -> None:
        self._blocked, blocks = layout.blocked, layout.blocked[layout.owners]
        self._products = _by_factor(runs.linear, layout.owners[~blocks])
        self._bends = _by_factor(runs.bends, layout.owners[~blocks])
        self._blocks = _by_factor(runs.blocks, layout.owners[blocks])
        own = np.einsum("fii->fi", self._products)
        self._squares = np.maximum(own[:, :, None] + own[:, None, :] - 2 * self._products, 0)

    def covariance(self, scales: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The runs' covariance, and its derivative by the logarithm of each scale: (scales, runs, runs)."""
        count = len(self._blocked)
        weights, offsets = scales[:count][~self._blocked], scales[:count][self._blocked]
        surface, slopes, bends, quadratic = scales[count:]
        products, bent, squares = (
            np.einsum("f,fij->ij", weights, it) for it in (self._products, self._bends, self._squares)
        )
        smooth, falling = _matern(squares)
        derivatives = np.empty((len(scales), *products.shape))
        derivatives[count:] = surface * smooth, slopes * products, bends * bent, quadratic * products**2
        derivatives[:count][~self._blocked] = weights[:, None, None] * (
            surface * falling * self._squares
            + (slopes + 2 * quadratic * products) * self._products
            + bends * self._bends
        )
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
