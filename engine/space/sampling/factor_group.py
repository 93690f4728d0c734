"""Factors that limits tie together. A region is the product of such groups, each solved and sampled alone."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...study import Factor
from ..geometry.conflict import refusal
from ..geometry.directions import Directions
from ..geometry.polytope import Polytope
from ..geometry.solver import Aim, extremes, hull, solve
from ..limits import Limit
from .listing import all_points
from .tilted import TiltedSampler
from .walk import walk

_MOST_CELLS = 400_000  # numbers in one batch of proposals
_LEAST_YIELD = 1 / 250  # below this share of proposals kept, walking is cheaper than rejecting
_TRIAL = 20_000  # proposals made before the yield is judged
_MOST_LISTED = 200_000


class FactorGroup:
    def __init__(self, factors: Sequence[Factor], columns: list[int], limits: Sequence[Limit]) -> None:
        """`columns` are the places of its factors among `factors`."""
        own = [factors[j] for j in columns]
        self.columns = columns
        self.space = Polytope.of(own, limits)
        self.tied = bool(len(self.space.rows) or self.space.bans)
        witness = None if self.space.crossed else solve(self.space) if self.tied else self.space.low
        if witness is None:
            raise refusal(own, limits)
        self.witness = witness

    @cached_property
    def hull(self) -> Polytope:
        return hull(self.space) if self.tied else self.space

    @cached_property
    def corners(self) -> np.ndarray:
        """Points among which each factor takes its least and its greatest value."""
        return np.vstack([self.witness, extremes(self.space) if self.tied else self.space.high])

    @cached_property
    def directions(self) -> Directions:
        return Directions.of(self.hull)

    @cached_property
    def _sampler(self) -> TiltedSampler:
        return TiltedSampler(self.hull)

    def listing(self, most: int) -> np.ndarray | None:
        """All its points, if they are few."""
        points = all_points(self.hull, most)
        return points if points is None else self.space.rounded(points if len(points) else self.witness[None])

    def draw(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Uniform points, perhaps with repeats."""
        batches: list[np.ndarray] = []
        kept = tried = 0
        while kept < count:
            if tried >= _TRIAL and kept < _LEAST_YIELD * tried:
                return self._draw_sparse(np.vstack(batches), count, rng)
            needed = (count - kept) * (1.05 * (tried + 1) / (kept + 1) if self.tied else 1)
            size = int(min(needed + 100 * self.tied, _MOST_CELLS // self.space.width))
            batches.append(self._sampler.attempt(size, rng))
            kept, tried = kept + len(batches[-1]), tried + size
        return np.vstack(batches)[:count]

    def closest(self, target: np.ndarray, pull: np.ndarray, firsts: Sequence[np.ndarray]) -> np.ndarray:
        """The point nearest `target`. Each of `firsts` marks factors to settle before the rest, in that order."""
        space, point = self.space, self.space.rounded(target[None])[0]
        if space.contains(point[None])[0]:
            return point
        point = self.witness
        for marked in (marked for marked in (*firsts, np.ones(space.width, dtype=bool)) if marked.any()):
            found = solve(space, Aim(target=target, pull=pull * marked))
            if found is not None:
                point = np.where(space.smooth & (np.abs(found - target) <= 1e-13 * space.size), target, found)
            space = space.fixing(marked, point)
        return self.space.rounded(point[None])[0]

    def _draw_sparse(self, found: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
        if (points := self.listing(_MOST_LISTED)) is not None:
            return points[rng.choice(len(points), size=count, p=chances(self.space, points))]
        if len(found) < 20:
            slopes = rng.normal(size=(12, self.space.width)) / np.where(self.space.size > 0, self.space.size, 1)
            solved = [solve(self.space, Aim(slope)) for slope in slopes]
            found = np.vstack([found, self.corners, *(point for point in solved if point is not None)])
        return walk(self.hull, found, count, rng)


def chances(space: Polytope, points: np.ndarray) -> np.ndarray:
    """The share of a sample that each point of a finite polytope should have."""
    logs = space.log_weight(points)
    weights = np.exp(logs - logs.max())
    return weights / weights.sum()


def groups_of(factors: Sequence[Factor], limits: Sequence[Limit]) -> list[FactorGroup]:
    groups = [{factor.name} for factor in factors]
    for names in (set(limit.names) for limit in limits if len(limit.names) > 1):
        joined = names.union(*(group for group in groups if group & names))
        groups = [*(group for group in groups if not group & names), joined]
    return [
        FactorGroup(
            factors,
            [j for j, factor in enumerate(factors) if factor.name in group],
            [limit for limit in limits if limit.names[0] in group],
        )
        for group in groups
    ]
