"""Fitting the process, and the fitted process."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, ndtr, stdtrit

from ...runtime.seeds import stream
from ...study import ModelSettings
from ..learner import MEMBERS, Equation, Noise, Posterior, Training, normal_scores
from .chain import draws_of
from .distinct import Distinct
from .draws import Draw, Problem
from .errors import Term
from .evidence import Evidence
from .features import BUMPS, Layout
from .surfaces import Surfaces, typical_draws

MOST_DRAWS, FORECAST_CELLS = 8, 240  # in the forecast: draws, and draws times runs
PROBES = 40
FEWEST_DF = 7  # they also widen the part of an interval that is not noise, and whose doubt is counted already


@dataclass(frozen=True, eq=False)
class Related:
    """The process of a related study, whose forecast is one more thing that may explain this study's results."""

    process: "Process"
    centre: float  # of its forecasts at this study's runs
    spread: float  # of the results that it would have given there

    @classmethod
    def of(cls, process: "Process", points: np.ndarray) -> "Related":
        there = process.posterior(points)
        scatter = there.mean.var() + there.variance.mean() + process.noise.variance
        return cls(process, float(there.mean.mean()), float(np.sqrt(scatter)))

    def scores(self, points: np.ndarray) -> np.ndarray:
        return (self.process.posterior(points).mean - self.centre) / self.spread


@dataclass(frozen=True, eq=False)
class Process:
    """A `learner.Fit`. Its forecast is for a batch of a new round, day or group, made at the end of any drift."""

    layout: Layout
    surfaces: Surfaces
    related: tuple[Related, ...]
    centre: float
    spread: float
    binomial: bool
    noise: Noise
    evidence: Evidence
    borrowed: tuple[float, ...]  # for each related study, the share of this study's variance that it explains

    @property
    def normal(self) -> bool:
        return not self.binomial

    def posterior(self, points: np.ndarray) -> Posterior:
        found = self.surfaces.posterior(self.layout.features(points), _forecasts(self.related, points))
        return Posterior(self.centre + self.spread * found.mean, self.spread**2 * found.variance, found.correlation)

    def members(self, points: np.ndarray) -> np.ndarray:
        values = self.posterior(points).quantiles()
        return expit(values) if self.binomial else values

    def mean(self, points: np.ndarray) -> np.ndarray:
        return self.members(points).mean(axis=1) if self.binomial else self.posterior(points).mean

    def term_use(self) -> dict[str, float]:
        return {}

    def equation(self) -> Equation:
        return []

    def described(self) -> dict[str, Any]:
        layout, surfaces, prior = self.layout, self.surfaces, self.surfaces.prior
        assert layout.centres is not None
        (matrix, shift), (_, sums, runs) = layout.amount_map, surfaces.whiteners.shape
        process = {
            "amounts": matrix.T.tolist(),
            "shift": shift.tolist(),
            "tables": [layout.level_tables[i].tolist() if it.levels else None for i, it in enumerate(layout.axes)],
            "factors": layout.factors,
            "blocks": layout.blocks,
            "bumps": BUMPS.tolist(),
            "bumpWidths": layout.bump_widths.tolist(),
            "centres": layout.centres.side_by_side[0, :-1].tolist(),
            "runs": surfaces.runs.side_by_side,
            "sums": sums,
            "distance": prior.distance.tolist(),
            "surface": prior.surface.tolist(),
            "quadratic": prior.quadratic.tolist(),
            "linear": prior.linear.tolist(),
            "weights": surfaces.weights,
            "whiteners": surfaces.whiteners[:, *np.tril_indices(sums, runs - sums, runs)],
            "slopes": surfaces.slopes.tolist(),
            "bends": surfaces.bends.ravel().tolist(),
            "related": [{**it.process.described(), "centre": it.centre, "spread": it.spread} for it in self.related],
            "centre": self.centre,
            "spread": self.spread,
            "noise": self.noise.variance,
            "scores": normal_scores(MEMBERS).tolist() if self.binomial else [],
        }
        return {"process": process}


def fit_process(
    training: Training, settings: ModelSettings, seed: int, earlier: Sequence[Process] | None = None
) -> Process:
    """Of the settings only `repeats` applies. `earlier` are the processes of `training.earlier`, if at hand."""
    if earlier is None:
        earlier = [fit_process(it, settings, seed) for it in training.earlier]
    runs, rng = Distinct.of(training, settings), stream(seed, "process")
    related = tuple(Related.of(it, runs.training.points) for it in earlier)
    problem = runs.problem(runs.layout, _forecasts(related, runs.training.points))
    layout, draws = problem.layout, draws_of(problem, rng)
    probes = runs.training.probes(PROBES, rng)
    moments = Surfaces.of(layout, problem.runs, draws).moments(layout.features(probes), _forecasts(related, probes))
    kept = typical_draws(*moments[:2], int(np.clip(FORECAST_CELLS // len(runs.folds), 1, MOST_DRAWS)))
    slopes = np.array([it.scales.slopes for it in draws])
    return Process(
        layout=layout,
        surfaces=Surfaces.of(layout, problem.runs, [draws[i] for i in kept]),
        related=related,
        centre=runs.centre,
        spread=runs.spread,
        binomial=training.binomial,
        noise=_noise(problem, draws, runs.spread),
        evidence=runs.evidence(problem, draws, rng),
        borrowed=tuple(np.minimum((slopes**2).mean(axis=0) * problem.earlier.var(axis=0), 1).tolist()),
    )


def blind_score(training: Training, settings: ModelSettings, seed: int) -> float:
    """`Evidence.log_score` where the factors have no effect. The noise may be skewed, so that a bend is no signal."""
    runs, rng = Distinct.of(training, settings), stream(seed, "process")
    problem = runs.problem(runs.layout.without_factors(runs.training.points), np.empty((len(runs.folds), 0)))
    if problem.bends:
        problem = replace(problem, terms=[Term.scatter(len(runs.folds)), *problem.terms])
    return runs.evidence(problem, draws_of(problem, rng), rng).log_score


def _forecasts(related: tuple[Related, ...], points: np.ndarray) -> np.ndarray:
    return np.column_stack([np.empty((len(points), 0)), *(it.scores(points) for it in related)])


def _noise(problem: Problem, draws: list[Draw], spread: float) -> Noise:
    """Student's t is a normal law whose variance is in doubt, and its degrees of freedom say by how much.

    It is scaled to have the 90th percentile of the draws' mixture, since that is about where specs are judged.
    """
    count = len(problem.earlier)
    if problem.results.binomial:
        return Noise(float(problem.results.observed.var()), count)
    shares = np.array([term.share_of_new_batch for term in problem.shared])
    offsets = np.array([it.scales.errors[:-1] @ shares * np.mean(it.tangent.steepness**2) for it in draws])
    sds = np.sqrt(offsets + [it.scales.noise for it in draws])
    df = float(np.clip(1 + 0.5 / max(np.log(sds).var(), 1e-9), FEWEST_DF, max(count, FEWEST_DF)))
    percentile = brentq(lambda at: ndtr(at / sds).mean() - 0.9, 0, 2 * sds.max(), rtol=1e-10, xtol=1e-300)
    return Noise(float(spread * percentile / stdtrit(df, 0.9)) ** 2, df)
