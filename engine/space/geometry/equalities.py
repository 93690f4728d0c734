"""Equalities solved for some factors, the pivots, in terms of the others."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from .polytope import Polytope


@dataclass(frozen=True, eq=False)
class Solved:
    """rows @ x = totals, where the pivots' columns of `rows` form an identity matrix."""

    pivots: list[int]
    free: list[int]  # the other factors that vary
    rows: np.ndarray
    totals: np.ndarray

    @classmethod
    def of(cls, space: Polytope, which: np.ndarray, order: Iterable[int]) -> Self:
        """Gauss-Jordan elimination of the rows marked by `which`, taking pivots as early in `order` as it can."""
        varying = space.varying
        scale = np.where(varying, space.high - space.low, 0)
        table = np.column_stack([space.rows[which], space.least[which]])
        noise = 1e-11 * np.abs(table[:, :-1] * scale).max(axis=1, initial=0)
        pivots: dict[int, int] = {}
        free = []
        for j in (j for j in order if varying[j]):
            usable = np.abs(table[:, j]) * scale[j] > noise
            usable[list(pivots.values())] = False
            if not usable.any():
                free.append(j)
                continue
            i = pivots[j] = int(usable.argmax())
            noise[i] /= abs(table[i, j])
            row = table[i] / table[i, j]
            change = np.outer(table[:, j], row)
            table = np.where(np.abs(table - change) <= 1e-13 * np.abs(change), 0, table - change)
            table[i] = row
        kept = table[list(pivots.values())]
        return cls(list(pivots), free, kept[:, :-1], kept[:, -1])

    @classmethod
    def by_finest(cls, space: Polytope, spread: np.ndarray) -> Self:
        """The equalities, solved for the factors most likely to take up any remainder."""
        order = np.lexsort((-spread, space.log, space.step, space.levelled))
        return cls.of(space, space.least == space.most, order)

    def complete(self, points: np.ndarray) -> None:
        """Fill in the pivots' columns."""
        points[:, self.pivots] = 0
        points[:, self.pivots] = self.totals - points @ self.rows.T
