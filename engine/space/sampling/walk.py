"""Moving many points at once: a hit-and-run walk that samples, and small nudges that search."""

import numpy as np

from ..geometry import grid
from ..geometry.directions import Directions, chords
from ..geometry.polytope import Polytope

_CHAINS = 800
_LEVEL_WEIGHT = 0.35  # how often a nudge changes a level, against moving a continuous factor


def walk(space: Polytope, starts: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """`count` nearly uniform points, from chains that set out from `starts`."""
    sparse = Directions.of(space)
    if not len(sparse.vectors):
        return starts[rng.integers(len(starts), size=count)]
    sweep = int(space.varying.sum())
    chains = starts[rng.integers(len(starts), size=min(_CHAINS, max(count, 100)))]
    for _ in range(3):  # differences between chains follow the polytope's shape, and jump gaps between steps
        gaps = chains[rng.integers(len(chains), size=100)] - chains[rng.integers(len(chains), size=100)]
        gaps[np.abs(gaps) <= 1e-12 * space.size] = 0
        kinds = [kind for kind in (sparse, sparse, Directions.along(space, gaps)) if len(kind.vectors)]
        chains = _wander(space, kinds, chains, 30 + 8 * sweep, rng)
    found = [chains]
    while len(found) * len(chains) < count:
        found.append(_wander(space, kinds, found[-1], 4 + 2 * sweep, rng))
    return rng.permutation(np.vstack(found))[:count]


def nudged(
    space: Polytope, directions: Directions, points: np.ndarray, radius: float, rng: np.random.Generator
) -> np.ndarray:
    """Each point after one to three short moves. A move stops at a limit, and what is absent stays so."""
    if not len(directions.vectors):
        return points
    points, chances = points.copy(), directions.chances(np.where(space.levelled, _LEVEL_WEIGHT, 1))
    moves = rng.integers(1, 4, size=len(points))
    switched = space.presence.switched
    odds = np.cumsum(chances * ~((points[:, switched] == 0) @ (directions.vectors[:, switched] != 0).T), axis=1)
    for turn in range(4):  # the spare turn is for moves that were blocked
        active = np.flatnonzero((moves > 0) & (odds[:, -1] > 0))
        picks = (odds[active] <= rng.random(len(active))[:, None] * odds[active, -1:]).sum(axis=1)
        before, vectors, whole = points[active], directions.vectors[picks], directions.whole[picks]
        lengths = _short_lengths(space, before, vectors, directions.leads[picks], radius * rng.normal(size=len(picks)))
        least, most = chords(space, before, vectors)
        lengths = np.where(np.where(lengths > 0, most, -least) > 0, lengths, -lengths) if turn else lengths
        steps = np.clip(np.sign(lengths) * np.maximum(np.rint(np.abs(lengths)), 1), grid.ceil(least), grid.floor(most))
        lengths = np.where(whole, steps, np.clip(lengths, least, most))
        points[active] = _moved(space, before, vectors, directions.leads[picks], lengths, rng)
        moves[active] -= (points[active] != before).any(axis=1)
    return points


def _wander(
    space: Polytope, kinds: list[Directions], points: np.ndarray, moves: int, rng: np.random.Generator
) -> np.ndarray:
    """Metropolis-Hastings moves that keep the density of `Polytope.log_weight`."""
    count, each = len(points), np.arange(len(points))
    for move in range(moves):
        directions = kinds[move % len(kinds)]
        picks = rng.integers(len(directions.vectors), size=count)
        vectors, whole, leads = directions.vectors[picks], directions.whole[picks], directions.leads[picks]
        least, most = chords(space, points, vectors)
        least, most = np.where(whole, grid.ceil(least) - 0.5, least), np.where(whole, grid.floor(most) + 0.5, most)
        ends = points[each, leads] + np.array([least, most]) * vectors[each, leads]
        log = (space.log & ~space.levelled)[leads] & (ends > 0).all(axis=0)
        # A lead on a log scale lands log-uniformly on its chord; any other, uniformly.
        shares = rng.random(count)
        lengths = least + (most - least) * shares
        landing = ends[0, log] * (ends[1, log] / ends[0, log]) ** shares[log]
        lengths[log] = (landing - points[log, leads[log]]) / vectors[log, leads[log]]
        after = _moved(space, points, vectors, leads, np.where(whole, np.rint(lengths), lengths), rng)
        odds = space.log_weight(after) - space.log_weight(points)
        cells = np.abs(vectors[log, leads[log]]) * whole[log]
        odds[log] += np.log(_log_width(points[log, leads[log]], cells) / _log_width(after[log, leads[log]], cells))
        points = np.where((odds >= -rng.standard_exponential(count))[:, None], after, points)
    return points


def _log_width(values: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """How much of a log scale rounds to each value; without a cell, the density there."""
    return np.where(cells > 0, np.log1p(cells / (values - cells / 2)), 1 / values)


def _short_lengths(
    space: Polytope, points: np.ndarray, vectors: np.ndarray, leads: np.ndarray, shares: np.ndarray
) -> np.ndarray:
    """How far along each vector its lead factor moves by the given share of its range."""
    each = np.arange(len(points))
    low, high, log = space.low[leads], space.high[leads], space.log[leads]
    growth = np.divide(high, low, out=np.ones(len(leads)), where=log) ** np.clip(shares, -1, 1)
    return np.where(log, points[each, leads] * (growth - 1), shares * (high - low)) / vectors[each, leads]


def _moved(
    space: Polytope,
    points: np.ndarray,
    vectors: np.ndarray,
    leads: np.ndarray,
    lengths: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """A lead with levels goes to any one of them, whatever the length. Moves that end outside are not made."""
    for j, levels in space.levels.items():
        led = np.flatnonzero(leads == j)
        lengths[led] = (levels[rng.integers(len(levels), size=len(led))] - points[led, j]) / vectors[led, j]
    aimed = points + lengths[:, None] * vectors
    after = space.rounded(aimed)
    made = space.contains(after) & (np.abs(after - aimed) <= 1e-9 * space.size).all(axis=1)
    return np.where(made[:, None], after, points)
