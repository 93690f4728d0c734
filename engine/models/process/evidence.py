"""What the draws say of the runs themselves: each one as the others predict it, and what it shared with them.

Leaving runs out needs no refit. Given the scales it has a closed form (Rasmussen and Williams, section 5.4.2), and the
scales' own debt to those runs is taken back by truncated importance sampling (Vehtari, Gelman and Gabry, 2017).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logsumexp

from .bend import bent, bent_law
from .draws import Draw, Problem
from .results import average_logit


@dataclass(frozen=True, eq=False)
class Evidence:
    """On the model's scale. Unless it says otherwise, an array has a value for each run."""

    held_out: np.ndarray  # its forecast without its fold; a chance, for pass/fail
    variances: np.ndarray  # of a new batch, by that forecast
    log_score: float  # the log density of all results under those forecasts
    known_sum: float  # of the results that have a density. If they are logarithms, `log_score` is too high by this
    slip_chances: np.ndarray
    expected: np.ndarray  # what all the other runs point to
    completed: np.ndarray  # its result; for one such as <0.1, the expected value
    cleaned: np.ndarray  # that, without the offsets that it shared, and without its slip
    scatter: float  # the SD of runs that were made together
    round_offsets: dict[int, np.ndarray]  # by round: draws of how high it reads. Empty with one round
    drift: np.ndarray  # draws of the change from the first run to the last; zeros without a run order

    def by_row(self, runs: np.ndarray) -> "Evidence":
        """For a table whose rows are these runs."""
        names = ("held_out", "variances", "slip_chances", "expected", "completed", "cleaned")
        return replace(self, **{name: getattr(self, name)[runs] for name in names})


def evidence_of(
    problem: Problem,
    draws: Sequence[Draw],
    folds: np.ndarray,
    scaling: tuple[float, float],
    rng: np.random.Generator,
) -> Evidence:
    """Runs with one number in `folds` are left out together. `scaling` is the response's centre and SD."""
    (centre, spread), binomial = scaling, problem.results.binomial
    by_size = _folds_by_size(folds)
    left_out = np.array([_left_out(problem, it, by_size) for it in draws])
    means, variances, densities, slips, expected = left_out.swapaxes(0, 1)
    weights, log_score = _importance(densities, folds)
    held_out = (weights * (expit(average_logit(means, variances)) if binomial else means)).sum(axis=0)
    variances = held_out * (1 - held_out) if binomial else (weights * (variances + (means - held_out) ** 2)).sum(axis=0)

    slips, expected = slips.mean(axis=0), expected.mean(axis=0)
    completed = problem.results.observed if binomial else np.mean([it.results.values for it in draws], axis=0)
    cleaned, rounds, drift = completed + slips * (expected - completed), {}, np.zeros(len(draws))
    for i, term in enumerate(problem.shared):
        if term.kind in ("scatter", "batch") or binomial:
            continue
        design = term.design
        usual, drawn = np.array([_offsets(it, design, it.scales.errors[i], rng) for it in draws]).swapaxes(0, 1)
        cleaned = cleaned - usual.mean(axis=0)
        if term.kind == "round":
            rounds = {it: spread * drawn[:, term.levels == it].mean(axis=1) for it in np.unique(term.levels).tolist()}
        elif term.kind == "drift":
            drift = spread * drawn @ term.loads / (term.loads @ term.loads)
    known = centre + spread * problem.results.observed[~problem.results.censored]
    return Evidence(
        held_out=centre + spread * held_out,
        variances=spread**2 * variances,
        log_score=log_score - float(len(known) * np.log(spread)),
        known_sum=float(known.sum()),
        slip_chances=slips,
        expected=centre + spread * expected,
        completed=centre + spread * completed,
        cleaned=centre + spread * cleaned,
        scatter=0.0 if binomial else spread * float(np.mean([it.scales.noise for it in draws]) ** 0.5),
        round_offsets=rounds,
        drift=drift,
    )


def _folds_by_size(folds: np.ndarray) -> list[np.ndarray]:
    """The rows of the folds that hold several runs: an array (folds, size) for each size."""
    members = [np.flatnonzero(folds == fold) for fold in np.flatnonzero(np.bincount(folds) > 1)]
    return [np.array([rows for rows in members if len(rows) == size]) for size in sorted(set(map(len, members)))]


def _left_out(problem: Problem, draw: Draw, by_size: list[np.ndarray]) -> list[np.ndarray]:
    """For each run: its mean and variance without its fold, its part in that fold's log density, its chance of being
    a slip, and its mean without itself alone."""
    results, precision = draw.results, draw.whitener.T @ draw.whitener
    values, extra = results.values, results.extra
    own = 1 / precision.diagonal()
    alone = np.array([values - own * draw.weights, own - extra])
    apart, in_turn = alone.copy(), alone.copy()  # `in_turn` knows the earlier runs of the fold
    for rows in by_size:
        covariance = np.linalg.inv(precision[rows[:, :, None], rows[:, None, :]])
        misses, factor = covariance @ draw.weights[rows][:, :, None], np.linalg.cholesky(covariance)
        sd = np.einsum("fii->fi", factor)
        apart[:, rows] = values[rows] - misses[:, :, 0], np.einsum("fii->fi", covariance) - extra[rows]
        in_turn[:, rows] = values[rows] - sd * np.linalg.solve(factor, misses)[:, :, 0], sd**2 - extra[rows]
    slips = results.slip_chances(*alone)
    held_out, expected = (_off_the_tangent(draw, draw.scales.noise * problem.noise_loads, *it) for it in (apart, alone))
    return [*held_out, results.log_density(*in_turn), slips, expected[0]]


def _off_the_tangent(
    draw: Draw, noise: np.ndarray, mean: np.ndarray, variance: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A forecast by the bend itself. A run's tangent was drawn near its result, and would give that away."""
    doubt = np.maximum(variance - noise, 1e-12) / draw.tangent.steepness**2
    centre, wider = bent_law(draw.tangent.straightened(mean), doubt, draw.scales.bend)
    return centre, wider**2 * doubt + noise


def _importance(densities: np.ndarray, folds: np.ndarray) -> tuple[np.ndarray, float]:
    """Weights (draws, runs) that make the draws forget each run's fold, and the log density of all folds under them."""
    by_fold = np.array([np.bincount(folds, it) for it in densities])
    logs = np.minimum(-by_fold, logsumexp(-by_fold, axis=0) - np.log(len(by_fold)) / 2)
    logs -= logsumexp(logs, axis=0)
    return np.exp(logs)[:, folds], float(logsumexp(logs + by_fold, axis=0).sum())


def _offsets(draw: Draw, design: np.ndarray, variance: float, rng: np.random.Generator) -> list[np.ndarray]:
    """What one term's offsets add to each result: by their posterior mean, and by a draw of them."""
    loads = draw.tangent.steepness[:, None] * design
    mean, explained = variance * loads.T @ draw.weights, variance * draw.whitener @ loads
    covariance = variance * (1 + 1e-6) * np.eye(len(mean)) - explained.T @ explained
    drawn = mean + np.linalg.cholesky(covariance) @ rng.normal(size=len(mean))
    straight = draw.tangent.straightened(draw.results.touching)
    return [draw.results.touching - bent(straight - design @ it, draw.scales.bend) for it in (mean, drawn)]
