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
    """Each factor's part in every pair of runs, kept so that the scales can be tried quickly. A pair is a column."""

    def __init__(self, layout: Layout, runs: Features) -> None:
        blocks, self.shape = layout.blocked[layout.owners], (len(runs.varied),) * 2
        self.varied, self.blocked = np.flatnonzero(~layout.blocked), np.flatnonzero(layout.blocked)
        products = _by_factor(runs.varied, layout.owners[~blocks])
        own = np.einsum("fii->fi", products)
        squares = np.maximum(own[:, :, None] + own[:, None, :] - 2 * products, 0)
        self.products, self.squares, self.blocks = (
            it.reshape(len(it), len(runs.varied) ** 2)
            for it in (products, squares, _by_factor(runs.blocks, layout.owners[blocks]))
        )


class Trial:
    """The runs' covariance under some scales, and its derivatives by their logarithms."""

    def __init__(self, pairs: Pairs, scales: np.ndarray) -> None:
        self._pairs, self._scales, weights = pairs, scales, scales[pairs.varied]
        surface, plane, quadratic = amplitudes = scales[-len(AMPLITUDES) :]
        products = weights @ pairs.products
        smooth, falling = _matern(weights @ pairs.squares)
        self._shapes = np.array([smooth, products, products * products])
        self._by_square, self._by_product = surface * falling, plane + 2 * quadratic * products
        blocks = scales[pairs.blocked] @ pairs.blocks
        self.covariance = (amplitudes @ self._shapes + blocks + CONSTANT).reshape(pairs.shape)

    def derivatives(self) -> np.ndarray:
        """(scales, runs, runs)."""
        pairs, slopes = self._pairs, np.empty((len(self._scales), self.covariance.size))
        slopes[pairs.varied] = pairs.squares * self._by_square + pairs.products * self._by_product
        slopes[pairs.blocked], slopes[-len(AMPLITUDES) :] = pairs.blocks, self._shapes
        return (self._scales[:, None] * slopes).reshape(-1, *pairs.shape)

    def gradient(self, pull: np.ndarray) -> np.ndarray:
        """The sum of each derivative times `pull`, without forming them."""
        pairs, pull, slopes = self._pairs, pull.ravel(), np.empty(len(self._scales))
        slopes[pairs.varied] = pairs.squares @ (self._by_square * pull) + pairs.products @ (self._by_product * pull)
        slopes[pairs.blocked], slopes[-len(AMPLITUDES) :] = pairs.blocks @ pull, self._shapes @ pull
        return self._scales * slopes


def _by_factor(columns: np.ndarray, owners: np.ndarray) -> np.ndarray:
    parts = [columns[:, owners == owner] for owner in np.unique(owners)]
    return np.array([part @ part.T for part in parts]).reshape(len(parts), len(columns), len(columns))


def _matern(squares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The correlation at a squared distance, and its derivative by that."""
    root = np.sqrt(5 * squares)
    decay = np.exp(-root)
    near = (1 + root) * decay
    return near + 5 / 3 * squares * decay, -5 / 6 * near
