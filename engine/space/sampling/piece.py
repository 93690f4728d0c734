"""Uniform points of a polytope: by rejection, else from a list, else by a walk."""

from functools import cached_property

import numpy as np

from ..geometry.polytope import Polytope
from ..geometry.solver import Aim, extremes, hull, solve
from .listing import all_points
from .tilted import TiltedSampler
from .walk import walk

MOST_CELLS = 400_000  # numbers in one batch of proposals
_LEAST_YIELD = 1 / 250  # below this share of proposals kept, walking is cheaper than rejecting
_TRIAL = 20_000  # proposals made before the yield is judged
_MOST_LISTED = 200_000


class Piece:
    def __init__(self, space: Polytope, witness: np.ndarray) -> None:
        """`witness` is any one of its points."""
        self.space, self.witness = space, witness

    @cached_property
    def hull(self) -> Polytope:
        return hull(self.space) if self.space.tied else self.space

    @cached_property
    def corners(self) -> np.ndarray:
        """Points among which each factor takes its least and its greatest value."""
        return np.vstack([self.witness, extremes(self.space) if self.space.tied else self.space.high])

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
        kept, tried, tied = 0, 0, self.space.tied
        while kept < count:
            if tried >= _TRIAL and kept < _LEAST_YIELD * tried:
                return self._draw_sparse(np.vstack(batches), count, rng)
            needed = (count - kept) * (1.05 * (tried + 1) / (kept + 1) if tied else 1)
            size = int(min(needed + 100 * tied, MOST_CELLS // self.space.width))
            batches.append(self._sampler.attempt(size, rng))
            kept, tried = kept + len(batches[-1]), tried + size
        return np.vstack(batches)[:count]

    def _draw_sparse(self, found: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
        if (points := self.listing(_MOST_LISTED)) is not None:
            return points[rng.choice(len(points), size=count, p=chances(self.space, points))]
        if len(found) < 20:
            slopes = rng.normal(size=(12, self.space.width)) / np.where(self.space.size > 0, self.space.size, 1)
            solved = [solve(self.space, Aim(slope)) for slope in slopes]
            found = np.vstack([found, self.corners, *(point for point in solved if point is not None)])
        return walk(self.hull, found, count, rng)


def chances(space: Polytope, points: np.ndarray) -> np.ndarray:
    """Each point's share of a sample from a finite polytope. Every choice of ingredients has the same in all."""
    logs = space.log_weight(points)
    weights = np.exp(logs - logs.max())
    if space.presence.switched:
        kinds = space.presence.kinds(points)
        weights /= np.bincount(kinds, weights)[kinds]
    return weights / weights.sum()
