"""Metropolis steps for the scales of the Gaussian process. `process.chain` sets them up, and says what they mean.

Matrices over the runs are kept as their lower triangles, flat and row by row. So trying a scale costs a weighted sum
of such triangles and one Cholesky factor.
"""

from typing import NamedTuple

import numpy as np

from .jit import inner, kernel
from .linalg import add_scaled, copy, dot, fill, larger, smaller, sum_rows
from .matern import matern

SURFACE, PLANE, QUADRATIC, CURVES, SQUARES = range(5)  # rows of `Walk.shapes`
SHAPES = 4  # the rows before the squared distances
FURTHEST = 6.0  # SDs; beyond this a scale has no prior weight
LONGER, SHORTER, LONGEST = 1.3, 0.8, 2.5  # while the chain settles, a step changes so if taken, and if refused


class Target(NamedTuple):
    """What the posterior is made of. The scales stand in one vector: the factors' relevances, the shapes, the
    roughness, the offsets, the noise, each related study's kinship and gain, and the bend's ratio."""

    priors: np.ndarray  # (scales, 6): the logarithm of each at -2 to 3 SDs
    by_factor: np.ndarray  # (factors, 3, pairs): the squared distance, the product, and the product of the curves
    sizes: np.ndarray  # (2, factors): the variance of the last two over the runs
    offsets: np.ndarray  # (blocks and terms, pairs): the covariance of each
    noise_loads: np.ndarray  # (runs,)
    earlier: np.ndarray  # (related studies, runs): their forecasts
    earlier_variances: np.ndarray
    unit: float  # of the shapes' variances; 0 without factors
    constant: float
    when_enough: float  # see `priors.WHEN_ENOUGH`
    most_bend: float
    jitter: float


class Walk(NamedTuple):
    """Where the chain stands."""

    positions: np.ndarray  # (scales,), in SDs of each one's prior
    steps: np.ndarray  # (scales,); 0 for one that stays where it is
    scales: np.ndarray  # (scales,)
    shapes: np.ndarray  # (5, pairs)
    variances: np.ndarray  # what each shape, each offset and the noise are multiplied by
    slopes: np.ndarray  # on each related study
    bend: np.ndarray  # (1,)
    sums: np.ndarray  # (2, pairs): of the shapes and of the offsets, each times its variance
    # Room to work in
    tried: np.ndarray  # like `shapes`
    lines: np.ndarray  # (3, runs)
    factor: np.ndarray  # (runs, runs + 1)

    @classmethod
    def at_start(cls, target: Target, steps: np.ndarray) -> "Walk":
        (studies, runs), pairs = target.earlier.shape, target.offsets.shape[1]
        variances = SHAPES + len(target.offsets) + 1
        sizes = [(5, pairs), (variances,), (studies,), (1,), (2, pairs), (5, pairs), (3, runs), (runs, runs + 1)]
        return cls(np.zeros(len(steps)), steps, np.exp(target.priors[:, 2]), *(np.zeros(it) for it in sizes))


class Seen(NamedTuple):
    """Arrays of (runs,); see `process.results`."""

    values: np.ndarray
    extra: np.ndarray
    touching: np.ndarray


@kernel
def sweep(target: Target, walk: Walk, seen: Seen, moves: np.ndarray, luck: np.ndarray, settling: bool) -> float:
    """A step for each scale in turn, once for each row of `moves` (normal) and `luck` (the log of a uniform).

    Returns the log likelihood where the chain ends, up to a constant.
    """
    factors, scales = len(target.by_factor), walk.scales
    for row in range(len(walk.shapes)):
        fill(walk.shapes[row], 0.0)
    for i in range(factors):
        _reweigh(walk.shapes, target.by_factor[i], scales[i])
    _derive(walk.shapes)
    height = _log_likelihood(target, walk, walk.shapes, seen)
    for turn in range(moves.size):
        number, i = turn // len(scales), turn % len(scales)
        old, before, shapes, taken = walk.positions[i], scales[i], walk.shapes, False
        new = old + walk.steps[i] * moves[number, i]
        if new != old and abs(new) < FURTHEST:
            scales[i] = _at(target.priors[i], new)
            if i < factors:
                shapes = walk.tried
                _copy_rows(walk.shapes, shapes)
                _reweigh(shapes, target.by_factor[i], scales[i] - before)
                _derive(shapes)
            tried_height = _log_likelihood(target, walk, shapes, seen)
            taken = luck[number, i] < tried_height - height + (old * old - new * new) / 2
            if not taken:
                scales[i] = before
            else:
                walk.positions[i], height = new, tried_height
                if i < factors:
                    _copy_rows(shapes, walk.shapes)
        if settling:
            walk.steps[i] = smaller(walk.steps[i] * (LONGER if taken else SHORTER), LONGEST)
    _sum_up(target, walk, walk.shapes)
    return height


