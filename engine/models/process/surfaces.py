"""The forecast of the process: a few draws of the scales, each with its own surface, joined into one normal law."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from scipy.linalg import solve_triangular

from ...runtime.threads import batches
from ..learner import Posterior
from .bend import bent_law
from .covariance import Covariance
from .draws import Draw
from .features import Features, Layout

CELLS_AT_ONCE = 100_000  # draws times recipes times runs; this many stay in the processor's cache
LEAST_VARIANCE = 1e-12
MOST_SUMS = 250  # of the runs' results, by which a variance is judged. All count in a mean


@dataclass(frozen=True, eq=False)
class Surfaces:
    """In SDs of the response. `earlier` is always (recipes, related studies): what each of those forecasts."""

    prior: Covariance
    runs: Features
    solvers: np.ndarray  # (draws, runs, 1 + sums): the weights, and beside them the whitener, transposed
    slopes: np.ndarray  # (draws, related studies)
    bends: np.ndarray  # (draws, 1)

    @classmethod
    def of(cls, layout: Layout, runs: Features, draws: Sequence[Draw]) -> "Surfaces":
        scales = [it.scales for it in draws]
        solvers = [(np.vstack([it.weights, _condensed(it.whitener)]) * it.tangent.steepness).T for it in draws]
        slopes, bends = np.array([it.slopes for it in scales]), np.array([[it.bend] for it in scales])
        return cls(Covariance.of(layout, scales), runs, np.ascontiguousarray(solvers), slopes, bends)

    @property
    def weights(self) -> np.ndarray:
        """(draws, runs)."""
        return self.solvers[:, :, 0]

    @property
    def whiteners(self) -> np.ndarray:
        """(draws, sums, runs). Each row is one entry longer than the row before, and the last is full."""
        return self.solvers[:, :, 1:].swapaxes(1, 2)

    def moments(self, at: Features, earlier: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each (draws, recipes): the means, the variances, and how much the bend has widened each law."""
        means, variances = self.slopes @ earlier.T, self.prior.variance(at)
        for rows in batches(len(earlier), max(CELLS_AT_ONCE // self.weights.size, 64)):
            found = self.prior.between(at.rows(rows), self.runs) @ self.solvers
            means[:, rows] += found[:, :, 0]
            variances[:, rows] -= np.einsum("dij,dij->di", found[:, :, 1:], found[:, :, 1:])
        variances = np.maximum(variances, LEAST_VARIANCE)
        means, wider = bent_law(means, variances, self.bends)
        return means, wider**2 * variances, wider

    def posterior(self, at: Features, earlier: np.ndarray) -> Posterior:
        """The mean and the covariance of the draws' mixture."""
        means, variances, wider = self.moments(at, earlier)
        gaps = means - means.mean(axis=0)
        variance = (variances + gaps**2).mean(axis=0)

        @cache
        def explained() -> np.ndarray:
            return self.prior.between(at, self.runs) @ self.solvers[:, :, 1:]

        def correlation(row: int) -> np.ndarray:
            before = self.prior.between(at, at.rows(slice(row, row + 1)))[:, :, 0]
            within = before - (explained() @ explained()[:, row, :, None])[:, :, 0]
            covariance = (within * wider * wider[:, [row]] + gaps * gaps[:, [row]]).mean(axis=0)
            return np.clip(covariance / np.sqrt(variance * variance[row]), -1, 1)

        return Posterior(means.mean(axis=0), variance, correlation)


def _condensed(whitener: np.ndarray) -> np.ndarray:
    """For many runs, that of fewer weighted sums of their results: each sums the runs that are like one chosen run.

    A variance then comes out a little too large, never too small, and memory grows with the runs, not their square.
    """
    runs = len(whitener)
    if runs <= MOST_SUMS:
        return whitener
    chosen = np.zeros((runs, MOST_SUMS))
    chosen[np.linspace(0, runs - 1, MOST_SUMS).astype(int), np.arange(MOST_SUMS)] = 1
    times_factor = partial(solve_triangular, whitener, lower=True)  # the whitener is the Cholesky factor's inverse
    sums = np.linalg.qr(times_factor(times_factor(chosen, trans="T")))[0]
    basis = np.linalg.qr(times_factor(sums, trans="T"))[0]
    return np.flip(np.linalg.qr(np.flip(basis.T @ whitener))[1])  # turned so that each row is one entry longer


def typical_draws(means: np.ndarray, variances: np.ndarray, count: int) -> list[int]:
    """So many draws whose average forecast is nearest to that of all, from the moments (draws, probes) of each.

    A forecast costs in proportion to its draws, and a few chosen like this are worth several times as many random ones.
    """
    gaps = means - means.mean(axis=0)
    squares = variances + gaps**2
    usual = squares.mean(axis=0)
    traits = np.hstack([gaps / np.sqrt(usual), (squares / usual - 1) / 2])
    chosen: list[int] = []
    for _ in range(min(count, len(means))):
        errors = np.square(traits[chosen].sum(axis=0) + traits).sum(axis=1)
        errors[chosen] = np.inf
        chosen.append(int(errors.argmin()))
    return chosen
