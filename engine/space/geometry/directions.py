"""Lines along which a point can move and still meet the equalities and the steps."""

from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm
from typing import Self

import numpy as np

from .equalities import Solved
from .polytope import Polytope


@dataclass(frozen=True, eq=False)
class Directions:
    vectors: np.ndarray
    whole: np.ndarray  # whether only whole multiples of the vector keep the steps
    leads: np.ndarray  # the factor that each is chosen for: one with levels if it moves any

    @classmethod
    def of(cls, space: Polytope) -> Self:
        """Directions that move as few factors as they can, some of them along the faces of inequalities."""
        rng, equal = np.random.default_rng(0), space.least == space.most
        columns = np.arange(space.width)
        trials = [(equal, np.roll(columns, -j)) for j in columns if j == 0 or space.rows[equal, j].any()]
        for i in np.repeat(np.flatnonzero(~equal), 6):
            faces = equal | (rng.random(len(equal)) < rng.random() ** 2) | (np.arange(len(equal)) == i)
            trials.append((faces, rng.permutation(columns)))
        vectors = np.vstack([_null_vectors(Solved.of(space, which, order)) for which, order in trials])
        first = vectors[np.arange(len(vectors)), (vectors != 0).argmax(axis=1)]
        return cls.along(space, np.unique(vectors / first[:, None] + 0.0, axis=0))

    @classmethod
    def along(cls, space: Polytope, vectors: np.ndarray) -> Self:
        vectors = vectors[vectors.any(axis=1)]
        stepped = space.step > 0
        lengths = [_shortest_whole(counts) for counts in vectors[:, stepped] / space.step[stepped]]
        vectors = vectors * np.array(lengths)[:, None]
        shares = np.abs(vectors) / np.where(space.varying, space.high - space.low, np.inf)
        leads = np.where(vectors != 0, shares / shares.max(axis=1, keepdims=True), 0)
        leads += (vectors != 0) * (4 * space.levelled + 2 * space.log)
        return cls(vectors, vectors[:, stepped].any(axis=1), leads.argmax(axis=1))

    def chances(self, weights: np.ndarray) -> np.ndarray:
        """How often to take each direction, so that each factor moves about in proportion to its weight."""
        moves = self.vectors != 0
        shares = (moves / np.maximum(moves.sum(axis=0), 1)) @ weights / moves.sum(axis=1)
        return shares / shares.sum()


def chords(space: Polytope, points: np.ndarray, vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and the greatest t for which point + t * vector is within the bounds and inequalities.

    An amount that may be absent goes no lower than its floor.
    """
    unequal = space.least < space.most
    rows = space.rows[unequal]
    rates = vectors @ rows.T
    rates[np.abs(rates) <= 1e-12 * np.abs(vectors) @ np.abs(rows.T)] = 0
    values, rates = np.hstack([points, points @ rows.T]), np.hstack([vectors, rates])
    inverse = 1 / np.where(rates == 0, np.nan, rates)
    low = np.where(space.presence.floor > 0, np.maximum(space.low, space.presence.floor), space.low)
    down = (np.append(low, space.least[unequal]) - values) * inverse
    up = (np.append(space.high, space.most[unequal]) - values) * inverse
    least, most = np.fmax.reduce(np.minimum(down, up), axis=1), np.fmin.reduce(np.maximum(down, up), axis=1)
    return np.minimum(least, 0), np.maximum(most, 0)


def _null_vectors(solved: Solved) -> np.ndarray:
    vectors = np.eye(solved.rows.shape[1])[solved.free]
    vectors[:, solved.pivots] = -solved.rows[:, solved.free].T
    return vectors


def _shortest_whole(counts: np.ndarray) -> float:
    """The least multiplier that makes all of `counts` whole numbers."""
    sizes = set(np.abs(counts[counts != 0]).tolist())
    unit = min(sizes, default=1.0)
    ratios = [Fraction(size / unit).limit_denominator(10_000) for size in sizes - {unit}]
    common = lcm(*(ratio.denominator for ratio in ratios))
    return common / gcd(common, *(int(ratio * common) for ratio in ratios)) / unit