@inner
def _at(logs: np.ndarray, position: float) -> float:
    """A scale at so many SDs: its logarithm runs straight between the values given, and on beyond them."""
    knot = smaller(larger(int(np.floor(position)) + 2, 0), len(logs) - 2)
    return float(np.exp(logs[knot] + (position + 2 - knot) * (logs[knot + 1] - logs[knot])))


@inner
def _copy_rows(source: np.ndarray, out: np.ndarray) -> None:
    for row in range(len(source)):
        copy(source[row], out[row])


@inner
def _reweigh(shapes: np.ndarray, parts: np.ndarray, change: float) -> None:
    """For a change in one factor's relevance."""
    add_scaled(shapes[SQUARES], change, parts[0])
    add_scaled(shapes[PLANE], change, parts[1])
    add_scaled(shapes[CURVES], change, parts[2])


@inner
def _derive(shapes: np.ndarray) -> None:
    surface, plane, quadratic, squares = shapes[SURFACE], shapes[PLANE], shapes[QUADRATIC], shapes[SQUARES]
    for pair in range(len(surface)):
        surface[pair] = matern(squares[pair])
    for pair in range(len(surface)):
        quadratic[pair] = plane[pair] * plane[pair]


@inner
def _sum_up(target: Target, walk: Walk, shapes: np.ndarray) -> None:
    """From the scales to the variances, the slopes, the bend and the sums."""
    factors, variances = len(target.by_factor), walk.variances
    relevances, rest = walk.scales[:factors], walk.scales[factors:]
    roughness, studies = rest[SHAPES], rest[len(variances) + 1 :]

    odds, left = 1.0, 1.0  # what the related studies explain, the shapes need not
    for study in range(len(walk.slopes)):
        odds += studies[2 * study]
    for study in range(len(walk.slopes)):
        share = studies[2 * study] / odds
        left -= share * target.earlier_variances[study]
        walk.slopes[study] = np.sqrt(share) * studies[2 * study + 1]

    straight, bent, crossed = dot(relevances, target.sizes[0]), dot(relevances, target.sizes[1]), 0.0
    for i in range(factors):  # each shape is divided by its variance over the runs
        crossed += (relevances[i] * target.sizes[0, i]) * (relevances[i] * target.sizes[0, i])
    rough, smooth = target.unit * left * roughness, target.unit * left * target.when_enough ** (1 - roughness)
    variances[SURFACE] = rough * rest[SURFACE]
    variances[PLANE] = smooth * rest[PLANE] / larger(straight, 1e-100)
    variances[QUADRATIC] = smooth * rest[QUADRATIC] / larger(crossed, 1e-100)
    variances[CURVES] = rough * rest[CURVES] / larger(bent, 1e-100)
    copy(rest[SHAPES + 1 : len(variances) + 1], variances[SHAPES:])

    ratio = walk.scales[len(walk.scales) - 1]
    walk.bend[0] = larger(smaller((ratio - 1) / (ratio + 1), target.most_bend), -target.most_bend)
    sum_rows(walk.sums[0], shapes, variances, SHAPES)
    sum_rows(walk.sums[1], target.offsets, variances[SHAPES:], len(target.offsets))


@inner
def _log_likelihood(target: Target, walk: Walk, shapes: np.ndarray, seen: Seen) -> float:
    """The runs are factored from the last to the first, with their misses in a column before them to be whitened."""
    _sum_up(target, walk, shapes)
    steep, misses, weights, factor, bend = walk.lines[0], walk.lines[1], walk.lines[2], walk.factor, walk.bend[0]
    sum_rows(misses, target.earlier, walk.slopes, len(walk.slopes))
    runs, noise, height = len(steep), walk.variances[len(walk.variances) - 1], 0.0
    for i in range(runs):  # as `process.bend.Tangent` has it
        at = seen.touching[i]
        root = np.sqrt(at * at + 1)
        steep[i] = root / (root - bend * at)
        misses[i] = seen.values[i] - at - steep[i] * (misses[i] - at + bend * (root - 1))
    for done in range(runs):
        i = runs - 1 - done
        for earlier in range(done):
            weights[earlier] = factor[earlier, i + 1]
        row, start = factor[done, : i + 2], i * (i + 1) // 2
        sum_rows(row, factor, weights, done)
        shaped, offsets = walk.sums[0, start:], walk.sums[1, start:]
        left, own = row[1:], steep[i]
        explained = left[i]
        for j in range(len(left)):
            left[j] = own * steep[j] * (shaped[j] + offsets[j] + target.constant) - left[j]
        pivot = left[i] + noise * target.noise_loads[i] + seen.extra[i] + target.jitter * (left[i] + explained)
        if not pivot > 0:
            return -np.inf
        row[0], scale = misses[i] - row[0], 1 / np.sqrt(pivot)
        for j in range(len(row)):
            row[j] *= scale
        height += np.log(scale) - row[0] * row[0] / 2
    return height
