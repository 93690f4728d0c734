"""Factors that limits tie together. A region is the product of such groups, each solved and sampled alone."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...study import Factor
from ..geometry.conflict import EmptyRegionError
from ..geometry.directions import Directions
from ..geometry.polytope import Polytope
from ..geometry.solver import Aim, solve
from ..limits import Limit
from .choices import Choices
from .piece import Piece


class FactorGroup(Piece):
    def __init__(self, factors: Sequence[Factor], columns: list[int], limits: Sequence[Limit]) -> None:
        """`columns` are the places of its factors among `factors`."""
        own = [factors[j] for j in columns]
        space = Polytope.of(own, limits)
        witness = None if space.crossed else solve(space) if space.tied else space.low
        if witness is None:
            raise EmptyRegionError(own, limits)
        super().__init__(space, witness)
        self.columns = columns

    @cached_property
    def directions(self) -> Directions:
        return Directions.of(self.hull)

    @cached_property
    def _choices(self) -> Choices | None:
        return Choices(self.hull, self.witness) if self.space.presence.switched else None

    def draw(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return self._choices.draw(count, rng) if self._choices else super().draw(count, rng)

    def presence(self) -> np.ndarray:
        """For each factor, the share of the choices of ingredients that do not leave it out."""
        return (self._choices.table != 0).mean(axis=0) if self._choices else np.ones(self.space.width)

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
