"""Exact uniform sampling by rejection from a proposal that leans towards the polytope.

Each factor is drawn on its own with density proportional to exp(tilt * x), where tilt = multipliers @ rows. The
product of these densities depends only on rows @ x, so it is flat wherever the equalities hold. Pivots are then
solved for, not drawn, and one rejection step undoes the tilt that they and the inequalities would have had. Any
multipliers give uniform points; those of maximum entropy centre the proposal on the polytope, so few are rejected.
"""

import numpy as np
from scipy.optimize import minimize

from ..geometry import grid
from ..geometry.equalities import Solved
from ..geometry.polytope import TOLERANCE, Polytope

_CELLS = 2048  # on a log scale the tilt is taken as constant within each of this many cells
_NODES = 128  # for the sums that stand in for integrals while the multipliers are chosen


class TiltedSampler:
    def __init__(self, space: Polytope, guide: Polytope | None = None) -> None:
        """`space` is a `hull`: its row limits are finite. The tilt is made to suit `guide`, which has the same rows."""
        self.space, guide = space, guide or space
        multipliers, spread = _maximum_entropy(guide)
        self.tilt = multipliers @ space.rows
        self.solved = Solved.by_finest(guide, spread * np.abs(space.rows).max(axis=0, initial=0))
        self.row_tilt = np.where(space.least < space.most, -multipliers, 0)

    def attempt(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """The points that survive out of `count` proposals."""
        points = np.empty((count, self.space.width), order="F")
        points[:, ~self.space.varying] = self.space.low[~self.space.varying]
        for j in self.solved.free:
            points[:, j] = self._draw(j, rng.random(count))
        return self._survivors(points, self.space, rng)[0]

    def complete(
        self, partial: np.ndarray, within: Polytope, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """One proposal for each row's NaNs, which include the pivots: the points that survive, and their rows."""
        space, points = self.space, np.array(partial, order="F")
        for j in (j for j in range(space.width) if j not in self.solved.pivots):
            unset = np.flatnonzero(np.isnan(points[:, j]))
            points[unset, j] = self._draw(j, rng.random(len(unset))) if space.varying[j] else space.low[j]
        return self._survivors(points, within, rng)

    def _survivors(
        self, points: np.ndarray, space: Polytope, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        pivots, rows = self.solved.pivots, np.arange(len(points))
        self.solved.complete(points)
        if len(space.rows):
            rows = np.flatnonzero(self._log_chance(points) >= -rng.standard_exponential(len(points)))
            points = points[rows]
        clean = space.rounded(points)
        unmoved = (np.abs(clean[:, pivots] - points[:, pivots]) <= 100 * TOLERANCE * space.size[pivots]).all(axis=1)
        kept = unmoved & space.contains(clean)
        return clean[kept], rows[kept]

    def _log_chance(self, points: np.ndarray) -> np.ndarray:
        space, chance = self.space, np.zeros(len(points))
        for j in self.solved.pivots:
            low, high, values = space.low[j], space.high[j], points[:, j]
            chance += self.tilt[j] * (values - (high if self.tilt[j] > 0 else low))
            if space.log[j] and j not in space.levels:
                chance -= np.log(np.maximum(values / low, 1))
            slack = TOLERANCE * space.size[j]
            chance[(values < low - slack) | (values > high + slack)] = -np.inf
        for i in np.flatnonzero(space.least < space.most):
            least, most, sums = space.least[i], space.most[i], points @ space.rows[i]
            chance += self.row_tilt[i] * (sums - (most if self.row_tilt[i] > 0 else least))
            slack = TOLERANCE * np.abs(space.rows[i]) @ space.size
            chance[(sums < least - slack) | (sums > most + slack)] = -np.inf
        return chance

    def _draw(self, j: int, uniform: np.ndarray) -> np.ndarray:
        """Every step owns an equally wide stretch, those at the two ends too."""
        space, tilt, step = self.space, self.tilt[j], self.space.step[j]
        if j in space.levels:
            levels = space.levels[j]
            return levels[np.searchsorted(_cumulative(tilt * levels)[:-1], uniform, side="right")]
        low, high = space.low[j] - step / 2, space.high[j] + step / 2
        if space.log[j]:
            edges = np.linspace(np.log(low), np.log(high), _CELLS + 1)
            middles = np.exp((edges[1:] + edges[:-1]) / 2)
            shares = _cumulative(tilt * (grid.rounded(middles, step) if step else middles))
            values = np.exp(np.interp(uniform, np.append(0, shares), edges))
        elif (decay := abs(tilt) * (high - low)) < 1e-9:
            values = low + (high - low) * uniform
        else:
            values = (high if tilt > 0 else low) + np.log(1 + uniform * np.expm1(-decay)) / tilt
        return np.rint(values / step) * step if step else values


def _cumulative(log_weights: np.ndarray) -> np.ndarray:
    sums = np.cumsum(np.exp(log_weights - log_weights.max()))
    return sums / sums[-1]


def _maximum_entropy(space: Polytope) -> tuple[np.ndarray, np.ndarray]:
    """The mildest multipliers under which every row is met on average, and each factor's spread under them.

    The dual problem has one non-negative variable for each end of each row.
    """
    if not len(space.rows):
        return np.zeros(0), space.high - space.low
    middles = (np.arange(_NODES) + 0.5) / _NODES
    nodes = np.array([_nodes(space, j, middles) - space.low[j] for j in range(space.width)])
    scale = np.linalg.norm(space.rows * (space.high - space.low), axis=1)
    scale[scale == 0] = np.inf
    rows, offsets = space.rows / scale[:, None], space.rows @ space.low
    sides = np.vstack([rows, -rows])
    floors = np.append((space.least - offsets) / scale, (offsets - space.most) / scale)

    def shares(pushes: np.ndarray) -> tuple[np.ndarray, float]:
        exponents = (pushes @ sides)[:, None] * nodes
        peaks = exponents.max(axis=1, keepdims=True)
        weights = np.exp(exponents - peaks)
        totals = weights.sum(axis=1, keepdims=True)
        return weights / totals, float((peaks + np.log(totals)).sum())

    def dual(pushes: np.ndarray) -> tuple[float, np.ndarray]:
        weights, value = shares(pushes)
        return value - pushes @ floors, sides @ (weights * nodes).sum(axis=1) - floors

    bounds = [(0, 1000)] * len(sides)
    best = minimize(dual, np.zeros(len(sides)), jac=True, method="L-BFGS-B", bounds=bounds, options={"maxiter": 60}).x
    weights = shares(best)[0]
    centred = nodes - (weights * nodes).sum(axis=1, keepdims=True)
    return np.subtract(*np.split(best, 2)) / scale, np.sqrt((weights * centred**2).sum(axis=1))


def _nodes(space: Polytope, j: int, shares: np.ndarray) -> np.ndarray:
    """Quantiles of factor j before any tilt."""
    if j in space.levels:
        return space.levels[j][(shares * len(space.levels[j])).astype(int)]
    step = space.step[j]
    low, high = space.low[j] - step / 2, space.high[j] + step / 2
    values = low * (high / low) ** shares if space.log[j] else low + (high - low) * shares
    return grid.rounded(values, step) if step else values
