"""One draw of the scales, with the runs solved under it."""

from dataclasses import dataclass, replace

import numpy as np

from .bend import Tangent
from .covariance import Covariance, Scales
from .errors import Term
from .features import Features, Layout
from .results import Results


@dataclass(frozen=True, eq=False)
class Problem:
    """All that the scales are learned from."""

    layout: Layout
    runs: Features
    terms: list[Term]
    earlier: np.ndarray  # (runs, related studies): what each forecasts here, in SDs of such results
    results: Results
    bends: bool = False

    def subset(self, rows: np.ndarray) -> "Problem":
        terms, results = [term.subset(rows) for term in self.terms], self.results.subset(rows)
        return Problem(self.layout, self.runs.rows(rows), terms, self.earlier[rows], results, self.bends)

    @property
    def shared(self) -> list[Term]:
        """The terms that are bent with the surface: all but the noise."""
        return [term for term in self.terms if term.kind != "noise"]

    @property
    def noise_loads(self) -> np.ndarray:
        """(runs,): each one's share of the noise's variance. A pass/fail result has none."""
        return np.zeros(len(self.earlier)) if self.results.binomial else self.terms[-1].loads ** 2

    def covariance(self, scales: Scales) -> np.ndarray:
        """(runs, runs): of the straightened results, before their noise."""
        found = Covariance.of(self.layout, [scales]).between(self.runs, self.runs)[0]
        return sum((it * term.covariance for it, term in zip(scales.errors, self.shared, strict=False)), found)


@dataclass(frozen=True, eq=False)
class Draw:
    """With k a recipe's covariance with the results, its mean is k·weights; its variance falls by |whitener·k|²."""

    scales: Scales
    results: Results
    tangent: Tangent
    whitener: np.ndarray
    weights: np.ndarray

    @classmethod
    def of(cls, problem: Problem, scales: Scales, results: Results, covariance: np.ndarray) -> "Draw":
        """`covariance` is the problem's, under these scales."""
        tangent = Tangent.of(scales.bend, results.touching)
        steepness = tangent.steepness
        whitener = results.whitener(steepness[:, None] * covariance * steepness, scales.noise * problem.noise_loads)
        misses = results.values - tangent.intercept - steepness * (problem.earlier @ scales.slopes)
        return cls(scales, results, tangent, whitener, whitener.T @ (whitener @ misses))


def revised(
    problem: Problem, scales: Scales, results: Results, covariance: np.ndarray, rng: np.random.Generator, *, slips: bool
) -> tuple[Draw, Results]:
    """The sampler's step for the results. Returns the draw, and the results that the next step starts from."""
    if results.binomial:
        results = results.linearised(covariance, problem.earlier @ scales.slopes)
        return Draw.of(problem, scales, results, covariance), results
    draw = Draw.of(problem, scales, results, covariance)
    redrawn = results.redrawn(draw.whitener.T @ draw.whitener, draw.weights, rng, slips=slips)
    if redrawn is not results:
        draw = Draw.of(problem, scales, redrawn, covariance)
    return draw, replace(redrawn, touching=_without_noise(problem, draw)) if problem.bends else redrawn


def _without_noise(problem: Problem, draw: Draw) -> np.ndarray:
    """Each result less its noise, if it is no slip. A tangent there lets a real peak win back its say."""
    own = np.einsum("ij,ij->j", draw.whitener, draw.whitener)
    if_no_slip = draw.weights / np.maximum(1 - own * draw.results.extra, 1e-12)
    return draw.results.values - draw.scales.noise * problem.noise_loads * if_no_slip
