"""Drawing from the posterior: Metropolis steps for each scale in turn, then a Gibbs step for the results."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...runtime.threads import steps
from ..kernels.metropolis import SHAPES, Seen, Target, Walk, sweep
from . import priors
from .covariance import Scales
from .draws import Draw, Problem, revised
from .results import JITTER

MOST_TUNING_RUNS = 250  # the scales are learned from this many; every run counts in the forecast
DRAWS = (22, 90)  # fewer with more runs, which leave the scales less room
SWEEPS_APART = 2  # over the scales, from one draw to the next
FIRST_STEP = 1.2  # in SDs of a scale's prior
LEAST_SIZE = 0.05  # of the variance of a factor's features; a new ingredient has none yet


def draws_of(problem: Problem, rng: np.random.Generator) -> list[Draw]:
    """Of a large problem there are only a few, whose scales come from a random part of its runs."""
    runs = len(problem.earlier)
    count = int(np.clip(3600 // runs, *DRAWS))
    count = count if problem.layout.factors else count // 2
    settling = max(count // 4, 15)
    if runs <= MOST_TUNING_RUNS:
        return list(sample(problem, settling, count, rng))
    tuning = problem.subset(np.sort(rng.permutation(runs)[:MOST_TUNING_RUNS]))
    results, whole = problem.results, []
    for scales in steps([it.scales for it in islice(sample(tuning, settling, count, rng), 0, None, 8)]):
        covariance = problem.covariance(scales)
        for _ in range(2):
            draw, results = revised(problem, scales, results, covariance, rng, slips=True)
        whole.append(draw)
    return whole


def sample(problem: Problem, settling: int, count: int, rng: np.random.Generator) -> Iterator[Draw]:
    """`count` draws, after `settling` that are thrown away.

    No slip is looked for in the first half of those, or a peak would be one before the surface has had time to fit it.
    """
    target, results = target_of(problem), problem.results
    free = np.ptp(target.priors, axis=1) > 0
    walk, pairs = Walk.at_start(target, FIRST_STEP * free), _pair_numbers(len(problem.earlier))
    for number in steps(range(settling + count)):
        size = SWEEPS_APART, len(free)
        seen = Seen(results.values, results.extra, results.touching)
        sweep(target, walk, seen, rng.normal(size=size), -rng.exponential(size=size), number < settling)
        scales, covariance = scales_of(problem, walk), (walk.sums.sum(axis=0) + priors.CONSTANT)[pairs]
        draw, results = revised(problem, scales, results, covariance, rng, slips=2 * number >= settling)
        if number >= settling:
            yield draw


def scales_of(problem: Problem, walk: Walk) -> Scales:
    variances, blocks = walk.variances.copy(), SHAPES + len(problem.layout.blocks)
    relevances = walk.scales[: len(problem.layout.factors)].copy()
    errors, bend = variances[blocks : blocks + len(problem.terms)], float(walk.bend[0])
    return Scales(relevances, variances[:SHAPES], variances[SHAPES:blocks], errors, walk.slopes.copy(), bend)


def target_of(problem: Problem) -> Target:
    layout, runs = problem.layout, problem.runs
    rows, columns = np.tril_indices(len(problem.earlier))

    def triangles(matrices: list[np.ndarray]) -> np.ndarray:
        return np.array([it[rows, columns] for it in matrices]).reshape(-1, len(rows))

    by_factor = np.array([triangles(_parts_of(problem, i)) for i in range(len(layout.factors))])
    by_factor = by_factor.reshape(-1, 3, len(rows))
    blocks = [runs.blocks[:, layout.owners.blocks == i] for i in range(len(layout.blocks))]
    unit = priors.LOGIT_VARIANCE if problem.results.binomial else 1.0
    return Target(
        priors=np.array([prior.logs + np.log(times) for prior, times in _priors(problem, unit)]),
        by_factor=by_factor,
        sizes=np.ascontiguousarray(by_factor[:, 1:, rows == columns].mean(axis=2).T.clip(min=LEAST_SIZE)),
        offsets=triangles([it @ it.T for it in blocks] + [term.covariance for term in problem.shared]),
        noise_loads=problem.noise_loads,
        earlier=np.ascontiguousarray(problem.earlier.T),
        earlier_variances=problem.earlier.var(axis=0),
        unit=unit if layout.factors else 0.0,
        constant=priors.CONSTANT,
        when_enough=priors.WHEN_ENOUGH,
        most_bend=priors.MOST_BEND,
        jitter=JITTER,
    )


def _priors(problem: Problem, unit: float) -> list[tuple[priors.Prior, float]]:
    """In the order of `Target`, each with what it is multiplied by."""
    layout = problem.layout
    shapes = priors.LOGIT_SHAPES if problem.results.binomial else priors.SHAPES
    roughness = priors.TEXTBOOK_ROUGHNESS if layout.textbook else priors.ROUGHNESS
    return [
        *((priors.RELEVANCE, priors.usual_relevance(len(layout.factors), layout.gaps[i])) for i in layout.factors),
        *((it if layout.factors else priors.FIXED, 1.0) for it in (*shapes, roughness)),
        *[(priors.BLOCK, unit)] * len(layout.blocks),
        *((term.prior, unit) for term in problem.shared),
        (priors.FIXED if problem.results.binomial else priors.NOISE, 1.0),
        *[(priors.KINSHIP, 1.0), (priors.GAIN, unit**0.5)] * problem.earlier.shape[1],
        (priors.BEND if problem.bends else priors.FIXED, 1.0),
    ]


def _parts_of(problem: Problem, factor: int) -> list[np.ndarray]:
    """For each pair of runs: their squared distance, their product, and the product of their curves."""
    runs, owners = problem.runs, problem.layout.owners
    place, curves = runs.place[:, owners.place == factor], runs.curves[:, owners.curves == factor]
    products = place @ place.T
    return [products.diagonal()[:, None] + products.diagonal() - 2 * products, products, curves @ curves.T]


def _pair_numbers(runs: int) -> np.ndarray:
    """(runs, runs): where each pair stands in a flat triangle."""
    later, earlier = (it.outer(np.arange(runs), np.arange(runs)) for it in (np.maximum, np.minimum))
    return later * (later + 1) // 2 + earlier
